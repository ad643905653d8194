"""simplicial-sis simulate"""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.checks import check_positive
from ..common.errors import InputError
from ..common.files import alone_with, write_csv
from . import flags, process, structure
from .output import course_rows, flat, print_json, print_table, tell

if TYPE_CHECKING:
    from ..structure.memberships import Structure

ABOUT = "simulate a grid of parameters exactly"
#: A longer table is not printed if it goes to a file anyway.
MAX_PRINTED_ROWS = 50
#: The flags that the library takes as they are.
PASSED_ON = "runs", "weights", "discrete", "mu", "seed", "jobs", "scheduler", "wait"


def add_flags(parser: ArgumentParser) -> None:
    structure.add_file_or_random(parser)
    process.add_process(parser)
    flags.add_point(parser, many=True)
    process.add_course(parser)
    parser.add_argument("--runs", type=int, default=100, metavar="M", help="default: 100")
    parser.add_argument("--t-max", type=float, metavar="T", help="in 1/mu (default: 300)")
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
    out, nodes_file = flags.output_files(arguments, "out", "nodes")
    with (
        alone_with(out.with_name(f".{out.name}.lock"), f"sweep into {out}")
        if out
        else nullcontext()
    ):
        _run(arguments, out, nodes_file)


def _run(arguments: Namespace, out: Path | None, nodes_file: Path | None) -> None:
    checkpoint = Path(f"{out}.partial") if out else None
    chosen, parameters = process.from_flags(arguments)
    options = flags.given(arguments, *PASSED_ON)
    options |= {name: process.infectivity(arguments, name, chosen) for name in ("lam", "lam_delta")}
    options.update(process=chosen, parameters=parameters, checkpoint=checkpoint, progress=True)
    described = structure.from_file_or_random(arguments)
    _warn_of_unused(arguments)
    if not arguments.discrete:
        check_positive("mu", options.pop("mu", 1))

    if arguments.threshold:
        key, records = "thresholds", _thresholds(described, arguments, options)
    else:
        key, records = "points", _points(described, arguments, options, nodes_file)

    times = arguments.times or []
    if out and checkpoint:
        write_csv(out, [flat(record, times) for record in records])
        tell(f"Wrote {out}")
        _retire(checkpoint, arguments.runs)
    if arguments.json:
        print_json({key: records} | flags.given(arguments, "times"))
    elif not out or len(records) * max(len(times), 1) <= MAX_PRINTED_ROWS:
        print_table([flat(record) for record in records])
        if times:
            print()
            print_table(course_rows(records, times, ["lam", "lam_delta", "rho0", *parameters]))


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


def _points(
    described: "Structure", arguments: Namespace, options: dict[str, Any], nodes: Path | None
) -> list[dict[str, Any]]:
    from ..simulation.ensemble import simulate

    course = flags.given(arguments, "rho0", "t_max", "times", "quasi_stationary")
    start = process.start(arguments)
    ensemble = simulate(described, start=start, nodes=bool(nodes), **course, **options)
    if nodes:
        write_csv(nodes, ensemble.node_table().to_dict("records"))
        tell(f"Wrote {nodes}")
    return ensemble.points(nested=True)


def _thresholds(
    described: "Structure", arguments: Namespace, options: dict[str, Any]
) -> list[dict[str, Any]]:
    from ..simulation.growth import estimate_threshold

    for name in "rho0", "start", "times", "nodes", "quasi_stationary":
        if getattr(arguments, name):
            raise InputError(
                f"--threshold chooses its own small seed and times. Drop {flags.spelling(name)}."
            )
    return estimate_threshold(described, **options).to_pandas().to_dict("records")
