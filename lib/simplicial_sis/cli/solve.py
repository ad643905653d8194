"""simplicial-sis solve"""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

from ..common.checks import check_number
from ..common.errors import ConvergenceError, InputError, ModelWarning
from ..common.files import write_csv
from ..common.units import Unit, number_or_text
from ..process.fate import after_infection
from ..solve.catalogue import MODELS, model_class, models
from . import flags, process, structure
from .output import print_json, print_table, print_values, tell
from .spelling import as_flags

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
    flags.add_point(parser)
    flags.add_unit(parser)
    parser.add_argument("--timed", action="store_true", help="refused: only simulate and fit can")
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
        type=number_or_text,
        metavar="T",
        help="with the group model, also estimate the chance that SIS lasts until this time",
    )
    flags.add_seed(parser)
    flags.add_json(parser)


def run(arguments: Namespace) -> None:
    from ..process.infectivity import RATE_OF
    from ..process.start import RHO0
    from ..structure.sites import betas

    name = arguments.model
    chosen, parameters = process.from_flags(arguments)
    strengths, unit = process.strengths(arguments, chosen), Unit(arguments.unit)
    times, t_max = unit.time("--times", arguments.times), unit.time("--t-max", arguments.t_max)
    (nodes_file,) = flags.output_files(arguments, "nodes")
    if nodes_file and not hasattr(model_class(name), "node_table"):
        raise InputError(f"The {name} model has no --nodes to tell apart. Use --model group.")
    if arguments.t_max is not None:
        check_number("--t-max", t_max)
        if not hasattr(model_class(name), "survival"):
            raise InputError(f"The {name} model knows no chance, so --t-max needs --model group.")
    described = structure.from_file_or_random(arguments)
    # This refuses a λΔ without triangles, before a model can complain of anything else.
    betas(described, 0, any(strengths.get("lam_delta", ())), chosen.in_groups)
    options = _model_options(arguments)
    axes = strengths | {"rho0": arguments.rho0 or [RHO0]}

    records, node_rows = [], []
    for values in product(*parameters.values()):
        setting = dict(zip(parameters, values))
        varied = chosen.with_parameters(**setting)
        model: Any = models(described, [name], process=varied, **options)[name]
        for numbers in product(*axes.values()):
            given = dict(zip(axes, numbers))
            lams = model.infectivities(**{x: given[x] for x in strengths})
            point = *(check_number(*x) for x in zip(("lam", "lam_delta"), lams)), given["rho0"]
            # A record repeats what tells it from the others, and a λ that was not given as such.
            shown = {x: unit.rate(x, y) for x, y in given.items() if len(axes[x]) > 1}
            shown |= {x: y for (x, rate), y in zip(RATE_OF.items(), point) if rate in given}
            records.append((shown | setting, _answers(model, point, times, t_max)))
            if nodes_file and records[-1][1]["rho"] is not None:
                table = model.node_table(*point)
                place = table.columns.get_loc(chosen.states[0])
                for column, value in reversed(setting.items()):
                    table.insert(place, f"{column}_" if column in table else column, value)
                node_rows += table.to_dict("records")
    if nodes_file and node_rows:
        write_csv(nodes_file, node_rows)
        tell(f"Wrote {nodes_file}")
    elif nodes_file:
        tell(f"Without a long run, {nodes_file} is not written.")
    _print(arguments, records, times, t_max)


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
    transitions, reasons = _transitions(model, lam_delta)
    notes += reasons
    is_outbreak = bool(after_infection(model.process))
    return {
        **(
            {"final_size": None if rho is None else _final_size(model, point, final)}
            if is_outbreak
            else {}
        ),
        "rho": rho,
        **transitions,
        **chance,
        "final": final,
        **course,
        "notes": notes,
    }


@cache
def _transitions(model: "Model", lam_delta: float) -> tuple[dict, list[str]]:
    """The threshold and the fold with their notes, found once for all values of λ."""
    notes: list[str] = []
    return {x: _transition(x, getattr(model, x), lam_delta, notes) for x in NONE_FOUND}, notes


def _final_size(model: "Model", point: tuple, final: dict[str, float]) -> float:
    """In an outbreak, the share of the nodes that were ever infected."""
    after = after_infection(model.process)
    start = model.trajectory(*point, [0])  # type: ignore[call-arg]
    immune = sum(start[state].item() for state in after - set(model.process.infected))
    return sum(final[state] for state in after) - immune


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
    if name == "threshold" and value == 0 and not reasons:
        notes.append("A tiny seed grows at any λ.")
    if name == "fold" and value is not None and value <= 0:
        notes.append("The endemic state survives down to λ = 0.")
    return value


def _print(
    arguments: Namespace, records: list[tuple[dict, dict]], times: list | None, t_max: float | None
) -> None:
    """Each record is a setting and its answers."""
    import numpy as np

    head, whole = {"model": arguments.model}, [setting | answers for setting, answers in records]
    for record in whole:
        record["notes"] = [as_flags(note, arguments) for note in record["notes"]]
    unit = Unit(arguments.unit)
    if arguments.json:
        body = whole[0] if len(whole) == 1 else {"points": whole}
        for name, value in ("times", times), ("t_max", t_max):
            columns = {} if value is None else unit.columns(np.array(value), name)
            body |= {x: y.tolist() for x, y in columns.items()}
        print_json(head | body)
    else:
        rows = [
            {x: y for x, y in record.items() if not isinstance(y, dict | list)} for record in whole
        ]
        for row, record in zip(rows, whole):
            if len(record["final"]) > 2:  # with two states, the prevalence says it all
                row |= {f"final_{state}": share for state, share in record["final"].items()}
        print_values(head | rows[0]) if len(rows) == 1 else print_table(rows)
        if times:
            print()
            print_table(
                [
                    setting
                    | unit.columns(time)
                    | {x: y[index] for x, y in answers["course"].items()}
                    for setting, answers in records
                    for index, time in enumerate(times)
                ]
            )
    for note in dict.fromkeys(note for record in whole for note in record["notes"]):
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
    options |= flags.given(arguments, "seed", "weights", "unit", "timed")
    return options | {"start": process.start(arguments), "shares": process.shares(arguments)}
