"""Variants of a problem that scored far below the others: a wrong key, or an unfair draw."""

from collections import defaultdict
from dataclasses import dataclass
from math import log

from grader.exercises.variant import Problem

_FEWEST = 3  # students, in the group and outside it
_FAR_BELOW = 0.3  # of the problem's points
_BY_CHANCE = 0.05  # that any group of one problem is listed although all are equally hard

_Draw = tuple[tuple[str, str], ...]  # the values of the parameters


@dataclass(frozen=True, slots=True)
class WeakVariant:
    problem: int
    title: str
    params: _Draw  # all of them, or the one value that the variants concerned share
    students: tuple[str, ...]  # ids
    mean: float  # as a share of the problem's points
    others_mean: float


class Siblings:
    def __init__(self) -> None:
        self._titles: dict[int, str] = {}
        self._scores: dict[int, dict[_Draw, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))

    def add(self, problem: Problem, student: str, share: float) -> None:
        self._titles.setdefault(problem.number, problem.title)
        self._scores[problem.number][tuple(problem.params.items())][student] = share

    def weak(self) -> list[WeakVariant]:
        found = []
        for number, variants in sorted(self._scores.items()):
            whole = self._far_below(number, variants, variants)
            # In most classes hardly two students share a variant, but many share one parameter's value.
            listed = {weak.params for weak in whole}
            rest = {draw: scores for draw, scores in variants.items() if draw not in listed}
            by_value: dict[_Draw, dict[str, float]] = defaultdict(dict)
            for draw, scores in rest.items():
                for value in draw:
                    by_value[(value,)].update(scores)
            # A derived parameter picks out the same students as the one it is derived from.
            distinct = {weak.students: weak for weak in reversed(self._far_below(number, by_value, rest))}
            found += whole + list(reversed(distinct.values()))
        return found

    def _far_below(
        self, number: int, groups: dict[_Draw, dict[str, float]], variants: dict[_Draw, dict[str, float]]
    ) -> list[WeakVariant]:
        count = sum(map(len, variants.values()))
        points = sum(sum(scores.values()) for scores in variants.values())
        testable = {
            draw: scores for draw, scores in groups.items() if _FEWEST <= len(scores) <= count - _FEWEST
        }
        found = []
        for draw, scores in testable.items():
            size, own = len(scores), sum(scores.values())
            mean, others, overall = own / size, (points - own) / (count - size), points / count
            if others - mean < _FAR_BELOW:
                continue
            # Chernoff's bound on the chance of such a split is exp(-surprise); each group is one try.
            surprise = size * _divergence(mean, overall) + (count - size) * _divergence(others, overall)
            if surprise > log(len(testable) / _BY_CHANCE):
                found.append(WeakVariant(number, self._titles[number], draw, tuple(scores), mean, others))
        return found


def _divergence(p: float, q: float) -> float:
    """Kullback and Leibler's, of a coin with bias p from one with bias q."""
    return sum(a * log(a / b) for a, b in ((p, q), (1 - p, 1 - q)) if a > 0)
