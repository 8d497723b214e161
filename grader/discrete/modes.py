"""Sums of modes `polynomial(n) * base^n`, and their arithmetic."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from grader.discrete import polynomial as polynomials
from grader.discrete.exact import ONE, Scalar, conjugate, is_exact_zero
from grader.discrete.polynomial import UNIT, Outside, Polynomial, multiply, polynomial, trimmed
from grader.discrete.work import Work

_MOST_MODES = 150
_NO_WEIGHT = polynomial([])


class Mode(NamedTuple):
    base: Scalar  # never zero
    weight: Polynomial


Modes: TypeAlias = tuple[Mode, ...]
UNITY: Modes = (Mode(ONE, UNIT),)


def constant(value: Scalar) -> Modes:
    return (
        UNITY if value is ONE else () if is_exact_zero(value) else (Mode(ONE, polynomials.constant(value)),)
    )


def collected(work: Work, modes: Iterable[Mode]) -> Modes:
    """With one mode for each base, and none whose weight is zero."""
    total: list[Mode] = []
    for mode in modes:
        base = mode.base
        for place, other in enumerate(total):
            if base is other.base or work.equal(base, other.base):
                total[place] = Mode(other.base, other.weight + mode.weight)
                break
        else:
            total.append(mode)
            if len(total) > _MOST_MODES:
                raise Outside
    work.spend(1 + len(total) ** 2)
    kept = []
    for mode in total:
        weight = trimmed(work, mode.weight)
        if weight.degree() >= 0:
            kept.append(mode if weight is mode.weight else Mode(mode.base, weight))
    return tuple(kept)


def negated(modes: Modes) -> Modes:
    return tuple([Mode(base, -weight) for base, weight in modes])


def conjugated(modes: Modes) -> Modes:
    return tuple(Mode(conjugate(base), polynomial(map(conjugate, weight.coeffs()))) for base, weight in modes)


def product(work: Work, first: Modes, second: Modes) -> Modes:
    if first is UNITY or second is UNITY:
        return second if first is UNITY else first
    if len(first) == len(second) == 1:
        (base, weight), (other_base, other_weight) = first[0], second[0]
        return (Mode(_times(work, base, other_base), multiply(work, weight, other_weight)),)
    if len(first) * len(second) > 4 * _MOST_MODES:
        raise Outside
    modes = [
        Mode(_times(work, a.base, b.base), multiply(work, a.weight, b.weight)) for a in first for b in second
    ]
    # Multiplying by one mode cannot make two bases equal.
    return tuple(modes) if min(len(first), len(second)) <= 1 else collected(work, modes)


def _times(work: Work, first: Scalar, second: Scalar) -> Scalar:
    return second if first is ONE else first if second is ONE else work.note(first * second)


def raised(work: Work, modes: Modes, exponent: int) -> Modes:
    if exponent <= 1:
        return modes if exponent else UNITY
    half = raised(work, product(work, modes, modes), exponent // 2)
    return product(work, half, modes) if exponent % 2 else half


def as_polynomial(work: Work, modes: Modes) -> Polynomial:
    """Raises Outside if there is any base but 1."""
    if len(modes) > 1 or (modes and modes[0].base is not ONE and not work.equal(modes[0].base, ONE)):
        raise Outside
    return modes[0].weight if modes else _NO_WEIGHT


def order(modes: Iterable[Mode]) -> int:
    """A sum of modes that vanishes at this many consecutive indices vanishes everywhere."""
    return sum(mode.weight.degree() + 1 for mode in modes)
