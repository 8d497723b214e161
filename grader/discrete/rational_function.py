"""The normal form of a transform: one polynomial over another."""

from collections.abc import Callable, Set
from functools import reduce
from typing import NamedTuple

from flint import fmpq_poly

from grader.discrete.exact import Scalar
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

    @staticmethod
    def constant(value: Scalar) -> "RationalFunction":
        return RationalFunction(constant(value))

    def negated(self) -> "RationalFunction":
        return RationalFunction(-self.numerator, self.denominator)

    def plus(self, work: Work, other: "RationalFunction") -> "RationalFunction":
        mine, theirs = self.denominator, other.denominator
        if mine is theirs:
            return RationalFunction(self.numerator + other.numerator, mine)
        if isinstance(mine, fmpq_poly) and isinstance(theirs, fmpq_poly):
            common = gcd(work, mine, theirs)
            mine, theirs = (mine // common, theirs // common) if common.degree() else (mine, theirs)
        numerator = multiply(work, self.numerator, theirs) + multiply(work, other.numerator, mine)
        return RationalFunction(numerator, multiply(work, self.denominator, theirs))

    def times(self, work: Work, other: "RationalFunction") -> "RationalFunction":
        return RationalFunction(
            multiply(work, self.numerator, other.numerator),
            multiply(work, self.denominator, other.denominator),
        )

    def power(self, work: Work, exponent: int) -> "RationalFunction":
        above, below = self.numerator, self.denominator
        if exponent < 0:
            above, below = below, trimmed(work, above)
            if below.degree() < 0:
                raise Undefined("it divides by zero")
        return RationalFunction(raised(work, above, abs(exponent)), raised(work, below, abs(exponent)))

    def equals(self, work: Work, other: "RationalFunction") -> bool:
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


def rational_function(node: Node, variable: str, point: Point) -> RationalFunction:
    """Raises Outside if the formula is not rational in the variable."""

    def leaf(part: Node) -> RationalFunction:
        if isinstance(part, Symbol):
            return RationalFunction(VARIABLE)
        raise Outside

    return expand(node, {variable}, leaf, point)


def expand(
    node: Node, variables: Set[str], leaf: Callable[[Node], RationalFunction], point: Point
) -> RationalFunction:
    """Does the arithmetic of a formula. `leaf` gives each varying node that is not arithmetic."""
    work = point.work

    def visit(part: Node) -> RationalFunction:
        if part.held.isdisjoint(variables):
            return RationalFunction.constant(point.value(part))
        match part:
            case Neg(operand):
                return visit(operand).negated()
            case Add(terms):
                return reduce(lambda total, term: total.plus(work, term), map(visit, terms))
            case Mul(factors):
                return reduce(lambda total, factor: total.times(work, factor), map(visit, factors))
            case Div(above, below):
                return visit(above).times(work, visit(below).power(work, -1))
            case Pow(base, exponent) if exponent.held.isdisjoint(variables):
                whole = work.integer(point.value(exponent))
                if whole is not None:
                    if abs(whole) > 100_000:
                        raise Outside
                    return visit(base).power(work, whole)
        return leaf(part)

    return visit(node)
