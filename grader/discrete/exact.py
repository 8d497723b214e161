"""Exact numbers beyond the rationals.

A *scalar* is an `fmpq`, a `Cyclotomic`, a `PiMultiple` or, where none of these can hold it, an `acb` ball.
They mix freely under `+ - * /`, and a result is of the simplest type that holds it.
"""

from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

Scalar: TypeAlias = Any

ZERO, ONE, HALF = fmpq(0), fmpq(1), fmpq(1, 2)
# The 120th roots of unity give j, the roots of 2, 3 and 5, and the sine of every multiple of 3 degrees.
ORDER = 120
_MODULUS = fmpq_poly(fmpz_poly.cyclotomic(ORDER))


class _Exact:
    """Subtraction and division, from the operations that each subclass defines."""

    __slots__ = ()

    def ball(self) -> acb:
        raise NotImplementedError

    def __add__(self, other: Scalar) -> Scalar:
        return self.ball() + ball(other)

    def __mul__(self, other: Scalar) -> Scalar:
        return self.ball() * ball(other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return ball(other) / self.ball()

    def __radd__(self, other: Scalar) -> Scalar:
        return self + other

    def __rmul__(self, other: Scalar) -> Scalar:
        return self * other

    def __neg__(self) -> Scalar:
        return self * -ONE

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)


class Cyclotomic(_Exact):
    """An irrational number that is a polynomial in exp(2*pi*j/120) with rational coefficients."""

    __slots__ = ("poly",)

    def __init__(self, poly: fmpq_poly) -> None:
        self.poly = poly

    def ball(self) -> acb:
        powers = _powers(ctx.prec)
        return sum((powers[k] * c for k, c in enumerate(self.poly.coeffs()) if c), acb(0))

    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, Cyclotomic):
            return _reduced(self.poly + other.poly)
        return Cyclotomic(self.poly + other) if isinstance(other, fmpq | int) else super().__add__(other)

    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, Cyclotomic):
            return _reduced(self.poly * other.poly % _MODULUS)
        if isinstance(other, PiMultiple):
            return other * self
        return _reduced(self.poly * other) if isinstance(other, fmpq | int) else super().__mul__(other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return Cyclotomic(self.poly.xgcd(_MODULUS)[1]) * other

    def conjugate(self) -> Scalar:
        backwards = fmpq_poly(self.poly.coeffs()[::-1])
        return _reduced(backwards.left_shift(ORDER - self.poly.degree()) % _MODULUS)


class PiMultiple(_Exact):
    """An exact number times pi, kept apart so that `cos(1000*pi)` is exactly 1."""

    __slots__ = ("factor",)

    def __init__(self, factor: Scalar) -> None:
        self.factor = factor

    def ball(self) -> acb:
        return acb.pi() * ball(self.factor)

    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, PiMultiple):
            return times_pi(self.factor + other.factor)
        return self if is_exact_zero(other) else super().__add__(other)

    def __mul__(self, other: Scalar) -> Scalar:
        is_exact = isinstance(other, fmpq | Cyclotomic | int)
        return times_pi(self.factor * other) if is_exact else super().__mul__(other)

    def __truediv__(self, other: Scalar) -> Scalar:
        return self.factor / other.factor if isinstance(other, PiMultiple) else super().__truediv__(other)

    def conjugate(self) -> Scalar:
        return PiMultiple(conjugate(self.factor))


def ball(value: Scalar) -> acb:
    if isinstance(value, acb):
        return value
    return value.ball() if isinstance(value, _Exact) else acb(arb(value))


def as_rational(value: Fraction | float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def is_exact_zero(value: Scalar) -> bool:
    return type(value) is not acb and not value  # the other exact types are never zero


def conjugate(value: Scalar) -> Scalar:
    return value if isinstance(value, fmpq) else value.conjugate()


def times_pi(factor: Scalar) -> Scalar:
    return ZERO if is_exact_zero(factor) else PiMultiple(factor)


def _reduced(poly: fmpq_poly) -> Scalar:
    return Cyclotomic(poly) if poly.degree() > 0 else poly[0]


@lru_cache(maxsize=8)
def _powers(precision: int) -> list[acb]:
    root = acb(arb(fmpq(2, ORDER))).exp_pi_i()
    return [root**k for k in range(_MODULUS.degree())]


@cache
def _unity(k: int) -> Scalar:
    return _reduced(fmpq_poly([1]).left_shift(k) % _MODULUS)


def turn(half_turns: fmpq) -> Scalar:
    """exp(j*pi*half_turns)."""
    steps = half_turns * (ORDER // 2)
    return _unity(int(steps.p % ORDER)) if steps.q == 1 else ball(half_turns).exp_pi_i()


J = turn(HALF)
PI = PiMultiple(ONE)


@cache
def _surds() -> dict[int, Scalar]:
    def twice_cos(half_turns: fmpq) -> Scalar:
        return turn(half_turns) + turn(-half_turns)

    surds = {1: ONE}
    primes = {2: twice_cos(fmpq(1, 4)), 3: twice_cos(fmpq(1, 6)), 5: 2 * twice_cos(fmpq(1, 5)) - 1}
    for prime, root in primes.items():
        surds |= {square * prime: surd * root for square, surd in surds.items()}
    return surds


def rational_root(value: fmpq, degree: int) -> Scalar | None:
    """The exact root of a positive rational, if a scalar can hold it."""
    for square, surd in _surds().items() if degree == 2 else [(1, ONE)]:
        rest = value / square
        root = fmpq(rest.p.root(degree), rest.q.root(degree))
        if root**degree == rest:
            return root * surd
    return None
