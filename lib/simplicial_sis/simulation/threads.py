"""Spreading runs over the threads of this machine."""

from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from threading import Event

import numpy as np

from .log import EventLog
from .plan import Plan
from .run import Runner

#: Each run's number and result, in the order in which they end.
Finished = Generator[tuple[int, np.ndarray], None, None]


def on_threads(plan: Plan, numbers: list[int], jobs: int) -> Finished:
    """Do the runs with these ``numbers`` on so many threads, and give each as it ends."""
    runner = Runner(plan)
    if jobs == 1:  # handing a short run to a thread takes longer than the run
        yield from ((number, runner.run(number)) for number in numbers)
        return
    cancelled = Event()
    waiting = iter(numbers)
    running: dict[Future, int] = {}
    # Each thread has its next run ready, and no more, so that an interrupt ends them all soon.
    most_running = 2 * jobs
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for number in islice(waiting, most_running - len(running)):
                    running[pool.submit(runner.run, number, cancelled)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancelled.set()


def logged_runs(plan: Plan, numbers: list[int], runs: int, log: EventLog) -> Finished:
    """Do all ``runs`` in order and write them to the ``log``, but give only these ``numbers``.

    The others have their results already, and are done again for the log alone.
    """
    runner, wanted = Runner(plan), set(numbers)
    for number in range(runs):
        result = runner.run(number, log=log)
        if number in wanted:
            yield number, result
