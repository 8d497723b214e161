"""The values of a formula at a few places, quickly, for plots and signatures. No mark rests on them.

The floating-point twin of `discrete.numeric.approximate`, for speed: every wrong answer needs several values.
"""

import cmath
from collections.abc import Mapping, Sequence

from grader.discrete.numeric import approximate
from grader.notation import tree
from grader.notation.tree import Node

_CONSTANTS = {"pi": cmath.pi, "E": cmath.e, "j": 1j}
_FUNCTIONS = {"sqrt": cmath.sqrt, "exp": cmath.exp, "cos": cmath.cos, "sin": cmath.sin}
_NOISE = 1e-13  # relative to the largest number that went into a value
_LARGE = 1e9  # beside this, what looks like noise could be a value


def estimates(node: Node, places: Sequence[Mapping[str, float]]) -> list[complex]:
    """Floating point does the usual formulas. `approximate` does the rest, and gives nan for no value."""
    try:
        values = [complex(_value(node, place)) for place in places]
        if all(map(cmath.isfinite, values)):
            return values
    except (ArithmeticError, LookupError, ValueError):
        pass
    return [approximate(node, place) for place in places]


def _value(node: Node, place: Mapping[str, float]) -> complex:
    if type(node) is tree.Integer or type(node) is tree.Decimal:
        return float(node.value)
    if type(node) is tree.Symbol:
        return float(place[node.name])
    if type(node) is tree.Mul:
        product: complex = 1
        for factor in node.factors:
            product *= _value(factor, place)
        return product
    if type(node) is tree.Pow:
        return _value(node.base, place) ** _value(node.exponent, place)
    if type(node) is tree.Div:
        return _value(node.numerator, place) / _value(node.denominator, place)
    if type(node) is tree.Neg:
        return 0 - _value(node.operand, place)  # `-value` could lie on the far side of a branch cut
    if type(node) is tree.Add:
        terms = [_value(term, place) for term in node.terms]
        return _cleaned(sum(terms), max(map(abs, terms)))
    if type(node) is tree.Constant:
        return _CONSTANTS[node.name]
    if type(node) is tree.Call:
        function, x = _FUNCTIONS[node.name], _value(node.args[0], place)
        return _cleaned(function(x), 0 if node.name == "exp" else abs(x))
    if type(node) is tree.Indexed and node.name in tree.SIGNALS:
        n = _whole(_value(node.index, place))
        return float(n == 0 or (node.name == "u" and n > 0))
    raise LookupError(node)


def _cleaned(value: complex, size: float) -> complex:
    if size > _LARGE:
        raise ArithmeticError
    return 0.0 if abs(value) < _NOISE * size else value if value.imag else value.real


def _whole(index: complex) -> int:
    if index != round(index.real):
        raise ArithmeticError
    return round(index.real)
