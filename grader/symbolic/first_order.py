"""First-order linear equations with variable coefficients, by a summation factor."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy
from sympy import Expr, S
from sympy.concrete.gosper import gosper_term

from grader.errors import Unsolvable
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Impulse, UnitStep, at, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.expansion import expand
from grader.symbolic.inversion import inverse_of
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.modes import Modes, NoModes
from grader.symbolic.polynomial import UNIT, Polynomial
from grader.symbolic.printing import text, to_tree
from grader.symbolic.rational import RationalFunction
from grader.symbolic.recurrence import continued
from grader.symbolic.scalars import factored, factors_of, is_zero, normal
from grader.symbolic.sequence import Side
from grader.symbolic.transform import modes_transform

_WIDEST_SHIFT = 30


@dataclass(frozen=True, slots=True)
class FirstOrder:
    """`y[n+1] = ratio*y[n] + drive` from `first` on, where `y[n] = product * (y[first] + total)`."""

    ratio: Expr
    drive: Expr
    first: int
    values: Mapping[int, Expr]  # up to `first`
    product: Expr  # of the ratios from `first` to n-1
    term: Expr  # the drive, over the product at n+1
    total: Expr  # of the terms from `first` to n-1
    solution: Expr  # for every index from the start on


def solve_first_order(
    equation: DifferenceEquation, values: Mapping[int, Expr], assumptions: Assumptions
) -> FirstOrder:
    n = symbol(equation.index)
    start, form = max(0, min(values)), equation.shifted(-equation.lowest)
    ratio, drive = normal(-form.coefficients[0] / form.coefficients[1]), form.forcing / form.coefficients[1]
    first = max(0, *values)
    # Iterate past the last step or impulse, and past any ratio that is 0.
    gates = {}
    for gate in ratio.atoms(UnitStep, Impulse) | drive.atoms(UnitStep, Impulse):
        edge = n - gate.args[0]
        if not edge.is_Integer:
            raise Unsolvable(f"With variable coefficients, {text(gate)} must switch on at a stated index.")
        first = max(first, edge.p + isinstance(gate, Impulse))
        gates[gate] = S.One if isinstance(gate, UnitStep) else S.Zero
    ratio, drive = normal(ratio.xreplace(gates)), drive.xreplace(gates)
    for factor, count in factors_of(ratio)[1]:
        line = slope_and_offset(factor, n)
        zero = -line[1] / line[0] if line and line[0] else S.Half
        if zero.is_Integer and zero >= first and (count < 0 or drive != 0 or zero == first):
            first = zero.p + 1
    known = continued(equation, values, first)
    product = _product(ratio, n, first)
    term = _simplified(drive / product.xreplace({n: n + 1}))
    total = _total(term, n, first, assumptions) if term != 0 else S.Zero
    formula = _simplified(product * (known[first] + total))
    if not all(_equals_at(formula, n, i, known[i]) for i in range(start, first)):
        formula = formula * UnitStep(n - first) + sympy.Add(
            *(known[i] * Impulse(n - i) for i in range(start, first))
        )
    return FirstOrder(factored(ratio), drive, first, known, product, term, total, formula)


def _equals_at(formula: Expr, n: Expr, index: int, value: Expr) -> bool:
    try:
        defined = all(at(f.args[0], {n: index}) >= 0 for f in formula.atoms(sympy.factorial))
        return defined and is_zero(at(formula, {n: index}) - value)
    except Unsolvable:
        return False


def _product(ratio: Expr, n: Expr, first: int) -> Expr:
    """`ratio(first) * ... * ratio(n-1)`."""
    m = n - first
    number, factors = factors_of(ratio)
    if number == 0:
        raise Unsolvable("The equation does not link one value to the next.")
    result = S.One
    offsets: list[Expr] = []
    for factor, count in factors:
        base, exponent = factor.as_base_exp()
        if not factor.has(n):
            number *= factor**count
        elif line := slope_and_offset(factor, n):
            number *= line[0] ** count
            offset = normal(line[1] / line[0])
            # Factors a whole number apart share one product, so that it can cancel.
            near = [
                o
                for o in offsets
                if (offset - o).is_Integer and abs(offset - o) <= _WIDEST_SHIFT and not o.is_Integer
            ]
            offsets.append(near[0] if near else offset)
            rate, rest = _rising(offsets[-1], n, first)
            gap, low = offset - offsets[-1], min(offset - offsets[-1], 0) + offsets[-1]
            rest *= sympy.Mul(*((n + low + i) / (first + low + i) for i in range(abs(gap)))) ** sympy.sign(
                gap
            )
            number, result = number * rate**count, result * rest**count
        elif not base.has(n) and (line := slope_and_offset(exponent, n)):
            result *= base ** factored(count * (line[0] * m * (n + first - 1) / 2 + line[1] * m))
        else:
            raise Unsolvable(f"The product of the factors {text(factor)} has no closed form.")
    return _simplified(result) * normal(number) ** m


def _rising(offset: Expr, n: Expr, first: int) -> tuple[Expr, Expr]:
    """The product of `k + offset` for `k` from `first` to `n-1`, as `rate^(n - first) * rest`."""
    m, lowest = n - first, offset + first
    if offset.is_Integer and lowest > 0:
        return S.One, sympy.factorial(n + offset - 1) / at(sympy.factorial(n + offset - 1), {n: first})
    if (offset - S.Half).is_Integer and lowest > 0:
        half = n + offset - S.Half
        odd = sympy.factorial(2 * half) / sympy.factorial(half)
        return sympy.Rational(1, 4), odd / at(odd, {n: first})
    if lowest.could_extract_minus_sign():
        return S.NegativeOne, sympy.binomial(-lowest, m) * sympy.factorial(m)
    return S.One, sympy.binomial(n + offset - 1, m) * sympy.factorial(m)


def _simplified(expr: Expr) -> Expr:
    """With factorials that differ by a few factors cancelled, and the rest in factors."""
    squares = {
        p: sympy.expand(p) for q in expr.atoms(sympy.Pow) for p in q.exp.atoms(sympy.Pow) if p.exp == 2
    }
    expr = expr.xreplace(squares)
    factorials = expr.atoms(sympy.factorial)
    changes = {}
    for factorial in factorials:
        gaps = [gap for other in factorials if (gap := factorial.args[0] - other.args[0]).is_Integer]
        if 0 < (gap := max(gaps)) <= _WIDEST_SHIFT:
            top = factorial.args[0]
            changes[factorial] = sympy.factorial(top - gap) * sympy.Mul(*(top - i for i in range(gap)))
    result = factored(normal(expr.xreplace(changes)))
    for factorial in result.atoms(sympy.factorial) if result.is_Mul else ():
        # n*(n-1)! is n!.
        for side in (1, -1):
            top = factorial.args[0]
            while factorial**side in result.args and (top + 1) ** side in result.args:
                rest = [arg for arg in result.args if arg not in (factorial**side, (top + 1) ** side)]
                top, factorial = top + 1, sympy.factorial(top + 1)
                result = sympy.Mul(*rest, factorial**side)
    for factorial in result.atoms(sympy.factorial) if result.is_Mul else ():
        top = factorial.args[0]
        if top in result.args and 1 / factorial in result.args and top.as_coeff_Add()[0] > 0:
            result = sympy.Mul(
                *(a for a in result.args if a not in (top, 1 / factorial)), 1 / sympy.factorial(top - 1)
            )
    return sympy.powsimp(result, combine="exp")


def _total(term: Expr, n: Expr, first: int, assumptions: Assumptions) -> Expr:
    """The sum of the term from `first` to `n-1`."""
    try:
        modes = Modes.read(at(term, {n: n + first}), n)
    except NoModes:
        return _telescoped(term, n, first)
    running = modes_transform(modes) * RationalFunction.of(UNIT, Polynomial([-1, 1]))
    sums = inverse_of(expand(running, assumptions), lambda root: Side.RIGHT).tail(Side.RIGHT)
    return to_sympy(sums.advanced(sympy.Integer(-first)).tree(to_tree(n)))


def _telescoped(term: Expr, n: Expr, first: int) -> Expr:
    """Gosper's algorithm finds a sum wherever one exists in factorials, powers and polynomials."""
    none = Unsolvable(f"The solution needs the sum of {text(term)}, which has no closed form.")
    if sympy.count_ops(term) > 60 or any(p.exp.is_Integer and abs(p.exp) > 6 for p in term.atoms(sympy.Pow)):
        raise none
    if any(s > 2 * _WIDEST_SHIFT for a in term.atoms(sympy.Add) for s in map(abs, a.atoms(sympy.Rational))):
        raise none
    if (ratio := gosper_term(term, n)) is not None:
        primitive = _simplified(ratio * term)
        return primitive - at(primitive, {n: first})
    parts = linear_parts(term, lambda part: bool(part.has(n)))
    ratios = {part: gosper_term(part, n) for part in parts} if len(parts) > 1 else {term: None}
    if None in ratios.values():
        raise none
    primitive = sympy.Add(*(weight * ratios[part] * part for part, weight in parts.items()))
    return primitive - at(primitive, {n: first})
