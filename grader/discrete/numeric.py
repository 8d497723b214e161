"""Formulas as floating-point numbers, for drawing. No verdict rests on these."""

from collections.abc import Mapping
from fractions import Fraction

from flint import acb, fmpq

from grader.discrete.exact import Scalar, as_rational, ball
from grader.discrete.point import Point
from grader.discrete.work import TooHard, Undefined, Work
from grader.notation.tree import Node


def approximate(node: Node, values: Mapping[str, complex | Fraction] | None = None) -> complex:
    """The value of a formula; nan where it has none, or where a symbol has no value."""
    work = Work(budget=50_000)

    def value() -> complex:
        exact = Point(work, {name: _scalar(number) for name, number in (values or {}).items()}).value(node)
        return complex(work.on_axis(exact) if not isinstance(exact, fmpq) else ball(exact))

    try:
        return work.run(value)
    except (Undefined, TooHard):
        return complex("nan")


def _scalar(number: complex | Fraction) -> Scalar:
    if isinstance(number, complex):
        return acb(number.real, number.imag)
    return as_rational(number)
