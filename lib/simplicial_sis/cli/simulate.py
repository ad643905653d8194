"""simplicial-sis simulate"""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.checks import check_positive
from ..common.errors import InputError
from ..common.files import alone_with, write_csv
from ..common.units import number_or_text
from . import flags, process, structure
from .output import print_json, print_table, tell
from .spelling import CHECKPOINT_SUFFIX, spelling

if TYPE_CHECKING:
    from ..simulation.results import Ensemble
    from ..structure.protocol import Structure

ABOUT = "simulate a grid of parameters exactly"
#: A longer table is not printed if it goes to a file anyway.
MAX_PRINTED_ROWS = 50
#: The flags that the library takes as they are.
PASSED_ON: tuple = "runs", "discrete", "mu", "seed", "jobs", "scheduler", "wait"
PASSED_ON += "timed", "begin", "simulator"
#: The flags that describe the runs, which an estimate of the threshold chooses for itself.
OF_THE_RUNS = "rho0", "times", "quasi_stationary", "schedule", "events", "by"
#: The flags that name a file, and the method that gives its table.
TABLES = {"nodes": "node_table", "each_run": "run_table", "course": "course_table"}


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file_or_random(parser)
    process.add_process(parser)
    flags.add_point(parser)
    process.add_course(parser)
    parser.add_argument("--runs", type=int, default=100, metavar="M", help="default: 100")
    parser.add_argument("--t-max", type=number_or_text, metavar="T", help="in 1/mu (default: 300)")
    flags.add_unit(parser)
    flags.add_timed(parser)
    parser.add_argument("--schedule", metavar="FILE", help="a TOML file of changes at set times")
    parser.add_argument("--each-run", metavar="CSV", help="write a row for each run and point here")
    parser.add_argument(
        "--by",
        action="append",
        metavar="COLUMN",
        help="also give the results for each value of this attribute",
    )
    parser.add_argument("--course", metavar="CSV", help="write a row for each point and time here")
    parser.add_argument("--events", metavar="CSV", help="write the log of every change here")
    parser.add_argument(
        "--simulator", choices=["grid", "events"], help="default: grid, where it can"
    )
    parser.add_argument(
        "--discrete", action="store_true", help="update all nodes at once, in steps"
    )
    parser.add_argument("--mu", type=float, help="chance to recover in a step (default: 0.05)")
    parser.add_argument("--jobs", type=int, metavar="J", help="threads (default: all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument(
        "--wait",
        type=float,
        metavar="SECONDS",
        help="for a cluster that is silent or has no worker (default: 30)",
    )
    parser.add_argument(
        "--out", metavar="CSV", help="write the table here, and resume if interrupted"
    )
    parser.add_argument(
        "--threshold",
        action="store_true",
        help="estimate the threshold from early growth, within the range of --lam",
    )
    parser.add_argument(
        "--quasi-stationary",
        action="store_true",
        help="let a run that dies out go on from its own past, and give the susceptibility",
    )
    flags.add_seed(parser)
    flags.add_json(parser)


def run(arguments: Namespace) -> None:
    out, *_ = flags.output_files(arguments, "out", "events", *TABLES, reads=["schedule"])
    with (
        alone_with(out.with_name(f".{out.name}.lock"), f"sweep into {out}")
        if out
        else nullcontext()
    ):
        _run(arguments, out)


def _run(arguments: Namespace, out: Path | None) -> None:
    checkpoint = Path(f"{out}{CHECKPOINT_SUFFIX}") if out else None
    options = process.settings(arguments) | flags.given(arguments, *PASSED_ON)
    options |= process.strengths(arguments, options["process"])
    options.update(checkpoint=checkpoint, progress=True)
    described = structure.from_file_or_random(arguments)
    _warn_of_unused(arguments)
    if not arguments.discrete:
        check_positive("mu", options.pop("mu", 1))

    result: Any = (_thresholds if arguments.threshold else _ensemble)(described, arguments, options)
    if arguments.threshold:
        rows = result.to_pandas().to_dict("records")
        summary = {"thresholds": rows}
    else:
        rows, times = result.points(), result.unit.columns(result.times, "times")
        summary = {
            "points": result.points(nested=True),
            "simulator": result.description["simulator"],
        }
        summary |= {name: x.tolist() for name, x in times.items() if len(x)}
        summary |= {"shutdowns": result.shutdowns} if arguments.schedule else {}
        summary |= {"by": result.by.records()} if result.by else {}

    if out and checkpoint:
        write_csv(out, _with_course(rows, result) if arguments.times else rows)
        tell(f"Wrote {out}")
        _retire(checkpoint, arguments.runs)
    if arguments.json:
        print_json(summary)
    elif not out or len(rows) * len(arguments.times or [0]) <= MAX_PRINTED_ROWS:
        print_table(rows)
        if arguments.times:
            print()
            print_table(result.course_table().to_dict("records"))
    if not arguments.json and arguments.by is not None:
        _print_classes(result.by.records(), are_in_file=bool(arguments.each_run))


def _print_classes(rows: list[dict], are_in_file: bool) -> None:
    if len(rows) <= MAX_PRINTED_ROWS or not are_in_file:
        print()
        print_table(rows)


def _with_course(rows: list[dict], ensemble: "Ensemble") -> list[dict]:
    """The rows, with a column for each state at each time."""
    for state, course in ensemble.course.items():
        for row, shares in zip(rows, course.reshape(len(rows), -1).tolist()):
            row |= {f"{state}_at_{time:.10g}": x for time, x in zip(ensemble.times, shares)}
    return rows


def _retire(checkpoint: Path, runs: int) -> None:
    from ..simulation.checkpoint import runs_beyond

    if spare := runs_beyond(checkpoint, runs):
        tell(f"{checkpoint} is kept, since it holds {spare} run(s) that this table leaves out.")
    else:
        checkpoint.unlink(missing_ok=True)


def _warn_of_unused(arguments: Namespace) -> None:
    if not arguments.discrete:
        flags.warn_if_given(arguments, "mu", "without --discrete, since time is in units of 1/μ")
    if arguments.threshold:
        flags.warn_if_given(arguments, "t_max", "with --threshold, which chooses its own times")
    if arguments.scheduler:
        flags.warn_if_given(arguments, "jobs", "with --scheduler, whose workers do the runs")
    else:
        flags.warn_if_given(arguments, "wait", "without --scheduler")


def _ensemble(described: "Structure", arguments: Namespace, options: dict[str, Any]) -> "Ensemble":
    from ..process.attributes import attributes_in_words
    from ..simulation.closures import in_words
    from ..simulation.ensemble import simulate

    if arguments.course and not arguments.times:
        raise InputError("--course writes the shares at some --times. Give those too.")
    options |= flags.given(arguments, *OF_THE_RUNS, "t_max")
    if arguments.by:
        options["by"], *more = arguments.by
        if more:
            raise InputError("--by takes one column. To cross two, add a column that joins them.")
    ensemble = simulate(described, nodes=bool(arguments.nodes), **options)
    tell(f"Simulated {ensemble.summary}")
    ranges = ensemble.description["settings"].get("attributes", {})
    for sentence in *attributes_in_words(ranges), *map(in_words, ensemble.shutdowns):
        tell(f"  {sentence}")
    for name, path in flags.given(arguments, "events", *TABLES).items():
        if name in TABLES:
            write_csv(Path(path), getattr(ensemble, TABLES[name])().to_dict("records"))
        tell(f"Wrote {path}")
    return ensemble


def _thresholds(described: "Structure", arguments: Namespace, options: dict[str, Any]) -> Any:
    from ..simulation.growth import estimate_threshold

    for name in *OF_THE_RUNS, *TABLES, "beta":
        if getattr(arguments, name):
            raise InputError(
                "--threshold chooses its own small seed and times, and varies --lam. "
                f"Drop {spelling(name)}."
            )
    return estimate_threshold(described, options.pop("lam", 0), **options)
