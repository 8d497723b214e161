"""What a problem states about its parameters, and what follows from that."""

import math
import random
from collections.abc import Iterable, Iterator
from itertools import pairwise

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Listing, Node, Relation
from grader.symbolic.convert import at, has_j, symbol, to_sympy
from grader.symbolic.generic import generic_value, rough_value
from grader.symbolic.scalars import factors_of, normal, rectangular, square_root

Interval = tuple[float, float]
_EVERYTHING: Interval = (-math.inf, math.inf)
_ROUNDING = 1e-13


class Assumptions:
    """Parameters are generic: what fails only at isolated values counts as true."""

    def __init__(self, stated: Node | None = None, integers: Iterable[str] = ()) -> None:
        self.integers = frozenset(map(symbol, integers))
        self._ordered: list[tuple[Expr, Expr]] = []  # (lesser, greater)
        self._unequal: list[Expr] = []
        self._bounds: dict[Expr, Interval] = {}
        for left, operator, right in _comparisons(stated):
            if operator == "!=":
                self._unequal.append(left - right)
                continue
            if operator == "=":
                raise Unsolvable(f'"assume" takes ranges. Write {right} in place of {left} in the problem.')
            lesser, greater = (left, right) if operator[0] == "<" else (right, left)
            if len(operator) == 1:
                self._unequal.append(left - right)
            if lesser is not S.NegativeInfinity and greater is not S.Infinity:
                self._ordered.append((lesser, greater))
        for _ in self._ordered:
            for lesser, greater in self._ordered:
                self._narrow(lesser, -math.inf, self._range(greater)[1])
                self._narrow(greater, self._range(lesser)[0], math.inf)

    def open_bounds(self, parameter: Expr) -> tuple[list[Expr], list[Expr]]:
        """The numbers that it is stated to lie strictly above, and strictly below."""
        strict = [(a, b) for a, b in self._ordered if a - b in self._unequal or b - a in self._unequal]
        return (
            [low for low, high in strict if high == parameter and low.is_number],
            [high for low, high in strict if low == parameter and high.is_number],
        )

    def _narrow(self, side: Expr, low: float, high: float) -> None:
        if isinstance(side, sympy.Abs):
            self._narrow(side.args[0], -high, high)
        elif side.is_Pow and side.exp == 2 and high >= 0:
            self._narrow(side.base, -math.sqrt(high), math.sqrt(high))
        if side.is_number:
            return
        if side in self.integers:
            low, high = self._whole(side, low, 1), self._whole(side, high, -1)
        known = self._bounds.get(side, _EVERYTHING)
        self._bounds[side] = (max(known[0], low), min(known[1], high))

    def _whole(self, side: Expr, bound: float, inwards: int) -> float:
        if math.isinf(bound):
            return bound
        whole = inwards * math.ceil(inwards * bound)
        excluded = side - whole in self._unequal or whole - side in self._unequal
        return whole + inwards * excluded

    def _range(self, expr: Expr) -> Interval:
        """A closed interval that holds every value of the expression."""
        if expr.is_Rational:
            return (rough_value(expr).real,) * 2
        if expr.is_number:
            value = generic_value(expr) if expr.is_finite else expr
            return _EVERYTHING if getattr(value, "imag", 0) else (float(value), float(value))
        low, high = _combined(expr, [self._range(arg) for arg in expr.args])
        known = self._bounds.get(expr, _EVERYTHING)
        return max(low, known[0]), min(high, known[1])

    def sign(self, expr: Expr) -> int | None:
        """1, 0 or -1; None if it is not real, or if the stated ranges do not settle it."""
        if expr.is_Rational:
            return int(expr.p > 0) - int(expr.p < 0)
        if expr.is_number:
            value = generic_value(expr)
            return (
                None
                if abs(value.imag) > abs(value.real) / 10**60
                else int(value.real > 0) - int(value.real < 0)
            )
        if (plain_sign := self._evident_sign(expr)) is not None and not expr.is_Add:
            return plain_sign
        varying = expr.as_coeff_Add()[1].as_coeff_Mul()[1]
        if varying.is_Symbol or isinstance(varying, (sympy.Abs, sympy.exp)):
            return plain_sign  # there is nothing to factorise
        number, factors = factors_of(normal(expr))
        if plain_sign is not None and number:
            return plain_sign
        signs = [self._factor_sign(factor, count) for factor, count in [(number, 1), *factors]]
        return None if None in signs else math.prod(sign or 0 for sign in signs)

    def _factor_sign(self, factor: Expr, count: int) -> int | None:
        if factor.is_number:
            sign = self.sign(factor)
        elif count % 2 == 0 and not has_j(factor):
            sign = 1
        else:
            sign = self._evident_sign(factor) or self._polynomial_sign(factor)
        return sign and sign ** (count % 2)

    def _evident_sign(self, expr: Expr) -> int | None:
        low, high = self._range(expr)
        if low >= 0 or high <= 0:
            return 1 if low >= 0 else -1
        for sign in (1, -1):
            slacks = (sign * expr - (greater - lesser) for lesser, greater in self._ordered)
            if any(self._range(slack)[0] >= 0 for slack in slacks):
                return sign
        if isinstance(expr, sympy.sin) and _within(self._range(expr.args[0]), 0, math.pi):
            return 1
        if isinstance(expr, sympy.cos) and _within(self._range(expr.args[0]), -math.pi / 2, math.pi / 2):
            return 1
        return None

    def _polynomial_sign(self, expr: Expr) -> int | None:
        """The sign of a polynomial in one parameter that has no root in the parameter's range."""
        if expr.is_Symbol or len(expr.free_symbols) != 1 or not expr.is_polynomial():
            return None
        (parameter,) = expr.free_symbols
        coefficients = sympy.Poly(expr, parameter).all_coeffs()
        if not all(c.is_Rational for c in coefficients):
            return None
        low, high = self._range(parameter)
        roots = fmpq_poly([fmpq(c.p, c.q) for c in reversed(coefficients)]).complex_roots()
        if any(root.imag == 0 and low + _ROUNDING < float(root.real) < high - _ROUNDING for root, _ in roots):
            return None
        return self.sign(at(expr, self.sample([parameter])))

    def at_least(self, left: Expr, right: Expr) -> bool | None:
        """Whether `left >= right`, for whole numbers such as shifts."""
        if left.is_Integer and right.is_Integer:
            return bool(left.p >= right.p)
        sign = self.sign(left - right + S.Half)
        if sign is None and (left - right + 1 in self._unequal or right - left - 1 in self._unequal):
            return True if self.sign(left - right + 1) == 1 else None
        return None if sign is None else sign > 0

    def modulus(self, expr: Expr) -> Expr:
        if expr.is_Rational:
            return expr if expr.p >= 0 else -expr
        if isinstance(expr, sympy.exp):
            return sympy.exp(rectangular(expr.args[0])[0]) if has_j(expr) else expr
        if expr.is_Symbol and not self._ordered:
            return sympy.Abs(expr, evaluate=False)
        if expr.is_Mul:
            return sympy.Mul(*map(self.modulus, expr.args))
        if expr.is_Pow and expr.exp.is_Rational:
            return self.modulus(expr.base) ** expr.exp
        if has_j(expr):
            real, imaginary = rectangular(expr)
            return self.modulus(square_root(real**2 + imaginary**2))
        sign = self.sign(expr)
        return sympy.Abs(expr, evaluate=False) if sign is None else sign * expr

    def largest(self, values: Iterable[Expr], direction: int = 1) -> Expr | None:
        """The largest of some values, or with `direction` -1 the smallest; None if that is not settled."""
        distinct = list(dict.fromkeys(values))
        for candidate in distinct:
            others = (other for other in distinct if other is not candidate)
            if all(self.sign(candidate - other) in (0, direction) for other in others):
                return candidate
        if len(distinct) == 2 and isinstance(distinct[0], sympy.exp) and distinct[0] * distinct[1] == 1:
            return sympy.exp(direction * sympy.Abs(distinct[0].args[0]))
        return None

    def sample(self, symbols: Iterable[Expr]) -> dict[Expr, Expr]:
        for point in self.samples(symbols):
            return point
        raise Unsolvable('No values of the parameters were found that meet "assume".')

    def samples(self, symbols: Iterable[Expr], positive: Iterable[Expr] = ()) -> Iterator[dict[Expr, Expr]]:
        """Unremarkable rational values that meet the assumptions and make each of `positive` so."""
        weak = [greater - lesser for lesser, greater in self._ordered]
        strict = list(positive)
        conditions = [*weak, *strict, *self._unequal]
        wanted = sorted(set(symbols).union(*(c.free_symbols for c in conditions)), key=lambda s: s.name)
        if not wanted:
            yield {}
            return
        draws = random.Random(1)
        for attempt in range(400):
            point = {s: self._draw(s, draws, attempt) for s in wanted}
            if (
                all(self.sign(at(c, point)) in (0, 1) for c in weak)
                and all(self.sign(at(c, point)) == 1 for c in strict)
                and all(at(c, point) != 0 for c in self._unequal)
            ):
                yield point

    def _draw(self, parameter: Expr, draws: random.Random, attempt: int) -> Expr:
        low, high = self._range(parameter)
        if low > high:
            raise Unsolvable(f'No value of {parameter} meets "assume".')
        reach = 6 if parameter in self.integers else 1 + attempt // 4
        if math.isinf(low):
            low = min(high - reach, -reach if attempt % 2 else 0)
        if math.isinf(high):
            high = max(low, 0) + reach
        value = low + (high - low) * draws.uniform(0.2 if attempt < 20 else 0, 0.9 if attempt < 20 else 1)
        if parameter in self.integers:
            return sympy.Integer(round(value))
        parts = 1009 * math.ceil(1 / (high - low)) if high > low else 1009
        return sympy.Rational(round(value * parts), parts)


def _comparisons(stated: Node | None) -> Iterator[tuple[Expr, str, Expr]]:
    if isinstance(stated, Listing) and stated.separator != "or":
        for entry in stated.entries:
            yield from _comparisons(entry)
    elif isinstance(stated, Relation):
        sides = pairwise(map(to_sympy, stated.operands))
        for (left, right), operator in zip(sides, stated.operators, strict=True):
            yield left, operator, right
    elif stated is not None:
        raise Unsolvable(f'"assume" takes ranges such as 0<a<1, N>=1, and not "{plain(stated)}".')


def _within(interval: Interval, low: float, high: float) -> bool:
    return low - _ROUNDING <= interval[0] and interval[1] <= high + _ROUNDING


def _combined(expr: Expr, parts: list[Interval]) -> Interval:
    """Interval arithmetic for one operation."""
    if has_j(expr):
        return _EVERYTHING
    if expr.is_Add:
        return sum(low for low, _ in parts), sum(high for _, high in parts)
    if expr.is_Mul:
        result = (1.0, 1.0)
        for part in parts:
            corners = [a * b if a and b else 0.0 for a in result for b in part]
            result = (min(corners), max(corners))
        return result
    if not parts:
        return _EVERYTHING
    low, high = parts[0]
    size = (max(low, -high, 0.0), max(-low, high))
    if isinstance(expr, sympy.Abs):
        return size
    if isinstance(expr, sympy.exp):
        return math.exp(min(low, 700)), math.exp(high) if high < 700 else math.inf
    if isinstance(expr, (sympy.sin, sympy.cos)):
        return -1.0, 1.0
    if expr.is_Pow and expr.exp.is_Rational:
        even = expr.exp.is_Integer and expr.exp.p % 2 == 0
        if even or low >= 0:
            ends = [_power(end, float(expr.exp)) for end in size]
            return min(ends), max(ends)
    return (0.0, math.inf) if expr.is_Pow and low >= 0 else _EVERYTHING


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        return math.inf


NOTHING_ASSUMED = Assumptions()
