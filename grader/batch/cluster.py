"""The executor for a Dask cluster.

Each thread of a Dask worker runs its items in a process of its own, so an item that crashes or overruns is
lost just as on one machine, and takes no Dask worker with it. If a Dask worker dies, Dask sends its batches
to another.
"""

import logging
import multiprocessing
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from typing import Any

from grader.batch.executor import Executor, Item, next_batch_size
from grader.batch.pool import Pool
from grader.errors import GraderError, InputError, MissingExtra

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 300
_BATCH_SECONDS = 0.5
_BATCHES_AHEAD = 3  # for each thread

_this_thread = threading.local()


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise MissingExtra("--scheduler", "cluster") from None
        # It prints tracebacks of its own when the scheduler goes. We report that in a line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at this address ({error}).", address) from None

    def outcomes(
        self, function: Callable[[Item], Any], items: Iterable[Item], limit: float
    ) -> Generator[tuple[Item, Any], None, None]:
        pickled, ours, fresh = pickle.dumps(function), version("zgrader"), iter(items)
        flying: deque[tuple[list[Item], Any]] = deque()
        ahead, size = _BATCHES_AHEAD * self._threads(), 1
        try:
            while True:
                while len(flying) < ahead and (batch := list(islice(fresh, size))):
                    # As bytes, so that Dask does not look inside our values for tasks of its own.
                    work = (pickled, pickle.dumps(batch), limit, ours)
                    with self._explaining_failure():
                        flying.append((batch, self._client.submit(_run_batch, *work, pure=False)))
                if not flying:
                    return
                batch, future = flying.popleft()
                outcomes, seconds = self._result(future)
                size = next_batch_size(size, seconds / len(batch), _BATCH_SECONDS)
                yield from zip(batch, pickle.loads(outcomes), strict=True)
        finally:
            if flying and self._client.status == "running":
                self._client.cancel([future for _, future in flying])

    def _threads(self) -> int:
        with self._explaining_failure():
            if not self._client.nthreads():
                log.warning(
                    "The Dask cluster has no workers. Waiting %d s for one.", _WAIT_FOR_WORKERS_SECONDS
                )
            try:
                self._client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
            except TimeoutError:
                raise InputError("the Dask cluster has no workers.", self._address) from None
            return max(1, sum(self._client.nthreads().values()))

    def _result(self, future: Any) -> tuple[bytes, float]:
        while True:
            with self._explaining_failure(), suppress(TimeoutError):
                result: tuple[bytes, float] = future.result(timeout=10)
                return result
            self._threads()  # gives up if every worker has gone

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError("the Dask workers keep dying. Look at their logs.", self._address) from None
        except Exception as error:
            # A client that has lost its scheduler fails in many ways, AttributeError among them.
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            message = "the Dask cluster has gone, or has dropped the work. Run the command again."
            raise InputError(message, self._address) from error

    def close(self) -> None:
        self._client.close()


def _run_batch(function: bytes, items: bytes, limit: float, client_version: str) -> tuple[bytes, float]:
    if version("zgrader") != client_version:
        raise GraderError(
            f"A Dask worker has zgrader {version('zgrader')} and this machine has {client_version}."
            " Install the same version on both."
        )
    if not hasattr(_this_thread, "pool"):
        # Dask marks its workers as daemons, which may have no children. Ours end when their pipe closes.
        multiprocessing.current_process().daemon = False
        _this_thread.pool = Pool(1)
    start = time.monotonic()
    pairs = _this_thread.pool.outcomes(pickle.loads(function), pickle.loads(items), limit)
    return pickle.dumps([outcome for _, outcome in pairs]), time.monotonic() - start
