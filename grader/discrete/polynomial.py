"""Polynomials in one variable: FLINT's while the coefficients are rational, else a list of scalars."""

from collections.abc import Iterable
from itertools import starmap, zip_longest
from operator import add
from typing import Any, TypeAlias

from flint import acb, fmpq, fmpq_poly

from grader.discrete.exact import HALF, ONE, ZERO, Scalar, is_exact_zero
from grader.discrete.functions import divide, power
from grader.discrete.work import Work

Polynomial: TypeAlias = Any

UNIT = fmpq_poly([1])
VARIABLE = fmpq_poly([0, 1])
_MOST_BITS = 50_000_000  # in one rational polynomial
_MOST_PRODUCTS = 5000  # of coefficients, in one product of other polynomials


class Outside(Exception):
    """The formula has no normal form, or one too large to write out."""


class _Irrational:
    """The part of `fmpq_poly`'s interface that the normal forms use."""

    __slots__ = ("coefficients",)

    def __init__(self, coefficients: list[Scalar]) -> None:
        self.coefficients = coefficients

    def coeffs(self) -> list[Scalar]:
        return self.coefficients

    def degree(self) -> int:
        return len(self.coefficients) - 1

    def __getitem__(self, degree: int) -> Scalar:
        return self.coefficients[degree] if degree < len(self.coefficients) else ZERO

    def __add__(self, other: Polynomial) -> Polynomial:
        if len(self.coefficients) == 1 and other.degree() == 0:  # the weights of most modes
            return constant(self.coefficients[0] + other[0])
        return polynomial(starmap(add, zip_longest(self.coefficients, other.coeffs(), fillvalue=ZERO)))

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return _Irrational([-c for c in self.coefficients])


def polynomial(coefficients: Iterable[Scalar]) -> Polynomial:
    """From its coefficients, the constant first."""
    listed = list(coefficients)
    while listed and is_exact_zero(listed[-1]):
        listed.pop()
    for coefficient in listed:
        if type(coefficient) is not fmpq:
            return _Irrational(listed)
    return fmpq_poly(listed)


def trimmed(work: Work, poly: Polynomial) -> Polynomial:
    """With every coefficient that is zero made exactly so. The degree of zero is -1."""
    if isinstance(poly, fmpq_poly):
        return poly
    for coefficient in poly.coefficients:
        if type(coefficient) is acb and coefficient.contains(0):
            return polynomial([ZERO if work.is_zero(c) else c for c in poly.coefficients])
    return poly


def multiply(work: Work, first: Polynomial, second: Polynomial) -> Polynomial:
    if first is UNIT or second is UNIT:
        return second if first is UNIT else first
    if type(first) is fmpq_poly and type(second) is fmpq_poly:
        length = len(first) + len(second)
        # A product of short polynomials is only a few times their size, so it is measured afterwards.
        product = first * second if length <= 8 else None
        size = length * (_height(first) + _height(second) if product is None else _height(product))
        if size > _MOST_BITS:
            raise Outside
        work.spend(1 + size // 1500)
        return first * second if product is None else product
    if first.degree() == 0 or second.degree() == 0:
        factor, other = (first[0], second) if first.degree() == 0 else (second[0], first)
        if other is VARIABLE:
            return _Irrational([ZERO, factor])
        if other.degree() == 0:
            return constant(work.note(factor * other[0]))
        return polynomial([c if is_exact_zero(c) else work.note(c * factor) for c in other.coeffs()])
    left, right = (
        [(k, c) for k, c in enumerate(p.coeffs()) if not is_exact_zero(c)] for p in (first, second)
    )
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise Outside
    total = [ZERO] * max(0, first.degree() + second.degree() + 1)
    work.spend(len(total))
    for i, a in left:
        for k, b in right:
            total[i + k] = total[i + k] + work.note(a * b)
    return polynomial(total)


def constant(value: Scalar) -> Polynomial:
    return UNIT if value is ONE else fmpq_poly(value) if type(value) is fmpq else _Irrational([value])


def scaled(work: Work, poly: Polynomial, factor: Scalar) -> Polynomial:
    return multiply(work, poly, constant(factor))


def _height(poly: fmpq_poly) -> int:
    return int(poly.numer().height_bits() + poly.denom().bit_length())


def raised(work: Work, poly: Polynomial, exponent: int) -> Polynomial:
    if exponent <= 1 or poly is UNIT:
        return poly if exponent else UNIT
    if poly is VARIABLE:
        work.spend(1 + exponent / 100)
        return poly.left_shift(exponent - 1)
    half = raised(work, multiply(work, poly, poly), exponent // 2)
    return multiply(work, half, poly) if exponent % 2 else half


def value_at(work: Work, poly: Polynomial, x: Scalar) -> Scalar:
    if type(poly) is fmpq_poly and type(x) is fmpq and len(poly) <= 8:
        return work.note(poly(x))
    total = ZERO
    for coefficient in reversed(poly.coeffs()):
        total = work.note(total * x + coefficient)
    return total


def valuation(poly: Polynomial) -> int:
    """The lowest power with a coefficient."""
    return next((k for k in range(poly.degree() + 1) if not is_exact_zero(poly[k])), 0)


def quotient_and_remainder(
    work: Work, dividend: Polynomial, divisor: Polynomial
) -> tuple[Polynomial, Polynomial]:
    """The divisor is trimmed, and not zero."""
    if isinstance(dividend, fmpq_poly) and isinstance(divisor, fmpq_poly):
        return dividend // divisor, dividend % divisor
    rest, quotient = list(dividend.coeffs()), []
    *lower, leading = divisor.coeffs()
    while len(rest) > len(lower):
        quotient.append(divide(work, rest.pop(), leading))
        for k, c in enumerate(lower, len(rest) - len(lower)):
            rest[k] = work.note(rest[k] - quotient[-1] * c)
    return polynomial(reversed(quotient)), trimmed(work, polynomial(rest))


def gcd(work: Work, first: Polynomial, second: Polynomial) -> Polynomial:
    if isinstance(first, fmpq_poly) and isinstance(second, fmpq_poly):
        if first is UNIT or second is UNIT:
            return UNIT
        work.spend(1 + (first.length() * _height(first) + second.length() * _height(second)) / 300)
        return first.gcd(second)
    while second.degree() >= 0:
        first, second = second, quotient_and_remainder(work, first, second)[1]
    return first


def roots(work: Work, poly: Polynomial) -> list[Scalar]:
    """With multiplicity. Above the second degree the coefficients must be rational."""
    if type(poly) is fmpq_poly and len(poly) == 2:
        return [-poly[0] / poly[1]]
    poly = trimmed(work, poly)
    zeros = valuation(poly)
    c = poly.coeffs()[zeros:]
    found = [ZERO] * zeros
    if len(c) == 2:
        found.append(divide(work, -c[0], c[1]))
    elif len(c) == 3:
        middle = divide(work, -c[1] * HALF, c[2])
        offset = power(work, middle * middle - divide(work, c[0], c[2]), HALF)
        found += [middle - offset, middle + offset]
    elif len(c) > 3:
        if not isinstance(poly, fmpq_poly) or len(c) > 33 or _height(poly) > 2000:
            raise Outside
        work.spend(len(c) * 20)
        for factor, multiplicity in fmpq_poly(c).factor()[1]:
            found += _irreducible_roots(work, factor) * multiplicity
    return found


def _irreducible_roots(work: Work, factor: fmpq_poly) -> list[Scalar]:
    if factor.degree() <= 2:
        return roots(work, factor)
    work.spend_on_function(4 * factor.degree() ** 2)
    return [acb(root) for root, _ in factor.complex_roots()]


def monic(work: Work, poly: Polynomial) -> Polynomial:
    """The polynomial is trimmed, and not zero."""
    return scaled(work, poly, divide(work, ONE, poly[poly.degree()]))
