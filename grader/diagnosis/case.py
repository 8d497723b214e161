"""One wrong answer, and the two ways in which a mistake is recognised in it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from grader.checking import Verdict
from grader.diagnosis.ratio import NOISE, Ratio
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task, Value, slack_of
from grader.notation.tree import Node


class Fit(NamedTuple):
    code: str
    message: str  # prose. It may quote the student and what the problem shows, and never the key


@dataclass(frozen=True)
class Case:
    task: Task
    tree: Node
    verdict: Verdict

    @cached_property
    def value(self) -> Value:
        task = self.task
        if task.is_transform:
            with suppress(*UNREADABLE):
                return task.curve(self.ratio)  # which is read in any case
        return task.value(self.tree)

    @cached_property
    def ratio(self) -> Ratio:
        return self.task.setting.ratio(self.tree)

    @cached_property
    def bases(self) -> list[complex] | None:
        """Of its modes. None if it has no such form, or if rounding may have moved or split them."""
        if self.slack > NOISE:
            return None
        if isinstance(self.value, Signal):
            return [term.base for term in self.value.terms]
        with suppress(*UNREADABLE):
            return list(filter(None, self.ratio.poles)) if self.task.is_transform else None
        return None

    @cached_property
    def slack(self) -> float:
        return slack_of(self.tree)

    def equals(self, value: Value) -> bool:
        """Whether the answer is this value, and could not as well be the key, rounded."""
        task = self.task
        return task.same(self.value, value, self.slack) and not task.same(task.key, value, self.slack)


# Solves the problem with one wrong rule, and gives the answers that this leads to.
Resolver = Callable[[Task], Iterator[tuple[Fit, Value]]]
# Looks at the answer itself.
Observer = Callable[[Case], Iterator[Fit]]
