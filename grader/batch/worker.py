"""One worker process, which answers item by item, so that its death names the item at fault."""

import multiprocessing
import pickle
import signal
import sys
import time
import traceback
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from grader.batch.executor import Raised
from grader.errors import GraderError

_START_SECONDS = 120.0  # to start Python and import the function's module

# A forked worker closes its copies of these, or no worker would notice that the parent has gone.
_parent_ends: weakref.WeakSet[Connection] = weakref.WeakSet()


@dataclass(slots=True)
class Task:
    position: int
    item: Any
    deaths: int = 0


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
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()
        self._function = b""
        self._acknowledged = False
        self._heard = 0.0
        self.tasks: deque[Task] = deque()

    def send(self, function: bytes, tasks: list[Task]) -> None:
        """Give an idle worker a batch. The pickled function travels only when it changes."""
        message = (b"" if function == self._function else function, [task.item for task in tasks])
        self.tasks.extend(tasks)
        self._function, self._acknowledged = function, False
        with suppress(OSError):  # it has died, which `receive` will find
            self.connection.send(message)
        self._heard = time.monotonic()

    def receive(self) -> list[tuple[Task, Any, float]] | None:
        """The next outcome, if that is what came, with the seconds it took. None if the worker has died."""
        try:
            message = self.connection.recv_bytes()
        except (EOFError, OSError):
            return None
        self._heard = time.monotonic()
        if not self._acknowledged:
            self._acknowledged = True
            return []
        outcome, seconds = pickle.loads(message)
        return [(self.tasks.popleft(), outcome, seconds)]

    def deadline(self, limit: float) -> float:
        return self._heard + (limit if self._acknowledged else _START_SECONDS)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.connection.close()


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and stops us
    for inherited in list(_parent_ends):
        inherited.close()
    function: Callable[[Any], Any] = repr
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pickled, items = connection.recv()
            if pickled:
                function = pickle.loads(pickled)
            connection.send_bytes(b"")
            for item in items:
                connection.send_bytes(_outcome(function, item))


def _outcome(function: Callable[[Any], Any], item: Any) -> bytes:
    start = time.monotonic()
    try:
        return pickle.dumps((function(item), time.monotonic() - start))
    except Exception as error:  # noqa: BLE001 - raised again in the parent
        return pickle.dumps((Raised(_portable(error)), time.monotonic() - start))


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
