"""Spreading runs over threads or a Dask cluster. Both yield (number, result) in any order."""

from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from threading import Event

import numpy as np

from ..errors import InputError
from .run import Plan, run_once

Finished = Generator[tuple[int, np.ndarray], None, None]


def on_threads(plan: Plan, numbers: list[int], jobs: int) -> Finished:
    cancelled, waiting = Event(), iter(numbers)
    running: dict[Future, int] = {}
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for number in islice(waiting, 2 * jobs - len(running)):
                    running[pool.submit(run_once, plan, number, cancelled)] = number
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancelled.set()


def on_cluster(plan: Plan, numbers: list[int], address: str) -> Finished:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install '.[cluster]' in a clone.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        # As a task's result, unlike scattered data, the plan outlives the worker that holds it.
        shared = client.submit(lambda: plan, pure=False)
        tasks = (client.submit(lambda p, n: (n, run_once(p, n)), shared, n) for n in numbers)
        for task in as_completed(tasks, loop=client.loop):
            yield task.result()
