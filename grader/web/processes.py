"""Worker processes for the mathematics, so that one slow answer holds up no other request."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from grader.batch.executor import LIMIT
from grader.batch.pool import Pool
from grader.web import jobs
from grader.web.threads import waiting

Result = TypeVar("Result")

_BRISK = 2  # calls that run at once while all are quick
_MOST = 8
_MOST_LONG = 4  # of those, for `run_long`
_SLOW_SECONDS = 0.5  # a call that has run this long no longer counts as quick, and another may start


class Processes:
    """Safe to use from many threads. Processes start when they are needed."""

    def __init__(self) -> None:
        self._idle: list[Pool] = []
        self._busy: dict[Pool, float] = {}
        self._change = threading.Condition()
        self._door = threading.Lock()  # only the first in line watches for room
        self._long = threading.Semaphore(_MOST_LONG)
        self._closed = False

    def run_long(self, function: Callable[..., Result], *arguments: Any, limit: float = LIMIT) -> Result:
        """For solving and for reading uploads, which must always leave processes free for answers."""
        with waiting(), self._long:
            return self._call(function, arguments, limit)

    def run(self, function: Callable[..., Result], *arguments: Any, limit: float = LIMIT) -> Result:
        """Raises GraderError if the process dies or overruns, and otherwise whatever the function raises."""
        with waiting():
            return self._call(function, arguments, limit)

    def _call(self, function: Callable[..., Result], arguments: tuple[Any, ...], limit: float) -> Result:
        with self._door, self._change:
            while not self._has_room():
                self._change.wait(_SLOW_SECONDS / 5)
            is_new = not self._idle
            pool = Pool(1) if is_new else self._idle.pop()
            self._busy[pool] = math.inf if is_new else time.monotonic()
        try:
            if is_new:
                pool.call(jobs.warm_up)  # not counted as slow, or each start would set off the next
                self._busy[pool] = time.monotonic()
            return pool.call(function, *arguments, limit=limit)
        finally:
            with self._change:
                del self._busy[pool]
                self._idle.append(pool)
                self._change.notify()
            if self._closed:
                self.close()

    def _has_room(self) -> bool:
        recent = time.monotonic() - _SLOW_SECONDS
        return len(self._busy) < _MOST and sum(start > recent for start in self._busy.values()) < _BRISK

    def close(self) -> None:
        with self._change:
            self._closed = True
            while self._idle:
                self._idle.pop().close()
