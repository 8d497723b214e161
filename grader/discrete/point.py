"""The value of a formula at a point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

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

EULER = Constant("E")
_SMALL = [fmpq(k) for k in range(256)]


@dataclass(frozen=True, slots=True)
class Point:
    """Values for the symbols of a formula."""

    work: Work
    values: Mapping[str, Scalar] = field(default_factory=dict)
    # What rounded numbers stand for, by the `id` of their nodes.
    rounded: Mapping[int, Scalar] = field(default_factory=dict)
    # The value of a named sequence at an index.
    sequences: Callable[[str, Scalar], Scalar] | None = None

    def at(self, values: Mapping[str, Scalar]) -> "Point":
        return Point(self.work, {**self.values, **values}, self.rounded, self.sequences)

    def value(self, node: Node) -> Scalar:
        """Raises Undefined where the formula has none."""
        if type(node) is Symbol and node.name in self.values:
            return self.values[node.name]
        if type(node) is Integer and node.value < len(_SMALL) and not self.rounded:
            return _SMALL[node.value]
        return self.work.note(_RULES.get(type(node), _no_value)(node, self))

    def value_or_none(self, node: Node) -> Scalar | None:
        try:
            return self.value(node)
        except Undefined:
            return None


def _no_value(node: Node, point: Point) -> Scalar:
    raise Undefined("it is not a number")


def _integer(node: Integer, point: Point) -> Scalar:
    return point.rounded[id(node)] if point.rounded and id(node) in point.rounded else fmpq(node.value)


def _decimal(node: Decimal, point: Point) -> Scalar:
    if id(node) in point.rounded:
        return point.rounded[id(node)]
    return as_rational(node.value)


def _constant(node: Constant, point: Point) -> Scalar:
    if node.name == "inf":
        raise Undefined("infinity is not a number")
    return PI if node.name == "pi" else J if node.name == "j" else exp(point.work, ONE)


def _symbol(node: Symbol, point: Point) -> Scalar:
    raise Undefined(f"{node.name} has no value")


def _indexed(node: Indexed, point: Point) -> Scalar:
    index = point.value(node.index)
    if node.name == "u":
        return ONE if point.work.sign(index) >= 0 else ZERO
    if node.name == "delta":
        return ONE if point.work.is_zero(index) else ZERO
    if point.sequences is None:
        raise Undefined(f"the sequence {node.name} has no values")
    return point.sequences(node.name, index)


def _call(node: Call, point: Point) -> Scalar:
    if node.name not in FUNCTIONS:
        raise Undefined(f"{node.name} has no value")
    return FUNCTIONS[node.name](point.work, *map(point.value, node.args))


def _add(node: Add, point: Point) -> Scalar:
    total = point.value(node.terms[0])
    for term in node.terms[1:-1]:
        total = point.work.note(total + point.value(term))
    return total + point.value(node.terms[-1]) if len(node.terms) > 1 else total


def _multiply(node: Mul, point: Point) -> Scalar:
    try:
        factors = [point.value(factor) for factor in node.factors]
    except Undefined:
        if is_switched_off(node, point):
            return ZERO
        raise
    if any(map(is_exact_zero, factors)):
        return ZERO
    total = factors[0]
    for factor in factors[1:-1]:
        total = point.work.note(total * factor)
    return total * factors[-1] if len(factors) > 1 else total


def _divide(node: Div, point: Point) -> Scalar:
    numerator = point.value(node.numerator)
    try:
        return divide(point.work, numerator, point.value(node.denominator))
    except Undefined:
        if is_switched_off(node.numerator, point):
            return ZERO
        raise


def _power(node: Pow, point: Point) -> Scalar:
    if node.base == EULER:
        return exp(point.work, point.value(node.exponent))
    return power(point.work, point.value(node.base), point.value(node.exponent))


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
    Integer: _integer,
    Decimal: _decimal,
    Constant: _constant,
    Symbol: _symbol,
    Indexed: _indexed,
    Call: _call,
    Neg: lambda node, point: -point.value(node.operand),
    Add: _add,
    Mul: _multiply,
    Div: _divide,
    Pow: _power,
}
