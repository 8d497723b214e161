"""Polynomials in one variable. FLINT does the arithmetic where every coefficient is rational."""

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import zip_longest
from typing import Any

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.tree import Node, Symbol
from grader.symbolic.convert import Z, has_j, holds
from grader.symbolic.effort import spend
from grader.symbolic.generic import NEGLIGIBLE, generic_value
from grader.symbolic.printing import product, quotient, raised, scaled, to_tree, total
from grader.symbolic.scalars import Atoms, factorise, normal, rational

HIGHEST_DEGREE = 400


class Polynomial:
    """Coefficients run from the constant term up. The zero polynomial has none, and degree -1."""

    def __init__(self, coefficients: Iterable[Expr | int] = ()) -> None:
        values = [sympy.Integer(c) if isinstance(c, int) else normal(c) for c in coefficients]
        while values and values[-1] is S.Zero:
            values.pop()
        self._coefficients: tuple[Expr, ...] | None = tuple(values)
        self.degree = len(values) - 1
        self.is_rational = all(c.is_Rational for c in values)
        self._flint: Any = fmpq_poly([fmpq(c.p, c.q) for c in values]) if self.is_rational else None

    @staticmethod
    def from_flint(flint: Any) -> "Polynomial":
        result = object.__new__(Polynomial)
        result._flint, result.degree, result.is_rational = flint, flint.degree(), True
        result._coefficients = None
        return result

    @staticmethod
    def from_atoms(atoms: Atoms, polynomial: Any) -> "Polynomial":
        """A polynomial in several atoms, as one in the first of them."""
        if len(atoms.atoms) == 1:
            numbers = {int(powers[0]): number for powers, number in polynomial.terms()}
            return Polynomial.from_flint(
                fmpq_poly([numbers.get(i, 0) for i in range(max(numbers, default=-1) + 1)])
            )
        groups: dict[int, list[Expr]] = {}
        for (power, *rest), number in polynomial.terms():
            groups.setdefault(int(power), []).append(atoms.monomial((0, *rest), number))
        return Polynomial(
            sympy.Add(*groups[i]) if i in groups else 0 for i in range(max(groups, default=-1) + 1)
        )

    @property
    def coefficients(self) -> tuple[Expr, ...]:
        if self._coefficients is None:
            self._coefficients = tuple(map(rational, self._flint.coeffs()))
        return self._coefficients

    @property
    def is_real(self) -> bool:
        """Whether it is written without `j`."""
        return self.is_rational or not any(map(has_j, self.coefficients))

    @property
    def has_related_atoms(self) -> bool:
        """Whether its coefficients obey identities that FLINT does not know, as `sqrt(2)` and `cos(a)` do."""
        return not self.is_rational and any(holds(c, _is_related_atom) for c in self.coefficients)

    @property
    def leading(self) -> Expr:
        return self[self.degree]

    @property
    def lowest(self) -> int:
        """The multiplicity of the root 0."""
        values = self._flint if self.is_rational else self.coefficients
        power = 0
        while power < self.degree and not values[power]:
            power += 1
        return power

    def __getitem__(self, power: int) -> Expr:
        if not 0 <= power <= self.degree:
            return S.Zero
        return rational(self._flint[power]) if self._coefficients is None else self._coefficients[power]

    def __bool__(self) -> bool:
        return self.degree >= 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial) or self.is_rational != other.is_rational:
            return False
        return (
            bool(self._flint == other._flint) if self.is_rational else self.coefficients == other.coefficients
        )

    def __hash__(self) -> int:
        return self.degree

    def __repr__(self) -> str:
        return f"Polynomial({list(self.coefficients)})"

    def __add__(self, other: "Polynomial") -> "Polynomial":
        if self.is_rational and other.is_rational:
            return self.from_flint(self._flint + other._flint)
        return Polynomial(a + b for a, b in zip_longest(self.coefficients, other.coefficients, fillvalue=0))

    def __neg__(self) -> "Polynomial":
        return self.from_flint(-self._flint) if self.is_rational else self.scaled(S.NegativeOne)

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        if self is UNIT or other is UNIT:
            return other if self is UNIT else self
        if self.is_rational and other.is_rational:
            return self.from_flint(self._flint * other._flint)
        if other == UNIT or self == UNIT:
            return self if other == UNIT else other
        terms: list[list[Expr]] = [[] for _ in range(self.degree + other.degree + 1)]
        right = other.terms()
        spend(sum(len(sympy.Add.make_args(c)) for c in self.coefficients) * len(right) // 2)
        for i, a in self.terms():
            for k, b in right:
                terms[i + k].append(a * b)
        return Polynomial(sympy.Add(*group) for group in terms)

    def __pow__(self, exponent: int) -> "Polynomial":
        if exponent <= 1:
            return self if exponent else UNIT
        if self.is_rational:
            return self.from_flint(self._flint**exponent)
        return math.prod([self] * (exponent - 1), start=self)

    def __divmod__(self, divisor: "Polynomial") -> tuple["Polynomial", "Polynomial"]:
        if self.is_rational and divisor.is_rational:
            whole, rest = divmod(self._flint, divisor._flint)
            return self.from_flint(whole), self.from_flint(rest)
        left, digits = list(self.coefficients), []
        while len(left) > divisor.degree:
            digits.append(normal(left.pop() / divisor.leading))
            for i in range(divisor.degree):
                left[len(left) - divisor.degree + i] -= digits[-1] * divisor[i]
        return Polynomial(reversed(digits)), Polynomial(left)

    def __floordiv__(self, divisor: "Polynomial") -> "Polynomial":
        return divmod(self, divisor)[0]

    def __mod__(self, divisor: "Polynomial") -> "Polynomial":
        if self.degree < divisor.degree:
            return self
        if self.is_rational and divisor.is_rational:
            return self.from_flint(self._flint % divisor._flint)
        return divmod(self, divisor)[1]

    def __call__(self, value: Expr) -> Expr:
        if self.is_rational and value.is_Rational:
            return rational(self._flint(fmpq(value.p, value.q)))
        return self[0] if self.degree <= 0 else normal(self.expr(value))

    def terms(self) -> list[tuple[int, Expr]]:
        """The powers that are present, each with its coefficient."""
        return [(i, c) for i, c in enumerate(self.coefficients) if c is not S.Zero]

    def scaled(self, factor: Expr) -> "Polynomial":
        if factor is S.One:
            return self
        if self.is_rational and factor.is_Rational:
            return self.from_flint(self._flint * fmpq(factor.p, factor.q))
        return Polynomial(c * factor for c in self.coefficients)

    def shifted(self, places: int) -> "Polynomial":
        """Times the variable to this power. Terms that would have a negative power are dropped."""
        if places == 0:
            return self
        if self.is_rational:
            return self.from_flint(
                self._flint.left_shift(places) if places > 0 else self._flint.right_shift(-places)
            )
        return Polynomial((0,) * places + self.coefficients if places > 0 else self.coefficients[-places:])

    def monic(self) -> "Polynomial":
        if self.is_rational:
            return self.from_flint(self._flint / self._flint.leading_coefficient())
        return self if self.leading is S.One else self.scaled(1 / self.leading)

    def derivative(self) -> "Polynomial":
        if self.is_rational:
            return self.from_flint(self._flint.derivative())
        return Polynomial(i * c for i, c in enumerate(self.coefficients) if i)

    def gcd(self, other: "Polynomial") -> "Polynomial":
        """The monic greatest common divisor."""
        if self.is_rational and other.is_rational:
            return self.from_flint(self._flint.gcd(other._flint))
        if 0 in (self.degree, other.degree):
            return UNIT
        degree = _shared_roots(self, other)
        left, right = (self, other) if self.degree >= other.degree else (other, self)
        while degree and right.degree > degree:
            left, right = right, left % right.monic()
        return (right or left).monic() if degree else UNIT

    def series_over(self, divisor: "Polynomial", count: int) -> list[Expr]:
        """The first coefficients of the quotient as a power series."""
        exact = self.is_rational and divisor.is_rational
        above, below = (self._flint, divisor._flint) if exact else (self, divisor)
        terms: list[Any] = []
        for i in range(count):
            term = above[i]
            for k in range(1, min(i, divisor.degree) + 1):
                term -= below[k] * terms[i - k]
            term /= below[0]
            terms.append(term if exact else normal(term))
        return list(map(rational, terms)) if exact else terms

    def reversed(self) -> "Polynomial":
        if self.is_rational:
            return self.from_flint(fmpq_poly(self._flint.coeffs()[::-1]))
        return Polynomial(self.coefficients[::-1])

    def inverse_modulo(self, modulus: "Polynomial") -> "Polynomial":
        """Euclid's algorithm. The two must have no common root."""
        if self.is_rational and modulus.is_rational:
            common, inverse, _ = self._flint.xgcd(modulus._flint)
            if common == 1:
                return self.from_flint(inverse)
        rest, next_rest, weight, next_weight = modulus, self % modulus, Polynomial(), UNIT
        while next_rest.degree > 0:
            whole, remainder = divmod(rest, next_rest)
            rest, next_rest = next_rest, remainder
            weight, next_weight = next_weight, weight - whole * next_weight
        if not next_rest:
            raise Unsolvable("Two poles coincide in a way that could not be simplified.")
        return next_weight.scaled(1 / next_rest[0])

    def factors(self) -> list[tuple["Polynomial", int]]:
        """Its monic factors, irreducible over the rationals and the atoms, with their multiplicities."""
        return list(self._factors)

    @cached_property
    def _factors(self) -> list[tuple["Polynomial", int]]:
        if self.degree <= 1:
            return [(self.monic(), 1)] if self.degree == 1 else []
        if self.degree - self.lowest > HIGHEST_DEGREE:
            raise Unsolvable(f"Polynomials are limited to degree {HIGHEST_DEGREE}.")
        if self.is_rational:
            return [
                (self.from_flint(f / f.leading_coefficient()), int(m)) for f, m in self._flint.factor()[1]
            ]
        atoms = Atoms(self.coefficients, first=Z)
        found = factorise(atoms.fraction(self.expr(Z))[0])[1]
        return [(self.from_atoms(atoms, f).monic(), int(m)) for f, m in found if f.degrees()[0] > 0]

    def expr(self, variable: Expr = Z) -> Expr:
        return sympy.Add(*(c * variable**i for i, c in self.terms()))

    def tree(self, name: str = "z", offset: int = 0) -> Node:
        """In falling powers, each raised by `offset`."""
        variable = Symbol(name)
        return total([power_term(c, variable, i + offset) for i, c in reversed(self.terms())])


def _is_related_atom(part: Expr) -> bool:
    return not (
        part.is_Add
        or part.is_Mul
        or part.is_Symbol
        or part.is_Rational
        or (part.is_Pow and part.exp.is_Integer)
    )


def power_term(coefficient: Expr, variable: Node, power: int) -> Node:
    """`3*z^2`, `z/2` or `2*z*cos(omega)`: a cosine comes last, so that its argument plainly ends."""
    if coefficient is S.One:
        return raised(variable, power)
    if not power or coefficient.is_Integer:
        return scaled(coefficient, raised(variable, power))
    waves = [f for f in sympy.Mul.make_args(coefficient) if isinstance(f, (sympy.cos, sympy.sin))]
    number = coefficient / sympy.Mul(*waves) if waves else coefficient
    factors = [raised(variable, power), *map(to_tree, waves)]
    if number.is_Rational and abs(number.p) == 1 and power > 0:
        return quotient(product([to_tree(number * number.q), *factors]), to_tree(sympy.Integer(number.q)))
    return scaled(number, *factors)


def _shared_roots(first: Polynomial, second: Polynomial) -> int:
    """How many, by Euclid's algorithm in numbers, which spares the exact one nearly always."""
    left, right = ([generic_value(c) for c in p.coefficients] for p in (first, second))
    while len(right) > 1:
        noise = NEGLIGIBLE * 10**20 * max(map(abs, left), default=0)
        while len(left) >= len(right):
            ratio = left.pop() / right[-1]
            for i, c in enumerate(right[:-1], len(left) - len(right) + 1):
                left[i] -= ratio * c
        while left and abs(left[-1]) <= noise:
            left.pop()
        left, right = right, left
    return 0 if right else len(left) - 1


UNIT = Polynomial([1])
VARIABLE = Polynomial([0, 1])
