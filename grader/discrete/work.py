"""The effort spent on one question: its budget, its precision, and whether it is still a proof."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import TypeVar

from flint import acb, arb, ctx, fmpq

from grader.discrete.exact import Cyclotomic, PiMultiple, Scalar, ball, conjugate

T = TypeVar("T")

FIRST_PRECISION = 384  # bits: the 256 to which equal numbers must agree, and room for rounding
_LAST_PRECISION = 140_000  # bits: four times those of a 10,000-digit number
MOST_EXACT_BITS = 400_000
_SHORT = 64  # bits: the first precision already allows for numbers this long
_LEAST_SHORT, _MOST_SHORT = 2.0**-_SHORT, 2.0**_SHORT
_NEGLIGIBLE = arb(2) ** -(2 * _SHORT + 128)
# Steps of a few microseconds. They are counted and not timed, so a verdict never depends on the machine.
BUDGET = 600_000

_TOO_FINE = "its numbers are too large or too close to tell apart"

# FLINT keeps one precision for the whole process, so threads take turns with it.
_PRECISION = RLock()


class Undefined(ArithmeticError):
    """The formula has no value here: a division by zero, or the like."""


class TooHard(Exception):
    """The question cannot be settled within the budget. The text says why."""


class OutOfPrecision(TooHard):
    """One value is too large or too small to tell from another."""


class _MorePrecision(Exception):
    pass


class Work:
    __slots__ = ("is_loose", "is_proof", "least_precision", "left", "spread")

    def __init__(self, budget: int = BUDGET) -> None:
        self.left = budget
        self.is_proof = True  # until two balls are taken as equal, or a sample stands for all points
        self.is_loose = False  # balls are wide on purpose, so more precision would not narrow them
        self.least_precision = FIRST_PRECISION
        self.spread = 0  # the most bits that any number so far takes to write

    def run(self, question: Callable[..., T], *arguments: object) -> T:
        """Answers a question, starting again at a higher precision for as long as it needs one."""
        with _PRECISION:
            outer, spread = ctx.prec, self.spread
            precision = self.least_precision
            try:
                while precision <= _LAST_PRECISION:
                    self.spread = 0
                    if ctx.prec != precision:
                        ctx.prec = precision
                    try:
                        return question(*arguments)
                    except _MorePrecision:
                        precision = max(2 * precision, 3 * self.spread + FIRST_PRECISION)
                raise OutOfPrecision(_TOO_FINE)
            finally:
                self.spread = spread
                if ctx.prec != outer:
                    ctx.prec = outer

    def raise_precision(self, precision: int) -> None:
        """For the rest of this work."""
        if precision > _LAST_PRECISION:
            raise OutOfPrecision(_TOO_FINE)
        self.least_precision = ctx.prec = max(ctx.prec, precision)

    @contextmanager
    def loosely(self, is_loose: bool = True) -> Iterator[None]:
        outer, self.is_loose = self.is_loose, is_loose
        try:
            yield
        finally:
            self.is_loose = outer

    def spend(self, steps: float) -> None:
        self.left -= int(steps)
        if self.left < 0:
            raise TooHard("it takes too much work to compare")

    def spend_on_function(self, times: int = 1) -> None:
        self.spend(times * (4 if ctx.prec == FIRST_PRECISION else 3 + (ctx.prec / 512) ** 1.5))

    def note(self, value: Scalar) -> Scalar:
        """Pays for a new value, and lets its size set the precision of later comparisons."""
        if type(value) is fmpq and value.height_bits() <= _SHORT and self.left > 0:
            self.left -= 1
            return value
        if type(value) is acb:
            if not value.is_finite():
                raise _MorePrecision
            near = complex(value)
            is_short = _LEAST_SHORT < abs(near.real) + abs(near.imag) < _MOST_SHORT
            if is_short and self.left > 0 and ctx.prec == FIRST_PRECISION:
                self.left -= 1
                return value
            mantissa, exponent = (0, 0) if value.contains(0) else value.abs_upper().man_exp()
            bits = min(abs(int(exponent + mantissa.bit_length())), MOST_EXACT_BITS)
            cost = 1 + (ctx.prec / 4000) ** 1.5
        elif (bits := height(value)) <= _SHORT and self.left > 4:
            self.left -= 4
            return value
        else:
            cost = (1 + (bits / 2000) ** 1.5) * (1 if isinstance(value, fmpq) else 4)
        if bits > self.spread:
            self.spread = bits
        self.spend(cost)
        return ball(value) if bits > MOST_EXACT_BITS else value

    def is_zero(self, value: Scalar) -> bool:
        if type(value) is not acb:
            return not value  # of the exact types, only a rational can be zero
        if not value.contains(0):
            return False
        if value.is_exact():
            return True
        # Numbers of `spread` bits can come close, but only by design closer than this.
        bound = _NEGLIGIBLE if self.spread <= _SHORT else arb(2) ** -(2 * self.spread + 128)
        if not self.is_loose and not value.rad() < bound:
            raise _MorePrecision
        self.is_proof = False
        return True

    def equal(self, first: Scalar, second: Scalar) -> bool:
        if type(first) is type(second) is fmpq:
            return bool(first == second)
        if type(first) is type(second) is Cyclotomic:
            return bool(first.poly == second.poly)
        return self.is_zero(first - second)

    def is_real(self, value: Scalar) -> bool:
        if isinstance(value, acb):
            return self.is_zero(acb(value.imag))
        return isinstance(value, fmpq) or self.equal(value, conjugate(value))

    def sign(self, value: Scalar) -> int:
        """-1, 0 or 1. Undefined for a number that is not real."""
        if isinstance(value, fmpq):
            return 0 if not value else 1 if value.p > 0 else -1
        if not self.is_real(value):
            raise Undefined("a complex number has no sign")
        if self.is_zero(value):
            return 0
        real = ball(value).real
        if real.contains(0):
            raise _MorePrecision
        return 1 if real > 0 else -1

    def on_axis(self, value: Scalar) -> acb:
        """The ball of a value, put exactly on an axis that it touches: the branch cuts lie there."""
        whole = ball(value)
        real, imaginary = whole.real, whole.imag
        return acb(0 if self.is_zero(acb(real)) else real, 0 if self.is_zero(acb(imaginary)) else imaginary)

    def integer(self, value: Scalar) -> int | None:
        if isinstance(value, fmpq):
            return int(value.p) if value.q == 1 else None
        if not isinstance(value, acb) or not value.contains_integer():
            return None
        nearest = self.nearest(value)
        return nearest if self.is_zero(value - nearest) else None

    def nearest(self, value: Scalar) -> int:
        """An integer within about a half of the value's real part."""
        if isinstance(value, fmpq):
            return int(value.round())
        real = ball(value).real
        whole = (real.mid() + 0.5).floor().unique_fmpz() if abs(real) < arb(2) ** ctx.prec else None
        if whole is None or not real.rad() < 0.01:
            raise _MorePrecision
        return int(whole)


def height(value: Scalar) -> int:
    """The bits of the longest integer in an exact scalar."""
    if type(value) is PiMultiple:
        value = value.factor
    return value.height() if type(value) is Cyclotomic else int(value.height_bits())
