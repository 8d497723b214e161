"""A limit on the algebra spent on one problem. It is counted and not timed, so it works in any thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

from grader.errors import Unsolvable

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")

# Terms of symbolic coefficients that are written out. A textbook problem takes a few hundred.
_ALLOWANCE = 25_000
_left: ContextVar[int | None] = ContextVar("effort", default=None)
_results: ContextVar[dict[Any, Any] | None] = ContextVar("results", default=None)


class Effort:
    """The algebra of one problem. Its answers, and then its steps, each get the whole allowance."""

    def __init__(self) -> None:
        self._results: dict[Any, Any] = {}

    @contextmanager
    def limited(self) -> Iterator[None]:
        left, results = _left.set(_ALLOWANCE), _results.set(self._results)
        try:
            yield
        finally:
            _left.reset(left)
            _results.reset(results)


def spend(terms: int) -> None:
    if (left := _left.get()) is None:
        return
    if left < terms:
        raise Unsolvable("The algebra is too large to work through. Give some of the symbols a value.")
    _left.set(left - terms)


def once_per_problem(function: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
    """The cache for whatever spends. With a shared one, a refusal would depend on the problems before it."""

    @wraps(function)
    def remembered(*arguments: *Arguments) -> Result:
        if (results := _results.get()) is None:
            return function(*arguments)
        key = function, arguments
        result: Result | None = results.get(key)
        if result is None:
            result = results[key] = function(*arguments)
        return result

    return remembered
