"""Transform pairs that are not rational: each is a known power series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Impulse, UnitStep, Z, at, cos, sin, without_hyperbolic
from grader.symbolic.inversion import Sides
from grader.symbolic.linear import linear_parts, slope_and_offset
from grader.symbolic.modes import Mode, Modes, NoModes
from grader.symbolic.polynomial import UNIT
from grader.symbolic.printing import text
from grader.symbolic.rational import NotRational, RationalFunction
from grader.symbolic.reading import Stretch
from grader.symbolic.region import Region
from grader.symbolic.roots import Root, coprime, grouped_roots
from grader.symbolic.scalars import factored, normal
from grader.symbolic.sequence import Side

_MOST_SKIPPED = 50
_LONGEST_LIST = 10
_BINOMIAL, _LOGARITHM = "the binomial series", "the series of the logarithm"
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

    def is_causal(self, n: Expr) -> bool:
        gates = self.sequence.atoms(UnitStep, Impulse)
        return self.side is Side.RIGHT and all(n - gate.args[0] >= 0 for gate in gates)

    def is_summable(self, assumptions: Assumptions) -> bool | None:
        """Whether its region holds the unit circle. On the edge, the logarithm's terms fall only like 1/n."""
        if self.radius is S.Infinity:
            return self.side is Side.LEFT
        sign = None if self.radius is None else assumptions.sign(1 - self.radius)
        if sign == 0:
            return False if self.series == _LOGARITHM else None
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
            return _Series(_LOGARITHM, lambda w: -sympy.log(1 - w), shift, 1, S.One, _logarithm_waves)
        if (total := _ALTERNATE_TERMS.get(kernel.base.xreplace({n: _M}))) is not None:
            name = "a series of hyperbolic functions" if kernel.has(sympy.factorial) else _LOGARITHM
            return _Series(name, total, S.Zero, 0, S.Zero if kernel.has(sympy.factorial) else S.One)
    if isinstance(kernel, sympy.binomial):
        above, below = kernel.args
        if not above.has(n) and (shift := offset(below)) is not None:
            growth = None if above.free_symbols else S.Zero if above.is_Integer and above >= 0 else S.One
            return _Series(_BINOMIAL, lambda w: (1 + w) ** above, shift, 0, growth)
        if above == 2 * n and below == n:
            return _Series(_BINOMIAL, lambda w: 1 / sympy.sqrt(1 - 4 * w), S.Zero, 0, sympy.Integer(4))
        for count, rest in ((below, above - below), (above - below, below)):
            if not count.has(n) and not (rest - n).has(n):
                return _Series(_BINOMIAL, lambda w, count=count: (1 - w) ** (-count - 1), rest - n, 0, S.One)  # type: ignore[misc]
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


def delay_of(part: Expr) -> Expr | None:
    """The delay, if the part is a whole power of z."""
    if part is S.One:
        return S.Zero
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(part)]
    if all(base == Z and not exponent.has(Z) for base, exponent in powers):
        delay = -sympy.Add(*(exponent for _, exponent in powers))
        if all(number.is_Integer for number in delay.atoms(sympy.Number)) and (
            delay.free_symbols or delay.is_Integer
        ):
            return delay
    return None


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


_TAYLOR: dict[object, Callable[[Expr], Expr]] = {
    sympy.exp: lambda m: UnitStep(m) / sympy.factorial(m),
    sympy.cos: lambda m: cos(S.Pi * m / 2) * UnitStep(m) / sympy.factorial(m),
    sympy.sin: lambda m: sin(S.Pi * m / 2) * UnitStep(m) / sympy.factorial(m),
    sympy.cosh: lambda m: (1 + (-1) ** m) * UnitStep(m) / sympy.factorial(m) / 2,
    sympy.sinh: lambda m: (1 - (-1) ** m) * UnitStep(m) / sympy.factorial(m) / 2,
    sympy.atan: lambda m: sin(S.Pi * m / 2) * UnitStep(m - 1) / m,
}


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
        name = _LOGARITHM if isinstance(part, sympy.log) else _BINOMIAL
        pairs.append(Pair(sequence, transform, side, assumptions.modulus(root.base), name, fades))
    if winding or not pairs:
        raise Unsolvable(
            f"{text(part)} has a branch cut across the region, so it is not a z-transform there."
        )
    if isinstance(part, sympy.log) and (gain := normal(gain)) != 1:
        pairs.append(Pair(sympy.log(gain) * Impulse(n), sympy.log(gain), Side.RIGHT, S.Zero, _LOGARITHM))
    return pairs
