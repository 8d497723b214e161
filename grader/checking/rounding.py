"""Rounded decimals inside a formula.

Each may stand for any value within one unit of its last digit. Widening them into intervals would accept too
much, since an interval forgets that a number is the same at every index. So we solve for the values that
make the formula right (Gauss-Newton), and then see whether each lies within its unit.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, arb, arb_mat, ctx, fmpq

from grader.discrete.exact import Scalar, ball
from grader.discrete.work import TooHard, Undefined, Work
from grader.notation.tree import Decimal, Div, Indexed, Integer, Node, Pow, children, walk

Rounded = Mapping[int, Scalar]  # by the `id` of the number's node
Residuals = Callable[[Rounded], list[Scalar]]

_ALWAYS_ENOUGH = 12  # digits
_MOST_STEPS = 40
_MOST_NUMBERS = 40


@dataclass(frozen=True, slots=True)
class Slack:
    """A typed number, and the values it may stand for: those strictly within `radius` of `centre`."""

    node: Decimal | Integer
    centre: Fraction
    radius: Fraction


def slacks(node: Node, digits: int = 3) -> list[Slack]:
    """The decimals with at least so many significant digits."""
    found = []
    for number in _numbers(node) if Decimal in map(type, walk(node)) else ():
        if isinstance(number, Decimal):
            mantissa = number.text.lower().partition("e")[0].replace(".", "").lstrip("0")
            if len(mantissa) >= digits:
                unit = number.value / Fraction(mantissa) * 10 ** max(0, len(mantissa) - _ALWAYS_ENOUGH)
                found.append(Slack(number, number.value, unit if len(mantissa) > 1 else unit / 2))
    return found


def relative_slacks(node: Node, tolerance: Fraction) -> list[Slack]:
    """Every number that could be a rounded one, within a relative tolerance of the value it stands for."""
    centre = 1 / (1 - tolerance**2)
    radius = centre * tolerance * (1 + Fraction(1, 10**12))
    return [
        Slack(number, number.value * centre, number.value * radius)
        for number in _numbers(node)
        if number.value * tolerance and (isinstance(number, Decimal) or number.value >= 10)
    ]


def _numbers(node: Node) -> Iterator[Decimal | Integer]:
    """The numbers of a formula, but for those that are exact by their place: shifts, `n^2`, `1/3`."""
    match node:
        case Decimal() | Integer():
            yield node
        case Pow(base, Integer()):
            yield from _numbers(base)
        case Indexed() | Div(Integer(), Integer()):
            pass
        case _:
            for child in children(node):
                yield from _numbers(child)


def fit(work: Work, numbers: list[Slack], residuals: Residuals) -> Rounded | None:
    """Values within their slack that make the residuals vanish, as narrow balls. The caller confirms them."""
    if len(numbers) > _MOST_NUMBERS:
        raise TooHard("it holds too many rounded numbers")
    try:
        system = _System(work, numbers, residuals)
        shares = system.solve([arb(0)] * len(numbers))
        if shares is not None and not _inside(shares):
            shares = system.evened(shares)
    except Undefined:
        return None
    if shares is None or not _inside(shares):
        return None
    values = system.values([arb(share, system.accuracy * 2**30) for share in shares])
    # A decimal that is right as it stands stays exact: `n^2.00` must keep a whole exponent.
    return {
        id(s.node): v for s, v in zip(numbers, values, strict=True) if not v.contains(_ball(s.node.value))
    }


def _inside(shares: list[arb]) -> bool:
    return all(abs(share) < 1 - arb(2) ** -60 for share in shares)


def _ball(value: Fraction | int) -> acb:
    return ball(fmpq(value.numerator, value.denominator))


def _size(values: list[arb]) -> arb:
    return max((abs(value.mid()) for value in values), default=arb(0))


class _System:
    """The residuals as functions of each number's share of its slack, from -1 to 1."""

    def __init__(self, work: Work, numbers: list[Slack], residuals: Residuals) -> None:
        self.work = work
        self.numbers = numbers
        self.residuals = residuals
        work.spread = 0
        residuals({id(slack.node): _ball(slack.centre) for slack in numbers})
        self.spread = work.spread
        work.raise_precision(1024 + 6 * self.spread)
        self.accuracy = arb(2) ** -(230 + self.spread)
        self.centres = [_ball(slack.centre) for slack in numbers]
        self.radii = [_ball(slack.radius) for slack in numbers]
        self.scales: list[arb] = []
        self.jacobian = arb_mat(0, 0)

    def values(self, shares: list[arb]) -> list[acb]:
        return [c + r * share for c, r, share in zip(self.centres, self.radii, shares, strict=True)]

    def rows(self, shares: list[arb]) -> list[arb]:
        rounded = {id(s.node): value for s, value in zip(self.numbers, self.values(shares), strict=True)}
        return [part for value in map(ball, self.residuals(rounded)) for part in (value.real, value.imag)]

    def linearised(self, shares: list[arb]) -> list[arb] | None:
        """The scaled residuals, with `jacobian` set. None if one that no number affects is not zero."""
        step = arb(2) ** -(ctx.prec // 2)
        here = self.rows(shares)
        moved = [self.rows([s + step * (i == k) for i, s in enumerate(shares)]) for k in range(len(shares))]
        if any(len(column) != len(here) for column in moved):
            return None
        slopes = [[(column[i] - value) / step for column in moved] for i, value in enumerate(here)]
        slopes = [[arb(0) if slope.contains(0) else slope.mid() for slope in row] for row in slopes]
        self.scales = self.scales or [_size(row) for row in slopes]
        if len(self.scales) != len(here):
            return None
        if any(
            scale.is_zero() and not value.contains(0) for scale, value in zip(self.scales, here, strict=True)
        ):
            return None
        kept = [
            (row, value, scale)
            for row, value, scale in zip(slopes, here, self.scales, strict=True)
            if scale > 0
        ]
        self.jacobian = arb_mat([[(slope / scale).mid() for slope in row] for row, _, scale in kept])
        return [(value / scale).mid() for _, value, scale in kept]

    def least_squares(self, target: arb_mat, weights: list[arb]) -> list[arb]:
        """The vector of least weighted norm that the Jacobian takes closest to `target`."""
        count = len(weights)
        self.work.spend(count * count * (count + self.jacobian.nrows()) * (ctx.prec / 4000))
        transposed = self.jacobian.transpose()
        normal = (transposed * self.jacobian).mid()
        weakest = min((normal[i, i] for i in range(count) if normal[i, i] > 0), default=arb(1))
        for i, weight in enumerate(weights):
            normal[i, i] += weakest * weight * arb(2) ** -200
        solution = normal.solve(transposed * target, nonstop=True, algorithm="approx")
        if not all(entry.is_finite() for entry in solution.entries()):
            raise TooHard("its rounded numbers cannot be matched")
        return [entry.mid() for entry in solution.entries()]

    def solve(self, shares: list[arb]) -> list[arb] | None:
        count = len(shares)
        reach = arb(count**0.5 + 0.5)
        last, stalls = arb.pos_inf(), 0
        for _ in range(_MOST_STEPS):
            rows = self.linearised(shares)
            if not rows:
                return None
            size = _size(rows)
            # A power as high as 0.333^5000 is far from linear within the slack; anything else is close to it.
            if size > 20 * count and self.spread < 2000:
                return None
            change = self.least_squares(arb_mat([[-row] for row in rows]), [arb(1)] * count)
            shares = [(s + c).max(-reach).min(reach).mid() for s, c in zip(shares, change, strict=True)]
            if _size(change) < self.accuracy:
                return shares
            stalls += not size < last * 0.7
            if stalls == 2:
                return None
            last = size
        raise TooHard("its rounded numbers cannot be matched")

    def evened(self, shares: list[arb]) -> list[arb] | None:
        """Where numbers trade against each other, the solution with the least largest share (Lawson)."""
        target = self.jacobian * arb_mat([[share] for share in shares])
        weights = [arb(1)] * len(shares)
        for _ in range(60):
            even = self.least_squares(target, weights)
            if _size(even) < 0.995:
                return self.solve(even)
            weights = [weight * abs(share) for weight, share in zip(weights, even, strict=True)]
            weights = [(weight / _size(weights)).max(arb(2) ** -30).mid() for weight in weights]
        return None
