"""Spreading runs over a Dask cluster, without ever waiting for it without end."""

import asyncio
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from ..common.errors import InputError, SweepError
from .plan import Plan
from .threads import Finished
from .version import PLAN_VERSION, stream_version

#: In seconds: to reach the scheduler, to take leave of it, and between looks at its workers.
CONNECT, CLOSE, LOOK = 10, 2, 1


def on_cluster(plan: Plan, numbers: list[int], address: str, wait: float) -> Finished:
    """Do the runs with these ``numbers`` on the Dask cluster whose scheduler is at ``address``.

    It gives up once the cluster has had no worker, or has not answered, for ``wait`` seconds.
    """
    if not numbers:
        return
    with _quiet_dask(), _connected(address) as client:
        try:
            yield from Conversation(client, wait).run(plan, numbers)
        except (InputError, SweepError):
            raise
        except (Exception, CancelledError) as error:
            raise SweepError(_explain(error, client, address, wait)) from error


def _explain(error: BaseException, client: Any, address: str, wait: float) -> str:
    """What an ``error`` from Dask means for the user."""
    if isinstance(error, TimeoutError):
        return f"The Dask cluster at {address} has not answered for {wait:g} s."
    if client.status != "running" or isinstance(error, OSError | CancelledError):
        return f"The connection to the Dask scheduler at {address} was lost."
    return f"A run failed on the cluster. {type(error).__name__}: {error}"


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install '.[cluster]' in a clone.") from None
    try:
        client = Client(address, timeout=CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    # The client has an event loop of its own, which would report each task that we abandon.
    client.loop.asyncio_loop.set_exception_handler(lambda loop, report: None)
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=CLOSE)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Silence Dask's traceback for each broken connection, since our one message says it all."""
    logger = logging.getLogger("distributed.client")
    logger.addFilter(_drop)
    try:
        yield
    finally:
        logger.removeFilter(_drop)


def _drop(record: logging.LogRecord) -> bool:
    return False


class Conversation:
    """Hands runs to a Dask ``client``, fetches their results, and watches the cluster meanwhile."""

    def __init__(self, client: Any, wait: float) -> None:
        self._client = client
        self._wait = wait
        self._ended: SimpleQueue = SimpleQueue()

    def run(self, plan: Plan, numbers: list[int]) -> Finished:
        """Submit the runs with these ``numbers``, and give each one's result as it arrives."""
        # As a task's result, unlike scattered data, the plan outlives the worker that holds it.
        # As bytes, it means nothing to a worker until that has shown its version.
        packed = self._client.submit(bytes, pickle.dumps(plan), pure=False)
        task, versions = _make_task(), (stream_version(), PLAN_VERSION)
        running = {}
        for number in numbers:
            future = self._client.submit(task, packed, number, versions, pure=False)
            running[future] = number
            future.add_done_callback(self._ended.put)
        fetching: dict[Future, int] = {}
        while running or fetching:
            ended = self._next_ended()
            if ended in running:
                fetching[self._fetch(ended)] = running.pop(ended)
                continue
            result = ended.result()
            if isinstance(result, str):
                raise InputError(result)
            yield fetching.pop(ended), result

    def _fetch(self, run: Any) -> Future:
        """Fetch a run's result in the background.

        There is no deadline, because the run is redone if its worker is lost now.
        """

        async def gather() -> Any:
            return await self._client.gather(run, asynchronous=True)

        future = asyncio.run_coroutine_threadsafe(gather(), self._client.loop.asyncio_loop)
        future.add_done_callback(self._ended.put)
        return future

    def _next_ended(self) -> Any:
        """The next run or fetch to end, for as long as the cluster answers and has a worker."""
        workers_seen = time.monotonic()
        while True:
            with suppress(Empty):
                return self._ended.get(timeout=LOOK)
            if self._client.sync(self._client.nthreads, callback_timeout=self._wait):
                workers_seen = time.monotonic()
            elif time.monotonic() - workers_seen > self._wait:
                raise SweepError(
                    f"The Dask cluster has had no worker for {self._wait:g} s. Start one with "
                    "'dask worker', or allow more time with `wait`."
                )


def _make_task() -> Callable:
    """The function that a worker calls for each run.

    Dask sends an inner function whole, so a worker with any version, or none, can run it.
    """

    def simulate(packed_plan: bytes, number: int, versions: tuple[str, int]) -> object:
        """The run's result, or the reason for refusing this worker."""
        import pickle

        from distributed import get_worker

        describe = "random stream {} and plans of version {}".format
        try:
            from simplicial_sis.simulation.version import PLAN_VERSION, stream_version
        except ImportError:
            found = "an older simplicial-sis, or none"
        else:
            found = describe(stream_version(), PLAN_VERSION)
        if found != describe(*versions):
            return (
                f"The Dask worker at {get_worker().address} has {found}, and this machine has "
                f"{describe(*versions)}. Install the same simplicial-sis and NumPy on both."
            )

        from simplicial_sis.simulation.run import run_once

        return run_once(pickle.loads(packed_plan), number)

    return simulate
