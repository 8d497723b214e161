"""Solving one problem."""

import logging
import os
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from grader.errors import GraderError, InputError, Unsolvable, did_you_mean
from grader.notation import parse
from grader.notation.characters import MAX_CHARACTERS
from grader.problems.givens import Givens
from grader.problems.kind import Kind, Worked
from grader.problems.model import Answer, Figure, Step
from grader.problems.registry import KINDS
from grader.symbolic.effort import Effort

if TYPE_CHECKING:
    from sympy import Basic

_MOST_ENTRIES = 200  # the checker reads no more


class Solution:
    """The confirmed answers to a problem, with its statement and worked solution."""

    def __init__(self, kind: Kind, given: Givens, worked: Worked, effort: Effort) -> None:
        self._kind, self._given, self._worked, self._effort = kind, given, worked, effort
        self.kind: str = kind.name
        self.given: Mapping[str, Any] = given.values
        self.figures: tuple[Figure, ...] = worked.figures
        self.answers: dict[str, str] = {
            name: worked.answers[name].text
            for name in kind.answers
            if name in worked.answers and _fits(worked.answers[name])
        }
        if not self.answers:
            raise Unsolvable(f"The answer is longer than {MAX_CHARACTERS:,} characters.")

    def __repr__(self) -> str:
        return f"<Solution of {self.kind}: {self.answers}>"

    @cached_property
    def parts(self) -> Mapping[str, Answer]:
        """Each answer as an assignment asks for it and checks it."""
        shared: dict[str, Any] = {}
        if self._given.parameters:
            shared["symbols"] = list(self._given.parameters)
        if self._given.assume:
            shared["assume"] = self._given.assume
        answers = {name: _with_index(self._worked.answers[name], self._given.index) for name in self.answers}
        return {name: replace(part, options={**shared, **part.options}) for name, part in answers.items()}

    @property
    def default_parts(self) -> tuple[str, ...]:
        """The answers to ask for where a template names none."""
        usual = tuple(name for name in self._kind.default_parts if name in self.answers)
        return usual or tuple(self.answers)[:1]

    @cached_property
    def expressions(self) -> Mapping[str, "Basic"]:
        """The answers as SymPy objects: a list is a `Tuple`. Words and regions are left out."""
        from grader.symbolic.convert import to_object

        return {
            name: to_object(
                parse(self.answers[name], self._given.scope), listed=part.check in ("values", "roots")
            )
            for name, part in self.parts.items()
            if part.check not in ("choice", "roc", "interval")
            and (part.text != "none" or part.check == "roots")
        }

    @cached_property
    def statement(self) -> str:
        """The problem as prose, without its parts' prompts."""
        with _refusing_faults(self.kind), self._effort.limited():
            return self._worked.statement()

    def steps(self, method: str | None = None) -> tuple[Step, ...]:
        """The worked solution, by one of the kind's methods."""
        methods = self._kind.methods
        if method is not None and method not in methods:
            raise InputError(
                f'{self.kind} has no method "{method}".{did_you_mean(method, methods)} '
                f"Its methods: {', '.join(methods)}."
            )
        with _refusing_faults(self.kind), self._effort.limited():
            return tuple(self._worked.steps(method or methods[0]))


def _with_index(answer: Answer, index: str) -> Answer:
    """The checker takes `n` or `k` for the index unless it is told another letter."""
    if index in ("n", "k") or answer.check not in ("sequence", "general_solution"):
        return answer
    return replace(answer, options={"index": index, **answer.options})


def _fits(answer: Answer) -> bool:
    return len(answer.text) <= MAX_CHARACTERS and (
        answer.check != "roots" or answer.text.count(",") < _MOST_ENTRIES
    )


def solve(kind: str, **given: Any) -> Solution:
    """Solve a problem, or raise a `GraderError` that says why not.

    >>> solve("inverse_z", transform="z/(z-4)", roc="|z|>4").answers["sequence"]
    '4^n*u[n]'
    """
    if not isinstance(kind, str) or kind not in KINDS:
        hint = did_you_mean(str(kind), KINDS) or f" The kinds: {', '.join(KINDS)}."
        raise InputError(f'Unknown problem kind "{kind}".{hint}')
    description, effort = KINDS[kind], Effort()
    with _refusing_faults(kind), effort.limited():
        givens = Givens(description, given)
        return Solution(description, givens, description.work(givens), effort)


@contextmanager
def _refusing_faults(kind: str) -> Iterator[None]:
    """A fault of ours becomes a refusal, so that it cannot stop a batch or a site."""
    try:
        yield
    except GraderError:
        raise
    except Exception as error:
        level = logging.ERROR if os.environ.get("GRADER_DEBUG") == "1" else logging.INFO
        _log_once(level, kind, traceback.format_exc().rstrip())
        raise Unsolvable(
            f"This {kind} problem could not be solved, through a fault in zgrader ({type(error).__name__})."
            " Set GRADER_DEBUG=1 to see the traceback."
        ) from error


@lru_cache(maxsize=64)
def _log_once(level: int, kind: str, trace: str) -> None:
    """Drawing may meet one fault a hundred times. An error is printed even where no logging is set up."""
    logging.getLogger(__name__).log(level, "A fault while solving a %s problem:\n%s", kind, trace)
