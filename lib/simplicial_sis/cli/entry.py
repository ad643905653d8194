"""Running a command, and how its warnings and errors reach the user."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ..common.errors import BuildError, ConvergenceError, InputError, SweepError
from .output import tell
from .parser import COMMANDS, make_parser
from .spelling import as_flags

#: Exit statuses. A shell reports 130 for a program that Ctrl-C has ended.
SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # we are the program, and not a part of another
        # Our matrices are small, and threads that wait for them take the cores from other work.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # not every console has Greek
    arguments = make_parser().parse_args(argv)

    def report(kind: str, message: object) -> None:
        tell(f"{kind}: {as_flags(str(message), arguments)}")

    previous_handler = signal.signal(signal.SIGTERM, _interrupt)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: report("warning", message)
            COMMANDS[arguments.command].run(arguments)
    except (InputError, OSError) as error:
        report("error", error)
        return BAD_INPUT
    except (BuildError, ConvergenceError, SweepError) as error:
        report("error", error)
        return FAILURE
    except MemoryError:
        tell("error: The memory has run out. Try a smaller structure, or fewer --jobs.")
        return FAILURE
    except KeyboardInterrupt:
        tell("\nInterrupted. A build, or a sweep with --out, resumes when repeated.")
        return INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
    return SUCCESS


def _interrupt(*_: object) -> NoReturn:
    """Treat a request to end, as a batch system sends, like Ctrl-C."""
    raise KeyboardInterrupt
