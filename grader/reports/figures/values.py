"""The formulas in a figure's data, as places and as labels."""

import cmath
from typing import NamedTuple

from grader.discrete.numeric import approximate
from grader.notation.prose import read_formula
from grader.notation.readable import readable
from grader.notation.tree import Node, symbols

_LARGEST = 1e100


class Value(NamedTuple):
    label: str
    place: complex | None  # None where it holds a symbol, or is undefined


def value_of(formula: object) -> Value:
    node = read_formula(str(formula))
    return Value(str(formula), None) if node is None else Value(readable(node), place_of(node))


def place_of(node: Node, **known: float) -> complex | None:
    if not symbols(node) <= known.keys():
        return None
    place = approximate(node, known)
    return place if can_plot(place) else None


def can_plot(value: complex) -> bool:
    return cmath.isfinite(value) and abs(value.real) + abs(value.imag) < _LARGEST


def is_real(value: complex) -> bool:
    return abs(value.imag) <= 1e-9 * max(1.0, abs(value.real))
