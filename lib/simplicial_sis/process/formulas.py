"""Rates such as "beta * i**nu". Their text is parsed and then interpreted, and is never run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import accumulate
from typing import Any

from ..common.errors import InputError
from ..common.units import NUMBER

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
MAX_DEPTH = 30
ARITHMETIC: dict[type, Callable] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
COMPARISONS = {
    ast.Lt: "lt",
    ast.LtE: "le",
    ast.Gt: "gt",
    ast.GtE: "ge",
    ast.Eq: "eq",
    ast.NotEq: "ne",
}
#: Each function, and its name in NumPy and in SymPy.
FUNCTIONS = {
    "min": ("minimum", "Min"),
    "max": ("maximum", "Max"),
    "ceil": ("ceil", "ceiling"),
    "floor": ("floor", "floor"),
    "exp": ("exp", "exp"),
    "log": ("log", "log"),
}
#: These jump, so what they are given is rounded first. Or ceil(0.1 * 30) would be 4.
JUMPING, DIGITS = {"ceil", "floor", *COMPARISONS.values()}, 9
GRAMMAR = (
    "A rate has numbers, names, + - * / **, brackets, comparisons of two terms, and the functions "
    f"{', '.join(FUNCTIONS)}."
)


@dataclass(frozen=True)
class Formula:
    """The text of a rate that :func:`read_formula` has accepted."""

    text: str

    def __str__(self) -> str:
        return self.text

    @property
    def names(self) -> set[str]:
        return _names(_tree(self.text))

    @property
    def stepwise_names(self) -> set[str]:
        """The names with which the rate changes in jumps, as it does with a critical mass."""
        jumps = (x for x in ast.walk(_tree(self.text)) if _operation(x)[0] in JUMPING)
        return {name for jump in jumps for name in _names(jump)}

    def part_with(self, names: Collection[str]) -> "Formula":
        """The product of those of its factors that hold one of these ``names``."""
        factors = _factors(_tree(self.text))
        kept = (f"{sign} ({ast.unparse(x)})" for sign, x in factors if _names(x) & set(names))
        return Formula(" ".join(["1", *kept]))

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Its value, given a number or an array for each name."""
        return _interpret(_tree(self.text), values.__getitem__, _in_numpy)

    def expression(self, symbol: Callable[[str], Any]) -> Any:
        """The formula in SymPy, with the ``symbol`` of each name."""
        return _interpret(_tree(self.text), symbol, _in_sympy)


def read_formula(text: str) -> Formula:
    """Refuse all that is outside the grammar. A message continues "The rate ..."."""
    if stray := re.search(r"[^A-Za-z0-9_.,()<>=!*/+\- ]", text):
        raise InputError(f"cannot be read at character {stray.end()}. {GRAMMAR}")
    try:
        tree = _tree(text)
    except SyntaxError as error:
        raise InputError(
            f"cannot be read at character {error.offset or len(text)}. {GRAMMAR}"
        ) from None
    brackets = max(accumulate((letter == "(") - (letter == ")") for letter in text))
    if max(brackets, _checked_depth(tree, text)) > MAX_DEPTH:
        raise InputError(f"is nested more than {MAX_DEPTH} deep.")
    return Formula(ast.unparse(tree))


@cache
def _tree(text: str) -> ast.expr:
    # A roster often has the column "class", which Python would not take for a name.
    tree = ast.parse(re.sub(r"\bclass\b", "CLASS", text), mode="eval").body
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = text[node.col_offset : node.end_col_offset]
    return tree


def _factors(node: ast.expr, divides: bool = False) -> Iterator[tuple[str, ast.expr]]:
    """The factors of a product, each with the sign * or / that joins it to the others."""
    match node:
        case ast.BinOp(left, ast.Mult() | ast.Div() as op, right):
            yield from _factors(left, divides)
            yield from _factors(right, divides != isinstance(op, ast.Div))
        case _:
            yield "/" if divides else "*", node


def _operation(node: ast.AST) -> tuple[Any, list[ast.expr]]:
    """What a node does, and to what. It is None for a number, a name and all that is unknown."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
            return ARITHMETIC[type(op)], [left, right]
        case ast.UnaryOp(ast.USub(), operand):
            return operator.neg, [operand]
        case ast.Compare(left, [op], [right]) if type(op) in COMPARISONS:
            return COMPARISONS[type(op)], [left, right]
        case ast.Call(ast.Name(name), [_, _, *_] as terms, []) if name in ("min", "max"):
            return name, terms
        case ast.Call(ast.Name(name), [term], []) if name in ("ceil", "floor", "exp", "log"):
            return name, [term]
    return None, []


def _checked_depth(node: ast.expr, text: str) -> int:
    operation, terms = _operation(node)
    piece = text[node.col_offset : node.end_col_offset]
    place = f"{piece!r} at character {node.col_offset + 1}"
    is_name = isinstance(node, ast.Name) and NAME.fullmatch(piece)
    if not (operation or is_name or re.fullmatch(NUMBER, piece)):
        raise InputError(f"cannot be read: it has {place}. {GRAMMAR}")
    depth = 1 + max((_checked_depth(term, text) for term in terms), default=0)
    if not _names(node) and not math.isfinite(_interpret(node, str, _in_numpy)):
        raise InputError(f"is not finite: it has {place}.")
    return depth


def _names(node: Any) -> set[str]:
    if isinstance(node, ast.Name):
        return {node.id}
    return {name for term in _operation(node)[1] for name in _names(term)}


def _interpret(node: Any, named: Callable, apply: Callable) -> Any:
    operation, terms = _operation(node)
    if operation:
        return apply(operation, *(_interpret(term, named, apply) for term in terms))
    return named(node.id) if isinstance(node, ast.Name) else node.value


def _in_numpy(operation: Any, *terms: Any) -> Any:
    import numpy as np  # here, because `--help` should not wait for it

    with np.errstate(all="ignore"):  # a rate that is not finite gets its own message
        numbers = [np.asarray(term, float) for term in terms]
        if operation in JUMPING:
            numbers = [np.round(number, DIGITS) for number in numbers]
        if operation in COMPARISONS.values():
            return 1.0 * getattr(operator, operation)(*numbers)
        if operation in FUNCTIONS:
            operation = getattr(np, FUNCTIONS[operation][0])
        return reduce(operation, numbers) if len(numbers) > 1 else operation(*numbers)


def _in_sympy(operation: Any, *terms: Any) -> Any:
    import sympy as sp

    first, *others = map(partial(sp.sympify, strict=True), terms)
    if operation in COMPARISONS.values():
        return sp.Piecewise((1, sp.Rel(first, *others, operation)), (0, True))
    if operation is operator.pow and not first.is_Symbol and others[0].is_Number:
        others = [sp.Float(others[0])]  # exact powers of powers could fill the memory
    return (getattr(sp, FUNCTIONS[operation][1]) if operation in FUNCTIONS else operation)(
        first, *others
    )
