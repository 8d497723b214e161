"""Rational functions of z, always cancelled, with the denominator in factors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import fmpq_poly
from sympy import Expr, S

from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.rational_function import rational_function
from grader.discrete.work import TooHard, Undefined, Work
from grader.errors import Unsolvable
from grader.notation.tree import Add, Decimal, Div, Integer, Mul, Neg, Node, Pow, Symbol, walk
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import LARGEST_EXPONENT, Z
from grader.symbolic.generic import rough_value
from grader.symbolic.polynomial import UNIT, Polynomial
from grader.symbolic.printing import ZERO, product, quotient, raised, text, to_tree
from grader.symbolic.roots import Factors, coprime, grouped_roots, listed, roots_of
from grader.symbolic.scalars import (
    Atoms,
    factored,
    factorise,
    normal,
    rational,
    real_if_possible,
    rectangular,
)

_MOST_POLES = 120
_SMALL = 9
_ARITHMETIC = {Add, Decimal, Div, Integer, Mul, Neg, Pow, Symbol}


class NotRational(Unsolvable):
    """The formula is not a quotient of polynomials in z."""


@dataclass(frozen=True)
class RationalFunction:
    """`z^power * top / (the product of the factors)`. The factors are monic, and no part has the root 0."""

    top: Polynomial
    power: int = 0
    factors: tuple[tuple[Polynomial, int], ...] = ()

    @staticmethod
    def build(top: Polynomial, power: int, factors: Iterable[tuple[Polynomial, int]]) -> "RationalFunction":
        """From irreducible monic factors, which may cancel."""
        if not top:
            return RationalFunction(top)
        lowest = top.lowest
        top, factors = top.shifted(-lowest), list(factors)
        if not (top.is_rational and all(factor.is_rational for factor, _ in factors)):
            top, factors = _realised(top, factors)
        kept = []
        for factor, count in coprime(factors, top):
            if factor.degree == 1 and factor.lowest:
                power -= count
                continue
            while count and top.degree >= factor.degree:
                whole, rest = divmod(top, factor)
                if rest:
                    break
                top, count = whole, count - 1
            if count:
                kept.append((factor, count))
        if sum(factor.degree * count for factor, count in kept) > _MOST_POLES:
            raise Unsolvable(f"Transforms are limited to {_MOST_POLES} poles away from the origin.")
        return RationalFunction(top, power + lowest, tuple(kept))

    @staticmethod
    def of(numerator: Polynomial, denominator: Polynomial = UNIT) -> "RationalFunction":
        if not denominator:
            raise Unsolvable("The formula divides by zero.")
        if denominator.leading is not S.One:
            numerator = numerator.scaled(1 / denominator.leading)
        return RationalFunction.build(numerator, 0, denominator.factors())

    @staticmethod
    def from_tree(node: Node) -> "RationalFunction | None":
        """A quick way in, with no SymPy. None unless it is a small function with rational coefficients."""
        if not node.held <= {"z"} or not _ARITHMETIC.issuperset(map(type, walk(node))):
            return None
        work = Work(budget=2000)
        try:
            read = work.run(lambda: rational_function(node, "z", Point(work)))
        except (Outside, TooHard, Undefined):
            return None
        parts = read.numerator, read.denominator
        if not all(isinstance(part, fmpq_poly) and part.degree() <= _SMALL for part in parts):
            return None
        return RationalFunction.of(*map(Polynomial.from_flint, parts))

    @staticmethod
    def from_expr(expr: Expr) -> "RationalFunction":
        atoms = Atoms([expr], first=Z)
        if atoms.atoms[0] != Z or any(atom.has(Z) for atom in atoms.atoms[1:]):
            raise NotRational(f"{text(expr)} is not a rational function of z.")
        top, bottom = atoms.cancelled(expr)
        if max(top.degrees()[0], bottom.degrees()[0]) > LARGEST_EXPONENT:
            raise Unsolvable(f"Exponents are limited to {LARGEST_EXPONENT:,}.")
        content, found = factorise(bottom)
        parts = [(Polynomial.from_atoms(atoms, factor), int(count)) for factor, count in found]
        scale = rational(content) * math.prod(part.leading**count for part, count in parts)
        factors = [(part.monic(), count) for part, count in parts]
        return RationalFunction.build(Polynomial.from_atoms(atoms, top).scaled(1 / scale), 0, factors)

    @cached_property
    def bottom(self) -> Polynomial:
        """The product of the factors."""
        return _expanded(self.factors)

    @property
    def numerator(self) -> Polynomial:
        return self.top.shifted(max(self.power, 0))

    @property
    def denominator(self) -> Polynomial:
        return self.bottom.shifted(max(-self.power, 0))

    @property
    def excess(self) -> int:
        """The degree of the numerator less that of the denominator."""
        return self.top.degree + self.power - sum(factor.degree * count for factor, count in self.factors)

    @property
    def is_proper(self) -> bool:
        """Whether it stays finite as z grows."""
        return self.excess <= 0

    def __bool__(self) -> bool:
        return bool(self.top)

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        if not self or not other:
            return self or other
        mine, theirs = dict(self.factors), dict(other.factors)
        common = {f: max(mine.get(f, 0), theirs.get(f, 0)) for f in (*mine, *theirs)}
        power = min(self.power, other.power)
        left, right = (
            (part.top * _expanded((f, m - own.get(f, 0)) for f, m in common.items())).shifted(
                part.power - power
            )
            for part, own in ((self, mine), (other, theirs))
        )
        return self.build(left + right, power, common.items())

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.top, self.power, self.factors)

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return self + -other

    def __mul__(self, other: "RationalFunction") -> "RationalFunction":
        if not self or not other:
            return other if self else self
        return self.build(self.top * other.top, self.power + other.power, self.factors + other.factors)

    def __truediv__(self, other: "RationalFunction") -> "RationalFunction":
        return self * self.of(other.denominator, other.numerator)

    def __call__(self, value: Expr) -> Expr:
        below = self.denominator(value)
        if below is S.Zero:
            raise Unsolvable(f"z = {text(value)} is a pole.")
        return normal(self.numerator(value) / below)

    def scaled(self, factor: Expr) -> "RationalFunction":
        if factor is S.One:
            return self
        top = self.top.scaled(factor)
        return RationalFunction(top, self.power, self.factors) if top else RationalFunction(top)

    def delayed(self, delay: int) -> "RationalFunction":
        """Times `z^-delay`."""
        return RationalFunction(self.top, self.power - delay, self.factors) if delay and self else self

    def has_pole_of(self, polynomial: Polynomial) -> bool:
        return any(factor == polynomial or factor.gcd(polynomial).degree > 0 for factor, _ in self.factors)

    def poles(self, assumptions: Assumptions = NOTHING_ASSUMED) -> list[Expr]:
        return [S.Zero] * -self.power + listed(grouped_roots(self.factors, assumptions))

    def zeros(self, assumptions: Assumptions = NOTHING_ASSUMED) -> list[Expr]:
        return [S.Zero] * self.power + (roots_of(self.top, assumptions) if self.top.degree > 0 else [])

    def expr(self) -> Expr:
        below = sympy.Mul(*(factor.expr() ** count for factor, count in self.factors))
        return Z**self.power * self.top.expr() / below

    def tree(self) -> Node:
        """One fraction in factors, or a sum of powers if its only pole is the origin."""
        if not self.factors:
            return self.top.tree(offset=self.power) if self else ZERO
        z = Symbol("z")
        scale, above = _for_display(self.top)
        ordered = list(self.factors)
        if len(ordered) > 1:
            ordered.sort(key=lambda entry: (entry[0].degree, -rough_value(entry[0][0]).real))
        below = [raised(z, max(-self.power, 0)), *(raised(f.tree(), count) for f, count in ordered)]
        waves = [f for f in sympy.Mul.make_args(scale) if isinstance(f, (sympy.sin, sympy.cos))]
        front = to_tree(factored(scale / sympy.Mul(*waves) if waves else scale))
        return quotient(
            product([front, raised(z, max(self.power, 0)), *above, *map(to_tree, waves)]), product(below)
        )


def _expanded(factors: Iterable[tuple[Polynomial, int]]) -> Polynomial:
    return math.prod((factor**count for factor, count in factors), start=UNIT)


def _realised(top: Polynomial, factors: Factors) -> tuple[Polynomial, Factors]:
    """Conjugate factors multiplied together, so that a real function is written without `j`."""
    unreal = [entry for entry in factors if not entry[0].is_real]
    if unreal:
        joined = Polynomial(map(real_if_possible, _expanded(unreal).coefficients))
        if joined.is_real:
            factors = [entry for entry in factors if entry not in unreal] + joined.factors()
        elif len(factors) > 1:
            # exp(j*pi/4) and j are related in a way that exact division cannot use, but their parts are not.
            top, factors = _in_parts(top), [(_in_parts(factor), count) for factor, count in factors]
    return top if top.is_real else Polynomial(map(real_if_possible, top.coefficients)), factors


def _in_parts(polynomial: Polynomial) -> Polynomial:
    turned = (c.is_number and c.has(sympy.exp) for c in polynomial.coefficients)
    parts = (
        rectangular(c) if split else (c, S.Zero)
        for c, split in zip(polynomial.coefficients, turned, strict=True)
    )
    return Polynomial(real + S.ImaginaryUnit * imaginary for real, imaginary in parts)


def _for_display(top: Polynomial) -> tuple[Expr, list[Node]]:
    """A constant and factors. A numerator is factorised only where that makes it simpler."""
    if top.degree == 0:
        return top[0], []
    parts = top.factors() if top.degree <= 8 else []
    if not parts or (top.degree > 2 and len(top.terms()) == 2):
        parts = [(top.monic(), 1)]
    scale, trees = top.leading, []
    for part, count in parts:
        # Clear the fractions that making it monic brought in.
        lead = S.One
        if part.is_rational:
            lead = sympy.Integer(math.lcm(*(c.q for c in part.coefficients)))
            awkward = part.degree > 1 and abs(top.leading) != 1
            lead = lead if top.leading.is_Rational and (awkward or top.leading.p % lead.p == 0) else S.One
        elif any(
            c.as_numer_denom()[1].has(sympy.Add, sympy.cos, sympy.sin) or _shares(c, top.leading)
            for c in part.coefficients
        ) or (part.degree == top.degree == 1 and part[0].as_coeff_Mul()[0].q > top[0].as_coeff_Mul()[0].q):
            return S.One, [top.tree()]
        scale /= lead**count
        trees.append(raised(part.scaled(lead).tree(), count))
    return scale, trees


def _shares(coefficient: Expr, leading: Expr) -> bool:
    """Whether the coefficient is divided by a symbol of the leading one."""
    return bool(coefficient.as_numer_denom()[1].free_symbols & leading.free_symbols)
