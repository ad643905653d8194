"""simplicial-sis solve"""

from argparse import ArgumentParser, Namespace
from itertools import product
from typing import Any

from ..common.checks import check_number
from ..common.errors import InputError
from ..common.files import write_csv
from ..common.units import Unit, number_or_text
from ..solve.catalogue import MODELS, model_class, models
from . import flags, process, structure
from .output import print_json, print_table, print_values, tell
from .spelling import as_flags

ABOUT = "find a model's long run, threshold, fold and reproduction number"
#: The names of derivation.closure.MOTIF_WEIGHTS, which would load SymPy. The first is the default.
MOTIFS = "printed", "binomial", "truncated", "conserving"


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
    from ..process.attributes import attribute_ranges, attributes_in_words
    from ..process.infectivity import RATE_OF
    from ..process.start import RHO0
    from ..solve.answers import Answers
    from ..structure.sites import betas

    name = arguments.model
    settings = process.settings(arguments)
    chosen, parameters = settings["process"], settings.pop("parameters")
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
    if arguments.blocks and name != "degree":
        tell(f"The {name} model does not keep the blocks whole. --model degree does.")
    # This refuses a λΔ without triangles, before a model can complain of anything else.
    betas(described, 0, any(strengths.get("lam_delta", ())), chosen.in_groups)
    options = settings | _model_options(arguments)
    axes = strengths | {"rho0": arguments.rho0 or [RHO0]}

    records, node_rows = [], []
    for values in product(*parameters.values()):
        setting = dict(zip(parameters, values))
        model: Any = models(described, [name], parameters=setting, **options)[name]
        answers = Answers(model, times, t_max)
        for numbers in product(*axes.values()):
            given = dict(zip(axes, numbers))
            lam, lam_delta = model.infectivities(**{key: given[key] for key in strengths})
            point = check_number("lam", lam), check_number("lam_delta", lam_delta), given["rho0"]
            # A record repeats what tells it from the others, and a λ that was not given as such.
            shown = {key: unit.rate(key, given[key]) for key in axes if len(axes[key]) > 1}
            shown |= {key: x for key, x in zip(RATE_OF, point) if RATE_OF[key] in given}
            found = answers.at(*point)
            found["notes"] += attributes_in_words(attribute_ranges(model.process))
            records.append((shown | setting, found))
            if nodes_file and found["rho"] is not None:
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
        if len(rows) == 1:
            print_values(head | rows[0])
        else:
            print_table(rows)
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
    return options | flags.given(arguments, "seed", "timed")
