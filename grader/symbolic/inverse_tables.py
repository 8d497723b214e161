"""Inverting transforms that are not rational, by known power series."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Impulse, UnitStep, Z, cos, sin
from grader.symbolic.inversion import Sides
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.polynomial import UNIT
from grader.symbolic.printing import text
from grader.symbolic.rational import NotRational, RationalFunction
from grader.symbolic.roots import Root, coprime, grouped_roots
from grader.symbolic.scalars import normal
from grader.symbolic.sequence import Side
from grader.symbolic.tables import BINOMIAL, LOGARITHM, Pair
from grader.symbolic.transform import delay_of

_LONGEST_LIST = 10
_WIDEST_SPACING = 4  # of a series in z^k
_M = sympy.Dummy("m", real=True)
_TAYLOR: dict[object, Callable[[Expr], Expr]] = {
    sympy.exp: lambda m: UnitStep(m) / sympy.factorial(m),
    sympy.cos: lambda m: cos(S.Pi * m / 2) * UnitStep(m) / sympy.factorial(m),
    sympy.sin: lambda m: sin(S.Pi * m / 2) * UnitStep(m) / sympy.factorial(m),
    sympy.cosh: lambda m: (1 + (-1) ** m) * UnitStep(m) / sympy.factorial(m) / 2,
    sympy.sinh: lambda m: (1 - (-1) ** m) * UnitStep(m) / sympy.factorial(m) / 2,
    sympy.atan: lambda m: sin(S.Pi * m / 2) * UnitStep(m - 1) / m,
}


def split_transform(expr: Expr) -> dict[Expr, RationalFunction]:
    """The transform as a sum of `part * rational function`, where a part is 1, `z^m`, `exp(1/z)`, ..."""
    try:
        whole = RationalFunction.from_expr(expr)
    except NotRational:
        parts = linear_parts(expr, lambda part: part.has(Z) and not part.is_rational_function(Z))
        return {part: RationalFunction.from_expr(weight) for part, weight in parts.items()}
    if len(whole.top.terms()) > _LONGEST_LIST:
        # Cancelling made a long list of (1 - z^-50)/(1 - 1/z), which is two steps.
        above, below = map(RationalFunction.from_expr, expr.as_numer_denom())
        if len(above.top.terms()) <= _LONGEST_LIST // 2:
            rest = RationalFunction.of(UNIT) / below
            lead = above.top.degree
            return {
                Z ** (i - lead): rest.scaled(c).delayed(-lead - above.power) for i, c in above.top.terms()
            }
    return {S.One: whole}


def inverse_pairs(
    part: Expr, weight: RationalFunction, n: Expr, sides: Sides, assumptions: Assumptions
) -> Iterator[Pair]:
    """The inverse of a table entry times a sum of powers of z."""
    if weight.factors:
        raise Unsolvable(f"The inverse of {text(part * weight.expr())} is a convolution with no closed form.")
    entry = sympy.Mul(*(factor for factor in sympy.Mul.make_args(part) if delay_of(factor) is None))
    delay = delay_of(part / entry) or S.Zero
    for pair in _inverse_entry(entry, n, sides, assumptions):
        for power, size in weight.top.terms():
            shift = power + weight.power - delay
            sequence = size * pair.sequence.xreplace({n: n + shift})
            yield replace(pair, sequence=sequence, transform=size * Z**shift * pair.transform)


def _spaced(term: Expr, m: Expr, spacing: int) -> Expr:
    """The coefficient of `w^m` in the sum of `term * w^(spacing*_M)`."""
    if spacing == 1:
        return term.xreplace({_M: m})
    count = sympy.floor(m / spacing)
    comb = (1 + (-1) ** m) / 2 if spacing == 2 else count - sympy.floor((m - 1) / spacing)
    gates = {UnitStep(_M - first): UnitStep(m - first * spacing) for first in (0, 1)}
    return sympy.Mul(*comb.as_content_primitive(), term.xreplace({**gates, _M: count}))


def _unknown(part: Expr) -> Unsolvable:
    return Unsolvable(f"No inverse transform is known for {text(part)}.")


def _inverse_entry(part: Expr, n: Expr, sides: Sides, assumptions: Assumptions) -> list[Pair]:
    if isinstance(part, sympy.log) or (part.is_Pow and not part.exp.has(Z)):
        try:
            inner = RationalFunction.from_expr(part.args[0])
        except NotRational:
            raise _unknown(part) from None
        if part.is_Pow:
            return [_inverse_power(part, inner, n, sides, assumptions)]
        return _inverse_logarithm(part, inner, n, sides, assumptions)
    if part.is_Pow and not part.base.has(Z):
        function, argument = sympy.exp, part.exp * sympy.log(part.base)
    elif part.func in _TAYLOR:
        function, argument = part.func, part.args[0]
    else:
        raise _unknown(part)
    directions = (Side.RIGHT, 1 / Z, n), (Side.LEFT, Z, -n)
    for spacing, (side, w, m) in product(range(1, _WIDEST_SPACING + 1), directions):
        line = slope_and_offset(argument.xreplace({Z: w}), Z**spacing)
        if line is None or line[1].has(Z) or (line[1] != 0 and function is not sympy.exp):
            continue
        rate, scale = line[0], sympy.exp(line[1])
        if rate.has(Z):
            continue
        radius = S.Zero if side is Side.RIGHT else S.Infinity
        if function is sympy.atan:
            radius = assumptions.modulus(rate if side is Side.RIGHT else 1 / rate) ** sympy.Rational(
                1, spacing
            )
            if sides(Root(radius)) is not side:
                break
        sequence = _spaced(scale * rate**_M * _TAYLOR[function](_M), m, spacing)
        return [Pair(sequence, part, side, radius, f"the series of {function.__name__}", fades=True)]
    raise _unknown(part)


def _inverse_power(
    part: Expr, inner: RationalFunction, n: Expr, sides: Sides, assumptions: Assumptions
) -> Pair:
    """A power of `gain * z^winding` times one factor `1 - c/z^k` or `1 - z^k/c`, which may be repeated."""
    factors = [*inner.top.factors(), *((factor, -count) for factor, count in inner.factors)]
    counts = {count for _, count in factors}
    binomial = math.prod((factor for factor, _ in factors), start=UNIT)
    if not factors:
        raise _branch_cut(part)
    if len(counts) > 1 or len(binomial.terms()) > 2 or binomial.degree > _WIDEST_SPACING:
        raise _unknown(part)
    count, spacing, constant = counts.pop(), binomial.degree, normal(-binomial[0])
    radius = assumptions.modulus(constant) ** sympy.Rational(1, spacing)
    side = sides(Root(constant if spacing == 1 else radius))
    if side is Side.RIGHT:
        m, base, gain, winding = n, constant, inner.top.leading, inner.power + count * spacing
    else:
        m, base, gain, winding = -n, 1 / constant, inner.top.leading * binomial[0] ** count, inner.power
    advance, exponent = winding * part.exp, count * part.exp
    if advance != 0 and (delay_of(Z**advance) is None or advance.free_symbols - assumptions.integers):
        if not advance.free_symbols:
            raise _branch_cut(part)
        raise Unsolvable(f'{text(part)} is a z-transform only for a whole exponent: say so under "assume".')
    if exponent.could_extract_minus_sign():
        term = sympy.binomial(_M - exponent - 1, _M) * base**_M * UnitStep(_M)
    else:
        term = sympy.binomial(exponent, _M) * (-base) ** _M * UnitStep(_M)
    sequence = normal(gain) ** part.exp * _spaced(term, m, spacing).xreplace({n: n + advance})
    return Pair(sequence, part, side, radius, BINOMIAL, assumptions.sign(exponent + 1) == 1)


def _inverse_logarithm(
    part: Expr, inner: RationalFunction, n: Expr, sides: Sides, assumptions: Assumptions
) -> list[Pair]:
    """The logarithm of `gain` times factors `1 - p/z` and `1 - z/p`."""
    roots = grouped_roots(coprime(inner.top.factors()), assumptions)
    roots += [(root, -count) for root, count in grouped_roots(inner.factors, assumptions)]
    gain, winding, pairs = inner.top.leading, inner.power, []
    for root, count in roots:
        side = sides(root)
        m, w, base = (n, 1 / Z, root.base) if side is Side.RIGHT else (-n, Z, 1 / root.base)
        if side is Side.RIGHT:
            winding += count * root.factor.degree
        else:
            gain *= root.factor[0] ** count
        factor = 1 - 2 * base * cos(root.angle) * w + base**2 * w**2 if root.is_pair else 1 - base * w
        wave = 2 * cos(root.angle * m) if root.is_pair else 1
        sequence, radius = -count * base**m * wave * UnitStep(m - 1) / m, assumptions.modulus(root.base)
        pairs.append(Pair(sequence, count * sympy.log(factor), side, radius, LOGARITHM, fades=True))
    if winding or not pairs:
        raise _branch_cut(part)
    if (gain := normal(gain)) != 1:
        pairs.append(Pair(sympy.log(gain) * Impulse(n), sympy.log(gain), Side.RIGHT, S.Zero, LOGARITHM))
    return pairs


def _branch_cut(part: Expr) -> Unsolvable:
    return Unsolvable(f"{text(part)} has a branch cut across the region, so it is not a z-transform there.")
