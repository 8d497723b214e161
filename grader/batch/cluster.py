"""The executor for a Dask cluster.

Each thread of a Dask worker runs its items in a process of its own, so an item that crashes or overruns is
lost just as on one machine, and takes no Dask worker with it. If a Dask worker dies, Dask sends its batches
to another.
"""

import multiprocessing
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from importlib.metadata import version
from itertools import islice
from typing import Any

from grader.batch.executor import Executor, Item, next_batch_size
from grader.batch.pool import Pool
from grader.errors import GraderError, InputError, MissingExtra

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
        try:
            self._client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError:
            raise InputError("the Dask cluster has no workers.", self._address) from None
        return max(1, sum(self._client.nthreads().values()))

    def _result(self, future: Any) -> tuple[bytes, float]:
        from distributed import KilledWorker

        while True:
            try:
                result: tuple[bytes, float] = future.result(timeout=10)
                return result
            except TimeoutError:
                self._threads()  # gives up if every worker has gone
            except (CancelledError, KilledWorker, OSError) as error:
                raise InputError(f"the Dask cluster failed ({error}).", self._address) from None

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
