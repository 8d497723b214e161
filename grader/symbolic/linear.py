"""Multiplying an expression out around chosen parts, and leaving the rest as it is."""

from collections.abc import Callable

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.convert import holds, multiplied

_MOST_PARTS = 500


def linear_parts(expr: Expr, is_chosen: Callable[[Expr], bool]) -> dict[Expr, Expr]:
    """The expression as a sum of `part * coefficient`, where no coefficient is chosen. The part may be 1.

    `is_chosen` must hold for anything that has a chosen piece inside it.
    """
    if not is_chosen(expr):
        return {S.One: expr}
    if expr.is_Add:
        return _gathered([pair for term in expr.args for pair in linear_parts(term, is_chosen).items()])
    if expr.is_Mul:
        factors = [factor for factor in expr.args if is_chosen(factor)]
        if len(factors) == 1 and not factors[0].is_Add and not factors[0].is_Pow:
            return {factors[0]: sympy.Mul._from_args([arg for arg in expr.args if arg is not factors[0]])}
        factors = expr.args
    elif expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and 0 < expr.exp.p <= 12:
        factors = (expr.base,) * expr.exp.p
    else:
        return {expr: S.One}
    result = {S.One: S.One}
    for factor in factors:
        parts = linear_parts(factor, is_chosen)
        if len(result) * len(parts) > _MOST_PARTS:
            raise Unsolvable("The formula is too large to multiply out.")
        result = _gathered([(p * q, c * d) for p, c in result.items() for q, d in parts.items()])
    return result


def _gathered(pairs: list[tuple[Expr, Expr]]) -> dict[Expr, Expr]:
    groups: dict[Expr, list[Expr]] = {}
    for part, coefficient in pairs:
        groups.setdefault(part, []).append(coefficient)
    return {part: sympy.Add(*coefficients) for part, coefficients in groups.items()}


def slope_and_offset(expr: Expr, variable: Expr) -> tuple[Expr, Expr] | None:
    """`(a, b)` if the expression is `a*variable + b`."""
    offset, rest = expr.as_coeff_Add()
    slope, rest = rest.as_coeff_Mul()
    if rest == variable:
        return slope, offset
    if rest.is_Mul and variable in rest.args and all(factor.is_Symbol for factor in rest.args):
        return multiplied([slope, *(factor for factor in rest.args if factor != variable)]), offset
    parts = linear_parts(expr, lambda part: holds(part, lambda inner: inner == variable))
    if not parts.keys() <= {variable, S.One}:
        return None
    return parts.get(variable, S.Zero), parts.get(S.One, S.Zero)
