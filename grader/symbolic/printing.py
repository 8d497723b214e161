"""From SymPy to syntax trees, in the order and shape that a lecturer writes."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation import tree
from grader.notation.plain import plain
from grader.notation.tree import Add, Call, Div, Indexed, Integer, Mul, Neg, Node, Pow
from grader.symbolic.convert import FUNCTIONS, Impulse, Sealed, UnitStep

ZERO, ONE = Integer(0), Integer(1)

_CONSTANTS = {S.Pi: "pi", S.Exp1: "E", S.ImaginaryUnit: "j", S.Infinity: "inf"}
_NAMES = {function: name for name, function in FUNCTIONS.items()}
# Sums are written in falling powers of these, and products end with them.
_VARIABLES = ("z", "n", "k", "t", "lambda")


@lru_cache(maxsize=4096)
def text(expr: Expr) -> str:
    """The expression in plain form."""
    return plain(to_tree(expr))


@lru_cache(maxsize=4096)
def to_tree(expr: Expr) -> Node:
    if expr.is_Rational:
        return tree.rational(Fraction(expr.p, expr.q) if expr.q != 1 else expr.p)
    if expr.is_Symbol:
        return tree.Symbol(expr.name)
    if expr.is_Add:
        return _sum(expr)
    if expr.is_Mul or (expr.is_Pow and _is_reciprocal(expr)):
        return _quotient(expr)
    if expr.is_Pow and expr.base.is_Integer and expr.exp.free_symbols and expr.exp.could_extract_minus_sign():
        return Pow(to_tree(1 / expr.base), to_tree(-expr.exp))  # SymPy turns (1/2)^n into 2^(-n)
    if expr.is_Pow:
        base = to_tree(expr.base)
        return Call("sqrt", (base,)) if expr.exp is S.Half else Pow(base, to_tree(expr.exp))
    if expr in _CONSTANTS:
        return tree.Constant(_CONSTANTS[expr])
    if isinstance(expr, (UnitStep, Impulse, AppliedUndef)):
        name = "u" if isinstance(expr, UnitStep) else "delta" if isinstance(expr, Impulse) else expr.name
        return Indexed(name, index_tree(expr.args[0]))
    if isinstance(expr, Sealed):
        return to_tree(expr.args[0])
    if expr.func in _NAMES:
        return Call(_NAMES[expr.func], tuple(map(to_tree, expr.args)))
    raise Unsolvable(f"The answer needs the function {expr.func.__name__}, which the notation lacks.")


@lru_cache(maxsize=1024)
def index_tree(index: Expr) -> Node:
    """An index with its letter first, whatever its sign: `-n-1`."""
    return total(map(to_tree, sorted(sympy.Add.make_args(index), key=_term_order)))


def _is_reciprocal(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp.p < 0)


def _sum(expr: Expr) -> Node:
    ordered = sorted(expr.args, key=_term_order)
    terms = [to_tree(term) for term in ordered]
    if len(terms) == 2 and not expr.has(S.ImaginaryUnit):
        first_negative, second_negative = (isinstance(term, Neg) for term in terms)
        surd = expr.is_number and ordered[1].is_Rational and ordered[0].has(sympy.Pow)
        # `1 - a` and `1 + sqrt(5)`.
        if (first_negative and not second_negative) or surd:
            terms.reverse()
    return total(terms)


def _term_order(term: Expr) -> tuple[Any, ...]:
    """Sequences by name and falling shift, then exponentials, falling powers, constants, imaginary parts."""
    sample: tuple[Any, ...] = (3,)
    imaginary, exponential, main, degree, names = False, False, 0.0, 0.0, []
    for factor in sympy.Mul.make_args(term):
        if factor.is_Rational:
            continue
        base, exponent = factor.as_base_exp()
        size = exponent.p / exponent.q if exponent.is_Rational else 1.0
        if isinstance(base, (AppliedUndef, UnitStep, Impulse)):
            shift = -float(base.args[0].as_coeff_Add()[0])
            own = isinstance(base, AppliedUndef)
            sample = min(sample, (0, base.name != "y", base.name, shift) if own else (4, shift))
        elif factor is S.ImaginaryUnit:
            imaginary = True
        elif base.is_Symbol and base.name in _VARIABLES and exponent.is_Rational:
            main += size * (100 if base.name == "z" else 1)
        else:
            exponential |= any(s.name in _VARIABLES for s in factor.free_symbols)
            degree += size if factor.free_symbols else 0.01
            names.append((_name(base), -size))
    return (sample, not exponential, -main, imaginary, -degree, sorted(names))


def _name(expr: Expr) -> str:
    return str(expr.name) if expr.is_Symbol else text(expr)


def _factor_order(factor: Expr) -> tuple[int, str]:
    base, exponent = factor.as_base_exp()
    varies = any(s.name in _VARIABLES for s in factor.free_symbols)
    if isinstance(base, (UnitStep, Impulse)):
        rank = 9
    elif isinstance(base, AppliedUndef):
        rank = 8
    elif base.is_Function:
        rank = 7
    elif not exponent.is_Rational:
        rank = 6
    elif isinstance(factor, sympy.exp) or base is S.Exp1:
        rank = 2
    elif base.is_Add and exponent.is_Integer:
        rank = 5 if varies else 3
    elif base.is_Symbol:
        rank = 4 if varies else 2
    else:
        rank = 0 if factor is S.ImaginaryUnit else 1
    return rank, _name(base).swapcase()


def _quotient(expr: Expr) -> Node:
    number, factors = expr.as_coeff_mul()
    above: list[Node] = []
    below: list[Node] = []
    negative = number.p < 0
    for factor in sorted(factors, key=_factor_order):
        if factor.is_Add or (factor.is_Pow and factor.base.is_Add and factor.exp.is_Integer):
            base, exponent = factor.as_base_exp()
            # `1 - a` in place of `-(a - 1)`.
            if negative and exponent.p % 2 and _reads_well_negated(base):
                negative, flipped = False, to_tree(-base)
                (above if exponent.p > 0 else below).append(raised(flipped, abs(exponent.p)))
                continue
        if _is_reciprocal(factor):
            below.append(to_tree(sympy.Pow(factor.base, -factor.exp)))
        else:
            above.append(to_tree(factor))
    result = quotient(product([Integer(abs(number.p)), *above]), product([Integer(number.q), *below]))
    return Neg(result) if negative else result


def _reads_well_negated(expr: Expr) -> bool:
    signs = {term.as_coeff_Mul()[0].p < 0 for term in expr.args}
    return len(expr.args) == len(signs) == 2 and not any(s.name in _VARIABLES for s in expr.free_symbols)


def negated(node: Node) -> Node:
    if isinstance(node, Neg):
        return node.operand
    return node if node == ZERO else Neg(node)


def total(terms: Iterable[Node]) -> Node:
    """A sum, with no zeros and no needless brackets."""
    flat: list[Node] = []
    for term in terms:
        if isinstance(term, Add):
            flat.extend(term.terms)
        elif not isinstance(term, Integer) or term.value:
            flat.append(term)
    return Add(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def product(factors: Iterable[Node]) -> Node:
    """A product, with no ones and its sign in front."""
    flat: list[Node] = []
    negative = False
    for factor in factors:
        if isinstance(factor, Neg):
            negative, factor = not negative, factor.operand
        if isinstance(factor, Mul):
            flat.extend(factor.factors)
        elif not isinstance(factor, Integer) or factor.value > 1:
            flat.append(factor)
        elif not factor.value:
            return ZERO
    result = Mul(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ONE
    return Neg(result) if negative else result


def quotient(numerator: Node, denominator: Node) -> Node:
    """A fraction of one storey, with its sign in front."""
    if isinstance(numerator, Neg):
        return negated(quotient(numerator.operand, denominator))
    if isinstance(denominator, Neg):
        return negated(quotient(numerator, denominator.operand))
    if denominator == ONE or numerator == ZERO:
        return numerator
    first, *rest = numerator.factors if isinstance(numerator, Mul) else (numerator,)
    if isinstance(first, Div):
        return Div(product([first.numerator, *rest]), product([first.denominator, denominator]))
    return Div(numerator, denominator)


def ratio(above: Node, below: Node) -> Node:
    """A fraction whose two sums stay as they are: `(1/10)/(1 - ...)`."""
    return above if below == ONE else Div(above, below)


def raised(base: Node, exponent: int) -> Node:
    return ONE if exponent == 0 else base if exponent == 1 else Pow(base, tree.rational(exponent))


def scaled(coefficient: Expr, *factors: Node) -> Node:
    """The coefficient, then the factors."""
    if coefficient.is_Rational and factors == (ONE,):
        return to_tree(coefficient)
    if (
        coefficient.is_Add
        and any(f != ONE for f in factors)
        and all(t.as_coeff_Mul()[0].p < 0 for t in coefficient.args)
    ):
        return negated(weighted(to_tree(-coefficient), *factors))
    return weighted(to_tree(coefficient), *factors)


def weighted(weight: Node, *factors: Node) -> Node:
    """`(1/2)*a^n`, but `a^n/(a-b)`: the factors go above a line that has more than a number below it."""
    if isinstance(weight, Neg):
        return negated(weighted(weight.operand, *factors))
    if isinstance(weight, Div) and not isinstance(weight.denominator, Integer):
        return Div(product([weight.numerator, *factors]), weight.denominator)
    return product([weight, *factors])


def linear_combination(terms: Iterable[tuple[Expr, Node]]) -> Node:
    return total(scaled(coefficient, node) for coefficient, node in terms)


def equals(*sides: Node) -> Node:
    """A chain of equations, in which no side is repeated."""
    distinct = tuple(dict.fromkeys(sides))
    return tree.Relation(distinct, ("=",) * (len(distinct) - 1)) if len(distinct) > 1 else distinct[0]


def on_unit_circle(node: Node) -> Node:
    """With `exp(j*Omega)` for `z`."""
    if isinstance(node, Pow) and node.base == tree.Symbol("z"):
        return Call("exp", (product([node.exponent, tree.Constant("j"), tree.Symbol("Omega")]),))
    if node == tree.Symbol("z"):
        return on_unit_circle(Pow(node, ONE))
    return tree.map_children(node, on_unit_circle)
