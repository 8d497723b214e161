"""Partial fractions of F(z)/z."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, S

from grader.notation.tree import Node, Symbol
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.effort import once_per_problem
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.polynomial import UNIT, VARIABLE, Polynomial, power_term
from grader.symbolic.printing import product, quotient, raised, to_tree, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.roots import Root, root_order, solve_factor
from grader.symbolic.scalars import factored

_Z = Symbol("z")


@dataclass(frozen=True, slots=True)
class Pole:
    """A pole `p` of F(z)/z, or a pair, with the terms `residues[k](p) / (z - p)^(k+1)`.

    The residues are polynomials in `p`, worked out modulo its irreducible `factor`. So one calculation, with
    no surd in it, serves every root of the factor.
    """

    root: Root
    factor: Polynomial
    residues: tuple[Polynomial, ...]

    @property
    def order(self) -> int:
        return len(self.residues)

    def modes(self) -> Modes:
        """The inverse of `z` times its terms, for a region outside it."""
        terms = []
        for power, weight in enumerate(self.residues if self.order == 1 else self._weights()):
            mode = Mode(self.root.base, self.root.angle, power)
            real, imaginary = self.root.value_of(weight)
            if self.root.is_pair:
                terms += [(mode, 2 * real), (mode._replace(sine=True), -2 * imaginary)]
            else:
                terms.append((mode, real))
        return Modes(terms)

    def _weights(self) -> list[Polynomial]:
        """Of each `n^power * p^n`. Term `k` is `binomial(n, k) * p^(n-k)` times its residue."""
        weights = [Polynomial()] * self.order
        reciprocal = VARIABLE.inverse_modulo(self.factor)
        binomial = scale = UNIT
        for k, residue in enumerate(self.residues):
            weight = residue * scale % self.factor
            for power, count in binomial.terms():
                weights[power] += weight.scaled(count)
            if k + 1 < self.order:
                binomial = (binomial * Polynomial([-k, 1])).scaled(sympy.Rational(1, k + 1))
                scale = scale * reciprocal % self.factor
        return weights

    def numerators(self) -> list[Polynomial]:
        """What stands over each power of `root.factor`, from the first up: constants, or lines for a pair."""
        if self.factor.degree == 1:
            return list(self.residues)
        values = [self.root.value_of(residue) for residue in self.residues]
        if not self.root.is_pair:
            return [Polynomial([real]) for real, _ in values]
        quadratic, centred = self.root.factor, Polynomial([-self.root.real, 1])
        whole, real_part, imaginary_part = Polynomial(), UNIT, Polynomial()
        for real, imaginary in values:
            # The two parts are those of (z - conj(p))^(k+1).
            real_part, imaginary_part = (
                real_part * centred - imaginary_part.scaled(self.root.imaginary),
                imaginary_part * centred + real_part.scaled(self.root.imaginary),
            )
            whole = whole * quadratic + real_part.scaled(2 * real) - imaginary_part.scaled(2 * imaginary)
        lines = []
        for _ in values:
            whole, line = divmod(whole, quadratic)
            lines.append(line)
        return lines[::-1]

    def trees(self) -> Iterator[Node]:
        """Its terms, each times `z`."""
        below = (self.factor if self.factor.degree == 1 else self.root.factor).tree()
        for k, line in enumerate(self.numerators(), 1):
            if line.degree > 0 and line[0] != 0:
                yield quotient(product([_Z, line.tree()]), raised(below, k))
            elif line:
                above = product([to_tree(factored(line.leading)), raised(_Z, line.degree + 1)])
                yield quotient(above, raised(below, k))


@dataclass(frozen=True, slots=True)
class Expansion:
    """F(z) as `powers`, a sum of `weight * z^power`, plus `z` times the terms of each pole."""

    powers: dict[int, Expr]
    poles: tuple[Pole, ...]

    def tree(self) -> Node:
        powers = (power_term(self.powers[power], _Z, power) for power in sorted(self.powers, reverse=True))
        return total([*powers, *(term for pole in self.poles for term in pole.trees())])


@once_per_problem
def expand(function: RationalFunction, assumptions: Assumptions) -> Expansion:
    if not function.factors:
        return Expansion({i + function.power: c for i, c in function.top.terms()}, ())
    numerator, denominator = _over_z(function)
    powers: dict[int, Expr] = {}
    if function.excess > 0:
        whole, numerator = divmod(numerator, denominator)
        powers = {i + 1: c for i, c in whole.terms()}
    if function.power < 1:
        at_origin = numerator.series_over(function.bottom, 1 - function.power)
        powers |= {function.power + i: c for i, c in enumerate(at_origin) if c is not S.Zero}
    return Expansion(powers, poles_of(function, function.factors, assumptions))


def poles_of(
    function: RationalFunction, factors: Iterable[tuple[Polynomial, int]], assumptions: Assumptions
) -> tuple[Pole, ...]:
    """The poles of F(z)/z at the roots of these factors of its denominator."""
    numerator, denominator = _over_z(function)
    poles = []
    for factor, count in factors:
        roots = solve_factor(factor, assumptions)
        residues = _residues(numerator, denominator, factor, count)
        poles += [Pole(root, factor, residues) for root in roots]
    return tuple(poles if len(poles) < 2 else sorted(poles, key=lambda pole: root_order(pole.root)))


def _over_z(function: RationalFunction) -> tuple[Polynomial, Polynomial]:
    """The numerator and the denominator of F(z)/z."""
    power = function.power - 1
    return function.top.shifted(max(power, 0)), function.bottom.shifted(max(-power, 0))


def _residues(
    numerator: Polynomial, denominator: Polynomial, factor: Polynomial, count: int
) -> tuple[Polynomial, ...]:
    """The two Taylor series about a root of the factor, divided."""
    above = _taylor(numerator, factor, range(count))
    below = _taylor(denominator, factor, range(count, 2 * count))
    reciprocal = below[0].inverse_modulo(factor)
    terms: list[Polynomial] = []
    for i, rest in enumerate(above):
        for k in range(1, i + 1):
            rest -= below[k] * terms[i - k]
        terms.append(rest * reciprocal % factor)
    return tuple(reversed(terms))


def _taylor(polynomial: Polynomial, factor: Polynomial, orders: range) -> list[Polynomial]:
    terms = []
    for order in range(orders.stop):
        polynomial = polynomial.derivative() if order else polynomial
        if order in orders:
            term = polynomial % factor
            terms.append(term if order < 2 else term.scaled(sympy.Rational(1, math.factorial(order))))
    return terms
