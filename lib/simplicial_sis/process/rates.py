"""A reaction's rate, held so that a built-in process or a file has no need of SymPy."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from ..common.errors import InputError
from ..common.units import NUMBER
from .formulas import NAME, Formula, read_formula

if TYPE_CHECKING:
    import sympy as sp

#: The rates that every process knows. μ is the unit, and β and βΔ follow from λ and λΔ.
MU, BETA, BETA_DELTA = KNOWN = "mu", "beta", "beta_delta"
#: SymPy prints this spelling with the paper's capital Δ.
PRINTED_BETA_DELTA = "beta_Delta"

OPERATOR = re.compile(r"([*/])")
#: Longer text is no rate, and is refused unread.
MAX_LENGTH = 200


@dataclass(frozen=True)
class Product:
    """A number, times whole powers of named parameters."""

    factor: float
    powers: tuple[tuple[str, int], ...]

    def __str__(self) -> str:
        text = "1" if self.factor == 1 else f"{self.factor:.15g}"
        for name, power in self.powers:
            text += f" {'*' if power > 0 else '/'} {name}" * abs(power)
        return text.removeprefix("1 * ")


Rate: TypeAlias = "Product | Formula | float | sp.Expr"


def symbol(name: str) -> "sp.Symbol":
    import sympy as sp

    return sp.Symbol(PRINTED_BETA_DELTA if name == BETA_DELTA else name, positive=True)


def _name_of(symbol: "sp.Symbol") -> str:
    return BETA_DELTA if symbol.name == PRINTED_BETA_DELTA else symbol.name


def check_rate(rate: object, reaction: str) -> Rate:
    """The rate in its plainest form, so that equal rates compare equal however they were given."""
    if isinstance(rate, str):
        return _parse(rate, reaction)
    if isinstance(rate, Real) and hasattr(rate, "item"):
        rate = rate.item()  # a number of NumPy's
    if isinstance(rate, int | float) and not isinstance(rate, bool) and 0 <= rate < math.inf:
        return rate

    import sympy as sp

    if isinstance(rate, sp.Symbol) and rate == symbol(_name_of(rate)):
        return Product(1, ((_name_of(rate), 1),))
    if isinstance(rate, sp.Expr):
        unreal = rate.is_number and not rate.is_real
        if not (rate.is_negative or unreal):
            return float(rate) if rate.is_Float else rate
    raise InputError(
        f"The rate of {reaction!r} must be a number of at least 0, a name or a SymPy symbol, "
        f"not {rate!r}."
    )


def _parse(text: str, reaction: str) -> Rate:
    """None of the text is run."""
    about = f"The rate {text[:MAX_LENGTH]!r} of {reaction!r}"
    if len(text) > MAX_LENGTH:
        raise InputError(f"{about} is longer than {MAX_LENGTH} characters.")
    try:
        if (product := _as_product(text)) is not None:
            return product
        formula = read_formula(text.strip().replace(PRINTED_BETA_DELTA, BETA_DELTA))
        is_negated = formula.text.startswith("-") and _as_product(formula.text[1:])
        if is_negated or not formula.names and formula.evaluate({}) < 0:
            raise InputError("is negative.")
    except InputError as error:
        raise InputError(f"{about} {error}") from None
    return formula


def _as_product(text: str) -> Product | float | None:
    """Most rates are products, which have one plain form whatever the order of their factors."""
    pieces = ["*", *(piece.strip() for piece in OPERATOR.split(text))]
    factor = 1.0
    powers: Counter[str] = Counter()
    for operator, piece in zip(pieces[::2], pieces[1::2]):
        if NAME.fullmatch(piece):
            powers[BETA_DELTA if piece == PRINTED_BETA_DELTA else piece] += (
                1 if operator == "*" else -1
            )
        elif not re.fullmatch(NUMBER, piece):
            return None
        elif operator == "*":
            factor *= float(piece)
        else:
            factor = factor / float(piece) if float(piece) else math.inf
    if not math.isfinite(factor):
        raise InputError("is not finite.")
    named = tuple(sorted((name, power) for name, power in powers.items() if power))
    return Product(factor, named) if named else factor


def names_in(rate: Rate) -> set[str]:
    if isinstance(rate, Product):
        return {name for name, _ in rate.powers}
    if isinstance(rate, Formula):
        return rate.names
    return set(map(_name_of, getattr(rate, "free_symbols", ())))


@lru_cache
def part_with(rate: Rate, names: frozenset[str]) -> Rate:
    """The product of those factors of a rate that hold one of these ``names``."""
    if isinstance(rate, Product):
        return Product(1, tuple((name, power) for name, power in rate.powers if name in names))
    if isinstance(rate, Formula):
        return rate.part_with(names)
    if isinstance(rate, int | float):
        return 1

    import sympy as sp

    return sp.Mul(*(factor for factor in sp.Mul.make_args(rate) if names & names_in(factor)))


def multiplied(rate: Rate, factor: int) -> Rate:
    if isinstance(rate, Product):
        return Product(factor * rate.factor, rate.powers)
    return Formula(f"{factor} * ({rate})") if isinstance(rate, Formula) else factor * rate


def as_expression(rate: Rate) -> "sp.Expr":
    import sympy as sp

    if isinstance(rate, Formula):
        return sp.sympify(rate.expression(symbol))
    if not isinstance(rate, Product):
        return sp.sympify(rate)
    factor = int(rate.factor) if rate.factor % 1 == 0 else rate.factor
    return sp.Mul(factor, *(symbol(name) ** power for name, power in rate.powers))


def evaluate(rate: Rate, values: Mapping[str, Any]) -> Any:
    """The rate's value, given a number or an array for each name in it."""
    if isinstance(rate, Product):
        return rate.factor * math.prod(values[name] ** power for name, power in rate.powers)
    if isinstance(rate, Formula):
        return rate.evaluate(values)
    if isinstance(rate, int | float):
        return rate
    names, function = _as_function(rate)
    return function(*(values[name] for name in names))


@cache
def _as_function(rate: "sp.Expr") -> tuple[list[str], Callable]:
    import sympy as sp

    symbols = list(rate.free_symbols)
    return list(map(_name_of, symbols)), sp.lambdify(symbols, rate, dummify=True)
