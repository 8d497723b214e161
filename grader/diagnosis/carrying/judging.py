"""The checker's question of whether an answer is the one that a step leads to.

The key is worked out anew at each point, so the checker's own rules for parameters and for rounded decimals
apply, to the decimals of the earlier answers too.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Self

from flint import fmpq

from grader.checking import KINDS, cases, generic
from grader.checking.lists import entries_of, with_roots
from grader.checking.number import NumberQuestion
from grader.checking.options import Options
from grader.checking.question import Question, Residuals
from grader.checking.rounding import Slack
from grader.checking.unrounding import Unrounding
from grader.checking.witness import Difference
from grader.diagnosis.carrying.reworking import Answered, Rework, Source
from grader.diagnosis.carrying.steps import UNKNOWN, Step
from grader.diagnosis.carrying.triviality import is_trivial
from grader.diagnosis.task import Task
from grader.discrete.exact import ONE, Scalar, ball
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.real_set import RealSet, real_set
from grader.discrete.work import Undefined, Work
from grader.notation.tree import Listing, Node, Words

_DIFFERS = Difference("It does not follow.")
_COMPARED_AS = {"roots": "polynomial", "particular": "sequence", "values": "number"}
# Where a stable range is tested, as shares of each of its stretches.
_SHARES = (fmpq(1, 10**7), *(fmpq(k, 1009) for k in (13, 111, 293, 474, 716, 898, 996)), 1 - fmpq(1, 10**7))


class Following(Question):
    """Its methods raise Outside, Undefined or FaultyKey where the step cannot be taken, and TooHard."""

    def __init__(self, task: Task, step: Step, *sources: Answered) -> None:
        self.task, self.step, self.sources = task, step, sources
        super().__init__(Listing((task.key_tree, *(source.tree for source in sources))), task.rounding)

    def starting_from(self, *sources: Answered) -> Self:
        return type(self)(self.task, self.step, *sources)

    def leads_to(self, answer: Node) -> bool:
        """With every number as it stands."""
        return self.search(answer, self.points(answer, Work())) is None

    def earns_credit(self, answer: Node) -> bool:
        work = Work()
        points = self.points(answer, work)
        if work.run(is_trivial, Answered(self.task, answer), self.sources, points[0]):
            return False
        if self.search(answer, points) is None:
            return True
        own = _slacks(self.task, answer)
        unrounding = Unrounding(self, answer)
        if unrounding.fitted(points, own):
            return True
        # The student may have worked on with more digits than were written. Then both were truly rounded,
        # or else 1.07 would follow from 1.06.
        inherited = [slack for source in self.sources for slack in _slacks(*source)]
        both = [replace(slack, radius=slack.radius / 2) for slack in own + inherited] if own else inherited
        return bool(inherited and unrounding.fitted(points, both))

    def points(self, answer: Node, work: Work, least: int = 0) -> list[Point]:
        task, trees = self.task, (self.expected, answer)
        names, integers, assumed = task.study.parameters
        if task.check == "expression" and task.variable == "Omega":
            names |= {"Omega"}
        # A modulus or a comparison that a step brings in may change its rule anywhere.
        has_cases = task.check in ("choice", "roc") or task.study.kind == "frequency_response"
        has_cases = has_cases or any(cases.has_cases(tree, names, integers) for tree in trees)
        marks = cases.landmarks(trees) if has_cases else None
        samples = generic.samples(names, integers, assumed, marks, least)
        if not samples:
            raise Outside
        return [Point(work, values) for values in samples]

    def followed(self, point: Point) -> tuple[Node, Point]:
        """The key that follows, and the point with the values of the numbers in it."""
        part = Rework(self.task, point)
        key = self.step(part, *(Source(*source, point) for source in self.sources))
        return key, point.at(part.numbers)

    def pairs(self, answer: Node, key: Node, point: Point) -> list[tuple[Question, Node]] | None:
        """Each question that the key puts, with its answer. None if a list has another length."""
        task, names = self.task, tuple(point.values)
        kind = KINDS[_COMPARED_AS.get(task.check, task.check)]
        options = Options(
            symbols=names,
            parameters=names,
            angle=task.is_angle,
            start=task.start,
            index=task.setting.index if task.check in ("sequence", "particular", "general_solution") else "",
            dependent=task.equation(task.key_tree).dependent if task.check == "equation" else "",
        )
        if task.check == "roots":
            answer = with_roots(UNKNOWN, entries_of(answer))
        if kind is not NumberQuestion:
            return [(kind(key, options), answer)]
        keys, answers = entries_of(key), entries_of(answer)
        if len(keys) != len(answers):
            return None
        return [(kind(one, options), entry) for one, entry in zip(keys, answers, strict=True)]

    def difference(self, answer: Node, point: Point) -> Difference | None:
        key, point = self.followed(point)
        if self.task.check == "choice":
            return None if answer == key else _DIFFERS
        pairs = self.pairs(answer, key, point)
        agree = pairs is not None and all(
            question.difference(own, point) is None or self.is_close(question, own, point)
            for question, own in pairs
        )
        return None if agree else _DIFFERS

    def is_close(self, question: Question, answer: Node, point: Point) -> bool:
        """A tolerance applies to the value of a number as a whole."""
        work, tolerance = point.work, self.options.tolerance
        if tolerance is None or not isinstance(question, NumberQuestion):
            return False
        expected = point.value(question.expected)
        return question.is_within(tolerance, point.value(answer), expected, work)

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        def probes(key: Node, point: Point) -> list[Residuals]:
            pairs = None if self.task.check == "choice" else self.pairs(answer, key, point)
            if pairs is None:
                raise Undefined
            return [question.residuals(own, point, wanted) for question, own in pairs]

        usual, point = self.followed(point)
        prepared = probes(usual, point)

        def gaps(near: Point) -> list[Scalar]:
            key, near = self.followed(near)  # mostly the same formula, with other values of its numbers
            return [gap for probe in (prepared if key == usual else probes(key, near)) for gap in probe(near)]

        return gaps


class StableRange(Following):
    """The step gives the moduli of the poles. At each end of the range one must be 1, and samples of each
    stretch must be stable just if the range holds them.
    """

    def difference(self, answer: Node, point: Point) -> Difference | None:
        work, proposed = point.work, self.range(answer, point)
        first, last = proposed.ends[0], proposed.ends[-1]
        reach = 4 * (last - first + 1)
        stretches = pairwise((first - reach, *proposed.ends, last + reach))
        for (low, high), holds in zip(stretches, proposed.holds[::2], strict=True):
            for share in _SHARES:
                gaps = self.beyond_circle(low + share * (high - low), point)
                if all(work.sign(gap) < 0 for gap in gaps) != holds:
                    return _DIFFERS
        return None if all(map(work.is_zero, self.at_ends(answer, point))) else _DIFFERS

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        return lambda near: list(self.at_ends(answer, near))

    def range(self, answer: Node, point: Point) -> RealSet:
        found = None if isinstance(answer, Words) else real_set(answer, self.task.parameter, point)
        if found is None or not found.ends or any(found.holds[1::2]):
            raise Outside
        return found

    def beyond_circle(self, value: Scalar, point: Point) -> list[Scalar]:
        """How far each pole lies outside the unit circle, at this value of the parameter."""
        radii, point = self.followed(point.at({self.task.parameter: value}))
        return [point.value(radius) - ONE for radius in entries_of(radii)]

    def at_ends(self, answer: Node, point: Point) -> Iterator[Scalar]:
        for end in self.range(answer, point).ends:
            yield min(self.beyond_circle(end, point), key=lambda gap: abs(ball(gap)).mid(), default=ONE)


def _slacks(task: Task, tree: Node) -> list[Slack]:
    """The numbers in an answer to this part that the checker would take as rounded."""
    options = task.rounding
    return [] if options.exact and options.tolerance is None else Question(tree, options).slacks(tree)
