"""The checker's rule for rounded decimals, where the value to be met is known only in floating point.

Each decimal may stand for anything within its own slack. We solve for values that make two answers meet
(Gauss-Newton). If one lies outside its slack, it is held at the bound and the rest are solved for again.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import copysign, hypot, inf

from grader.checking import rounding
from grader.diagnosis.ratio import Numbers, combination, monic, with_roots
from grader.diagnosis.setting import Family, Region, Stretches
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task, Value
from grader.discrete.polynomial import Outside
from grader.discrete.work import TooHard
from grader.notation.tree import Node, map_children, rational

_MOST_NUMBERS, _MOST_STEPS = 16, 40
_NUDGE = 1e-7  # relative, for a derivative
_BOUND = 0.9999  # of a slack
_DAMPING = 1e-5


def slacks_of(task: Task, tree: Node) -> list[rounding.Slack]:
    """The numbers in an answer to this part that the checker would take as rounded."""
    options = task.rounding
    if options.tolerance is not None:
        return rounding.relative_slacks(tree, options.tolerance)
    return [] if options.exact else rounding.slacks(tree)


def can_meet(
    task: Task,
    trees: Sequence[Node],
    slacks: Sequence[rounding.Slack],
    values: Callable[..., tuple[Value, Value]],
) -> bool:
    """Whether `values(*trees)` are the same, for some reading of the rounded numbers in the trees."""
    # A number that is written twice is one unknown.
    unknowns = list({slack.nodes[0]: slack for slack in slacks}.values())
    if len(unknowns) > _MOST_NUMBERS:
        raise TooHard
    places = {id(node) for slack in slacks for node in slack.nodes}

    def moved(shares: list[float]) -> tuple[Value, Value]:
        numbers: dict[Node, Node] = {
            slack.nodes[0]: rational(slack.centre + slack.radius * Fraction(share))
            for slack, share in zip(unknowns, shares, strict=True)
            if share
        }
        return values(*(_with_numbers(tree, places, numbers) for tree in trees))

    shares = [0.0] * len(unknowns)
    free = set(range(len(unknowns)))
    scales: list[float] = []

    def gaps(pair: tuple[Value, Value]) -> list[float]:
        mine, theirs = (_coordinates(task, value) for value in pair)
        if not scales:
            scales.extend(abs(a) + abs(b) for a, b in zip(mine, theirs, strict=False))
            scales[:] = [
                scale + 1e-3 * max(scales[max(0, k - 2) : k + 3]) or 1 for k, scale in enumerate(scales)
            ]
        if not len(mine) == len(theirs) == len(scales):
            raise Outside
        scaled = [(a - b) / scale for a, b, scale in zip(mine, theirs, scales, strict=True)]
        return [part for gap in scaled for part in (gap.real, gap.imag)]

    last = inf
    for _ in range(_MOST_STEPS):
        pair = moved(shares)
        if task.same(*pair):
            worst = max(free, key=lambda k: abs(shares[k]), default=None)
            if worst is None or abs(shares[worst]) <= _BOUND:
                return True
            shares[worst], last = copysign(_BOUND, shares[worst]), inf
            free.remove(worst)
            continue
        here, slopes = gaps(pair), {}
        size = hypot(*here)
        if not size < last / 2:  # near a solution, each step gains far more
            return False
        for k in sorted(free):
            nudge = _NUDGE * unknowns[k].centre / unknowns[k].radius
            with suppress(Outside):  # some are exact by their place, as in `n^2.00`
                there = gaps(moved([share + nudge * (i == k) for i, share in enumerate(shares)]))
                slopes[k] = [(a - b) / nudge for a, b in zip(there, here, strict=True)]
        change = _least_change(slopes, here)
        shares, last = [share + change.get(k, 0) for k, share in enumerate(shares)], size
    raise TooHard


def _least_change(slopes: Mapping[int, list[float]], gaps: list[float]) -> dict[int, float]:
    """By least squares. The damping shares the change among numbers that trade against each other."""
    columns = [[*own, *(_DAMPING * hypot(*own) * (i == k) for i in slopes)] for k, own in slopes.items()]
    weights, _ = combination(columns, [*(-gap for gap in gaps), *[0.0] * len(slopes)])
    return {k: weight.real for k, weight in zip(slopes, weights, strict=True)}


def _with_numbers(node: Node, places: set[int], numbers: Mapping[Node, Node]) -> Node:
    if id(node) in places:
        return numbers.get(node, node)
    return map_children(node, lambda child: _with_numbers(child, places, numbers))


def _coordinates(task: Task, value: Value) -> Numbers:
    """Numbers that move smoothly with the value."""
    if isinstance(value, Signal):
        first = -12 if task.start is None else task.start
        return tuple(map(value, range(first, max(first, 0) + 16)))
    if isinstance(value, Family):
        forced = value.particular.changed(
            lambda t: None if any(t.is_like(m, 0.02) for m in value.modes) else t
        )
        return (*with_roots(mode.base for mode in value.modes), *map(forced, range(12)))
    if isinstance(value, Region):
        return tuple(radius for radius in (value.inner, value.outer) if radius < inf)
    if isinstance(value, Stretches):
        return value.ends
    if isinstance(value, str):
        return ()
    return monic(value) if task.check in ("roots", "polynomial") else tuple(value)
