"""simplicial-sis solve"""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any

from ..common.checks import check_number
from ..common.errors import ConvergenceError, InputError, ModelWarning
from ..common.files import write_csv
from ..solve.catalogue import MODELS, model_class, models
from . import flags, process, structure
from .output import course_rows, flat, print_json, print_table, print_values, tell

if TYPE_CHECKING:
    from ..solve.model import Model

ABOUT = "find a model's long run, threshold and fold"
#: The names of derivation.closure.MOTIF_WEIGHTS, which would load SymPy. The first is the default.
MOTIFS = "printed", "binomial", "truncated", "conserving"
#: What it means that a model finds none, where it gives no reason of its own.
NONE_FOUND = {
    "threshold": "There is no threshold, since no λ lets a tiny seed grow.",
    "fold": "There is no fold, since the endemic branch does not turn back at this λΔ.",
}
HEURISTIC = (
    "survival and rho_survivors come from a heuristic. It is least reliable "
    "where parts of the population hardly meet. simulate gives the exact values."
)


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file_or_random(parser)
    process.add_process(parser)
    flags.add_point(parser, many=False)
    parser.add_argument("--model", choices=list(MODELS), default="pair", help="default: pair")
    parser.add_argument(
        "--motifs", choices=MOTIFS, help="the pair model's motif weights (default: printed)"
    )
    parser.add_argument(
        "--phi", type=float, metavar="P", help="its clustering (default: the structure's)"
    )
    process.add_course(parser)
    parser.add_argument(
        "--t-max",
        type=float,
        metavar="T",
        help="with the group model, also estimate the chance that SIS lasts until this time",
    )
    flags.add_seed(parser)
    flags.add_json(parser)


def run(arguments: Namespace) -> None:
    from ..process.start import RHO0

    name = arguments.model
    chosen, parameters = process.from_flags(arguments)
    lam, lam_delta = (process.infectivity(arguments, x, chosen) for x in ("lam", "lam_delta"))
    point = lam, lam_delta, RHO0 if arguments.rho0 is None else arguments.rho0
    (nodes_file,) = flags.output_files(arguments, "nodes")
    if nodes_file and not hasattr(model_class(name), "node_table"):
        raise InputError(f"The {name} model has no --nodes to tell apart. Use --model group.")
    if arguments.t_max is not None:
        check_number("--t-max", arguments.t_max)
        if not hasattr(model_class(name), "survival"):
            raise InputError(f"The {name} model knows no chance, so --t-max needs --model group.")
    described = structure.from_file_or_random(arguments)
    described.rates(lam, lam_delta)  # type: ignore[type-var]  # refuses a λΔ without triangles
    options = _model_options(arguments)

    records, node_rows = [], []
    for values in product(*parameters.values()):
        setting = dict(zip(parameters, values))
        varied = chosen.with_parameters(**setting)
        model: Any = models(described, [name], process=varied, **options)[name]
        records.append(setting | _answers(model, point, arguments.times, arguments.t_max))
        if nodes_file and records[-1]["rho"] is not None:
            table = model.node_table(*point)
            place = table.columns.get_loc(chosen.states[0])
            settings = table.iloc[:, :place].assign(**setting)
            node_rows += settings.join(table.iloc[:, place:], rsuffix="_").to_dict("records")

    if nodes_file and node_rows:
        write_csv(nodes_file, node_rows)
        tell(f"Wrote {nodes_file}")
    elif nodes_file:
        tell(f"Without a long run, {nodes_file} is not written.")
    _print(arguments, records, settings=list(parameters))


def _answers(
    model: "Model", point: tuple, times: list[float] | None, t_max: float | None
) -> dict[str, Any]:
    lam, lam_delta, rho0 = point
    course = {}
    if times:
        ascending = sorted(set(times))
        path = model.trajectory(lam, lam_delta, rho0, ascending)
        order = [ascending.index(time) for time in times]
        course = {"course": {state: path[state][order].tolist() for state in model.process.states}}
    notes: list[str] = []
    chance = {} if t_max is None else _chance(model, point, t_max, notes)
    try:
        final: dict = model.final(lam, lam_delta, rho0)
        rho = sum(final[state] for state in model.process.infected)
    except ConvergenceError as error:
        final, rho = dict.fromkeys(model.process.states), None
        notes.append(
            f"{error} {'The course shows' if times else '--times would show'} what happens."
        )
    return {
        "rho": rho,
        "threshold": _transition("threshold", model.threshold, lam_delta, notes),
        "fold": _transition("fold", model.fold, lam_delta, notes),
        **chance,
        "final": final,
        **course,
        "notes": notes,
    }


def _chance(model: Any, point: tuple, t_max: float, notes: list[str]) -> dict[str, Any]:
    try:
        found = model.survival(*point, times=[t_max])
    except ConvergenceError as error:
        notes.append(str(error))
        return {"survival": None, "rho_survivors": None}
    notes.append(HEURISTIC)
    return {"survival": found.survival.item(), "rho_survivors": found.rho_survivors.item()}


def _transition(name: str, find: Callable, lam_delta: float, notes: list[str]) -> float | None:
    """A transition that cannot be found costs no other answer. It is None, with a note."""
    with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as reasons:
        try:
            value = find(lam_delta)
        except ConvergenceError as error:
            notes.append(f"The {name} could not be found. {error}")
            return None
    notes += dict.fromkeys(str(reason.message) for reason in reasons)
    if value is None and not reasons:
        notes.append(NONE_FOUND[name])
    if name == "fold" and value is not None and value <= 0:
        notes.append("The endemic state survives down to λ = 0.")
    return value


def _print(arguments: Namespace, records: list[dict[str, Any]], settings: list[str]) -> None:
    head = {"model": arguments.model}
    if arguments.json:
        body = records[0] if len(records) == 1 else {"points": records}
        print_json(head | body | flags.given(arguments, "times", "t_max"))
    else:
        if len(records) == 1:
            print_values(head | flat(records[0]))
        else:
            print_table([flat(record) for record in records])
        if arguments.times:
            print()
            print_table(course_rows(records, arguments.times, settings))
    for note in dict.fromkeys(note for record in records for note in record["notes"]):
        tell(note)


def _model_options(arguments: Namespace) -> dict[str, Any]:
    kind = model_class(arguments.model)
    draws_a_complex = kind.needs_complex and not (arguments.file or arguments.people)
    if not draws_a_complex:
        flags.warn_if_given(arguments, "seed", "here, since no random complex is drawn")

    options = flags.given(arguments, "motifs", "phi")
    if "motifs" not in kind.options and arguments.motifs == MOTIFS[0]:
        # A script may spell out the default, and then loop over the models.
        flags.warn_if_given(arguments, "motifs", f"on the {arguments.model} model")
        del options["motifs"]
    if not set(options) <= set(kind.options):
        raise InputError("--phi and --motifs belong to the pair model. Drop them, or --model.")
    return options | flags.given(arguments, "seed", "weights") | {"start": process.start(arguments)}
