"""The values of a formula at a few places, quickly, for plots and signatures. No mark rests on them."""

import cmath
from collections.abc import Mapping, Sequence
from math import prod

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
        values = [complex(value) for value in _values(node, places)]
        if all(map(cmath.isfinite, values)):
            return values
    except (ArithmeticError, LookupError, ValueError):
        pass
    return [approximate(node, place) for place in places]


def _values(node: Node, places: Sequence[Mapping[str, float]]) -> list[complex]:
    if type(node) is tree.Integer or type(node) is tree.Decimal:
        return [float(node.value)] * len(places)
    if type(node) is tree.Symbol:
        return [float(place[node.name]) for place in places]
    if not node.held and len(places) > 1:
        return _values(node, places[:1]) * len(places)
    rows = zip(*[_values(part, places) for part in node.parts], strict=True)
    match node:
        case tree.Mul():
            return list(map(prod, rows))
        case tree.Div():
            return [above / below for above, below in rows]
        case tree.Pow():
            return [base**exponent for base, exponent in rows]
        case tree.Neg():
            return [0 - value for (value,) in rows]  # `-value` could lie on the far side of a branch cut
        case tree.Add():
            return [_cleaned(sum(row), max(map(abs, row))) for row in rows]
        case tree.Constant():
            return [_CONSTANTS[node.name]] * len(places)
        case tree.Call(name):
            return [_cleaned(_FUNCTIONS[name](x), 0 if name == "exp" else abs(x)) for (x,) in rows]
        case tree.Indexed("u" | "delta" as name):
            return [float(n == 0 or (name == "u" and n > 0)) for n in (_whole(at) for (at,) in rows)]
    raise LookupError(node)


def _cleaned(value: complex, size: float) -> complex:
    if size > _LARGE:
        raise ArithmeticError
    return 0.0 if abs(value) < _NOISE * size else value if value.imag else value.real


def _whole(index: complex) -> int:
    if index != round(index.real):
        raise ArithmeticError
    return round(index.real)
