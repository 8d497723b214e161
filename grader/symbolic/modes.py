"""Sums of modes `n^power * base^n * cos(angle*n)`: the smooth part of nearly every sequence here."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.tidy import tidy
from grader.notation.tree import Add, Call, Neg, Node, Pow
from grader.symbolic import convert
from grader.symbolic.convert import cos, holds, sin
from grader.symbolic.generic import generic_value, rough_value
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.polynomial import power_term
from grader.symbolic.printing import ONE, negated, product, quotient, text, to_tree, total, weighted
from grader.symbolic.scalars import factored, normal

_HIGHEST_POWER = 30
_MOST_MODES = 200
_LONGEST_PERIOD = 12


class NoModes(Unsolvable):
    """The formula is not a sum of powers, exponentials and sinusoids of the index."""


class Mode(NamedTuple):
    base: Expr = S.One
    angle: Expr = S.Zero
    power: int = 0
    sine: bool = False


class Modes:
    """A linear combination of modes. `weights` holds no zero."""

    __slots__ = ("weights",)

    def __init__(self, terms: Iterable[tuple[Mode, Expr]] = ()) -> None:
        sums: dict[Mode, Expr] = {}
        for mode, weight in terms:
            sums[mode] = sums[mode] + weight if mode in sums else weight
        if len(sums) > _MOST_MODES or any(mode.power > _HIGHEST_POWER for mode in sums):
            raise Unsolvable(f"A sequence is limited to {_MOST_MODES} modes and the power {_HIGHEST_POWER}.")
        self.weights = {mode: weight for mode, raw in sums.items() if (weight := normal(raw)) is not S.Zero}

    @staticmethod
    def constant(value: Expr) -> "Modes":
        return Modes([(Mode(), value)])

    @staticmethod
    def read(expr: Expr, n: Expr) -> "Modes":
        """The modes of a formula in `n` that has no steps."""
        if expr == n:
            return Modes([(Mode(power=1), S.One)])
        if n not in expr.free_symbols:
            return Modes.constant(expr)
        if expr.is_Add:
            return Modes(term for arg in expr.args for term in Modes.read(arg, n))
        if expr.is_Mul:
            return math.prod((Modes.read(arg, n) for arg in expr.args[1:]), start=Modes.read(expr.args[0], n))
        if expr.is_Pow and expr.exp.is_Integer and (expr.exp.p > 0 or _period(expr, n) is None):
            return Modes.read(expr.base, n)._raised(expr.exp.p, expr)
        if isinstance(expr, sympy.binomial):
            above, below = expr.args
            count = below if below.is_Integer else above - below
            if count.is_Integer and 0 <= count <= _HIGHEST_POWER:
                return Modes.read(sympy.Mul(*((above - i) / (i + 1) for i in range(count))), n)
        elif isinstance(expr, (sympy.cos, sympy.sin)):
            if line := slope_and_offset(expr.args[0], n):
                cosine, sine = cos(line[1]), sin(line[1])
                weights = (cosine, -sine) if isinstance(expr, sympy.cos) else (sine, cosine)
                return Modes(_waves(Mode(angle=line[0]), *weights))
        elif expr.is_Pow or isinstance(expr, sympy.exp):
            base, exponent = expr.args if expr.is_Pow else (S.Exp1, expr.args[0])
            if n not in base.free_symbols and (line := slope_and_offset(exponent, n)):
                return Modes([(Mode(normal(convert.power(base, line[0]))), convert.power(base, line[1]))])
        if (period := _period(expr, n)) is not None:
            return _fourier_series([convert.at(expr, {n: i}) for i in range(period)])
        if (modes := _staircase(expr, n)) is not None:
            return modes
        raise NoModes(f"{text(expr)} is not a sum of powers, exponentials and sinusoids.")

    def _raised(self, exponent: int, source: Expr) -> "Modes":
        if len(self.weights) == 1:
            ((mode, weight),) = self
            if mode.angle is S.Zero and (exponent > 0 or not mode.power):
                base = normal(convert.power(mode.base, sympy.Integer(exponent)))
                return Modes([(Mode(base, power=mode.power * exponent), weight**exponent)])
        if not 0 < exponent <= _HIGHEST_POWER:
            raise NoModes(f"{text(source)} is not a sum of powers, exponentials and sinusoids.")
        return math.prod([self] * (exponent - 1), start=self)

    def __iter__(self) -> Iterator[tuple[Mode, Expr]]:
        return iter(self.weights.items())

    def __bool__(self) -> bool:
        return bool(self.weights)

    def __add__(self, other: "Modes") -> "Modes":
        return Modes([*self, *other])

    def __mul__(self, other: "Modes") -> "Modes":
        return Modes(term for a, c in self for b, d in other for term in _product(a, b, c * d))

    def scaled(self, factor: Expr) -> "Modes":
        return Modes((mode, weight * factor) for mode, weight in self)

    def advanced(self, steps: Expr) -> "Modes":
        """`f(n + steps)`."""
        if steps is S.Zero:
            return self
        terms: list[tuple[Mode, Expr]] = []
        for mode, weight in self:
            grown = weight * convert.power(mode.base, steps)
            if mode.angle is S.Zero and not mode.power:
                terms.append((mode, grown))
                continue
            cosine, sine = _turn(mode.angle, steps)
            for power in range(mode.power + 1):
                size = grown * (math.comb(mode.power, power) * steps ** (mode.power - power))
                weights = (size * sine, size * cosine) if mode.sine else (size * cosine, -size * sine)
                terms += _waves(mode._replace(power=power), *weights)
        return Modes(terms)

    def __call__(self, n: Expr) -> Expr:
        if n is S.Zero:
            return normal(sympy.Add(*(weight for mode, weight in self if not mode.power and not mode.sine)))
        terms = (
            weight * n**mode.power * convert.power(mode.base, n) * _turn(mode.angle, n)[mode.sine]
            for mode, weight in self
        )
        return normal(sympy.Add(*terms))

    def ordered(self) -> list[tuple[Mode, Expr]]:
        """Exponentials from the largest down, then sinusoids, then the polynomial."""
        return sorted(self, key=lambda term: _mode_order(term[0])) if len(self.weights) > 1 else list(self)

    def tree(self, n: Node, as_given: bool = False) -> Node:
        """`(2*n + 1)*3^n + 2^n*(cos(pi*n/2) - sin(pi*n/2))`, with `n` any tree."""
        families: dict[tuple[Expr, Expr], dict[bool, dict[int, Expr]]] = {}
        for mode, weight in self if as_given else self.ordered():
            families.setdefault((mode.base, mode.angle), {}).setdefault(mode.sine, {})[mode.power] = weight
        return _positive_first(
            [_family_tree(base, angle, family, n) for (base, angle), family in families.items()]
        )


def _period(expr: Expr, n: Expr) -> int | None:
    """A short period of a formula such as `abs(sin(pi*n/2))` or `(-1)^(n*(n+1)/2)`."""
    if not expr.has(n):
        return 1
    if isinstance(expr, (sympy.cos, sympy.sin)) or (expr.is_Pow and expr.base is S.NegativeOne):
        turns = expr.exp if expr.is_Pow else expr.args[0] / S.Pi
        turns, stair = _smoothed(turns, n) or (turns, 1)
        rates = sympy.Poly(turns, n).all_coeffs()[:-1] if turns.is_polynomial(n) and _is_low(turns) else [n]
        periods = [stair, *(2 * rate.q if rate.is_Rational else None for rate in rates)]
    else:
        periods = [_period(arg, n) for arg in expr.args] or [None]
    period = None if None in periods else math.lcm(*filter(None, periods))
    return period if period is not None and period <= _LONGEST_PERIOD else None


def _smoothed(expr: Expr, n: Expr) -> tuple[Expr, int] | None:
    """For a staircase such as `3*floor(n/2) + 1`, the line through it, and the period of the rest."""
    line, period = S.Zero, 1
    for part, weight in linear_parts(expr, lambda part: bool(part.has(n))).items():
        inner = part.args[0] if isinstance(part, (sympy.floor, sympy.ceiling)) else part
        found = slope_and_offset(inner, n)
        if found is None or not all(number.is_Rational for number in found):
            return None
        line, period = line + weight * inner, math.lcm(period, found[0].q)
    return (line, period) if line != expr and period <= _LONGEST_PERIOD else None


def _staircase(expr: Expr, n: Expr) -> Modes | None:
    """`floor(n/2)` is a line plus something periodic, and `3^floor(n/2)` an exponential times it."""
    is_power = expr.is_Pow and not expr.base.has(n)
    if not (is_power or isinstance(expr, (sympy.floor, sympy.ceiling))):
        return None
    if (found := _smoothed(expr.exp if is_power else expr, n)) is None:
        return None
    line, period = found
    if is_power and expr.base.could_extract_minus_sign():
        signs = S.NegativeOne**expr.exp
        return (
            None
            if _period(signs, n) is None
            else Modes.read(signs, n) * Modes.read((-expr.base) ** expr.exp, n)
        )
    steady = expr.base**line if is_power else line
    pairs = [(convert.at(expr, {n: i}), convert.at(steady, {n: i})) for i in range(period)]
    ripple = _fourier_series([value / mean if is_power else value - mean for value, mean in pairs])
    return Modes.read(steady, n) * ripple if is_power else Modes.read(steady, n) + ripple


def _is_low(polynomial: Expr) -> bool:
    """Whether it is cheap to multiply out."""
    return all(power.exp in (2, 3) and not power.base.has(sympy.Pow) for power in polynomial.atoms(sympy.Pow))


def _fourier_series(values: list[Expr]) -> Modes:
    """The sequence that repeats these values."""
    terms = []
    for k in range(len(values)):
        angle = 2 * S.Pi * k / len(values)
        cosine, sine = (
            sympy.Add(*(v * wave(angle * i) for i, v in enumerate(values))) for wave in (cos, sin)
        )
        terms += _waves(Mode(angle=angle), cosine / len(values), sine / len(values))
    return Modes(terms)


def _family_tree(base: Expr, angle: Expr, family: dict[bool, dict[int, Expr]], n: Node) -> Node:
    """The modes of one base and angle: `family` holds the polynomials of the cosine and the sine."""
    if angle is S.Zero and list(family[False]) == [0] and base is not S.One and base is not S.NegativeOne:
        weight = family[False][0]
        if weight == base or (weight == -base and not base.could_extract_minus_sign()):
            following = exponential_tree(base, tidy(total([n, ONE])))
            return following if weight == base else negated(following)
    waves = [(_polynomial_tree(weights, n), wave_tree(angle, sine, n)) for sine, weights in family.items()]
    if len(waves) == 1:
        return weighted(waves[0][0], exponential_tree(base, n), waves[0][1])
    return product([exponential_tree(base, n), _positive_first([weighted(*wave) for wave in waves])])


def _polynomial_tree(weights: dict[int, Expr], n: Node) -> Node:
    if len(weights) > 1 and isinstance(n, Add):
        # `n - 6` reads better than `(n - 7) + 1`.
        letter, offset = n.terms[0], convert.to_sympy(total(n.terms[1:]))
        moved = Modes((Mode(power=power), weight) for power, weight in weights.items()).advanced(offset)
        weights, n = dict(sorted(((mode.power, weight) for mode, weight in moved), reverse=True)), letter
    return _positive_first([power_term(factored(weight), n, power) for power, weight in weights.items()])


def _positive_first(terms: list[Node]) -> Node:
    if len(terms) == 1:
        return terms[0]
    swapped = len(terms) == 2 and isinstance(terms[0], Neg) and not isinstance(terms[1], Neg)
    return total(terms[::-1] if swapped else terms)


def _mode_order(mode: Mode) -> tuple[bool, bool, float, float, float, bool, int]:
    base, angle = rough_value(mode.base), rough_value(mode.angle)
    constant = mode.base is S.One and mode.angle is S.Zero
    return (
        constant,
        bool(angle),
        -float(abs(base)),
        -float(base.real),
        float(angle.real),
        mode.sine,
        -mode.power,
    )


def exponential_tree(base: Expr, n: Node) -> Node:
    if base is S.One:
        return ONE
    if base is S.Exp1 or isinstance(base, sympy.exp):
        return Call("exp", (_multiple(base.as_base_exp()[1], n),))
    return Pow(to_tree(base), n)


def wave_tree(angle: Expr, sine: bool, n: Node) -> Node:
    return ONE if angle is S.Zero else Call("sin" if sine else "cos", (_multiple(angle, n),))


def _multiple(rate: Expr, n: Node) -> Node:
    """`pi*n/2`, `omega*n` or `n*atan(2)`."""
    if holds(rate, lambda part: part.is_Function):
        return product([n, to_tree(rate)])
    number, rest = rate.as_coeff_Mul()
    above = product([to_tree(abs(number.p) * rest), n])
    size = quotient(above, to_tree(sympy.Integer(number.q)))
    return size if number > 0 else total(map(negated, size.terms)) if isinstance(size, Add) else negated(size)


def _turn(angle: Expr, steps: Expr) -> tuple[Expr, Expr]:
    """Cosine and sine of a multiple of the angle: as surds where the angle is an arctangent."""
    if angle is S.Zero:
        return S.One, S.Zero
    if not (steps.is_Integer and abs(steps) <= 40 and angle.has(sympy.atan, sympy.atan2)):
        return cos(angle * steps), sin(angle * steps)
    c, s = cos(angle), sin(angle) * sympy.sign(steps)
    cosine, sine = S.One, S.Zero
    for _ in range(abs(steps.p)):
        cosine, sine = normal(cosine * c - sine * s), normal(sine * c + cosine * s)
    return cosine, sine


def _waves(mode: Mode, cosine: Expr, sine: Expr) -> list[tuple[Mode, Expr]]:
    """The cosine and sine of the mode with these weights, a multiple of pi brought into 0 <= angle < pi."""
    angle = mode.angle
    if angle is not S.Zero:
        angle = sympy.expand_mul(angle)
        turns = angle / S.Pi
        if turns.is_Rational:
            angle = (turns % 2 - (2 if turns % 2 > 1 else 0)) * S.Pi
        if generic_value(angle).real < 0 if angle.is_number else angle.could_extract_minus_sign():
            angle, sine = -angle, -sine
    if angle is S.Zero or angle is S.Pi:
        return [(Mode(mode.base if angle is S.Zero else normal(-mode.base), power=mode.power), cosine)]
    return [(Mode(mode.base, angle, mode.power), cosine), (Mode(mode.base, angle, mode.power, True), sine)]


def _product(first: Mode, second: Mode, weight: Expr) -> list[tuple[Mode, Expr]]:
    base, power = normal(first.base * second.base), first.power + second.power
    if first.angle is S.Zero or second.angle is S.Zero:
        return [(Mode(base, first.angle + second.angle, power, first.sine or second.sine), weight)]
    terms = []
    for sign in (1, -1):
        mode, half = Mode(base, first.angle + sign * second.angle, power), weight / 2
        if first.sine == second.sine:
            terms += _waves(mode, -sign * half if first.sine else half, S.Zero)
        else:
            terms += _waves(mode, S.Zero, half if first.sine else sign * half)
    return terms
