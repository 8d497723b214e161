"""Iterating a difference equation, which may be nonlinear or give its newest value only implicitly."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Node, Relation, children
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import at, power, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation, residual
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.printing import quotient, text, to_tree
from grader.symbolic.scalars import is_zero, normal

MOST_ROWS = 1000
_UNKNOWN = symbol("#")  # the value sought
_LONGEST_VALUE = 2000  # characters, of a value that is not a plain fraction


def _sought(equation: DifferenceEquation, backwards: bool) -> Expr:
    return equation.sample(equation.lowest if backwards else equation.highest)


def _line_in(equation: DifferenceEquation, sought: Expr) -> tuple[Expr, Expr] | None:
    return slope_and_offset(equation.expr.xreplace({sought: _UNKNOWN}), _UNKNOWN)


def explicit_rule(equation: DifferenceEquation, backwards: bool = False) -> Node | None:
    """The equation solved for its newest value, or its oldest; None unless it is linear in that value."""
    sought = _sought(equation, backwards)
    for side, other in (children(equation.tree), children(equation.tree)[::-1]):
        if to_sympy(side) == sought and not to_sympy(other).has(sought):
            return Relation((side, other), ("=",))
    line = _line_in(equation, sought)
    if line is None:
        return None
    slope, offset = line
    sign = -1 if slope.could_extract_minus_sign() else 1
    return Relation((to_tree(sought), quotient(to_tree(-sign * offset), to_tree(sign * slope))), ("=",))


@dataclass(frozen=True)
class Row:
    """One use of the equation. `known` holds the index and every other sample in it."""

    n: int
    known: Mapping[Expr, Expr]
    value: Expr


@dataclass(frozen=True)
class Iteration:
    equation: DifferenceEquation
    initial: Mapping[int, Expr]  # with none, the sequence is 0 before index 0
    input: Expr | None = None  # the other sequence, from index 0 on
    assumptions: Assumptions = NOTHING_ASSUMED
    backwards: bool = False

    def rows(self, end: int) -> dict[int, Row]:
        """By the index of the value found, from the one next to the initial values as far as `end`."""
        if self.backwards:
            indices = range(min(self.initial) - 1, end - 1, -1)
        else:
            indices = range(max(self.initial, default=-1) + 1, end + 1)
        if indices[MOST_ROWS:]:
            raise Unsolvable(f"Iteration is limited to {MOST_ROWS:,} steps.")
        values, rows = dict(self.initial), {}
        for index in indices:
            rows[index] = self._row(index, values)
            values[index] = rows[index].value
        return rows

    def value(self, values: Mapping[int, Expr], index: int) -> Expr:
        if index in values:
            return values[index]
        if self.initial:
            raise Unsolvable(
                f"{self.equation.dependent}[{index}] is needed, but is neither an initial value nor after "
                "them."
            )
        return S.Zero

    @cached_property
    def sought(self) -> Expr:
        return _sought(self.equation, self.backwards)

    @cached_property
    def _written(self) -> Expr:
        return residual(self.equation.tree)

    @cached_property
    def _line(self) -> tuple[Expr, Expr] | None:
        return _line_in(self.equation, self.sought)

    @cached_property
    def _others(self) -> list[tuple[Expr, int]]:
        """Every sample but the one sought, with its shift."""
        samples = sorted(self._written.atoms(AppliedUndef) - {self.sought}, key=sympy.default_sort_key)
        return [(sample, int(sample.args[0].as_coeff_Add()[0])) for sample in samples]

    def _row(self, index: int, values: Mapping[int, Expr]) -> Row:
        letter, n = symbol(self.equation.index), index - int(self.sought.args[0].as_coeff_Add()[0])
        known = {letter: sympy.Integer(n)}
        for sample, shift in self._others:
            own = sample.name == self.equation.dependent
            known[sample] = self.value(values, n + shift) if own else self._input(sample.name, n + shift)
        name = f"{self.equation.dependent}[{index}]"
        try:
            value = self._solved(known)
            if not value.is_Rational and len(text(value)) > _LONGEST_VALUE:
                raise Unsolvable("Its formula is too long.")
            # The second route: back into the equation as written, before any denominator was cleared.
            if not is_zero(at(self._written, {**known, self.sought: value})):
                raise Unsolvable("No value satisfies the equation there.")
        except Unsolvable as error:
            raise Unsolvable(f"{name} cannot be found. {error}") from None
        return Row(n, known, value)

    def _input(self, name: str, index: int) -> Expr:
        if self.input is None:
            raise Unsolvable(
                f'{plain(self.equation.tree)} has the sequence {name}: give its formula as "input".'
            )
        return normal(at(self.input, {symbol(self.equation.index): index})) if index >= 0 else S.Zero

    def _solved(self, known: Mapping[Expr, Expr]) -> Expr:
        if self._line is None:
            expr = at(self.equation.expr, {**known, self.sought: _UNKNOWN})
            return _short(self._undone(expr, S.Zero))
        slope, offset = (at(part, known) for part in self._line)
        if is_zero(slope):
            raise Unsolvable("Solving for it would divide by 0.")
        return _short(-offset / slope)

    def _undone(self, expr: Expr, target: Expr) -> Expr:
        """The one real value of the unknown for which `expr = target`, by undoing each operation in turn."""
        if expr.is_Pow and not expr.exp.has(_UNKNOWN):
            return self._undone(expr.base, self._root(target, expr.exp))
        if expr.is_Pow and not expr.base.has(_UNKNOWN) and self.assumptions.sign(expr.base) == 1:
            return self._undone(expr.exp, self._logarithm(target, expr.base))
        if isinstance(expr, sympy.exp):
            return self._undone(expr.args[0], self._logarithm(target, S.Exp1))
        if isinstance(expr, sympy.log):
            return self._undone(expr.args[0], power(S.Exp1, target))
        if expr == _UNKNOWN:
            return target
        parts = linear_parts(expr, lambda part: bool(part.has(_UNKNOWN)))
        rest = parts.pop(S.One, S.Zero)
        if len(parts) != 1 or expr in parts:
            raise Unsolvable("The equation cannot be solved for it in one way only.")
        ((part, weight),) = parts.items()
        return self._undone(part, normal((target - rest) / weight))

    def _root(self, target: Expr, exponent: Expr) -> Expr:
        sign = self.assumptions.sign(target)
        if not exponent.is_Rational or sign is None:
            raise Unsolvable("Whether the equation has one real solution depends on the parameters.")
        if sign == 1 and exponent.is_Integer and exponent.p % 2 == 0:
            raise Unsolvable("The equation has two solutions there, and does not say which to take.")
        if (sign == -1 and not exponent.is_odd) or (sign == 0 and exponent < 0):
            raise Unsolvable("The equation has no real solution there.")
        return sign * power(sign * target, 1 / exponent)

    def _logarithm(self, target: Expr, base: Expr) -> Expr:
        if self.assumptions.sign(target) != 1:
            raise Unsolvable(f"It needs the logarithm of {text(target)}, which is not known to be positive.")
        return sympy.log(target, base)


def _short(value: Expr) -> Expr:
    """Multiplied out, unless that makes it much longer."""
    if value.is_Rational:
        return value
    expanded = normal(value)
    return expanded if len(text(expanded)) <= 2 * len(text(value)) else value
