"""One ordered, streaming map, whether the work is done here, in worker processes or on a Dask cluster."""

import gc
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Protocol, Self, TypeVar

from grader.errors import GraderError

Item = TypeVar("Item")
Result = TypeVar("Result")

LIMIT = 120.0  # seconds for one item
_BATCH_SECONDS = 0.1
_LARGEST_BATCH = 256


@dataclass(frozen=True, slots=True)
class Lost:
    """Stands for the result of an item whose worker died or overran."""

    reason: str


@dataclass(frozen=True, slots=True)
class Raised:
    """Stands for the result of an item on which the function raised."""

    error: BaseException


class Executor(ABC):
    """Use it as a context manager, from one thread. Workers last from one `map` to the next."""

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        lost: Callable[[Item, str], Result] | None = None,
        limit: float = LIMIT,
    ) -> Generator[Result, None, None]:
        """The results, in the order of the items, which are read only a little ahead.

        The function, the items and the results must pickle. An item that takes more than `limit` seconds,
        or whose worker dies twice, gets `lost(item, reason)`. What the function raises is raised here.
        """
        with closing(self.outcomes(function, items, limit)) as outcomes:
            for item, outcome in outcomes:
                if isinstance(outcome, Raised):
                    raise outcome.error
                if not isinstance(outcome, Lost):
                    yield outcome
                elif lost is None:
                    raise GraderError(f"The work could not be finished: {outcome.reason}.")
                else:
                    yield lost(item, outcome.reason)

    @abstractmethod
    def outcomes(
        self, function: Callable[[Item], Any], items: Iterable[Item], limit: float
    ) -> Generator[tuple[Item, Any], None, None]:
        """Each item in order, with its result, a `Lost` or a `Raised`."""

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Serial(Executor):
    """Works in this process, so nothing need pickle, and nothing stops an item that overruns."""

    def outcomes(
        self, function: Callable[[Item], Any], items: Iterable[Item], limit: float
    ) -> Generator[tuple[Item, Any], None, None]:
        for item in items:
            yield item, function(item)

    def close(self) -> None:
        pass


def open_executor(jobs: int | None = None, scheduler: str | None = None) -> Executor:
    """Dask if a scheduler is named, else up to `jobs` processes: by default one for each core.

    Even one job has a worker process, so that an item which overruns can be stopped.
    """
    if scheduler:
        from grader.batch.cluster import Cluster

        return Cluster(scheduler)
    from grader.batch.pool import Pool

    return Pool(jobs or _cores())


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def collect_seldom() -> None:
    """For a process of our own. A run makes millions of small values and few cycles."""
    gc.set_threshold(200_000)


def next_batch_size(size: int, seconds_each: float, aim: float = _BATCH_SECONDS) -> int:
    """Quick items travel together, so that a message costs little beside the work in it."""
    return max(1, min(4 * size, _LARGEST_BATCH, int(aim / max(seconds_each, 1e-6))))


class Track(Protocol):
    """Passes items through, and shows how many have gone by."""

    def __call__(self, items: Iterable[Item], description: str, total: int) -> Iterable[Item]: ...


def untracked(items: Iterable[Item], description: str, total: int) -> Iterable[Item]:
    return items
