"""One wrong answer, and the two ways in which a mistake is recognised in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from grader.checking import Verdict
from grader.diagnosis.ratio import Ratio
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
        return self.task.value(self.tree)

    @cached_property
    def ratio(self) -> Ratio:
        return self.task.setting.ratio(self.tree)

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
