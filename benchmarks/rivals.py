"""The other tools, given every advantage: an integer index, real parameters, and u[0] = 1."""

import re

import sympy


def to_sympy(text: str, index_from_zero: bool = False) -> sympy.Expr:
    """Reads the plain form of our own cases. Users' text never goes this way."""
    names = {name: sympy.Symbol(name, real=True) for name in re.findall(r"[A-Za-z]\w*\b(?![(\[])", text)}
    signs = {"nonnegative": True} if index_from_zero else {}
    names |= {name: sympy.Symbol("n", integer=True, **signs) for name in "nk"}
    names |= {"z": sympy.Symbol("z"), "j": sympy.I, "E": sympy.E, "pi": sympy.pi, "abs": sympy.Abs}
    names |= {"u": lambda x: sympy.Heaviside(x, 1), "delta": lambda x: sympy.KroneckerDelta(x, 0)}
    source = text.replace("^", "**").replace("[", "(").replace("]", ")")
    return sympy.parse_expr(re.sub(r"\blambda\b", "lamda", source), names)


def by_simplify(answer: sympy.Expr, expected: sympy.Expr) -> bool:
    return bool(sympy.simplify(answer - expected) == 0)


def by_equals(answer: sympy.Expr, expected: sympy.Expr) -> bool:
    return bool(answer.equals(expected))


def by_math_verify(answer: sympy.Expr, expected: sympy.Expr) -> bool:
    from math_verify import verify

    return bool(verify(expected, answer, timeout_seconds=None))
