"""The threads that serve requests. A class that waits for something slow must not hold them all."""

from collections.abc import Iterator
from contextlib import contextmanager

from anyio import from_thread, to_thread

_WORKING = 100
_MOST = 2000  # with those that wait


def limit_threads() -> None:
    """Call it in the event loop."""
    to_thread.current_default_thread_limiter().total_tokens = _WORKING


def _allow(more: int) -> bool:
    limiter = to_thread.current_default_thread_limiter()
    allowed = limiter.total_tokens + more <= _MOST
    if allowed:
        limiter.total_tokens += more
    return allowed


@contextmanager
def waiting() -> Iterator[None]:
    """For the length of the block, another thread may serve requests in place of this one."""
    try:
        replaced = from_thread.run_sync(_allow, 1)
    except RuntimeError:  # this thread serves no request
        replaced = False
    try:
        yield
    finally:
        if replaced:
            from_thread.run_sync(_allow, -1)
