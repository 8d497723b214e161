"""The conditions under `require`."""

import cmath
import operator
import re
from dataclasses import dataclass
from fractions import Fraction

from grader.discrete.numeric import approximate
from grader.errors import GraderError, did_you_mean
from grader.exercises.values import Values, exact, put, read
from grader.notation import Scope
from grader.notation.plain import plain
from grader.notation.tidy import tidy
from grader.notation.tree import Add, Listing, Neg, Node, Relation, Symbol, symbols

_INTEGER = re.compile(r"(.+?) is (not )?(?:an )?integer")
_CLOSE = 1e-9  # for irrational values, which are compared in floating point
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, slots=True)
class _Test:
    tree: Node
    integer: bool | None = None  # for `x is integer` and `x is not integer`

    def holds(self, values: Values) -> bool:
        if self.integer is None:
            return _holds(self.tree, values)
        number = _number(self.tree, values)
        if isinstance(number, Fraction):
            return (number.denominator == 1) == self.integer
        return cmath.isfinite(number) and (abs(number - round(number.real)) < _CLOSE) == self.integer


@dataclass(frozen=True, slots=True)
class Condition:
    text: str
    alternatives: tuple[tuple[_Test, ...], ...]  # `and` binds more tightly than `or`

    def holds(self, values: Values) -> bool:
        return any(all(test.holds(values) for test in tests) for tests in self.alternatives)


def read_condition(text: str, scope: Scope) -> Condition:
    # Without spaces, `p!=q` could be a factorial.
    written = " ".join(text.replace("==", "=").replace("<>", "!=").replace("!=", " != ").split())
    alternatives = (alternative.split(" and ") for alternative in written.split(" or "))
    return Condition(text, tuple(tuple(_read_test(test, scope) for test in tests) for tests in alternatives))


def _read_test(text: str, scope: Scope) -> _Test:
    match = _INTEGER.fullmatch(text)
    test = _Test(read(match[1], scope), integer=not match[2]) if match else _Test(read(text, scope))
    if not match and not _compares(test.tree):
        raise GraderError(
            f'"{text}" is not a condition. Write one such as "p != q" or "p/q is integer";'
            " inside [ ], put one that has commas in quotes."
        )
    for name in sorted(symbols(test.tree) - scope.names):
        hint = did_you_mean(name, scope.names) or ' Define it under "params".'
        raise GraderError(f'"{name}" in "{text}" is not a parameter.{hint}')
    return test


def _compares(tree: Node) -> bool:
    return all(map(_compares, tree.entries)) if isinstance(tree, Listing) else isinstance(tree, Relation)


def _holds(tree: Node, values: Values) -> bool:
    if isinstance(tree, Listing):
        return (any if tree.separator == "or" else all)(_holds(entry, values) for entry in tree.entries)
    assert isinstance(tree, Relation)
    links = zip(tree.operands, tree.operators, tree.operands[1:], strict=False)
    return all(_compare(left, sign, right, values) for left, sign, right in links)


def _number(tree: Node, values: Values) -> Fraction | complex:
    """Nan where it is undefined, or is not a number."""
    number = exact(tree, values)
    if number is not None:
        return number
    filled = put(tree, values)
    return complex("nan") if symbols(filled) else approximate(filled, {})


def _compare(left: Node, sign: str, right: Node, values: Values) -> bool:
    if sign not in _ORDER:
        return _equal(left, right, values) == (sign == "=")
    difference = _number(Add((left, Neg(right))), values)
    if isinstance(difference, Fraction):
        return bool(_ORDER[sign](difference, 0))
    if not cmath.isfinite(difference) or abs(difference.imag) > _CLOSE:
        return False
    return bool(_ORDER[sign](difference.real if abs(difference) > _CLOSE else 0, 0))


def _equal(left: Node, right: Node, values: Values) -> bool:
    if isinstance(left, Symbol) and isinstance(right, Symbol):
        one, other = values[left.name], values[right.name]
        if one.tree is None or other.tree is None:
            return one.text == other.text
    difference = _number(Add((left, Neg(right))), values)
    if isinstance(difference, Fraction):
        return difference == 0
    if cmath.isfinite(difference):
        return abs(difference) < _CLOSE
    return plain(tidy(put(left, values))) == plain(tidy(put(right, values)))
