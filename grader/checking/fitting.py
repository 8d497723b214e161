"""The values that rounded numbers must stand for if a formula is to be right.

Widening them into intervals would accept too much, since an interval forgets that a number is the same at
every index. So we solve for them (Levenberg-Marquardt), and then see whether each lies within its slack.
"""

from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb, arb_mat, ctx

from grader.checking.rounding import Rounded, Slack
from grader.discrete.exact import Scalar, as_rational, ball
from grader.discrete.work import TooHard, Undefined, Work

Residuals = Callable[[Rounded], list[Scalar]]

_MOST_STEPS = 40
_MOST_NUMBERS = 40
_ROUGH = 0.001  # of a slack
_NO_MATCH = "its rounded numbers cannot be matched"


def fit(work: Work, numbers: list[Slack], residuals: Residuals) -> Rounded | None:
    """Values within their slack that make the residuals vanish, as narrow balls. The caller confirms them."""
    if len(numbers) > _MOST_NUMBERS:
        raise TooHard("it holds too many rounded numbers")
    try:
        system = _System(work, numbers, residuals)
        # A rough solution is enough to refuse, even where a fine one is slow to come.
        shares = system.solve([arb(0)] * len(numbers), arb(_ROUGH))
        if shares is not None and _size(shares) > 1 - 10 * _ROUGH:
            shares = system.evened(shares) or (shares if _size(shares) < 1 + 10 * _ROUGH else None)
        if shares is not None:
            shares = system.solve(shares, system.accuracy)
    except Undefined:
        return None
    if shares is None or not _inside(shares):
        return None
    values = system.values([arb(share, system.accuracy * 2**30) for share in shares])
    # A decimal that is right as it stands stays exact: `n^2.00` must keep a whole exponent.
    return {
        id(node): value
        for slack, value in zip(numbers, values, strict=True)
        for node in slack.nodes
        if not value.contains(_ball(node.value))
    }


def _inside(shares: list[arb]) -> bool:
    return all(abs(share) < 1 - arb(2) ** -60 for share in shares)


def _ball(value: Fraction | int) -> acb:
    return ball(as_rational(value))


def _size(values: list[arb]) -> arb:
    return max((abs(value.mid()) for value in values), default=arb(0))


class _System:
    """The residuals as functions of each number's share of its slack, from -1 to 1."""

    def __init__(self, work: Work, numbers: list[Slack], residuals: Residuals) -> None:
        self.work = work
        self.numbers = numbers
        self.residuals = residuals
        work.spread = 0
        residuals({id(node): _ball(slack.centre) for slack in numbers for node in slack.nodes})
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
        pairs = zip(self.numbers, self.values(shares), strict=True)
        rounded = {id(node): value for slack, value in pairs for node in slack.nodes}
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

    def least_squares(self, target: arb_mat, weights: list[arb], damping: arb | int = 0) -> list[arb]:
        """The vector of least weighted norm that the Jacobian takes closest to `target`."""
        count = len(weights)
        self.work.spend(count * count * (count + self.jacobian.nrows()) * (ctx.prec / 4000))
        transposed = self.jacobian.transpose()
        normal = (transposed * self.jacobian).mid()
        weakest = min((normal[i, i] for i in range(count) if normal[i, i] > 0), default=arb(1))
        for i, weight in enumerate(weights):
            normal[i, i] += weakest * weight * (arb(2) ** -200 + damping)
        solution = normal.solve(transposed * target, nonstop=True, algorithm="approx")
        if not all(entry.is_finite() for entry in solution.entries()):
            raise TooHard(_NO_MATCH)
        return [entry.mid() for entry in solution.entries()]

    def solve(self, shares: list[arb], accuracy: arb) -> list[arb] | None:
        """None if the residuals settle above zero, or vanish only far outside the slack."""
        count = len(shares)
        reach = arb(count**0.5 + 0.5)
        last, stalls, escapes, was_small = arb.pos_inf(), 0, 0, accuracy < _ROUGH / 2
        for _ in range(_MOST_STEPS):
            rows = self.linearised(shares)
            if not rows:
                return None
            # A power as high as 0.333^5000 is far from linear within the slack; anything else is close to it.
            if _size(rows) > 20 * count and self.spread < 2000:
                return None
            # Close poles make a narrow, curved valley, which an undamped step would leave.
            squares = sum((row * row for row in rows), arb(0)).mid()
            damping = squares.min(arb(1)) / 1000
            change = self.least_squares(arb_mat([[-row] for row in rows]), [arb(1)] * count, damping)
            moved = [share + step for share, step in zip(shares, change, strict=True)]
            shares = [share.max(-reach).min(reach).mid() for share in moved]
            # One small step may only be the way back into the valley.
            if _size(change) < accuracy and was_small:
                return shares
            was_small = _size(change) < _ROUGH
            stalls += abs(squares - last) < squares / 100
            escapes += _size(moved) > reach
            if stalls == 2 or (escapes > 3 and self.spread < 2000):
                return None
            last = squares
        raise TooHard(_NO_MATCH)

    def evened(self, shares: list[arb]) -> list[arb] | None:
        """Where numbers trade against each other, the solution with the least largest share (Lawson)."""
        target = self.jacobian * arb_mat([[share] for share in shares])
        weights = [arb(1)] * len(shares)
        for _ in range(60):
            even = self.least_squares(target, weights)
            if _size(even) < 0.995:
                return even
            weights = [weight * abs(share) for weight, share in zip(weights, even, strict=True)]
            weights = [(weight / _size(weights)).max(arb(2) ** -30).mid() for weight in weights]
        return None
