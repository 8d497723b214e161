"""The normal form of a transform: one polynomial over another."""

from collections.abc import Callable, Set
from typing import NamedTuple

from flint import fmpq_poly

from grader.discrete.point import Point
from grader.discrete.polynomial import (
    UNIT,
    VARIABLE,
    Outside,
    Polynomial,
    constant,
    gcd,
    multiply,
    polynomial,
    quotient_and_remainder,
    raised,
    trimmed,
    valuation,
)
from grader.discrete.work import Undefined, Work
from grader.notation.tree import Add, Div, Mul, Neg, Node, Pow, Symbol


class RationalFunction(NamedTuple):
    """Common factors stay until `reduced` is asked for: the forms of an answer are judged as written."""

    numerator: Polynomial
    denominator: Polynomial = UNIT

    def negated(self) -> "RationalFunction":
        return RationalFunction(-self.numerator, self.denominator)

    def plus(self, work: Work, other: "RationalFunction") -> "RationalFunction":
        mine, theirs = self.denominator, other.denominator
        if mine is theirs:
            return RationalFunction(self.numerator + other.numerator, mine)
        if mine is not UNIT and theirs is not UNIT and type(mine) is type(theirs) is fmpq_poly:
            common = gcd(work, mine, theirs)
            mine, theirs = (mine // common, theirs // common) if common.degree() else (mine, theirs)
        numerator = multiply(work, self.numerator, theirs) + multiply(work, other.numerator, mine)
        return RationalFunction(numerator, multiply(work, self.denominator, theirs))

    def times(self, work: Work, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(
            multiply(work, self.numerator, other.numerator),
            multiply(work, self.denominator, other.denominator),
        )

    def inverse(self, work: Work) -> "RationalFunction":
        below = trimmed(work, self.numerator)
        if below.degree() < 0:
            raise Undefined("it divides by zero")
        return RationalFunction(self.denominator, below)

    def power(self, work: Work, exponent: int) -> "RationalFunction":
        above, below = self.inverse(work) if exponent < 0 else self
        return RationalFunction(raised(work, above, abs(exponent)), raised(work, below, abs(exponent)))

    def equals(self, work: Work, other: "RationalFunction") -> bool:
        if self == other:  # rational ones that are written alike
            return True
        left = multiply(work, self.numerator, other.denominator)
        right = multiply(work, other.numerator, self.denominator)
        return bool(trimmed(work, left + -right).degree() < 0)

    def without_common_powers(self, work: Work) -> "RationalFunction":
        """With the powers of the variable cancelled, and nothing else."""
        above, below = trimmed(work, self.numerator), trimmed(work, self.denominator)
        common = min(valuation(above), valuation(below))
        return RationalFunction(polynomial(above.coeffs()[common:]), polynomial(below.coeffs()[common:]))

    def reduced(self, work: Work) -> "RationalFunction":
        above, below = trimmed(work, self.numerator), trimmed(work, self.denominator)
        if below.degree() == 0:
            return RationalFunction(above, below)
        common = gcd(work, above, below)
        return RationalFunction(*(quotient_and_remainder(work, part, common)[0] for part in (above, below)))


IDENTITY = RationalFunction(VARIABLE)


def rational_function(node: Node, variable: str, point: Point) -> RationalFunction:
    """Raises Outside if the formula is not rational in the variable."""
    return expand(node, {variable}, _variable, point)


def _variable(node: Node) -> RationalFunction:
    if type(node) is not Symbol:
        raise Outside
    return IDENTITY


def expand(
    node: Node, variables: Set[str], leaf: Callable[[Node], RationalFunction], point: Point
) -> RationalFunction:
    """Does the arithmetic of a formula. `leaf` gives each varying node that is not arithmetic."""
    if node.held.isdisjoint(variables):
        return RationalFunction(constant(point.value(node)))
    if type(node) is Symbol:
        return leaf(node)
    work = point.work
    if type(node) is Add or type(node) is Mul:
        total = expand(node.parts[0], variables, leaf, point)
        for part in node.parts[1:]:
            if type(node) is Add and total.denominator is UNIT and part.held.isdisjoint(variables):
                total = RationalFunction(total.numerator + constant(point.value(part)))  # as in `z - 1/2`
                continue
            other = expand(part, variables, leaf, point)
            total = total.plus(work, other) if type(node) is Add else total.times(work, other)
        return total
    if type(node) is Neg:
        return expand(node.operand, variables, leaf, point).negated()
    if type(node) is Div:
        above = expand(node.numerator, variables, leaf, point)
        return above.times(work, expand(node.denominator, variables, leaf, point).inverse(work))
    if type(node) is Pow and node.exponent.held.isdisjoint(variables):
        whole = work.integer(point.value(node.exponent))
        if whole is not None:
            if abs(whole) > 100_000:
                raise Outside
            return expand(node.base, variables, leaf, point).power(work, whole)
    return leaf(node)
