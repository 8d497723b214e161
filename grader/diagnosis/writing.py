"""From floating-point values back to exact formulas, where each number is plainly a fraction."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from grader.diagnosis.ratio import Numbers, Ratio, monic, with_roots
from grader.diagnosis.signal import Signal, Terms
from grader.diagnosis.task import Curve, Task, Value
from grader.discrete.polynomial import Outside

# About one irrational number in 10,000 comes this close to so simple a fraction.
_LARGEST_DENOMINATOR, _ACCURACY = 10_000, 1e-12


def formula_of(task: Task, value: Value) -> str:
    """Roots are written as their polynomial in z. Raises Outside if there is no such formula."""
    if task.setting.values or task.is_angle:
        raise Outside
    if isinstance(value, Signal):
        return _sum(_pieces(value, task.setting.index))
    if isinstance(value, Curve) and isinstance(value.function, Ratio):
        return f"({_polynomial(value.function.above)})/({_polynomial(with_roots(value.function.poles))})"
    if task.check in ("roots", "polynomial") and len(monic(value)) > 1:
        return _polynomial(monic(value))
    if task.check in ("number", "values"):
        return ", ".join(map(_number, value)) or "none"
    raise Outside


def _pieces(signal: Signal, n: str) -> Iterator[str]:
    def modes(terms: Terms) -> str:
        return _sum(f"{_number(weight)}*{n}^{power}*{_number(base)}^{n}" for base, power, weight in terms)

    yield f"({modes(signal.right)})*u[{n}]"
    yield f"({modes(signal.left)})*u[-{n}-1]"
    yield from (f"{_number(weight)}*delta[{n}{-at:+}]" for at, weight in signal.impulses.items())


def _polynomial(coefficients: Numbers) -> str:
    return _sum(f"{_number(coefficient)}*z^{power}" for power, coefficient in enumerate(coefficients))


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "0"


def _number(number: complex) -> str:
    # A tiny number would pass for 0, and a huge one for the nearest fraction.
    if 1e-14 < abs(number) < 1 / _LARGEST_DENOMINATOR or abs(number) > 1e11:
        raise Outside
    error = _ACCURACY * max(abs(number), 1)
    most = min(_LARGEST_DENOMINATOR, max(1, int((1e-4 / error) ** 0.5 + 0.5)))
    real, imaginary = (Fraction(part).limit_denominator(most) for part in (number.real, number.imag))
    if abs(complex(real, imaginary) - number) > error:
        raise Outside
    return f"({real} + ({imaginary})*j)" if imaginary else f"({real})"
