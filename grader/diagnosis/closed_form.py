"""A sequence as exact modes on each side of 0, with its z-transform and the inverse."""

from collections.abc import Iterable, Mapping
from math import factorial
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq

from grader.discrete.exact import ONE, ZERO, Scalar, ball
from grader.discrete.functions import divide, modulus, power
from grader.discrete.modes import Mode, Modes, collected, negated, order
from grader.discrete.point import Point
from grader.discrete.polynomial import (
    UNIT,
    Outside,
    Polynomial,
    gcd,
    multiply,
    polynomial,
    quotient_and_remainder,
    roots,
    scaled,
    trimmed,
    valuation,
    value_at,
)
from grader.discrete.rational_function import RationalFunction, rational_function
from grader.discrete.sequence import normal_form
from grader.discrete.work import TooHard, Work
from grader.notation.tree import Node

# These bound the time that any answer can take.
MOST_TERMS, MOST_DEGREE, FURTHEST = 16, 40, 120
_MOST_IRRATIONAL_ROOTS = 8


class ClosedForm(NamedTuple):
    right: Modes = ()  # for n >= 0
    left: Modes = ()  # for n < 0
    impulses: Mapping[int, Scalar] = {}  # by how much a value departs from the modes

    @staticmethod
    def read(node: Node, index: str, point: Point, start: int | None) -> "ClosedForm":
        """Before `start` the modes run on, down to 0. Raises Outside if it has no such form."""
        work, pieces = point.work, normal_form(node, index, point, start)
        tails: dict[bool, Modes] = {True: (), False: ()}  # by whether the index is at least 0
        for piece in pieces:
            if max(abs(piece.first or 0), abs(piece.last or 0)) > FURTHEST:
                raise Outside
            if piece.length is None:
                if piece.modes is None or order(piece.modes) > MOST_TERMS:
                    raise Outside
                tails[piece.last is None] = piece.modes
        impulses = {}
        for n in (n for piece in pieces if piece.length is not None for n in piece.indices()):
            gap = point.at({index: fmpq(n)}).value(node) - _value(work, tails[n >= 0], n)
            if not work.is_zero(gap):
                impulses[n] = gap
        return ClosedForm(tails[True], tails[False], impulses)

    @staticmethod
    def inverse(work: Work, function: RationalFunction, radius: Scalar | None = None) -> "ClosedForm":
        """In the region that holds the circle of this radius, or else outside every pole."""
        above, below = delayed(work, function, 1).reduced(work)
        whole, rest = quotient_and_remainder(work, above, below)
        impulses = {-k - 1: weight for k, weight in enumerate(whole.coeffs()) if not work.is_zero(weight)}
        right: list[Mode] = []
        left: list[Mode] = []
        for pole, times in counted(work, all_roots(work, below)):
            for k, weight in enumerate(_fractions(work, rest, below, pole, times)):
                if work.is_zero(pole):
                    impulses |= {} if work.is_zero(weight) else {k: weight}
                    continue
                # z/(z - p)^(k + 1) is the transform of binomial(n, k) * p^(n - k).
                factor = divide(work, weight, factorial(k) * power(work, pole, fmpq(k)))
                is_inside = radius is None or work.sign(modulus(work, pole) - radius) < 0
                mode = Mode(pole, scaled(work, with_roots(work, map(fmpq, range(k))), factor))
                (right if is_inside else left).append(mode)
        return ClosedForm(collected(work, right), negated(collected(work, left)), impulses)

    def at(self, work: Work, n: int) -> Scalar:
        return _value(work, self.right if n >= 0 else self.left, n) + self.impulses.get(n, ZERO)

    def causal(self) -> "ClosedForm":
        return ClosedForm(self.right, (), {n: weight for n, weight in self.impulses.items() if n >= 0})

    def transform(self, work: Work) -> RationalFunction:
        """Two-sided, wherever it converges."""
        modes = collected(work, self.right + negated(self.left))
        below, count = with_roots(work, poles_of(modes)), order(modes)
        values = polynomial(_value(work, modes, n) for n in range(count))
        head = multiply(work, polynomial(reversed(below.coeffs())), values)
        total = RationalFunction(polynomial([ZERO, *(head[k] for k in reversed(range(count)))]), below)
        if self.impulses:
            first, last = min(self.impulses), max(self.impulses)
            taps = polynomial(self.impulses.get(n, ZERO) for n in range(last, first - 1, -1))
            total = total.plus(work, delayed(work, RationalFunction(taps), last))
        return total


def _value(work: Work, modes: Modes, n: int) -> Scalar:
    at = fmpq(n)
    return sum((value_at(work, weight, at) * power(work, base, at) for base, weight in modes), ZERO)


def _fractions(work: Work, above: Polynomial, below: Polynomial, pole: Scalar, times: int) -> list[Scalar]:
    """The weights of `1/(z - pole)`, `1/(z - pole)^2` and so on."""
    top, bottom = _taylor(work, above, pole, times), _taylor(work, below, pole, 2 * times)[times:]
    series: list[Scalar] = []
    for k in range(times):
        known = sum((term * bottom[k - i] for i, term in enumerate(series)), ZERO)
        series.append(work.note(divide(work, top[k] - known, bottom[0])))
    return series[::-1]


def _taylor(work: Work, poly: Polynomial, centre: Scalar, count: int) -> list[Scalar]:
    """Its first coefficients in powers of `z - centre`, by Horner's scheme."""
    coefficients = [*poly.coeffs(), *[ZERO] * (count - poly.degree() - 1)]
    for done in range(count):
        for k in range(len(coefficients) - 2, done - 1, -1):
            coefficients[k] = work.note(coefficients[k] + centre * coefficients[k + 1])
    return coefficients[:count]


def read_function(node: Node, variable: str, point: Point) -> RationalFunction:
    """With the powers of the variable cancelled. Raises Outside unless it is rational, and not too large."""
    function = rational_function(node, variable, point).without_common_powers(point.work)
    if max(function.numerator.degree(), function.denominator.degree()) > MOST_DEGREE:
        raise Outside
    return function


def delayed(work: Work, function: RationalFunction, steps: int) -> RationalFunction:
    shift = polynomial([*[ZERO] * abs(steps), ONE])
    return function.times(work, RationalFunction(UNIT, shift) if steps > 0 else RationalFunction(shift))


def poles_of(modes: Modes) -> list[Scalar]:
    return [base for base, weight in modes for _ in range(weight.degree() + 1)]


def with_roots(work: Work, values: Iterable[Scalar]) -> Polynomial:
    total = UNIT
    for root in values:
        total = multiply(work, total, polynomial([-root, ONE]))
    return total


def counted(work: Work, values: Iterable[Scalar]) -> list[tuple[Scalar, int]]:
    """Each distinct value, and how often it occurs."""
    found: list[tuple[Scalar, int]] = []
    for value in values:
        place = next((k for k, (other, _) in enumerate(found) if work.equal(value, other)), None)
        if place is None:
            found.append((value, 1))
        else:
            found[place] = found[place][0], found[place][1] + 1
    return found


def all_roots(work: Work, poly: Polynomial) -> list[Scalar]:
    """With multiplicity. Where `roots` has no formula for them, each is enclosed in a ball."""
    try:
        return roots(work, poly)
    except Outside:
        poly = trimmed(work, poly)
        zeros = valuation(poly)
        if poly.degree() - zeros > _MOST_IRRATIONAL_ROOTS:
            raise
    poly = polynomial(poly.coeffs()[zeros:])
    slope = polynomial(k * c for k, c in enumerate(poly.coeffs()) if k)
    repeated = gcd(work, poly, slope)
    if repeated.degree() > 0:
        simple = quotient_and_remainder(work, poly, repeated)[0]
        return [ZERO] * zeros + all_roots(work, simple) + all_roots(work, repeated)
    work.spend_on_function(4 * poly.degree() ** 2)
    enclosure = acb_poly([ball(c) for c in poly.coeffs()])
    try:
        middle = acb_poly([c.mid() for c in enclosure.coeffs()])
        estimates = [root.mid() for root in middle.roots(tol=arb(2) ** -ctx.prec, maxprec=4 * ctx.prec)]
    except ValueError:
        raise TooHard("its poles are too close to tell apart") from None
    # A disc of the degree times Newton's step holds a root.
    steps = (enclosure(x) / enclosure.derivative()(x) for x in estimates)
    errors = (arb(0, abs(step).upper() * poly.degree()) for step in steps)
    return [ZERO] * zeros + [x + acb(error, error) for x, error in zip(estimates, errors, strict=True)]
