"""Rational functions in floating point, with their poles known.

The twin of `discrete.rational_function`, for speed: naming one mistake solves the problem again in dozens of
wrong ways. No points rest on it. Formulas are read exactly first, so poles have their true multiplicity.
"""

from cmath import isclose
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Final

Numbers = tuple[complex, ...]  # as a polynomial, the constant comes first

NOISE = 1e-9  # relative: what rounding in floating point can account for
_FLOOR = 1e-13


def near(first: complex, second: complex, slack: float = NOISE) -> bool:
    return isclose(first, second, rel_tol=slack, abs_tol=_FLOOR)


def all_near(first: Sequence[complex], second: Sequence[complex], slack: float = NOISE) -> bool:
    if len(first) != len(second):
        return False
    floor = _FLOOR * max([1, *map(abs, first), *map(abs, second)])
    return all(map(partial(isclose, rel_tol=slack, abs_tol=floor), first, second))


def among(number: complex, numbers: Iterable[complex], slack: float = NOISE) -> bool:
    for other in numbers:  # noqa: SIM110 - the innermost loop of diagnosis: `any` takes twice as long
        if isclose(number, other, rel_tol=slack, abs_tol=_FLOOR):
            return True
    return False


def distinct(numbers: Iterable[complex]) -> list[complex]:
    found: list[complex] = []
    for number in numbers:
        if not (found and among(number, found)):
            found.append(number)
    return found


def without(numbers: Iterable[complex], taken: Iterable[complex], slack: float = NOISE) -> list[complex]:
    """The difference of two multisets."""
    rest = list(numbers)
    for number in taken:
        place = next((k for k, other in enumerate(rest) if near(number, other, slack)), None)
        if place is not None:
            del rest[place]
    return rest


def is_real(number: complex) -> bool:
    return abs(number.imag) <= NOISE * abs(number)


def times(first: Sequence[complex], second: Sequence[complex]) -> Numbers:
    total = [0j] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for k, b in enumerate(second, i):
            total[k] += a * b
    return tuple(total)


def with_roots(roots: Iterable[complex]) -> Numbers:
    total: list[complex] = [1]
    for root in roots:
        total.insert(0, 0j)
        for k in range(len(total) - 1):
            total[k] -= root * total[k + 1]
    return tuple(total)


def monic(polynomial: Sequence[complex]) -> Numbers:
    kept, floor = list(polynomial), 1e-12 * max(map(abs, polynomial), default=0)
    while kept and abs(kept[-1]) <= floor:
        kept.pop()
    return tuple(coefficient / kept[-1] for coefficient in kept)


def deflated(polynomial: Sequence[complex], root: complex) -> tuple[Numbers, complex]:
    """The quotient by `z - root`, and the value at the root."""
    sums, total = list(polynomial), 0j
    for k in range(len(sums) - 1, -1, -1):
        sums[k] = total = total * root + sums[k]
    return tuple(sums[1:]), total


def combination(columns: Sequence[Sequence[complex]], target: Sequence[complex]) -> tuple[Numbers, int]:
    """The weights that bring the columns nearest to the target, and the columns' rank (Gram-Schmidt)."""
    basis: list[tuple[list[complex], list[complex]]] = []  # a unit vector, and the weights that make it
    weights = [0j] * len(columns)

    def share(unit: Sequence[complex], vector: Sequence[complex]) -> complex:
        return sum(u.conjugate() * v for u, v in zip(unit, vector, strict=True))

    for place, column in enumerate(columns):
        rest, recipe = list(column), [complex(k == place) for k in range(len(columns))]
        for unit, made_of in basis * 2:  # the second pass removes what rounding left
            part = share(unit, rest)
            rest = [r - part * u for r, u in zip(rest, unit, strict=True)]
            recipe = [r - part * m for r, m in zip(recipe, made_of, strict=True)]
        length = abs(share(rest, rest)) ** 0.5
        if length > NOISE * abs(share(column, column)) ** 0.5:
            basis.append(([r / length for r in rest], [r / length for r in recipe]))
            part = share(basis[-1][0], target)
            weights = [w + part * m for w, m in zip(weights, basis[-1][1], strict=True)]
    return tuple(weights), len(basis)


@dataclass(slots=True)  # not frozen, which would double the time that it takes to make one
class Ratio:
    """A polynomial in z over the product of `z - pole`."""

    above: Final[Numbers]
    poles: Final[Numbers] = ()

    def __call__(self, z: complex) -> complex:
        total = 0j
        for coefficient in reversed(self.above):
            total = total * z + coefficient
        for pole in self.poles:
            total /= z - pole
        return total

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(times(self.above, other.above), self.poles + other.poles)

    def __add__(self, other: "Ratio") -> "Ratio":
        extra = without(other.poles, self.poles)
        mine = times(self.above, with_roots(extra))
        theirs = times(other.above, with_roots(without(self.poles, other.poles)))
        return Ratio(tuple(a + b for a, b in zip_longest(mine, theirs, fillvalue=0)), (*self.poles, *extra))

    def scaled(self, factor: complex) -> "Ratio":
        return Ratio(tuple(factor * coefficient for coefficient in self.above), self.poles)

    def delayed(self, steps: int) -> "Ratio":
        return Ratio((0,) * -steps + self.above, self.poles + (0,) * steps)

    def reduced(self) -> "Ratio":
        above, poles = self.above, []
        for pole in self.poles:
            quotient, rest = deflated(above, pole)
            size = sum(abs(c) * (abs(pole) or 1) ** k for k, c in enumerate(above))
            if abs(rest) <= 1e-11 * size:
                above = quotient
            else:
                poles.append(pole)
        return Ratio(above, tuple(poles))

    def fractions(self) -> tuple[Numbers, list[tuple[complex, int, complex]]]:
        """The polynomial part, and (p, k, A) for each term `A/(z - p)^k`."""
        whole, terms = self.above if len(self.above) > len(self.poles) else (), []
        for pole in self.poles if whole else ():
            whole = deflated(whole, pole)[0]
        for pole in distinct(self.poles):
            others = [other for other in self.poles if not near(other, pole)]
            order, rest, series = len(self.poles) - len(others), self.above, []
            for _ in range(order):
                rest, coefficient = deflated(rest, pole)
                series.append(coefficient)
            for other in others:
                for k in range(order):
                    series[k] = (series[k] - (series[k - 1] if k else 0)) / (pole - other)
            terms += [(pole, order - k, weight) for k, weight in enumerate(series)]
        return whole, terms


STEP = Ratio((0, 1), (1,))
