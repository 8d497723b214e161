"""One worker process. It answers a batch at a time, since a message can cost more than a quick item.

It notes in shared memory which item it is on, so that its death or its silence names the item at fault.
"""

import gc
import multiprocessing
import pickle
import signal
import sys
import time
import traceback
import weakref
from collections.abc import Callable, MutableSequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from grader.batch.executor import Raised, collect_seldom
from grader.errors import GraderError

_START_SECONDS = 120.0  # to start Python and import the function's module
_PLACE, _SINCE = 0, 1  # in a worker's progress: its place in the batch (-1 before the first), and the time

# A forked worker closes its copies of these, or no worker would notice that the parent has gone.
_parent_ends: weakref.WeakSet[Connection] = weakref.WeakSet()


@dataclass(slots=True)
class Task:
    position: int
    item: Any
    deaths: int = 0  # of workers that were on it
    false_starts: int = 0  # of workers that failed before they began on it


def can_fork() -> bool:
    """Forking takes milliseconds and keeps our imports, but is safe only on Linux with one thread."""
    # Counted by the kernel, since libraries such as Typst start threads that Python does not know of.
    threads = Path("/proc/self/task")
    return sys.platform == "linux" and threads.is_dir() and len(list(threads.iterdir())) == 1


class Worker:
    def __init__(self) -> None:
        context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
        self.connection, theirs = context.Pipe()
        _parent_ends.add(self.connection)
        self._progress = context.RawArray("d", 2)
        self._process = context.Process(target=_serve, args=(theirs, self._progress), daemon=True)
        self._process.start()
        theirs.close()
        self._function = b""
        self.tasks: list[Task] = []

    def send(self, function: bytes, tasks: list[Task]) -> None:
        """Give an idle worker a batch. The pickled function travels only when it changes."""
        message = (b"" if function == self._function else function, [task.item for task in tasks])
        self.tasks, self._function = tasks, function
        self._progress[:] = (-1, time.monotonic())
        with suppress(OSError):  # it has died, which `receive` will find
            self.connection.send(message)

    def receive(self) -> tuple[list[tuple[Task, Any]], float] | None:
        """Each task with its outcome, and the seconds that they took. None if the worker has died."""
        try:
            outcomes, seconds = self.connection.recv()
        except (EOFError, OSError):
            return None
        tasks, self.tasks = self.tasks, []
        return list(zip(tasks, map(pickle.loads, outcomes), strict=True)), seconds

    def current(self, limit: float) -> tuple[Task, float]:
        """The task in hand, and the time by which it must be done."""
        # Read in the opposite order to the writing, so that no task is charged with an earlier one's time.
        place = int(self._progress[_PLACE])
        return self.tasks[max(place, 0)], self._progress[_SINCE] + (_START_SECONDS if place < 0 else limit)

    def has_begun(self) -> bool:
        """Whether it has got as far as the first item of its batch."""
        return bool(self._progress[_PLACE] >= 0)

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.connection.close()


def _serve(connection: Connection, progress: MutableSequence[float]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops us
    for inherited in list(_parent_ends):
        inherited.close()
    gc.freeze()  # or the first collection would copy every page that is shared with the parent
    collect_seldom()
    function: Callable[[Any], Any] = repr
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pickled, items = connection.recv()
            if pickled:
                function = pickle.loads(pickled)
            start, outcomes = time.monotonic(), []
            for place, item in enumerate(items):
                progress[_SINCE] = time.monotonic()
                progress[_PLACE] = place
                outcomes.append(_outcome(function, item))
            connection.send((outcomes, time.monotonic() - start))


def _outcome(function: Callable[[Any], Any], item: Any) -> bytes:
    try:
        return pickle.dumps(function(item))
    except Exception as error:  # noqa: BLE001 - raised again in the parent
        return pickle.dumps(Raised(_portable(error)))


def _portable(error: Exception) -> Exception:
    """The error, or the nearest thing to it that survives pickling."""
    trace = "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except (pickle.PickleError, TypeError, AttributeError):
        return GraderError(str(error)) if isinstance(error, GraderError) else RuntimeError(trace)
    if not isinstance(error, GraderError):
        copy.add_note(f"In a worker process:\n{trace}")
    return copy
