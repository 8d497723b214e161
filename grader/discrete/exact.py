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
_RATIONAL = (fmpq, int)


class _Exact:
    """Subtraction and division, from the operations that each subclass defines."""

    __slots__ = ()

    def ball(self) -> acb:
        raise NotImplementedError

    def __neg__(self) -> Scalar:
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

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)


class Cyclotomic(_Exact):
    """An irrational number that is a polynomial in exp(2*pi*j/120) with rational coefficients."""

    # The same few of these come up everywhere (j, the root of 2), so each keeps what is slow to find.
    __slots__ = ("_ball", "_conjugate", "_height", "_inverse", "poly")

    def __init__(self, poly: fmpq_poly) -> None:
        self.poly = poly
        self._ball: tuple[int, acb] | None = None  # with its precision
        self._conjugate: Cyclotomic | None = None
        self._inverse: Cyclotomic | None = None
        self._height = 0

    def height(self) -> int:
        """The bits of its longest integer."""
        if not self._height:
            self._height = max(self.poly.numer().height_bits(), self.poly.denom().bit_length())
        return self._height

    def ball(self) -> acb:
        if self._ball is None or self._ball[0] != ctx.prec:
            powers, rest, total = _powers(ctx.prec), self.poly, acb(0)
            while length := len(rest):  # there are few terms
                total += powers[length - 1] * rest[length - 1]
                rest = rest.truncate(length - 1)
            self._ball = ctx.prec, total
        return self._ball[1]

    def __neg__(self) -> Scalar:
        return Cyclotomic(-self.poly)

    def __add__(self, other: Scalar) -> Scalar:
        if type(other) is Cyclotomic:
            return _reduced(self.poly + other.poly)
        if isinstance(other, _RATIONAL):
            return Cyclotomic(self.poly + other) if other else self
        return self.ball() + ball(other)

    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, _RATIONAL):
            return self if other is ONE else Cyclotomic(self.poly * fmpq_poly(other)) if other else ZERO
        if type(other) is Cyclotomic:
            return _reduced(self.poly * other.poly % _MODULUS)
        return other * self if type(other) is PiMultiple else self.ball() * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __rtruediv__(self, other: Scalar) -> Scalar:
        if self._inverse is None:
            self._inverse = Cyclotomic(self.poly.xgcd(_MODULUS)[1])
        return self._inverse * other

    def conjugate(self) -> Scalar:
        if self._conjugate is None:
            backwards = fmpq_poly(fmpz_poly(self.poly.numer().coeffs()[::-1]), self.poly.denom())
            self._conjugate = Cyclotomic(backwards.left_shift(ORDER - self.poly.degree()) % _MODULUS)
        return self._conjugate


class PiMultiple(_Exact):
    """An exact number times pi, kept apart so that `cos(1000*pi)` is exactly 1."""

    __slots__ = ("factor",)

    def __init__(self, factor: Scalar) -> None:
        self.factor = factor

    def ball(self) -> acb:
        return acb.pi() * ball(self.factor)

    def __neg__(self) -> Scalar:
        return PiMultiple(-self.factor)

    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, PiMultiple):
            return times_pi(self.factor + other.factor)
        return self if is_exact_zero(other) else super().__add__(other)

    def __mul__(self, other: Scalar) -> Scalar:
        if type(other) is fmpq:
            return self if other is ONE else PiMultiple(self.factor * other) if other else ZERO
        is_exact = isinstance(other, int | Cyclotomic)
        return times_pi(self.factor * other) if is_exact else super().__mul__(other)

    def __truediv__(self, other: Scalar) -> Scalar:
        return self.factor / other.factor if isinstance(other, PiMultiple) else super().__truediv__(other)

    def conjugate(self) -> Scalar:
        return PiMultiple(conjugate(self.factor))


def ball(value: Scalar) -> acb:
    if type(value) is acb:
        return value
    return acb(value) if type(value) is fmpq or not isinstance(value, _Exact) else value.ball()


def as_rational(value: Fraction | float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def is_exact_zero(value: Scalar) -> bool:
    return type(value) is not acb and not value  # the other exact types are never zero


def conjugate(value: Scalar) -> Scalar:
    return value if isinstance(value, fmpq) else value.conjugate()


def times_pi(factor: Scalar) -> Scalar:
    return ZERO if is_exact_zero(factor) else PiMultiple(factor)


def _reduced(poly: fmpq_poly) -> Scalar:
    return Cyclotomic(poly) if len(poly) > 1 else poly[0]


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


def cosine(half_turns: fmpq) -> Scalar:
    """cos(pi*half_turns)."""
    steps = half_turns * (ORDER // 2)
    return _cosine(int(steps.p % ORDER)) if steps.q == 1 else ball(half_turns).cos_pi()


@cache
def _cosine(k: int) -> Scalar:
    return (_unity(k) + _unity(-k % ORDER)) * HALF


J, MINUS_J = turn(HALF), turn(-HALF)
PI = PiMultiple(ONE)


@cache
def _surds() -> dict[int, Scalar]:
    surds = {1: ONE}
    primes = {2: 2 * cosine(fmpq(1, 4)), 3: 2 * cosine(fmpq(1, 6)), 5: 4 * cosine(fmpq(1, 5)) - 1}
    for prime, root in primes.items():
        surds |= {square * prime: surd * root for square, surd in surds.items()}
    return surds


def rational_root(value: fmpq, degree: int) -> Scalar | None:
    """The exact root of a positive rational, if a scalar can hold it."""
    if degree != 2:
        root = fmpq(value.p.root(degree), value.q.root(degree))
        return root if root**degree == value else None
    whole = value.p * value.q
    for square, surd in _surds().items():
        if (whole * square).is_square():
            return surd * fmpq((whole * square).isqrt(), value.q * square)
    return None
