"""The elementary functions on scalars: exact where the result can be, and on the principal branch."""

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpq, fmpz

from grader.discrete.exact import (
    HALF,
    MINUS_J,
    ONE,
    ORDER,
    ZERO,
    Cyclotomic,
    J,
    PiMultiple,
    Scalar,
    ball,
    conjugate,
    cosine,
    is_exact_zero,
    rational_root,
    times_pi,
    turn,
)
from grader.discrete.work import MOST_EXACT_BITS, OutOfPrecision, Undefined, Work, height

_MOST_FACTORS = 20_000  # of a factorial or binomial that is multiplied out
_MOST_GAMMA_BITS = 4096
_HUGE = 2**40  # an exponent or a gamma function's argument that no precision of ours can follow
_BALL_J = acb(0, 1)
_MOST_GROWTH, _MOST_ANGLE = arb(_HUGE), arb(2) ** 40_000


def divide(work: Work, numerator: Scalar, denominator: Scalar) -> Scalar:
    if type(numerator) is type(denominator) is fmpq and denominator:
        return numerator / denominator
    if work.is_zero(denominator):
        raise Undefined("it divides by zero")
    if isinstance(denominator, Cyclotomic):
        # An exact inverse has up to 32 times the digits.
        if height(denominator) > 2000:
            denominator = ball(denominator)
        else:
            work.spend(20 + height(denominator) ** 1.5 / 4)
    return ZERO if is_exact_zero(numerator) else numerator / denominator


def power(work: Work, base: Scalar, exponent: Scalar) -> Scalar:
    if type(base) is type(exponent) is fmpq and base and exponent.q == 1:
        whole = int(exponent.p)
        if base.height_bits() * abs(whole) <= MOST_EXACT_BITS:
            return base**whole
    if work.is_zero(base):
        if work.is_zero(exponent):
            return ONE
        if work.sign(exponent) < 0:
            raise Undefined("it divides by zero")
        return ZERO
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return _whole_power(work, base, int(exponent.p))
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= 12:
        root = rational_root(abs(base), int(exponent.q))
        if root is not None:
            return _whole_power(work, root, int(exponent.p)) * (turn(exponent) if base < 0 else ONE)
    if exponent is HALF and type(base) is not Cyclotomic:
        work.spend_on_function()
        return work.on_axis(base).sqrt()
    return exp(work, exponent * log(work, base))


def _whole_power(work: Work, base: Scalar, exponent: int) -> Scalar:
    if exponent < 0:
        return _whole_power(work, divide(work, ONE, base), -exponent)
    if exponent <= 1:
        return base if exponent else ONE
    if isinstance(base, fmpq) and abs(base) == 1:
        return base ** (exponent % 2)
    if exponent > _HUGE:
        raise OutOfPrecision("a power in it is too large")
    if isinstance(base, fmpq) and height(base) * exponent <= MOST_EXACT_BITS:
        return base**exponent
    if isinstance(base, fmpq | acb):
        work.spend_on_function()
        return ball(base) ** exponent
    half = _whole_power(work, work.note(base * base), exponent // 2)
    return half * base if exponent % 2 else half


def exp(work: Work, x: Scalar) -> Scalar:
    if is_exact_zero(x):
        return ONE
    if isinstance(x, PiMultiple) and isinstance(half_turns := x.factor * MINUS_J, fmpq):
        return turn(half_turns)
    value = ball(x)
    _spend_on_exponential(work, value.real, value.imag)
    return value.exp()


def cis(work: Work, x: Scalar) -> Scalar:
    """exp(j*x)."""
    if type(x) is PiMultiple and type(x.factor) is fmpq:
        return turn(x.factor)
    return exp(work, x * (_BALL_J if type(x) is fmpq and x else J))


def _spend_on_exponential(work: Work, growth: arb, angle: arb) -> None:
    work.spend_on_function()
    if not (abs(growth) < _MOST_GROWTH and abs(angle) < _MOST_ANGLE):
        raise OutOfPrecision("a power in it is too large")


def _angle(work: Work, x: Scalar) -> acb:
    value = ball(x)
    _spend_on_exponential(work, value.imag, value.real)
    return value


def log(work: Work, x: Scalar) -> Scalar:
    if work.is_zero(x):
        raise Undefined("it takes the logarithm of zero")
    if not isinstance(x, acb) and is_exact_zero(x * conjugate(x) - 1):
        return J * arg(work, x)
    work.spend_on_function()
    return work.on_axis(x).log()


def arg(work: Work, x: Scalar) -> Scalar:
    if work.is_zero(x):
        raise Undefined("zero has no angle")
    work.spend_on_function()
    angle = acb(work.on_axis(x).arg())
    if not isinstance(x, acb):
        half_turns = fmpq(work.nearest(angle / acb.pi() * (ORDER // 2)), ORDER // 2)
        if work.is_real(x * turn(-half_turns)):
            return times_pi(half_turns)
    return angle


def modulus(work: Work, x: Scalar) -> Scalar:
    if isinstance(x, acb):
        return acb(abs(x))
    return x * work.sign(x) if work.is_real(x) else power(work, x * conjugate(x), HALF)


def real_part(x: Scalar) -> Scalar:
    return acb(x.real) if isinstance(x, acb) else (x + conjugate(x)) * HALF


def imaginary_part(x: Scalar) -> Scalar:
    return acb(x.imag) if isinstance(x, acb) else (conjugate(x) - x) * J * HALF


def cos(work: Work, x: Scalar) -> Scalar:
    if isinstance(x, PiMultiple) and isinstance(x.factor, fmpq):
        return cosine(x.factor)
    return ONE if is_exact_zero(x) else _angle(work, x).cos()


def sin(work: Work, x: Scalar) -> Scalar:
    if isinstance(x, PiMultiple) and isinstance(x.factor, fmpq):
        return cosine(x.factor - HALF)
    return ZERO if is_exact_zero(x) else _angle(work, x).sin()


def atan(work: Work, x: Scalar) -> Scalar:
    if work.is_real(x):
        return arg(work, 1 + J * x)
    if work.is_zero(x * x + 1):
        raise Undefined("the inverse tangent has a pole there")
    work.spend_on_function()
    return work.on_axis(x).atan()


def acos(work: Work, x: Scalar) -> Scalar:
    # Through the logarithm, so that acos(1/2) is exactly pi/3.
    return -(J * log(work, x + J * power(work, 1 - x * x, HALF)))


def floor(work: Work, x: Scalar) -> Scalar:
    nearest = work.nearest(x)
    return fmpq(nearest - (work.sign(x - nearest) < 0))


def factorial(work: Work, x: Scalar) -> Scalar:
    whole = work.integer(x)
    if whole is not None and whole < 0:
        raise Undefined("it takes the factorial of a negative integer")
    if whole is not None and whole <= _MOST_FACTORS:
        work.spend(whole / 20)
        return _factorial(whole)
    # The gamma function is far slower than the others at high precision.
    work.spend_on_function(40)
    if ctx.prec > _MOST_GAMMA_BITS or not abs(ball(x)) < _HUGE:
        raise OutOfPrecision("a factorial in it is too large")
    return (ball(x) + 1).gamma()


@lru_cache(maxsize=64)
def _factorial(whole: int) -> fmpq:
    return fmpq(fmpz.fac_ui(whole))


def binomial(work: Work, top: Scalar, bottom: Scalar) -> Scalar:
    whole_top, count = work.integer(top), work.integer(bottom)
    if count is None:
        below = factorial(work, bottom) * factorial(work, top - bottom)
        return divide(work, factorial(work, top), below)
    if whole_top is not None and whole_top >= 0:
        count = min(count, whole_top - count)
    if count < 0:
        return ZERO
    if count > _MOST_FACTORS:
        raise OutOfPrecision("a binomial coefficient in it is too large")
    if whole_top is not None and count * whole_top.bit_length() <= MOST_EXACT_BITS:
        work.spend(count / 4)
        return fmpq(fmpz(whole_top - count + 1).rising(count) // fmpz.fac_ui(count))
    if count > _MOST_FACTORS // 50:
        raise OutOfPrecision("a binomial coefficient in it is too large")
    result = ONE
    for k in range(count):
        result = work.note(result * (top - k) / (k + 1))
    return result


FUNCTIONS: dict[str, Callable[..., Scalar]] = {
    "sqrt": lambda work, x: power(work, x, HALF),
    "exp": exp,
    "log": log,
    "log10": lambda work, x: log(work, x) / log(work, fmpq(10)),
    "abs": modulus,
    "factorial": factorial,
    "binomial": binomial,
    "floor": floor,
    "ceil": lambda work, x: -floor(work, -x),
    "sign": lambda work, x: fmpq(work.sign(x)),
    "sin": sin,
    "cos": cos,
    "tan": lambda work, x: divide(work, sin(work, x), cos(work, x)),
    "cot": lambda work, x: divide(work, cos(work, x), sin(work, x)),
    "sec": lambda work, x: divide(work, ONE, cos(work, x)),
    "csc": lambda work, x: divide(work, ONE, sin(work, x)),
    "asin": lambda work, x: times_pi(HALF) - acos(work, x),
    "acos": acos,
    "atan": atan,
    "atan2": lambda work, y, x: arg(work, x + J * y),
    "sinh": lambda work, x: -(J * sin(work, J * x)),
    "cosh": lambda work, x: cos(work, J * x),
    "tanh": lambda work, x: divide(work, sin(work, J * x), J * cos(work, J * x)),
    "re": lambda work, x: real_part(x),
    "im": lambda work, x: imaginary_part(x),
    "conj": lambda work, x: conjugate(x),
    "arg": arg,
    "max": lambda work, x, y: x if work.sign(x - y) >= 0 else y,
    "min": lambda work, x, y: x if work.sign(x - y) <= 0 else y,
}
