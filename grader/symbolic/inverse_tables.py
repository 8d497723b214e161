"""Inverting transforms that are not rational, by known power series."""

from collections.abc import Callable, Iterator
from dataclasses import replace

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

_LONGEST_LIST = 10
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
    for pair in _inverse_entry(part, n, sides, assumptions):
        for power, size in weight.top.terms():
            shift = power + weight.power
            sequence = size * pair.sequence.xreplace({n: n + shift})
            yield replace(pair, sequence=sequence, transform=size * Z**shift * pair.transform)


def _inverse_entry(part: Expr, n: Expr, sides: Sides, assumptions: Assumptions) -> list[Pair]:
    unknown = Unsolvable(f"No inverse transform is known for {text(part)}.")
    if isinstance(part, sympy.log) or (part.is_Pow and not part.exp.has(Z)):
        try:
            inner = RationalFunction.from_expr(part.args[0])
        except NotRational:
            raise unknown from None
        return _inverse_of_factors(part, inner, n, sides, assumptions)
    if part.is_Pow and not part.base.has(Z):
        function, argument = sympy.exp, part.exp * sympy.log(part.base)
    elif part.func in _TAYLOR:
        function, argument = part.func, part.args[0]
    else:
        raise unknown
    for side, w, m in ((Side.RIGHT, 1 / Z, n), (Side.LEFT, Z, -n)):
        line = slope_and_offset(argument.xreplace({Z: w}), Z)
        if line is None or (line[1] != 0 and function is not sympy.exp):
            continue
        rate, scale = line[0], sympy.exp(line[1])
        radius = S.Zero if side is Side.RIGHT else S.Infinity
        if function is sympy.atan:
            radius = assumptions.modulus(rate if side is Side.RIGHT else 1 / rate)
            if sides(Root(radius)) is not side:
                raise unknown
        return [
            Pair(
                scale * rate**m * _TAYLOR[function](m),
                part,
                side,
                radius,
                f"the series of {function.__name__}",
                fades=True,
            )
        ]
    raise unknown


def _inverse_of_factors(
    part: Expr, inner: RationalFunction, n: Expr, sides: Sides, assumptions: Assumptions
) -> list[Pair]:
    """A logarithm or a power of `gain` times factors `1 - p/z` and `1 - z/p`."""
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
        if isinstance(part, sympy.log):
            wave = 2 * cos(root.angle * m) if root.is_pair else 1
            sequence, transform = -count * base**m * wave * UnitStep(m - 1) / m, count * sympy.log(factor)
        elif len(roots) == 1 and not root.is_pair:
            exponent = count * part.exp
            if exponent.could_extract_minus_sign():
                sequence = sympy.binomial(m - exponent - 1, m) * base**m * UnitStep(m)
            else:
                sequence = sympy.binomial(exponent, m) * (-base) ** m * UnitStep(m)
            sequence, transform = normal(gain) ** part.exp * sequence, part
        else:
            raise Unsolvable(f"No inverse transform is known for {text(part)}.")
        fades = isinstance(part, sympy.log) or assumptions.sign(count * part.exp + 1) == 1
        name = LOGARITHM if isinstance(part, sympy.log) else BINOMIAL
        pairs.append(Pair(sequence, transform, side, assumptions.modulus(root.base), name, fades))
    if winding or not pairs:
        raise Unsolvable(
            f"{text(part)} has a branch cut across the region, so it is not a z-transform there."
        )
    if isinstance(part, sympy.log) and (gain := normal(gain)) != 1:
        pairs.append(Pair(sympy.log(gain) * Impulse(n), sympy.log(gain), Side.RIGHT, S.Zero, LOGARITHM))
    return pairs
