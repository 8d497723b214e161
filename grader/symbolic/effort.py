"""A limit on the algebra spent on one problem. It is counted and not timed, so it works in any thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from grader.errors import Unsolvable

# Terms of symbolic coefficients that are written out. A textbook problem takes a few hundred.
_ALLOWANCE = 25_000
_left: ContextVar[int | None] = ContextVar("effort", default=None)


@contextmanager
def limited_effort() -> Iterator[None]:
    token = _left.set(_ALLOWANCE)
    try:
        yield
    finally:
        _left.reset(token)


def spend(terms: int) -> None:
    if (left := _left.get()) is None:
        return
    if left < terms:
        raise Unsolvable("The algebra is too large to work through. Give some of the symbols a value.")
    _left.set(left - terms)
