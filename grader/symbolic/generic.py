"""The value of an expression at one fixed, unremarkable point. It settles what exact algebra cannot see."""

import zlib
from functools import lru_cache
from typing import Any

import mpmath
import sympy
from sympy import Expr, S

from grader.symbolic.convert import Sealed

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
