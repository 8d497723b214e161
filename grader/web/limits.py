"""Limits on size and rate. Rates are counted for each person, so a class behind one address is safe."""

import math
import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, nullcontext

from starlette.exceptions import HTTPException

from grader.web.threads import waiting

BODY_BYTES = 256 * 1024
UPLOAD_BYTES = 50 * 1024 * 1024  # granted only once the sender is known to be an instructor
ANSWER_CHARACTERS = 10_000  # several lines of working; the checker has its own limit for each


class Rate:
    """A token bucket for each key, in this worker's memory."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second = per_second
        self._burst = burst
        self._buckets: dict[Hashable, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def spend(self, key: Hashable) -> None:
        moment = time.monotonic()
        with self._lock:
            tokens, then = self._buckets.pop(key, (self._burst, moment))
            tokens = min(self._burst, tokens + (moment - then) * self._per_second)
            self._buckets[key] = (tokens - 1 if tokens >= 1 else tokens, moment)
            if len(self._buckets) > 50_000:
                del self._buckets[next(iter(self._buckets))]  # the one idle for longest
        if tokens < 1:
            wait = math.ceil((1 - tokens) / self._per_second)
            raise HTTPException(
                429, f"That was too many requests. Try again in {wait} s.", {"Retry-After": str(wait)}
            )


class Turns:
    """Lets each key do one thing at a time, so that one person cannot occupy every marking process."""

    def __init__(self, most_waiting: int) -> None:
        self._most_waiting = most_waiting
        self._queues: dict[Hashable, tuple[threading.Lock, int]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def take(self, key: Hashable) -> Iterator[None]:
        with self._lock:
            turn, ahead = self._queues.get(key) or (threading.Lock(), 0)
            if ahead > self._most_waiting:
                raise HTTPException(
                    429, "Your earlier requests are still being worked on. Try again.", {"Retry-After": "2"}
                )
            self._queues[key] = (turn, ahead + 1)
        try:
            with waiting() if ahead else nullcontext(), turn:
                yield
        finally:
            with self._lock:
                _, queued = self._queues.pop(key)
                if queued > 1:
                    self._queues[key] = (turn, queued - 1)
