"""From a formula in the index to a `Sequence`."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Impulse, UnitStep, Z, at, has_gate, holds, parts_of, symbol
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.modes import Modes, NoModes
from grader.symbolic.printing import text
from grader.symbolic.sequence import Piece, Sequence, Side, impulse, is_at_least

_LONGEST_LIST = 200
_CORNERS = (sympy.Abs, sympy.sign, sympy.Max, sympy.Min)


class Stretch(NamedTuple):
    """A formula without steps, from index `first` to `last`. None is no end."""

    formula: Expr
    first: Expr | None
    last: Expr | None


def read_sequence(
    expr: Expr, index: str = "n", assumptions: Assumptions = NOTHING_ASSUMED, start: int | None = None
) -> Sequence:
    """The sequence that the formula gives, taken as 0 before `start`."""
    n = symbol(index)
    found = (_within_binomial(stretch, n) for stretch in stretches(expr, n, assumptions, start))
    return Sequence(piece for stretch in found for piece in pieces_of(stretch, n))


def _within_binomial(stretch: Stretch, n: Expr) -> Stretch:
    """`binomial(4, n)` ends at 4, so it is a short list."""
    for factor in sympy.Mul.make_args(stretch.formula) if stretch.last is None else ():
        if isinstance(factor, sympy.binomial) and factor.args[0].is_Integer and factor.args[0] >= 0:
            last = factor.args[0] + n - factor.args[1]
            if last.is_Integer and stretch.first is not None and stretch.first.is_Integer:
                return stretch._replace(last=max(last, stretch.first))
    return stretch


def stretches(expr: Expr, n: Expr, assumptions: Assumptions, start: int | None = None) -> list[Stretch]:
    """The formula as a sum of stretches. One that a later one cancels ends there."""
    found: list[Stretch] = []
    if expr is S.Zero:
        return found
    for stretch in _gated_terms(expr, n, assumptions, start):
        for place, other in enumerate(found):
            endless = all(each.first is not None and each.last is None for each in (stretch, other))
            if endless and stretch.formula == -other.formula and (stretch.first - other.first).is_Integer:  # type: ignore[operator]
                earlier, later = sorted((stretch, other), key=lambda each: each.first - other.first)  # type: ignore[operator]
                found[place] = earlier._replace(last=later.first - 1)  # type: ignore[operator]
                break
        else:
            found.append(stretch)
    return found


def _gated_terms(
    expr: Expr, n: Expr, assumptions: Assumptions, start: int | None = None
) -> Iterator[Stretch]:
    if unknown := parts_of(expr, AppliedUndef):
        raise Unsolvable(f"Expected a formula in {n}, but {min(map(text, unknown))} is an unknown sequence.")
    if Z in expr.free_symbols:
        raise Unsolvable(f"A sequence is a formula in {n}, and cannot have z in it.")
    for gates, formula in linear_parts(_without_corners(expr, n), has_gate).items():
        firsts, lasts = [] if start is None else [sympy.Integer(start)], []
        for gate in sympy.Mul.make_args(gates) if gates is not S.One else ():
            first, last = _ends(gate, n)
            firsts += [first] * (first is not None)
            lasts += [last] * (last is not None)
        first, last = _extreme(firsts, 1, assumptions), _extreme(lasts, -1, assumptions)
        if first is None or last is None:
            yield Stretch(formula, first, last)
            continue
        # A window that ends just before it starts is 0 by its own formula, so its length may be left open.
        is_window = not gates.has(Impulse) and assumptions.at_least(last + 1, first)
        if is_window or is_at_least(last, first, assumptions):
            yield Stretch(formula, first, last)


def pieces_of(stretch: Stretch, n: Expr) -> list[Piece]:
    formula, first, last = stretch

    def piece(side: Side, shift: Expr, sign: int = 1) -> Piece:
        moved = at(formula, {n: n + shift}) if shift and formula.free_symbols else formula
        return Piece(side, shift, Modes.read(moved if sign > 0 else -moved, n))

    if first is None:
        if last is None:
            return [piece(Side.RIGHT, S.Zero), piece(Side.LEFT, S.Zero)]
        return [piece(Side.LEFT, last + 1)]
    if last is None:
        return [piece(Side.RIGHT, first)]
    if first == last:
        return [impulse(first, at(formula, {n: first}))]
    try:
        return [piece(Side.RIGHT, first), piece(Side.RIGHT, last + 1, -1)]
    except NoModes:
        if not (last - first).is_Integer or last - first > _LONGEST_LIST:
            raise
        return [impulse(first + i, at(formula, {n: first + i})) for i in range(last - first + 1)]


def _without_corners(expr: Expr, n: Expr) -> Expr:
    """`abs`, `sign`, `max`, `min` and `0^n`, written with steps and impulses."""
    if not holds(expr, lambda part: part is S.Zero or isinstance(part, _CORNERS)):
        return expr
    corners = [c for c in expr.atoms(*_CORNERS) if c.has(n)]
    if len(corners) > 4:
        raise Unsolvable("The formula has too many absolute values.")
    for corner in sorted(corners, key=sympy.default_sort_key):
        inside = corner.args[0] - sum(corner.args[1:])
        line = slope_and_offset(inside, n)
        if line is None or not line[0].is_Rational or len(corner.args) > 2:
            continue
        if isinstance(corner, sympy.sign):
            return _without_corners(expr.xreplace({corner: UnitStep(inside) - UnitStep(-inside)}), n)
        cases = (inside, -inside) if isinstance(corner, sympy.Abs) else corner.args
        above, below = cases[::-1] if isinstance(corner, sympy.Min) else cases
        first, last = _ends(UnitStep(inside), n)
        rest = UnitStep(first - 1 - n) if first is not None else UnitStep(n - last - 1)
        split = UnitStep(inside) * expr.xreplace({corner: above}) + rest * expr.xreplace({corner: below})
        return _without_corners(split, n)
    zeros = {p: Impulse(p.exp) for p in expr.atoms(sympy.Pow) if p.base is S.Zero}
    return expr.xreplace(zeros) if zeros else expr


@lru_cache(maxsize=256)
def _ends(gate: Expr, n: Expr) -> tuple[Expr | None, Expr | None]:
    """The first and last index at which a step or an impulse is 1."""
    if gate.is_Pow and gate.exp.is_Integer and gate.exp > 0:
        gate = gate.base
    line = slope_and_offset(gate.args[0], n) if isinstance(gate, (UnitStep, Impulse)) else None
    if line is None or not line[0].is_Rational or line[0] == 0:
        raise Unsolvable(f"{text(gate)} is not a step or an impulse at a fixed index, such as u[{n}-2].")
    edge = -line[1] / line[0]
    edge = sympy.expand_mul(edge) if edge.args else edge
    if edge.is_number and not edge.is_Integer:
        first, last = sympy.ceiling(edge), sympy.floor(edge)
    elif all(number.is_Integer for number in edge.atoms(sympy.Rational)):
        first = last = edge
    else:
        raise Unsolvable(f"The shift in {text(gate)} must be a whole number.")
    if isinstance(gate, Impulse):
        return first, last
    return (first, None) if line[0] > 0 else (None, last)


def _extreme(ends: list[Expr], direction: int, assumptions: Assumptions) -> Expr | None:
    best = None
    for end in ends:
        if best is None or assumptions.at_least(direction * end, direction * best):
            best = end
        else:
            best = best if is_at_least(direction * best, direction * end, assumptions) else end
    return best
