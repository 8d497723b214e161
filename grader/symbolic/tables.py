"""Transform pairs that are not rational: each is a known power series."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Impulse, UnitStep, Z, at, cos, sin, without_hyperbolic
from grader.symbolic.linear import linear_parts
from grader.symbolic.modes import Mode, Modes, NoModes
from grader.symbolic.printing import text
from grader.symbolic.reading import Stretch
from grader.symbolic.region import Region
from grader.symbolic.scalars import factored, normal
from grader.symbolic.sequence import Side

_MOST_SKIPPED = 50

BINOMIAL, LOGARITHM = "the binomial series", "the series of the logarithm"
_M = sympy.Dummy("m")
# The sum of w^m over each of these takes alternate terms of a known series.
_ALTERNATE_TERMS: dict[Expr, Callable[[Expr], Expr]] = {
    sympy.factorial(2 * _M): lambda w: without_hyperbolic(sympy.cosh(_root(w))),
    sympy.factorial(2 * _M + 1): lambda w: without_hyperbolic(sympy.sinh(_root(w))) / _root(w),
    2 * _M + 1: lambda w: sympy.log((1 + _root(w)) / (1 - _root(w))) / (2 * _root(w)),
}


def _root(w: Expr) -> Expr:
    """A square root of `a/z`. Either will do, as it goes into even functions."""
    return sympy.sqrt(w * Z) / sympy.sqrt(Z)


@dataclass(frozen=True, slots=True)
class Pair:
    """A sequence that runs to one side, its transform, and the radius that bounds its region."""

    sequence: Expr
    transform: Expr  # nan if the sum converges nowhere
    side: Side
    radius: Expr | None  # 0 or infinity where there is no bound; None where it is not known
    series: str  # its name, for a worked solution
    fades: bool = False  # the sequence tends to 0 even if the radius is 1

    def is_causal(self, n: Expr, assumptions: Assumptions) -> bool:
        """False where that depends on a symbolic shift."""
        starts = (n - gate.args[0] for gate in self.sequence.atoms(UnitStep, Impulse))
        return self.side is Side.RIGHT and all(assumptions.at_least(start, S.Zero) for start in starts)

    def value(self, n: Expr, index: int, assumptions: Assumptions) -> Expr | None:
        """The sequence at an index; None if that depends on a symbolic shift."""
        steps = {step: at(step.args[0], {n: index}) for step in self.sequence.atoms(UnitStep)}
        is_on = {step: assumptions.at_least(place, S.Zero) for step, place in steps.items()}
        if False in is_on.values():
            return S.Zero
        return (
            None
            if None in is_on.values()
            else at(self.sequence.xreplace(dict.fromkeys(steps, S.One)), {n: index})
        )

    def is_summable(self, assumptions: Assumptions) -> bool | None:
        """Whether its region holds the unit circle. On the edge, the logarithm's terms fall only like 1/n."""
        if self.radius is S.Infinity:
            return self.side is Side.LEFT
        sign = None if self.radius is None else assumptions.sign(1 - self.radius)
        if sign == 0:
            return False if self.series == LOGARITHM else None
        return None if sign is None else (sign > 0) == (self.side is Side.RIGHT)

    def dies_out(self, assumptions: Assumptions) -> bool | None:
        sign = None if self.radius is None else assumptions.sign(1 - self.radius)
        return (self.fades or None) if sign == 0 else None if sign is None else sign > 0


def bounded_by(
    pairs: list[Pair], region: Region | None, assumptions: Assumptions
) -> tuple[Region | None, bool]:
    """The part of the region where the pairs converge too, if known, and whether any may be left."""
    if any(pair.transform is S.NaN for pair in pairs):
        return None, False
    if region is None or any(pair.radius is None for pair in pairs):
        return None, True
    inners = [region.inner, *(pair.radius for pair in pairs if pair.side is Side.RIGHT)]
    outers = [region.outer, *(pair.radius for pair in pairs if pair.side is Side.LEFT)]
    outers = [radius for radius in outers if radius not in (None, S.Infinity)]
    inner, outer = assumptions.largest(inners), assumptions.largest(outers, -1)
    if inner is None or (outers and outer is None):
        return None, True
    if outer is not None and assumptions.sign(outer - inner) in (0, -1):
        return None, False
    origin = region.origin and all(p.side is Side.LEFT and _ends_by_zero(p.sequence) for p in pairs)
    return Region(inner, outer, origin), True


def _ends_by_zero(sequence: Expr) -> bool:
    return all(gate.args[0].as_coeff_Add()[0] <= 0 for gate in sequence.atoms(UnitStep))


@dataclass(frozen=True, slots=True)
class _Series:
    """The sum of `kernel * w^m` from `m = first` on, for `|w| < 1/growth`. Here `m = n + offset`."""

    name: str
    total: Callable[[Expr], Expr]
    offset: Expr
    first: int
    growth: Expr | None
    # The sums with cos(angle*m) and sin(angle*m), from the two parts of w*exp(j*angle).
    waves: Callable[[Expr, Expr], tuple[Expr, Expr]] | None = None


def is_modal(formula: Expr, n: Expr) -> bool:
    try:
        Modes.read(formula, n)
    except NoModes:
        return False
    return True


def split_kernels(formula: Expr, n: Expr) -> dict[Expr, Expr]:
    """The formula as a sum of `kernel * modes`, such as `1/n! * 2^n`."""
    parts: dict[Expr, Expr] = {}
    for kernel, modes in linear_parts(formula, lambda part: not is_modal(part, n)).items():
        simple = (
            kernel.is_rational_function(n) and kernel.free_symbols == {n} and sympy.degree(1 / kernel, n) < 9
        )
        for term in sympy.Add.make_args(sympy.apart(kernel, n) if simple else kernel):
            number, rest = term.as_independent(n, as_Add=False)
            parts[rest] = parts.get(rest, S.Zero) + number * modes
    return parts


def table_pair(kernel: Expr, stretch: Stretch, n: Expr, assumptions: Assumptions) -> Pair:
    """The transform of `kernel` times the stretch, whose formula is a sum of modes."""
    formula, first, last = stretch
    if first is None and last is not None:
        # Time reversal.
        sign, mirrored = (-1, -kernel) if kernel.is_Pow and kernel.base.is_Add else (1, kernel)
        kernel = normal(mirrored.xreplace({n: -n})) if sign < 0 else mirrored.xreplace({n: -n})
        number, kernel = kernel.as_independent(n, as_Add=False)
        pair = table_pair(
            kernel, Stretch(sign * number * formula.xreplace({n: -n}), -last, None), n, assumptions
        )
        radius = None if pair.radius is None else S.Infinity if pair.radius is S.Zero else 1 / pair.radius
        return Pair(
            pair.sequence.xreplace({n: -n}),
            pair.transform.xreplace({Z: 1 / Z}),
            Side.LEFT,
            radius,
            pair.series,
        )
    if first is not None and last is None and _outgrows_every_power(kernel, n):
        return Pair(kernel * formula * UnitStep(n - first), S.NaN, Side.RIGHT, S.Infinity, "")
    series = _series(kernel, n)
    if series is None or first is None or last is not None or not first.is_Integer:
        raise Unsolvable(f"No transform is known for a sequence with the factor {text(kernel)}.")
    natural = series.first - series.offset
    if not natural.is_Integer and first == 0 and assumptions.at_least(natural, first):
        first = natural  # binomial(n, m) is 0 until n reaches m
    if not (first - natural).is_Integer or abs(first - natural) > _MOST_SKIPPED:
        raise Unsolvable(f"The transform of {text(kernel)} from {n} = {first} on has no short closed form.")
    modes = Modes.read(at(formula, {n: n - series.offset}), n)
    transform = sympy.Add(*(Z**series.offset * weight * _mode_sum(series, mode) for mode, weight in modes))
    for i in range(min(first, natural), max(first, natural)) if first != natural else ():
        transform += at(kernel * formula, {n: i}) / Z**i * (1 if first < natural else -1)
    radius = series.growth
    if radius:
        largest = assumptions.largest(assumptions.modulus(mode.base) for mode, _ in modes)
        radius = None if largest is None else largest * radius
    return Pair(kernel * formula * UnitStep(n - first), transform, Side.RIGHT, radius, series.name)


def _outgrows_every_power(kernel: Expr, n: Expr) -> bool:
    """`n!`, `n^n` or `2^(n^2)`."""
    base, exponent = kernel.as_base_exp()
    if isinstance(base, sympy.factorial):
        return bool((base.args[0] - n).is_Integer and exponent.is_Rational and exponent > 0)
    return bool(kernel == n**n or (exponent == n**2 and base.is_number and abs(base) > 1))


def _series(kernel: Expr, n: Expr) -> _Series | None:
    def offset(expr: Expr) -> Expr | None:
        return expr - n if (expr - n).is_Integer else None

    if kernel.is_Pow and kernel.exp == -1:
        if isinstance(kernel.base, sympy.factorial) and (shift := offset(kernel.base.args[0])) is not None:
            return _Series(
                "the exponential series",
                sympy.exp,
                shift,
                0,
                S.Zero,
                lambda x, y: (sympy.exp(x) * cos(y), sympy.exp(x) * sin(y)),
            )
        if (shift := offset(kernel.base)) is not None:
            return _Series(LOGARITHM, lambda w: -sympy.log(1 - w), shift, 1, S.One, _logarithm_waves)
        if (total := _ALTERNATE_TERMS.get(kernel.base.xreplace({n: _M}))) is not None:
            name = "a series of hyperbolic functions" if kernel.has(sympy.factorial) else LOGARITHM
            return _Series(name, total, S.Zero, 0, S.Zero if kernel.has(sympy.factorial) else S.One)
    if isinstance(kernel, sympy.binomial):
        above, below = kernel.args
        if not above.has(n) and (shift := offset(below)) is not None:
            growth = None if above.free_symbols else S.Zero if above.is_Integer and above >= 0 else S.One
            return _Series(BINOMIAL, lambda w: (1 + w) ** above, shift, 0, growth)
        if above == 2 * n and below == n:
            return _Series(BINOMIAL, lambda w: 1 / sympy.sqrt(1 - 4 * w), S.Zero, 0, sympy.Integer(4))
        for count, rest in ((below, above - below), (above - below, below)):
            if not count.has(n) and not (rest - n).has(n):
                return _Series(BINOMIAL, lambda w, count=count: (1 - w) ** (-count - 1), rest - n, 0, S.One)  # type: ignore[misc]
    return None


def _logarithm_waves(x: Expr, y: Expr) -> tuple[Expr, Expr]:
    square = normal(sympy.trigsimp(x**2 + y**2))
    return -sympy.log(1 - 2 * x + square) / 2, sympy.atan(normal(y / (1 - x)))


def _mode_sum(series: _Series, mode: Mode) -> Expr:
    w = mode.base / Z
    if mode.angle is S.Zero:
        total = series.total(w)
    elif series.waves is None:
        raise Unsolvable("No transform is known for this product of a sinusoid and a binomial coefficient.")
    else:
        total = series.waves(w * cos(mode.angle), w * sin(mode.angle))[mode.sine]
    if mode.power > 6:
        raise Unsolvable("The power of the index is too high for a table transform.")
    for _ in range(mode.power):
        total = -Z * total.diff(Z)
    return factored(total) if mode.power else total
