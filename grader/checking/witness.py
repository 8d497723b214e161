"""A place where two answers differ, with its values written for people."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from math import hypot

from flint import arb, ctx, fmpq

from grader.checking.verdict import Witness
from grader.discrete.exact import Scalar, ball
from grader.discrete.functions import imaginary_part, real_part
from grader.discrete.point import Point

_LONGEST_FRACTION = 100  # bits; a longer one is shown as a decimal
_LONGEST_INTEGER = 700
_FLOAT_DIGITS = 12
_PLAINLY_APART = 9999  # the most that two values may be times their gap, for six digits to show it


@dataclass(frozen=True, slots=True)
class Difference:
    """Why an answer is not the expected one."""

    message: str
    witness: Witness | None = None
    reason: str = ""


def witness(point: Point, expected: Scalar, answer: Scalar | None) -> Witness:
    """Both values at a point, with as many digits as it takes to tell them apart."""
    digits = 6
    if answer is not None and not (_is_short(expected) and _is_short(answer)):
        digits = max(digits, _telling_digits(expected, answer))
    return {
        "at": place(point.values),
        "expected": written(expected, digits),
        "answer": "undefined" if answer is None else written(answer, digits),
    }


def _telling_digits(expected: Scalar, answer: Scalar) -> int:
    first, second = ball(expected), ball(answer)
    near, other = complex(first), complex(second)
    if _size(near) + _size(other) < _PLAINLY_APART * _size(near - other):
        return 0
    ratio = (abs(first) + abs(second)) / abs(ball(expected - answer))
    return int(float(ratio.upper().log_base(10))) + 3 if ratio.is_finite() else int(ctx.prec)


def _size(number: complex) -> float:
    return hypot(number.real, number.imag)  # `abs` raises where this gives infinity


def _is_short(value: Scalar) -> bool:
    return isinstance(value, fmpq) and value.height_bits() <= _LONGEST_FRACTION


def place(values: Mapping[str, Scalar]) -> dict[str, int | str]:
    """Rationals stay exact here, however long, so that the witness can be checked."""
    found: dict[str, int | str] = {}
    for name, value in values.items():
        if type(value) is fmpq and value.q == 1 and value.height_bits() < 40:
            found[name] = int(value.p)
            continue
        text = _fraction(value) if isinstance(value, fmpq) else written(value, 20)
        found[name] = int(text) if text.lstrip("-").isdigit() and len(text) < 15 else text
    return found


def _fraction(value: fmpq) -> str:
    if value.height_bits() > _LONGEST_FRACTION:
        return str(value)
    return str(int(value.p)) if value.q == 1 else f"{int(value.p)}/{int(value.q)}"  # quicker than FLINT's own


def where(found: Witness, first: str = "") -> str:
    """`n = 3, a = 1/2`, with one name put first."""
    at = found["at"]
    names = sorted(at, key=first.__ne__) if len(at) > 1 else at
    return ", ".join([f"{name} = {at[name]}" for name in names])


def yours(found: Witness, first: str = "") -> str:
    """What the student's own formula gives there. The expected value is not told."""
    subject = f"At {where(found, first)} your answer" if found["at"] else "Your answer"
    if found["answer"] == "undefined":
        return f"{subject} has no value."
    if len(found["answer"]) > 60:
        return f"{subject} does not have the right value."
    return f"{subject} is {_legible(found['answer'])}, which is not the right value."


def _legible(value: str) -> str:
    """A long fraction as a decimal, which is what a student who checks it will have."""
    if len(value) <= 7 or not re.fullmatch(r"-?\d+/\d+", value):
        return value
    above, below = map(int, value.split("/"))
    short = f"{above / below:.6g}"
    return short if Decimal(short).as_integer_ratio() == (above, below) else f"about {short}"


def written(value: Scalar, digits: int = 6) -> str:
    """In plain form: exact if it is a short fraction, else a decimal."""
    if _is_short(value):
        return _fraction(value)
    real, imaginary = _real(real_part(value), digits), _real(imaginary_part(value), digits)
    if imaginary == "0":
        return real
    size = imaginary.removeprefix("-")
    term = "j" if size == "1" else f"{size}*j"
    if real == "0":
        return term if size == imaginary else f"-{term}"
    return f"{real} {'+' if size == imaginary else '-'} {term}"


def _real(value: Scalar, digits: int) -> str:
    if isinstance(value, fmpq):
        longest = _LONGEST_INTEGER if value.q == 1 else _LONGEST_FRACTION
        if value.height_bits() <= max(longest, 2 * digits):
            return str(value)
    if 4 * digits > ctx.prec:
        with ctx.workprec(4 * digits):
            return _real(value, digits)
    real: arb = ball(value).real
    if real.contains(0):
        return "0"
    if digits <= _FLOAT_DIGITS and 1e-4 <= abs(near := float(real)) < 1e5:
        return f"{near:.{digits}g}"
    number = Decimal(real.mid().str(digits, radius=False, more=True)).normalize(
        Context(prec=digits + 1, Emax=10**17, Emin=-(10**17))
    )
    return f"{number:f}" if -5 < number.adjusted() < digits else f"{number:e}".replace("e+", "e")
