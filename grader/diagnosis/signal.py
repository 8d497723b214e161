"""Sequences in floating point: modes on each side of 0, and impulses where the values depart from them.

The twin of `closed_form`, for speed: naming one mistake makes and compares dozens of these. No points rest
on them.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from math import comb, factorial, inf
from typing import Final, NamedTuple

from grader.diagnosis.ratio import NOISE, Ratio, among, distinct, near, times, with_roots


class Term(NamedTuple):
    """`weight * n^power * base^n`."""

    base: complex
    power: int
    weight: complex

    def is_like(self, other: "Term", slack: float = NOISE) -> bool:
        return self.power == other.power and near(self.base, other.base, slack)


Terms = tuple[Term, ...]


def collected(terms: Iterable[Term]) -> Terms:
    if not terms:
        return ()
    total: list[Term] = []
    largest = 0.0
    for term in terms:
        base, power, weight = term
        if abs(weight) > largest:
            largest = abs(weight)
        for place, other in enumerate(total):
            if power == other.power and near(base, other.base):
                total[place] = Term(other.base, power, other.weight + weight)
                break
        else:
            total.append(term)
    return tuple([term for term in total if abs(term.weight) > 1e-11 * largest])


def scaled(terms: Iterable[Term], factor: complex) -> Terms:
    return tuple([Term(base, power, weight * factor) for base, power, weight in terms])


def shifted(terms: Terms, steps: int) -> Terms:
    """The formula with `n - steps` for `n`."""
    return terms and collected(
        Term(base, k, weight * base**-steps * comb(power, k) * (-steps) ** (power - k))
        for base, power, weight in terms
        for k in range(power + 1)
    )


def value(terms: Terms, n: int) -> complex:
    total = 0j
    for base, power, weight in terms:
        total += weight * n**power * base**n
    return total


def poles_of(terms: Terms) -> list[complex]:
    """Each base, as often as its highest power of n asks."""
    bases = distinct([term.base for term in terms])
    if len(bases) == len(terms):
        return [base for base, power, _ in terms for _ in range(power + 1)]
    return [base for base in bases for _ in range(1 + max(t.power for t in terms if near(t.base, base)))]


def modes_of(roots: Iterable[complex]) -> Terms:
    """One term of weight 1 for each root but 0, with a further factor n each time that it repeats."""
    terms: list[Term] = []
    for root in filter(None, roots):
        terms.append(Term(root, sum(near(root, term.base) for term in terms), 1))
    return tuple(terms)


def same_modes(first: Terms, second: Terms, slack: float = NOISE) -> bool:
    return len(first) == len(second) and all(
        any(term.is_like(other, slack) for other in others)
        for terms, others in ((first, second), (second, first))
        for term in terms
    )


def groups(bases: Iterable[complex]) -> list[list[complex]]:
    """The distinct bases, with each conjugate pair together."""
    found: list[list[complex]] = []
    for base in distinct(bases):
        partner = next((group for group in found if among(base.conjugate(), group)), None)
        if partner is None:
            found.append([base])
        else:
            partner.append(base)
    return found


@dataclass(slots=True)  # not frozen, which would double the time that it takes to make one
class Signal:
    right: Final[Terms] = ()  # for n >= 0
    left: Final[Terms] = ()  # for n < 0
    impulses: Final[Mapping[int, complex]] = field(default_factory=dict)

    @staticmethod
    def through(values: Mapping[int, complex], right: Terms = (), left: Terms = ()) -> "Signal":
        """The signal with these values, and these modes everywhere else."""
        tails = Signal(right, left)
        gaps = {n: wanted - tails(n) for n, wanted in values.items()}
        floor = 1e-13 * max(map(abs, values.values()), default=0)
        return Signal(right, left, {n: g for n, g in gaps.items() if abs(g) > 1e-11 * tails.size(n) + floor})

    @staticmethod
    def inverse(ratio: Ratio, radius: float = inf) -> "Signal":
        """The inverse transform, in the region that holds the circle of this radius."""
        whole, fractions = ratio.delayed(1).fractions()
        floor = 1e-12 * max(map(abs, (*whole, *(weight for _, _, weight in fractions))), default=0)
        impulses = {-k - 1: weight for k, weight in enumerate(whole) if abs(weight) > floor}
        right: list[Term] = []
        left: list[Term] = []
        for pole, order, weight in fractions:
            if abs(weight) <= floor:
                continue
            if not pole:
                impulses[order - 1] = weight
                continue
            # z/(z - p)^k is the transform of binomial(n, k - 1) * p^(n - k + 1).
            side, sign = (right, 1) if abs(pole) < radius else (left, -1)
            factor = sign * weight / (factorial(order - 1) * pole ** (order - 1))
            if order == 1:
                side.append(Term(pole, 0, factor))
            else:
                side += [Term(pole, k, factor * c) for k, c in enumerate(with_roots(range(order - 1))) if c]
        return Signal(collected(right), collected(left), impulses)

    def __call__(self, n: int) -> complex:
        return value(self.right if n >= 0 else self.left, n) + self.impulses.get(n, 0)

    def size(self, n: int) -> float:
        """What the errors in a value are relative to."""
        total = abs(self.impulses.get(n, 0))
        for base, power, weight in self.right if n >= 0 else self.left:
            total += abs(weight * n**power * base**n)
        return total

    def __add__(self, other: "Signal") -> "Signal":
        impulses = {
            n: self.impulses.get(n, 0) + other.impulses.get(n, 0) for n in (*self.impulses, *other.impulses)
        }
        return Signal(collected(self.right + other.right), collected(self.left + other.left), impulses)

    def scaled(self, factor: complex) -> "Signal":
        impulses = {n: factor * weight for n, weight in self.impulses.items()}
        return Signal(scaled(self.right, factor), scaled(self.left, factor), impulses)

    def changed(self, change: Callable[[Term], Term | None]) -> "Signal":
        """With each term changed or dropped."""
        left = self.left and collected(filter(None, map(change, self.left)))
        return Signal(collected(filter(None, map(change, self.right))), left, self.impulses)

    def delayed(self, steps: int) -> "Signal":
        if not steps:
            return self
        indices = {*(n + steps for n in self.impulses), *range(min(steps, 0), max(steps, 0))}
        values = {n: self(n - steps) for n in indices}
        return Signal.through(values, shifted(self.right, steps), shifted(self.left, steps))

    def causal(self) -> "Signal":
        return Signal(self.right, (), {n: weight for n, weight in self.impulses.items() if n >= 0})

    @property
    def terms(self) -> Terms:
        return self.right + self.left

    @property
    def is_zero(self) -> bool:
        for _, _, weight in self.right + self.left:
            if abs(weight) >= 1e-12:
                return False
        return all(abs(weight) < 1e-12 for weight in self.impulses.values())

    @property
    def delay(self) -> int:
        """`m` if this is a formula times `u[n - m]`, for an `m` above 0; else 0."""
        if self.left or not self.right or min(self.impulses, default=-1) < 0:
            return 0
        start = max(self.impulses) + 1
        return start if all(abs(self(n)) <= NOISE * self.size(n) for n in range(start)) else 0

    def transform(self) -> Ratio:
        """Two-sided, wherever it converges."""
        terms = collected(self.right + scaled(self.left, -1))
        poles = poles_of(terms)
        head = times(with_roots(poles)[::-1], [value(terms, n) for n in range(len(poles))])[: len(poles)]
        total = Ratio((0, *head[::-1]), tuple(poles))
        if self.impulses:
            first, last = min(self.impulses), max(self.impulses)
            total += Ratio(tuple(self.impulses.get(n, 0) for n in range(last, first - 1, -1))).delayed(last)
        return total

    def agrees(self, other: "Signal", start: int | None = None, slack: float = NOISE) -> bool:
        """From `start` on, or everywhere. Past the impulses, as many values as there are modes decide."""
        breaks = (0, start or 0, *self.impulses, *other.impulses)
        last = max(breaks) + len(self.right) + len(other.right) + 3
        first = min(breaks) - len(self.left) - len(other.left) - 3 if start is None else start
        for n in chain(range(max(first, 0), last), range(first, 0)):
            gap = abs(self(n) - other(n))
            if gap > 1e-12 and gap > slack * (2 + abs(n)) * max(self.size(n), other.size(n)):
                return False
        # Far out, an impulse is lost beside a mode that has grown.
        return not any(
            abs(weight) > 1e-6 and n >= first and n not in theirs
            for mine, theirs in ((self.impulses, other.impulses), (other.impulses, self.impulses))
            for n, weight in mine.items()
        )
