"""Whether an answer that differs as it stands is right once its rounded numbers are taken as such."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from grader.checking import rounding
from grader.checking.fitting import fit
from grader.checking.rounding import Rounded, Slack
from grader.checking.witness import Difference
from grader.discrete.point import Point
from grader.discrete.work import TooHard, Undefined
from grader.notation.tree import DECIMAL, Node

if TYPE_CHECKING:
    from grader.checking.question import Question


class Unrounding:
    def __init__(self, question: "Question", answer: Node) -> None:
        self.question = question
        self.answer = answer
        self.options = question.options

    def settled(self, points: list[Point], found: Difference) -> tuple[list[Point] | None, Difference]:
        """The points at which its rounded numbers make the answer right; else None, and what to tell."""
        fitted, is_strict = None, self.options.exact and self.options.tolerance is None
        # Where rounding is refused, only the wording depends on the fit.
        with suppress(*([TooHard] if is_strict else [])):
            fitted = next(filter(None, (self.fitted(points, slacks) for slacks in self.roundings())), None)
        if fitted is None or is_strict:
            return None, self.about_digits(points, found, fitted is not None)
        return fitted, found

    def roundings(self) -> Iterator[list[Slack]]:
        """With a tolerance, a key's own decimals may be the rounded ones: 1/3 is within 1% of 0.3333."""
        question = self.question
        yield (own := question.slacks(self.answer))
        if self.options.tolerance is not None:
            theirs = [each for each in question.slacks(question.expected) if each.nodes[0].features & DECIMAL]
            yield theirs
            if own and theirs:
                yield [replace(slack, radius=slack.radius / 2) for slack in own + theirs]

    def fitted(self, points: list[Point], slacks: list[Slack]) -> list[Point] | None:
        """The points with values for the rounded numbers that make the answer right, if there are any."""
        if not slacks:
            return None
        work = points[0].work
        if points[0].values:
            # Each number can be bent to fit one point, so there must be points to spare.
            points = self.question.points(self.answer, work, len(slacks) + 2)

        def attempts() -> list[Point] | None:
            *likely, free = rounding.guesses(slacks, (self.question.expected, self.answer), points[0])
            for guess in likely:
                with suppress(TooHard):
                    if moved := self.completed(points, *guess):
                        return moved
            return self.completed(points, *free)

        def is_a_whole_unit_off() -> bool:
            """`1.07` is never `1.06`, not even where a `1.00` beside it could share the difference."""
            rest = [slack for slack in slacks if not slack.is_padded]
            if len(rest) in (0, len(slacks)) or self.options.tolerance is not None:
                return False
            closed = [replace(slack, radius=slack.radius * Fraction(10**9 + 1, 10**9)) for slack in rest]
            with suppress(TooHard):
                if self.completed(points, {}, closed):
                    return not self.completed(points, {}, rest)
            return False

        with work.loosely():
            moved = work.run(attempts)
            return None if moved and work.run(is_a_whole_unit_off) else moved

    def completed(self, points: list[Point], known: Rounded, rest: list[Slack]) -> list[Point] | None:
        """Like `fitted`, with some of the values given."""
        work, moved = points[0].work, [_with(point, known) for point in points]
        if not rest:
            # Given values are exact, so on their own they are held to the full standard.
            with work.loosely(False):
                return moved if known and self.question.search(self.answer, moved) is None else None
        # A number may count only for some values of the parameters, so the fit needs points that differ.
        chosen = list(range(min(len(points), max(3, len(rest)))))
        first = self.first_differing(moved) if len(chosen) < len(points) else None
        if first is not None and first not in chosen:
            chosen.append(first)
        for _ in range(len(rest) + 1):
            solved = self.solution([points[k] for k in chosen], known, rest)
            if solved is None or not (known or solved):
                return None
            moved = [_with(point, {**known, **solved}) for point in points]
            failing = self.first_differing(moved)
            if failing is None or failing in chosen:
                return moved if failing is None else None
            chosen.append(failing)
        return None

    def solution(self, points: list[Point], known: Rounded, numbers: list[Slack]) -> Rounded | None:
        probes = []
        for point in points:
            with suppress(Undefined):
                probes.append((point, self.question.residuals(self.answer, point, len(numbers) + 2)))
        return fit(
            points[0].work,
            numbers,
            lambda values: [
                gap for point, probe in probes for gap in probe(_with(point, {**known, **values}))
            ],
        )

    def first_differing(self, points: list[Point]) -> int | None:
        """Points where the key has no value are passed over, unless they are all there is."""
        is_compared = False
        for place, point in enumerate(points):
            with suppress(Undefined):
                if self.question.difference_at(self.answer, point) is not None:
                    return place
                is_compared = True
        return None if is_compared else 0

    def about_digits(self, points: list[Point], found: Difference, is_close: bool) -> Difference:
        """The difference, reworded if it is only a matter of rounding."""
        if not is_close and self.options.tolerance is None:
            coarse = rounding.slacks(self.answer, 2 if self.answer.held else 1)
            with suppress(TooHard):
                is_close = len(coarse) > len(rounding.slacks(self.answer)) and bool(
                    self.fitted(points, coarse)
                )
        if not is_close:
            return found
        if self.options.exact:
            message = "An exact value is asked for, not a rounded decimal."
            return Difference(message, found.witness, "not-exact")
        message = "This is rounded too far. Give more digits (three significant ones), or the exact value."
        return Difference(message, found.witness, "more-digits")


def _with(point: Point, values: Rounded) -> Point:
    return Point(point.work, point.values, values, point.sequences)
