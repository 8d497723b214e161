"""Where the roots of a polynomial lie against the unit circle, and for which values of a parameter."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.tree import Listing, Node, Relation
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Z
from grader.symbolic.generic import NUMBERS, generic_value
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import to_tree
from grader.symbolic.rational import RationalFunction
from grader.symbolic.roots import Factors, solve_factor
from grader.symbolic.scalars import normal, rectangular

_HIGHEST_NUMERIC = 40  # degree, of a factor whose roots are found numerically
_HIGHEST_SYMBOLIC = 6


class Place(IntEnum):
    """Of the outermost root."""

    INSIDE = -1
    ON = 0
    OUTSIDE = 1


def jury_margins(polynomial: Polynomial) -> Iterator[Expr]:
    """Jury's test, in Schur-Cohn form: every root is inside the circle just when all are positive."""
    while polynomial.degree > 0:
        reflection = normal(polynomial[0] / polynomial.leading)
        margin = normal(1 - reflection * _conjugate(reflection))
        yield margin
        if margin is S.Zero or polynomial.degree == 1:
            return
        monic = polynomial.monic()
        mirror = Polynomial(map(_conjugate, monic.coefficients[::-1]))
        polynomial = (monic - mirror.scaled(reflection)).shifted(-1)


def _conjugate(value: Expr) -> Expr:
    real, imaginary = rectangular(value)
    return real if imaginary is S.Zero else real - S.ImaginaryUnit * imaginary


def passes_jury(polynomial: Polynomial, assumptions: Assumptions = NOTHING_ASSUMED) -> bool | None:
    """None if that depends on the parameters."""
    if polynomial.degree > _HIGHEST_SYMBOLIC and parameters_of([polynomial]):
        return None
    settled = True
    for margin in jury_margins(polynomial):
        sign = assumptions.sign(margin)
        if sign in (0, -1):
            return False
        settled &= sign is not None
    return True if settled else None


def parameters_of(polynomials: Iterable[Polynomial]) -> set[Expr]:
    return {s for polynomial in polynomials for c in polynomial.coefficients for s in c.free_symbols}


def place_of(factor: Polynomial, assumptions: Assumptions = NOTHING_ASSUMED) -> Place | None:
    """For a monic polynomial with no repeated root. None if it depends on the parameters."""
    symbolic = bool(parameters_of([factor]))
    try:
        sizes = [assumptions.modulus(root.base) for root in solve_factor(factor, assumptions)]
        signs = [assumptions.sign(normal(size**2 - 1)) for size in sizes]
    except Unsolvable:
        signs = [None] if symbolic else list(_numeric_signs(factor))
    if 1 in signs:
        return Place.OUTSIDE
    if None not in signs:
        return Place(max(sign or 0 for sign in signs))
    # The product of the roots is the constant term.
    if assumptions.sign(normal(factor[0] * _conjugate(factor[0]) - 1)) == 1:
        return Place.OUTSIDE
    return Place.INSIDE if passes_jury(factor, assumptions) else None


def _numeric_signs(factor: Polynomial) -> Iterator[int]:
    if factor.degree > _HIGHEST_NUMERIC:
        raise Unsolvable(f"A factor of degree {factor.degree} has too many roots to place.")
    coefficients = [generic_value(c) for c in reversed(factor.coefficients)]
    for root in NUMBERS.polyroots(coefficients, maxsteps=500, extraprec=300):
        excess = abs(root) - 1
        yield 0 if abs(excess) < 1e-60 else 1 if excess > 0 else -1


@dataclass(frozen=True, slots=True)
class Stability:
    """Each is None where it depends on the parameters."""

    bibo: bool | None
    label: str | None  # stable, marginal or unstable


def stability_of(factors: Factors, assumptions: Assumptions = NOTHING_ASSUMED) -> Stability:
    """Of a causal system with these coprime factors below the line. The roots and Jury's test must agree."""
    places = [(place_of(factor, assumptions), count) for factor, count in factors]
    tests = [passes_jury(factor, assumptions) for factor, _ in factors]
    for (place, _), passed in zip(places, tests, strict=True):
        if place is not None and passed is not None and passed != (place is Place.INSIDE):
            raise Unsolvable("The poles and Jury's test disagree about stability.")
    if any(place is Place.OUTSIDE or (place is Place.ON and count > 1) for place, count in places):
        return Stability(False, "unstable")
    if any(place is None for place, _ in places):
        return Stability(False if False in tests else None, None)
    inside = all(place is Place.INSIDE for place, _ in places)
    return Stability(inside, "stable" if inside else "marginal")


@dataclass(frozen=True, slots=True)
class StableRange:
    """The open intervals of one parameter in which every root is inside the circle. None is no end."""

    parameter: Expr
    intervals: tuple[tuple[Expr | None, Expr | None], ...]

    @property
    def is_everything(self) -> bool:
        return self.intervals == ((None, None),)

    def within(self, assumptions: Assumptions) -> "StableRange":
        """Without the values that the problem rules out."""
        lows, highs = assumptions.open_bounds(self.parameter)
        kept = []
        for start, end in self.intervals:
            low = assumptions.largest(bound for bound in (start, *lows) if bound is not None)
            high = assumptions.largest((bound for bound in (end, *highs) if bound is not None), -1)
            if low is None or high is None or assumptions.sign(high - low) == 1:
                kept.append((low, high))
        return StableRange(self.parameter, tuple(kept))

    def tree(self) -> Node:
        relations = []
        for low, high in self.intervals:
            sides = tuple(to_tree(side) for side in (low, self.parameter, high) if side is not None)
            relations.append(
                Relation(sides[::-1], (">",)) if high is None else Relation(sides, ("<",) * (len(sides) - 1))
            )
        return relations[0] if len(relations) == 1 else Listing(tuple(relations), "or")


def stable_range(polynomials: list[Polynomial]) -> StableRange | None:
    """None unless they depend on one parameter, as quotients of polynomials in it or in its exponential."""
    parameters = parameters_of(polynomials)
    if len(parameters) != 1:
        return None
    (parameter,) = parameters
    if any(p.degree > _HIGHEST_SYMBOLIC and parameters_of([p]) for p in polynomials):
        return None
    try:
        margins = [margin for polynomial in polynomials for margin in jury_margins(polynomial)]
        ends = _rising(end for margin in margins for end in _sign_changes(margin, parameter))
    except Unsolvable:
        return None
    intervals: list[tuple[Expr | None, Expr | None]] = []
    for low, high in pairwise([None, *ends, None]):
        point = {parameter: _between(low, high)}
        stable = all(NOTHING_ASSUMED.sign(margin.xreplace(point)) == 1 for margin in margins)
        if stable != _is_stable_at(polynomials, point):
            raise Unsolvable("The poles and Jury's test disagree about the stable range.")
        joins = (
            stable and intervals and intervals[-1][1] == low and _is_stable_at(polynomials, {parameter: low})
        )
        if stable:
            intervals.append((intervals.pop()[0] if joins else low, high))
    return StableRange(parameter, tuple(intervals))


def _sign_changes(margin: Expr, parameter: Expr) -> list[Expr]:
    """The real zeros and poles of a margin."""
    exponentials = {e: e.args[0] / parameter for e in margin.atoms(sympy.exp) if e.has(parameter)}
    rate = min(exponentials.values(), key=lambda r: abs(generic_value(r)), default=None)
    if rate is None:
        changed = margin.xreplace({parameter: Z})
    else:
        changed = margin.xreplace({e: Z ** (multiple / rate) for e, multiple in exponentials.items()})
    if changed.has(parameter):
        raise Unsolvable("The poles do not depend on the parameter in a simple way.")
    function = RationalFunction.from_expr(changed)
    roots = [
        root for root in (*function.zeros(), *function.poles()) if NOTHING_ASSUMED.sign(root) is not None
    ]
    return (
        roots if rate is None else [sympy.log(root) / rate for root in roots if generic_value(root).real > 0]
    )


def _rising(values: Iterable[Expr]) -> list[Expr]:
    ordered = sorted(values, key=lambda value: generic_value(value).real)
    return ordered[:1] + [high for low, high in pairwise(ordered) if generic_value(high - low) != 0]


def _between(low: Expr | None, high: Expr | None) -> Expr:
    """A rational number in the interval, and no special one."""
    ends = [generic_value(end).real for end in (low, high) if end is not None] or [NUMBERS.zero]
    start = ends[0] - (low is None)
    width = ends[1] - ends[0] if len(ends) == 2 else 1
    parts = 1009 * int(NUMBERS.ceil(1 / width))
    return sympy.Rational(int(NUMBERS.nint((start + width * 0.43) * parts)), parts)


def _is_stable_at(polynomials: list[Polynomial], point: dict[Expr, Expr]) -> bool:
    """By the roots themselves."""
    rows = [[c.xreplace(point) for c in polynomial.coefficients] for polynomial in polynomials]
    if any(c.has(S.ComplexInfinity, S.NaN) for row in rows for c in row):
        return False
    return all(place_of(factor) is Place.INSIDE for row in rows for factor, _ in Polynomial(row).factors())
