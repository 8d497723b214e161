"""The value of an expression at one fixed, unremarkable point. It settles what exact algebra cannot see."""

import zlib
from functools import lru_cache
from typing import Any

import mpmath
import sympy
from sympy import Expr, S

from grader.symbolic.convert import Sealed, cos, sin

# A context of our own, whose precision nothing else changes.
NUMBERS = mpmath.mp.clone()
NUMBERS.dps = 90
NEGLIGIBLE = NUMBERS.mpf(10) ** -70

_CONSTANTS = {S.Pi: +NUMBERS.pi, S.Exp1: +NUMBERS.e, S.ImaginaryUnit: NUMBERS.j}
_SMOOTH = "exp log sin cos tan cot sec csc asin acos atan sinh cosh tanh factorial binomial"
_FUNCTIONS = {getattr(sympy, name): getattr(NUMBERS, name) for name in _SMOOTH.split()}


@lru_cache(maxsize=4096)
def generic_value(expr: Expr) -> Any:
    """An mpmath number, which is exactly 0 where a sum cancels."""
    if expr.is_Rational:
        return NUMBERS.mpf(expr.p) / expr.q
    if expr.is_Add:
        terms = [generic_value(term) for term in expr.args]
        value = NUMBERS.fsum(terms)
        return NUMBERS.zero if abs(value) <= NEGLIGIBLE * max(map(abs, terms)) else value
    if expr.is_Mul:
        return NUMBERS.fprod(generic_value(factor) for factor in expr.args)
    if expr.is_Pow and (expr.exp.is_Integer or expr.base.is_number):
        base = generic_value(expr.base)
        return NUMBERS.power(base, generic_value(expr.exp)) if base else NUMBERS.zero
    if isinstance(expr, Sealed):
        return generic_value(expr.args[0])
    if expr in _CONSTANTS:
        return _CONSTANTS[expr]
    if expr.func in _FUNCTIONS:
        return _FUNCTIONS[expr.func](*map(generic_value, expr.args))
    if expr.is_Pow and not expr.base.could_extract_minus_sign():
        return NUMBERS.power(generic_value(expr.base), generic_value(expr.exp))
    if expr.is_number:
        return NUMBERS.convert(expr.evalf(NUMBERS.dps)._to_mpmath(NUMBERS.prec))
    # A symbol, or something like abs(a) that equals different things on different ranges, is a free value.
    return NUMBERS.sqrt(zlib.crc32(sympy.srepr(expr).encode()) | 1 << 32) / 100_003


def rough_value(expr: Expr) -> complex:
    """The generic value in floating point, to sort by."""
    if expr.is_Rational and abs(expr.p) < expr.q << 1000:
        return complex(expr.p / expr.q)
    return complex(generic_value(expr))


def recognised(expr: Expr) -> Expr:
    """A number in sines and cosines of fractions of pi, as `p + q*one of them` if it has so short a form.

    Exact algebra does not know how `cos(pi/5)` and `cos(2*pi/5)` are related. A relation with small
    coefficients that holds to 70 digits is taken as true, and the answer is confirmed later in any case.
    """
    waves = sorted(expr.atoms(sympy.cos, sympy.sin), key=sympy.default_sort_key)
    angles = list(dict.fromkeys(wave.args[0] for wave in waves))
    if not angles or not all((angle / S.Pi).is_Rational for angle in angles) or expr.free_symbols:
        return expr
    powers = expr.atoms(sympy.Pow)
    value = generic_value(expr)
    if (len(angles) == 1 and not powers) or value.imag or not value:
        return expr
    entangled = len(angles) > 1 or any(not p.exp.is_Integer or p.exp > 2 for p in powers)
    ratios = [ratio for angle in angles[:2] for ratio in (cos(angle) / sin(angle), 1 / sin(angle))]
    for unit in [S.Zero, *waves[:4], *ratios] if entangled else [S.Zero]:
        numbers = [value.real, 1] + ([generic_value(unit)] if unit is not S.Zero else [])
        relation = NUMBERS.pslq(numbers, tol=NEGLIGIBLE, maxcoeff=10**5, maxsteps=60)
        if relation and relation[0]:
            return -(relation[1] + relation[-1] * unit) / sympy.Integer(relation[0])
    return expr
