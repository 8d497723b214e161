"""The executor for one machine.

`concurrent.futures` will not do: one dead worker breaks its whole pool, and it cannot stop a running item.
"""

import pickle
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from functools import partial
from itertools import islice
from multiprocessing.connection import wait
from typing import Any

from grader.batch.executor import LIMIT, Executor, Item, Lost, Result, next_batch_size
from grader.batch.worker import Task, Worker
from grader.errors import GraderError

# One worker is all that a small job pays for. The rest start once there has been this much work.
_SMALL_JOB_SECONDS = 0.3
_MOST_FALSE_STARTS = 2
_BATCHES_AHEAD = 8  # for each worker: this bounds the results that wait behind a slow item


class Pool(Executor):
    """Up to `size` worker processes, started when they are needed."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._workers: list[Worker] = []
        self._worked = 0.0

    def call(self, function: Callable[..., Result], *arguments: Any, limit: float = LIMIT) -> Result:
        """One call in a worker. Raises GraderError if the worker dies or overruns."""
        (result,) = self.map(partial(_apply, function), [arguments], limit=limit)
        return result

    def outcomes(
        self, function: Callable[[Item], Any], items: Iterable[Item], limit: float
    ) -> Generator[tuple[Item, Any], None, None]:
        run = _Run(self, pickle.dumps(function), items, limit)
        try:
            while run.dispatch():
                run.collect()
                yield from run.in_order()
        finally:
            for worker in run.busy:
                self.discard(worker)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def discard(self, worker: Worker) -> None:
        if worker in self._workers:
            self._workers.remove(worker)
            worker.stop()

    def count_work(self, seconds: float) -> None:
        self._worked += seconds

    def width(self) -> int:
        """How many workers the work so far justifies."""
        return self._size if self._worked > _SMALL_JOB_SECONDS else 1

    def idle_worker(self) -> Worker:
        for worker in [worker for worker in self._workers if not worker.tasks]:
            if worker.is_alive():
                return worker
            self.discard(worker)  # killed while idle: the next item is not to blame
        self._workers.append(Worker())
        return self._workers[-1]


def _apply(function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
    return function(*arguments)


class _Run:
    """The state of one map. A second map may run while the first is suspended, on other workers."""

    def __init__(self, pool: Pool, function: bytes, items: Iterable[Any], limit: float) -> None:
        self._pool = pool
        self._function = function
        self._limit = limit
        self._fresh = (Task(position, item) for position, item in enumerate(items))
        self._again: deque[Task] = deque()
        self._finished: dict[int, tuple[Any, Any]] = {}
        self._next = 0
        self._batch = 1
        self.busy: list[Worker] = []

    def dispatch(self) -> bool:
        """Give work to every worker that can take some. False when all is done."""
        width = self._pool.width()
        while len(self.busy) < width and (tasks := self._next_batch(width)):
            worker = self._pool.idle_worker()
            self.busy.append(worker)
            worker.send(self._function, tasks)
        return bool(self.busy)

    def _next_batch(self, width: int) -> list[Task]:
        if self._again:
            return [self._again.popleft() for _ in range(min(self._batch, len(self._again)))]
        if self.busy and len(self._finished) > _BATCHES_AHEAD * width * max(self._batch, 16):
            return []
        return list(islice(self._fresh, self._batch))

    def collect(self) -> None:
        start = time.monotonic()
        patience = min(worker.current(self._limit)[1] for worker in self.busy) - start
        ready = wait([worker.connection for worker in self.busy], max(0, min(patience, _SMALL_JOB_SECONDS)))
        self._pool.count_work(time.monotonic() - start)
        for worker in list(self.busy):
            task, deadline = worker.current(self._limit)
            if worker.connection in ready:
                self._hear(worker, task)
            elif start >= deadline and worker.has_begun():
                self._lose(worker, task, f"it took longer than {self._limit:g} seconds")
            elif start >= deadline:
                self._restart(worker, task)

    def _hear(self, worker: Worker, current: Task) -> None:
        received = worker.receive()
        if received is not None:
            outcomes, seconds = received
            self._finished.update((task.position, (task.item, outcome)) for task, outcome in outcomes)
            self.busy.remove(worker)
            self._batch = next_batch_size(self._batch, seconds / len(outcomes))
        elif not worker.has_begun():
            self._restart(worker, current)
        elif current.deaths:
            self._lose(worker, current, "the worker process died")
        else:
            current.deaths += 1  # it may be innocent: the worker can have been killed from outside
            self._replace(worker)

    def _restart(self, worker: Worker, first: Task) -> None:
        """No item is to blame. If this goes on, to stop is better than to lose every item in turn."""
        first.false_starts += 1
        if first.false_starts > _MOST_FALSE_STARTS:
            raise GraderError(
                "The worker processes fail before they begin. The machine may be out of memory, or zgrader"
                " may have been upgraded during the run. Run the command again."
            )
        self._replace(worker)

    def _lose(self, worker: Worker, task: Task, reason: str) -> None:
        self._finished[task.position] = (task.item, Lost(reason))
        worker.tasks = [other for other in worker.tasks if other is not task]
        self._replace(worker)

    def _replace(self, worker: Worker) -> None:
        """Its batch is done again, from the start."""
        self.busy.remove(worker)
        self._pool.discard(worker)
        self._again.extend(worker.tasks)

    def in_order(self) -> Generator[tuple[Any, Any], None, None]:
        while self._next in self._finished:
            self._next += 1
            yield self._finished.pop(self._next - 1)
