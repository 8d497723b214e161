"""The value of a formula at a point."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Final

from flint import fmpq

from grader.discrete.exact import ONE, PI, ZERO, J, Scalar, as_rational, is_exact_zero
from grader.discrete.functions import FUNCTIONS, divide, exp, power
from grader.discrete.work import Undefined, Work
from grader.notation.tree import (
    Add,
    Call,
    Constant,
    Decimal,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
    has_signal,
)

_SMALL = [ZERO, ONE, *map(fmpq, range(2, 256))]
_NONE: Mapping[Any, Scalar] = MappingProxyType({})


class Point:
    """Values for the symbols of a formula."""

    __slots__ = ("rounded", "sequences", "values", "work")

    def __init__(
        self,
        work: Work,
        values: Mapping[str, Scalar] = _NONE,
        rounded: Mapping[int, Scalar] | None = None,
        sequences: Callable[[str, Scalar], Scalar] | None = None,
    ) -> None:
        self.work: Final = work
        self.values: Final = values
        self.rounded: Final = rounded  # what rounded numbers stand for, by the `id` of their nodes
        self.sequences: Final = sequences  # the value of a named sequence at an index

    def at(self, values: Mapping[str, Scalar]) -> "Point":
        return Point(
            self.work, {**self.values, **values} if self.values else values, self.rounded, self.sequences
        )

    def value(self, node: Node) -> Scalar:
        """Raises Undefined where the formula has none."""
        if type(node) is Integer and node.value < 256 and not self.rounded:
            return _SMALL[node.value]
        if type(node) is Symbol and node.name in self.values:
            return self.values[node.name]
        return _RULES.get(type(node), _no_value)(node, self)

    def value_or_none(self, node: Node) -> Scalar | None:
        try:
            return self.value(node)
        except Undefined:
            return None


def _no_value(node: Node, point: Point) -> Scalar:
    raise Undefined("it is not a number")


def _number(node: Integer | Decimal, point: Point) -> Scalar:
    if point.rounded and id(node) in point.rounded:
        return point.work.note(point.rounded[id(node)])
    return point.work.note(as_rational(node.value))


def _constant(node: Constant, point: Point) -> Scalar:
    if node.name == "inf":
        raise Undefined("infinity is not a number")
    return PI if node.name == "pi" else J if node.name == "j" else exp(point.work, ONE)


def _symbol(node: Symbol, point: Point) -> Scalar:
    raise Undefined(f"{node.name} has no value")


def _indexed(node: Indexed, point: Point) -> Scalar:
    index = point.value(node.index)
    point.work.spend(1)
    if node.name == "u":
        return ONE if point.work.sign(index) >= 0 else ZERO
    if node.name == "delta":
        return ONE if point.work.is_zero(index) else ZERO
    if point.sequences is None:
        raise Undefined(f"the sequence {node.name} has no values")
    return point.work.note(point.sequences(node.name, index))


def _call(node: Call, point: Point) -> Scalar:
    if node.name not in FUNCTIONS:
        raise Undefined(f"{node.name} has no value")
    work, first = point.work, point.value(node.args[0])
    if len(node.args) == 1:
        return work.note(FUNCTIONS[node.name](work, first))
    return work.note(FUNCTIONS[node.name](work, first, point.value(node.args[1])))


def _negate(node: Neg, point: Point) -> Scalar:
    return -point.value(node.operand)


def _add(node: Add, point: Point) -> Scalar:
    total = point.value(node.terms[0])
    for term in node.terms[1:]:
        total = point.work.note(
            total - point.value(term.operand) if type(term) is Neg else total + point.value(term)
        )
    return total


def _multiply(node: Mul, point: Point) -> Scalar:
    factors, is_zero = [], False
    try:
        for factor in node.factors:
            factors.append(value := point.value(factor))
            is_zero = is_zero or (type(value) is fmpq and not value)
    except Undefined:
        if is_switched_off(node, point):
            return ZERO
        raise
    if is_zero:
        return ZERO
    total = factors[0]
    for value in factors[1:]:
        total = point.work.note(total * value)
    return total


def _divide(node: Div, point: Point) -> Scalar:
    above, below = node.numerator, node.denominator
    if type(above) is Integer and type(below) is Integer and below.value and not point.rounded:
        return point.work.note(fmpq(above.value, below.value))
    numerator = point.value(above)
    try:
        return point.work.note(divide(point.work, numerator, point.value(below)))
    except Undefined:
        if is_switched_off(above, point):
            return ZERO
        raise


def _power(node: Pow, point: Point) -> Scalar:
    work = point.work
    if is_euler(node.base):
        return work.note(exp(work, point.value(node.exponent)))
    return work.note(power(work, point.value(node.base), point.value(node.exponent)))


def is_euler(node: Node) -> bool:
    return type(node) is Constant and node.name == "E"


def is_switched_off(node: Node, point: Point) -> bool:
    """Whether a step or impulse makes this product 0, whatever its other factors are."""
    match node:
        case Mul(factors):
            return any(is_switched_off(factor, point) for factor in factors)
        case Neg(inner) | Div(inner, _) | Pow(inner, Integer(1 | 2 | 3)):
            return is_switched_off(inner, point)
        case Add(terms) if all(is_switched_off(term, point) for term in terms):
            return True
        case Indexed() | Add() if has_signal(node):
            return is_exact_zero(value) if (value := point.value_or_none(node)) is not None else False
    return False


_RULES: dict[type, Callable[[Any, Point], Scalar]] = {
    Integer: _number,
    Decimal: _number,
    Constant: _constant,
    Symbol: _symbol,
    Indexed: _indexed,
    Call: _call,
    Neg: _negate,
    Add: _add,
    Mul: _multiply,
    Div: _divide,
    Pow: _power,
}
