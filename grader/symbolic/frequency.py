"""A transfer function on the unit circle: its magnitude, its phase, and the type of filter it is."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.tree import Call, Constant, Node, Symbol
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import Z, cos, sin, symbol
from grader.symbolic.generic import generic_value
from grader.symbolic.linear import linear_parts
from grader.symbolic.polynomial import UNIT, VARIABLE, Polynomial
from grader.symbolic.printing import ONE, ZERO, product, quotient, ratio, scaled, text, to_tree, total
from grader.symbolic.rational import NotRational, RationalFunction
from grader.symbolic.scalars import factored, normal, rectangular, square_root
from grader.symbolic.system import taps_of
from grader.symbolic.transform import delay_of

OMEGA = symbol("Omega")
FILTER_TYPES = ("lowpass", "highpass", "bandpass", "bandstop", "allpass")
_MOST_TAPS = 64

Taps = Sequence[tuple[Expr, Expr]]  # (shift, weight), highest shift first. A shift may be symbolic.


def powers_of_z(expr: Expr) -> Taps:
    """The terms of a sum such as `1 - a*z^(-N)`."""
    taps: dict[Expr, Expr] = {}
    for part, weight in linear_parts(expr, lambda part: bool(part.has(Z))).items():
        if (delay := delay_of(part)) is None:
            raise NotRational(f"{text(part)} is not a whole power of z.")
        taps[-delay] = taps.get(-delay, S.Zero) + weight
    return sorted(taps.items(), key=lambda tap: _rank(-tap[0]))


def _rank(count: Expr) -> tuple[str, Expr]:
    """Numbers in rising order, then what has a symbol."""
    number, rest = count.as_coeff_Add()
    return (text(rest) if rest else ""), number


@dataclass(frozen=True)
class Waves:
    """A real sum of `weight * cos(k*Omega)` and `weight * sin(k*Omega)`, keyed by `(k, is a sine)`."""

    weights: dict[tuple[Expr, bool], Expr]

    @staticmethod
    def real_part(terms: Iterable[tuple[Expr, Expr]]) -> "Waves":
        """Of the sum of `weight * exp(j*k*Omega)` over the pairs `(k, weight)`."""
        sums: dict[tuple[Expr, bool], Expr] = {}
        for k, weight in terms:
            real, imaginary = rectangular(weight)
            sign = -1 if k.could_extract_minus_sign() else 1 if k else 0
            for sine, share in ((False, real), (True, -imaginary * sign)):
                sums[sign * k, sine] = sums.get((sign * k, sine), S.Zero) + share
        keys = sorted(sums, key=lambda key: (_rank(key[0]), key[1]))
        return Waves({key: w for key in keys if (w := normal(sums[key])) is not S.Zero})

    @property
    def constant(self) -> Expr:
        return self.weights.get((S.Zero, False), S.Zero)

    @property
    def is_constant(self) -> bool:
        return all(k == 0 for k, _ in self.weights)

    def over(self, divisor: Expr) -> "Waves":
        return Waves({key: normal(weight / divisor) for key, weight in self.weights.items()})

    def sign(self, assumptions: Assumptions) -> int | None:
        """Its sign at almost every frequency, where the constant term outweighs the rest."""
        swing = sympy.Add(*(assumptions.modulus(w) for (k, _), w in self.weights.items() if k != 0))
        return next((s for s in (1, -1) if assumptions.sign(s * self.constant - swing) in (0, 1)), None)

    def __call__(self, frequency: Expr) -> Expr:
        return normal(
            sympy.Add(*(w * (sin if sine else cos)(k * frequency) for (k, sine), w in self.weights.items()))
        )

    def tree(self) -> Node:
        return total(
            scaled(
                w if k == 0 else factored(w),
                Call("sin" if sine else "cos", (to_tree(k * OMEGA),)) if k else ONE,
            )
            for (k, sine), w in self.weights.items()
        )

    def in_cosine(self) -> Polynomial:
        """A sum of cosines as a polynomial in `cos(Omega)`, by Chebyshev's recurrence."""
        result, previous, current = Polynomial(), VARIABLE, UNIT
        for k in range(max((int(k) for k, _ in self.weights), default=0) + 1):
            result += current.scaled(self.weights.get((sympy.Integer(k), False), S.Zero))
            previous, current = current, (VARIABLE * current).scaled(sympy.Integer(2)) - previous
        return result


def _content(*sums: Waves) -> Expr:
    """The positive number that leaves whole weights with no common factor."""
    weights = (weight for waves in sums for weight in waves.weights.values())
    return sympy.Add(*(w * symbol(f"#{place}") for place, w in enumerate(weights))).as_content_primitive()[0]


def _correlation(first: Taps, second: Taps) -> list[tuple[Expr, Expr]]:
    """The terms of one sum of exponentials times the conjugate of the other."""
    mirrored = [
        (k, real - S.ImaginaryUnit * imaginary) for k, w in second for real, imaginary in [rectangular(w)]
    ]
    return [(i - k, a * b) for i, a in first for k, b in mirrored]


def _parts(terms: list[tuple[Expr, Expr]]) -> tuple[Waves, Waves]:
    return Waves.real_part(terms), Waves.real_part((k, -S.ImaginaryUnit * w) for k, w in terms)


def exponential_tree(k: Expr) -> Node:
    """`exp(j*k*Omega)`."""
    return Call("exp", (scaled(k, Constant("j"), Symbol("Omega")),)) if k else ONE


def _sum_tree(taps: Taps) -> Node:
    return total(scaled(weight, exponential_tree(k)) for k, weight in taps)


def _limit_taps(count: int) -> None:
    if count > _MOST_TAPS:
        raise Unsolvable(f"A frequency response is limited to {_MOST_TAPS} delays.")


@dataclass(frozen=True)
class FrequencyResponse:
    """`H = B/A`, each a sum of `weight * exp(j*shift*Omega)`."""

    above: Taps
    below: Taps
    assumptions: Assumptions

    @staticmethod
    def of(transfer: RationalFunction, assumptions: Assumptions) -> "FrequencyResponse":
        _limit_taps(transfer.top.degree + transfer.bottom.degree)
        above, below = ([(sympy.Integer(k), weight) for k, weight in taps] for taps in taps_of(transfer))
        return FrequencyResponse(above, below, assumptions)

    @staticmethod
    def with_symbolic_delays(transfer: Expr, assumptions: Assumptions) -> "FrequencyResponse":
        """Numerator and denominator are taken as they are written."""
        factors = [(factor, *factor.as_base_exp()) for factor in sympy.Mul.make_args(transfer)]
        lower = [
            factor for factor, base, power in factors if base.is_Add and power.is_negative and base.has(Z)
        ]
        divisor = 1 / sympy.Mul(*lower)
        above, below = powers_of_z(transfer * divisor), powers_of_z(divisor)
        _limit_taps(len(above) + len(below))
        if len(below) == 1:
            above, below = [(k - below[0][0], weight / below[0][1]) for k, weight in above], [(S.Zero, S.One)]
        return FrequencyResponse(above, below, assumptions)

    def tree(self) -> Node:
        return ratio(_sum_tree(self.above), _sum_tree(self.below))

    @property
    def dc_gain(self) -> Expr | None:
        """None at a pole. Where both sums vanish, it is the limit, by l'Hôpital's rule."""
        for order in range(len(self.below)):
            top, bottom = (
                normal(sympy.Add(*(weight * k**order for k, weight in taps)))
                for taps in (self.above, self.below)
            )
            if bottom is not S.Zero:
                return normal(top / bottom)
            if top is not S.Zero:
                break
        return None

    @cached_property
    def squares(self) -> tuple[Waves, Waves]:
        """`|B|^2` and `|A|^2`."""
        top, bottom = (Waves.real_part(_correlation(taps, taps)) for taps in (self.above, self.below))
        return top, bottom

    @cached_property
    def parts(self) -> tuple[Waves, Waves]:
        """The real and imaginary parts of `B * conj(A)`, which has the phase of `H`."""
        return _parts(_correlation(self.above, self.below))

    @cached_property
    def amplitude(self) -> tuple[Expr, Waves, bool] | None:
        """With symmetry, `(delay, R, turned)`: `B` is `exp(-j*delay*Omega)*R`, times `j` if turned."""
        delay = -(self.above[0][0] + self.above[-1][0]) / 2 if self.above else S.Zero
        real, imaginary = _parts([(k + delay, weight) for k, weight in self.above])
        if real.weights and imaginary.weights:
            return None
        return delay, imaginary if imaginary.weights else real, bool(imaginary.weights)

    @property
    def has_linear_phase(self) -> bool:
        return len(self.below) == 1 and self.amplitude is not None

    def magnitude(self) -> Node:
        top, bottom = self.squares
        level = normal(top.constant / bottom.constant)
        if level is S.Zero or top.over(level) == bottom:
            return to_tree(self._root(level))
        # Scaled so that whole numbers stand under the root below the line.
        scale = sympy.sqrt(_content(bottom).q)
        scale = scale if scale.is_Rational else S.One
        below = ONE if len(self.below) == 1 else Call("sqrt", (bottom.over(scale**-2).tree(),))
        if self.amplitude is None:
            return quotient(Call("sqrt", (top.over(scale**-2).tree(),)), below)
        waves = self.amplitude[1]
        if len(waves.weights) == 1:
            ((key, weight),) = waves.weights.items()
            wave = ONE if waves.is_constant else Call("abs", (Waves({key: S.One}).tree(),))
            return quotient(scaled(self.assumptions.modulus(weight) * scale, wave), below)
        sign = waves.sign(self.assumptions)
        above = waves.over((sign or 1) / scale).tree()
        return quotient(above if sign else Call("abs", (above,)), below)

    def _root(self, square: Expr) -> Expr:
        return self.assumptions.modulus(square_root(square))

    @cached_property
    def straight_phase(self) -> Node | None:
        """The phase, if it is a straight line with no jump."""
        if not self.has_linear_phase or self.amplitude is None:
            return None
        delay, waves, turned = self.amplitude
        if (sign := waves.sign(self.assumptions)) is None:
            return None
        start = sign * S.Pi / 2 if turned else S.Pi * (1 - sign) / 2
        return total([to_tree(start), to_tree(-delay * OMEGA)])

    def phase(self) -> Node:
        if self.straight_phase is not None:
            return self.straight_phase
        real, imaginary = self.parts
        common = _content(real, imaginary)
        real, imaginary = real.over(common), imaginary.over(common)
        if not real.weights or real.sign(self.assumptions) != 1:
            return Call("atan2", (imaginary.tree(), real.tree()))
        if all(weight.could_extract_minus_sign() for weight in imaginary.weights.values()):
            return product([to_tree(S.NegativeOne), _arctangent(imaginary.over(S.NegativeOne), real)])
        return _arctangent(imaginary, real)

    def gain_at(self, frequency: Expr) -> Expr | None:
        """None where the denominator is 0."""
        top, bottom = self.squares
        if (below := bottom(frequency)) is S.Zero:
            return None
        return self._root(normal(top(frequency) / below))

    def phase_at(self, frequency: Expr) -> Expr | None:
        """In (-pi, pi]; None where the gain is 0."""
        real, imaginary = (part(frequency) for part in self.parts)
        across, up = self.assumptions.sign(real), self.assumptions.sign(imaginary)
        if across == 0 and up is not None:
            return up * S.Pi / 2 if up else None
        if across is None or across == 0 or (across == -1 and up is None):
            return sympy.atan2(imaginary, real, evaluate=False)
        return sympy.atan(normal(imaginary / real)) + (0 if across == 1 else (up or 1) * S.Pi)

    @cached_property
    def _slope(self) -> Polynomial | None:
        """Has the sign of the gain's derivative by `cos(Omega)`. None if the gain is no polynomial in it."""
        if any(sine or not k.is_Integer for waves in self.squares for k, sine in waves.weights):
            return None
        top, bottom = (waves.in_cosine() for waves in self.squares)
        return top.derivative() * bottom - top * bottom.derivative()

    @property
    def is_numeric(self) -> bool:
        return not any(k.free_symbols or weight.free_symbols for k, weight in (*self.above, *self.below))

    @cached_property
    def landmarks(self) -> list[float]:
        """0, each frequency at which the gain of a numeric filter turns, and pi."""
        weights = self._slope.coefficients if self._slope else ()
        exact = (c if c.is_Rational else sympy.Rational(float(generic_value(c).real)) for c in weights)
        roots = fmpq_poly([fmpq(c.p, c.q) for c in exact]).complex_roots() if weights else []
        cosines = (float(root.real) for root, count in roots if root.imag == 0 and count % 2)
        return [0.0, *sorted(math.acos(c) for c in cosines if abs(c) < 1 - 1e-14), math.pi]

    def filter_type(self) -> str | None:
        """None for a comb and the like, and where the type depends on the parameters."""
        slope = self._slope
        if slope is None or not self.above:
            return None
        if not slope:
            return "allpass"
        if self.is_numeric:
            top, bottom = (waves.in_cosine() for waves in self.squares)
            points = [sympy.Rational(*math.cos(angle).as_integer_ratio()) for angle in self.landmarks]
            return type_of_gains([abs(float(generic_value(top(c) / bottom(c)).real)) ** 0.5 for c in points])
        sign = self.assumptions.sign(slope.leading)
        if sign is None or (slope.degree > 0 and not self._is_mirrored):
            return None
        return (("highpass", "lowpass"), ("bandpass", "bandstop"))[slope.degree][sign == 1]

    @property
    def _is_mirrored(self) -> bool:
        """Whether the gain depends on `cos(2*Omega)` alone, and so turns once, at pi/2."""
        return all(k in (0, 2) for waves in self.squares for k, _ in waves.weights)


def _arctangent(imaginary: Waves, real: Waves) -> Node:
    return Call("atan", (quotient(imaginary.tree(), real.tree()),)) if imaginary.weights else ZERO


def type_of_gains(gains: Sequence[float]) -> str | None:
    """From gains at rising frequencies, which must include 0, pi and every turning point.

    A gain that only falls is lowpass and one that only rises highpass. Otherwise the passband, where the gain
    is within 3 dB of its peak, decides.
    """
    moves = [high > low for low, high in pairwise(gains) if not math.isclose(low, high, rel_tol=1e-10)]
    runs = tuple(rising for rising, _ in groupby(moves))
    if len(runs) < 2:
        return {(): "allpass", (False,): "lowpass", (True,): "highpass"}[runs]
    if len(runs) == 2 and math.isclose(gains[0], gains[-1], rel_tol=1e-10, abs_tol=1e-10 * max(gains)):
        return "bandpass" if runs[0] else "bandstop"
    edge = max(gains) / 2**0.5 * (1 - 1e-10)
    bands = tuple(passed for passed, _ in groupby(gain >= edge for gain in gains))
    return _BANDS.get(bands)


_BANDS: dict[tuple[bool, ...], str] = {
    (True, False): "lowpass",
    (False, True): "highpass",
    (False, True, False): "bandpass",
    (True, False, True): "bandstop",
}
