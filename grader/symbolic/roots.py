"""Roots in closed form. Complex roots of a real polynomial come as pairs, with their radius and angle."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Sealed, Z, cos, has_j, sin
from grader.symbolic.effort import once_per_problem
from grader.symbolic.generic import NEGLIGIBLE, NUMBERS, generic_value, rough_value
from grader.symbolic.polynomial import UNIT, VARIABLE, Polynomial
from grader.symbolic.scalars import factors_of, normal, square_root

Factors = list[tuple[Polynomial, int]]
_MOST_ROOTS = 64


class NoClosedForm(Unsolvable):
    """The roots cannot be written out."""


@dataclass(frozen=True, slots=True)
class Root:
    """The one root `base`, or with an angle the pair `base*exp(±j*angle)`, which is `real ± j*imaginary`."""

    base: Expr
    angle: Expr = S.Zero
    real: Expr = S.Zero
    imaginary: Expr = S.Zero

    @property
    def is_pair(self) -> bool:
        return self.angle is not S.Zero

    @property
    def values(self) -> tuple[Expr, ...]:
        if not self.is_pair:
            return (self.base,)
        return self.real + S.ImaginaryUnit * self.imaginary, self.real - S.ImaginaryUnit * self.imaginary

    @property
    def factor(self) -> Polynomial:
        return Polynomial([self.base**2, -2 * self.real, 1] if self.is_pair else [-self.base, 1])

    def value_of(self, polynomial: Polynomial) -> tuple[Expr, Expr]:
        """The polynomial at this root: for a pair, its real and imaginary parts at the first of the two."""
        if not self.is_pair:
            return polynomial(self.base), S.Zero
        if polynomial.degree < 2:
            return normal(polynomial[0] + polynomial[1] * self.real), normal(polynomial[1] * self.imaginary)
        waves = [(c * self.base**i, i * self.angle) for i, c in polynomial.terms()]
        return (
            normal(sympy.Add(*(size * cos(angle) for size, angle in waves))),
            normal(sympy.Add(*(size * sin(angle) for size, angle in waves))),
        )


def polar(base: Expr, angle: Expr) -> Root:
    if angle in (S.Zero, S.Pi):
        return Root(base if angle is S.Zero else -base)
    return Root(base, angle, normal(base * cos(angle)), normal(base * sin(angle)))


def roots_of(polynomial: Polynomial, assumptions: Assumptions = NOTHING_ASSUMED) -> list[Expr]:
    """Every root, repeated by its multiplicity."""
    return listed(grouped_roots(coprime(polynomial.factors()), assumptions))


def grouped_roots(
    factors: Iterable[tuple[Polynomial, int]], assumptions: Assumptions
) -> list[tuple[Root, int]]:
    """The roots of coprime factors with their multiplicities, real ones first and in rising order."""
    found = [(root, count) for factor, count in factors for root in solve_factor(factor, assumptions)]
    return found if len(found) < 2 else sorted(found, key=lambda entry: root_order(entry[0]))


def root_order(root: Root) -> tuple[bool, float, float]:
    value = rough_value(root.base)
    return root.is_pair, value.real, rough_value(root.angle).real - value.imag


def listed(roots: Iterable[tuple[Root, int]]) -> list[Expr]:
    return [value for root, count in roots for value in root.values for _ in range(count)]


def coprime(factors: Iterable[tuple[Polynomial, int]], other: Polynomial = UNIT) -> Factors:
    """The same product, split until no root is shared or repeated, and no factor half divides `other`."""
    merged: dict[Polynomial, int] = {}
    for factor, count in factors:
        if factor.degree > 0:
            merged[factor] = merged.get(factor, 0) + count
    if len(merged) == 1 and next(iter(merged)).degree == 1:
        return list(merged.items())
    if not other.has_related_atoms and not any(factor.has_related_atoms for factor in merged):
        return list(merged.items())
    for factor, count in merged.items():
        rest = [(f, m) for f, m in merged.items() if f is not factor]
        for neighbour in (factor.derivative() if factor.degree > 1 else UNIT, other, *(f for f, _ in rest)):
            common = factor.gcd(neighbour)
            if 0 < common.degree < factor.degree:
                return coprime([*rest, (common, count), (factor // common, count)], other)
            if common.degree == factor.degree == neighbour.degree and neighbour is not other:
                return coprime([*rest, (neighbour, count)], other)
    return list(merged.items())


@once_per_problem
def solve_factor(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """The roots of a monic polynomial that has no repeated root."""
    if factor.degree == 1:
        return [Root(normal(-factor[0]))]
    if factor.degree == 2:
        return _quadratic(factor, assumptions)
    if factor.degree > _MOST_ROOTS:
        raise NoClosedForm(f"A factor of degree {factor.degree} has too many roots to write out.")
    for method in (_on_one_circle, _in_a_power, _over_surds, _cubic, _palindromic, _quartic):
        if roots := method(factor, assumptions):
            return roots
    raise NoClosedForm(f"The roots of {plain(factor.tree())} have no usable closed form.")


def _quadratic(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    centre = normal(-factor[1] / 2)
    if (pair := _as_written(centre, factor[0])) is not None:
        return [pair]
    spread = normal(centre**2 - factor[0])
    if not factor.is_real or assumptions.sign(spread) != -1:
        root = square_root(spread)
        return [Root(normal(centre + root)), Root(normal(centre - root))]
    radius = square_root(factor[0])
    if assumptions.sign(radius) == -1:
        radius = -radius
    cosine = normal(centre / radius)
    angle = _named_angle(cosine)
    if angle is not None:
        return [Root(radius, angle, centre, normal(radius * sin(angle)))]
    height, radius = assumptions.modulus(square_root(-spread)), assumptions.modulus(radius)
    side = assumptions.sign(centre)
    if side is None:
        angle = sympy.atan2(height, centre, evaluate=False)
    else:
        angle = sympy.atan(normal(side * height / centre))
    return [Root(radius, S.Pi - angle if side == -1 else angle, centre, height)]


def _as_written(centre: Expr, square: Expr) -> Root | None:
    """The pair of `z^2 - 2*r*cos(angle)*z + r^2`, read straight off."""
    for cosine in sympy.Mul.make_args(centre):
        if isinstance(cosine, sympy.cos) and not has_j(centre):
            radius, angle = centre / cosine, cosine.args[0]
            if radius**2 == square and not radius.could_extract_minus_sign():
                return Root(radius, angle, centre, radius * sin(angle))
    return None


def _named_angle(cosine: Expr) -> Expr | None:
    """The angle, if it stands in the cosine itself or is a simple fraction of pi."""
    sign, wave = cosine.as_coeff_Mul()
    if abs(sign) == 1 and isinstance(wave, (sympy.cos, sympy.sin)):
        angle = wave.args[0] if isinstance(wave, sympy.cos) else S.Pi / 2 - wave.args[0]
        return angle if sign == 1 else S.Pi - angle
    if cosine.is_Rational:
        return {S.Zero: S.Pi / 2, S.Half: S.Pi / 3, -S.Half: 2 * S.Pi / 3}.get(cosine)
    if not cosine.is_number:
        return None
    turn = NUMBERS.acos(generic_value(cosine).real).real / NUMBERS.pi
    guess = Fraction(float(turn)).limit_denominator(240)
    exact = abs(turn * guess.denominator - guess.numerator) < NEGLIGIBLE
    return S.Pi * guess.numerator / guess.denominator if exact else None


def _on_one_circle(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """Roots of unity, perhaps scaled: the factor divides some `z^order - c`."""
    if not factor.is_real:
        return []
    power = UNIT
    for order in range(1, (6 if factor.is_rational else 2) * factor.degree + 1):
        power = power * VARIABLE % factor
        if power.degree == 0:
            candidates = _nth_roots(Root(power[0]), order, assumptions)
            return [polar(*each) for each in candidates if _vanishes(factor, *each)]
    return []


def _vanishes(factor: Polynomial, radius: Expr, angle: Expr) -> bool:
    point = generic_value(radius) * NUMBERS.expj(generic_value(angle))
    terms: list[Any] = [generic_value(c) * point**i for i, c in factor.terms()]
    return bool(abs(sum(terms)) <= NEGLIGIBLE * max(map(abs, terms)))


def _nth_roots(root: Root, order: int, assumptions: Assumptions) -> list[tuple[Expr, Expr]]:
    """Radius and angle of each root or pair whose power is `root`."""
    if root.is_pair:
        angles = [(root.angle + 2 * S.Pi * i) / order for i in range(order)]
        angles = [2 * S.Pi - a if generic_value(a).real > NUMBERS.pi else a for a in angles]
        return [(root.base ** sympy.Rational(1, order), angle) for angle in angles]
    sign = assumptions.sign(root.base)
    negative = sign == -1 or (sign is None and root.base.could_extract_minus_sign())
    size = -root.base if negative else root.base
    number, factors = factors_of(size)
    if number > 0 and all(count % order == 0 for _, count in factors):
        radius = number ** sympy.Rational(1, order) * sympy.Mul(
            *(f ** (count // order) for f, count in factors)
        )
    else:
        radius = size ** sympy.Rational(1, order)
    return [(radius, S.Pi * i / order) for i in range(int(negative), order + 1, 2)]


def _in_a_power(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """A polynomial in `z^order`."""
    order = math.gcd(*(i for i, _ in factor.terms()))
    if order == 1 or not factor.is_real:
        return []
    inner = solve_factor(Polynomial(factor.coefficients[::order]), assumptions)
    return [polar(*each) for root in inner for each in _nth_roots(root, order, assumptions)]


def _over_surds(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """Factors that show only once `sqrt(2)^2` is known to be 2."""
    if factor.is_rational or factor.degree > 8:
        return []
    if not all(c.is_number and not c.has(sympy.Function, S.Pi, S.Exp1) for c in factor.coefficients):
        return []
    if len(set().union(*(c.atoms(sympy.Pow) for c in factor.coefficients))) > 3:
        return []
    parts = [part for part, _ in sympy.Poly(factor.expr(), Z, extension=True).factor_list()[1]]
    if len(parts) == 1:
        return []
    split = [Polynomial(reversed(part.all_coeffs())).monic() for part in parts]
    return [root for part in split for root in solve_factor(part, assumptions)]


def _cubic(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """Cardano's formula, or Viète's where all three roots are real."""
    if factor.degree != 3 or not factor.is_rational:
        return []
    shift = factor[2] / 3
    p, q = factor[1] - 3 * shift**2, factor[0] - factor[1] * shift + 2 * shift**3
    spread = q**2 / 4 + p**3 / 27
    if spread < 0:
        size, slope = 2 * sympy.sqrt(-p / 3), sympy.atan(sympy.sqrt(-spread) / abs(q / 2))
        angle = S.Pi - slope if q > 0 else slope
        return [Root(Sealed(size * cos((angle + 2 * S.Pi * i) / 3) - shift)) for i in range(3)]
    cubes = [-q / 2 + sympy.sqrt(spread), -q / 2 - sympy.sqrt(spread)]
    first, second = (assumptions.sign(c) * assumptions.modulus(c) ** sympy.Rational(1, 3) for c in cubes)
    single = Sealed(first + second - shift)
    real, imaginary = Sealed(-(first + second) / 2 - shift), Sealed(sympy.sqrt(3) * (first - second) / 2)
    radius = Sealed(sympy.sqrt(abs(factor[0]) / assumptions.modulus(single)))
    return [Root(single), Root(radius, Sealed(sympy.atan2(imaginary, real, evaluate=False)), real, imaginary)]


def _palindromic(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """A symmetric quartic, as linear-phase filters have: a quadratic in `z + 1/z`."""
    if factor.degree != 4 or factor.coefficients != factor.coefficients[::-1]:
        return []
    sums = listed((root, 1) for root in _quadratic(Polynomial([factor[2] - 2, factor[1], 1]), assumptions))
    return [root for value in sums for root in _quadratic(Polynomial([1, -value, 1]), assumptions)]


def _quartic(factor: Polynomial, assumptions: Assumptions) -> list[Root]:
    """Ferrari's method, where it gives two real quadratics with no cube root in them."""
    if factor.degree != 4 or not factor.is_rational:
        return []
    d, c, b, a, _ = factor.coefficients
    resolvent = Polynomial([4 * b * d - a**2 * d - c**2, a * c - 4 * d, -b, 1])
    # Each root is the sum of the constant terms of two quadratics whose product is the quartic.
    for total in (-part[0] for part, _ in resolvent.factors() if part.degree == 1):
        squares = a**2 / 4 - b + total, total**2 / 4 - d
        if min(squares) < 0:
            continue
        slope, offset = map(square_root, squares)
        offset *= 1 if a * total / 2 >= c else -1
        halves = (Polynomial([total / 2 + sign * offset, a / 2 + sign * slope, 1]) for sign in (1, -1))
        return [root for half in halves for root in _quadratic(half, assumptions)]
    return []
