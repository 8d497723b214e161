"""The inverse z-transform of a rational function, and convolution by way of it."""

from collections.abc import Callable
from itertools import chain, pairwise

from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.expansion import Expansion, expand
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.roots import Root, grouped_roots
from grader.symbolic.sequence import Piece, Sequence, Side, impulse
from grader.symbolic.transform import Delayed, Half, meet, z_transform

Sides = Callable[[Root], Side]


def sides_in(region: Region | None, assumptions: Assumptions) -> Sides:
    """A pole in the region's hole gives a right-sided term, and one beyond the region a left-sided one."""
    if region is None:
        return lambda root: Side.RIGHT
    if region.outer is not None and assumptions.sign(region.outer - region.inner) in (0, -1):
        raise Unsolvable(f"The region {region.text} is empty.")

    def side(root: Root) -> Side:
        size = assumptions.modulus(root.base)
        # A radius is positive, so "|z|>a" says that a is.
        ends = [region.inner] if region.outer is None else [region.inner, region.outer]
        signs = [0 if size == assumptions.modulus(end) else assumptions.sign(size - end) for end in ends]
        if signs[0] in (0, -1):
            return Side.RIGHT
        if signs[1:] in ([0], [1]):
            return Side.LEFT
        # A region has no pole in it, so a pole lies on the only side that there is.
        if signs == [None]:
            return Side.RIGHT
        if signs[1:] == [None] and region.inner is S.Zero:
            return Side.LEFT
        if None in signs:
            raise Unsolvable(
                f"Whether the pole {text(root.values[0])} lies inside or "
                f"outside {region.text} depends on the "
                'parameters: give their ranges under "assume".'
            )
        raise Unsolvable(
            f"{region.text} is not a region of convergence of this transform: "
            f"it holds the pole {text(root.values[0])}."
        )

    return side


def invert(terms: Delayed, sides: Sides, assumptions: Assumptions) -> Sequence:
    parts = [inverse_of(expand(f, assumptions), sides).delayed(delay) for delay, f in without_delays(terms)]
    return (parts[0] if len(parts) == 1 else Sequence(chain.from_iterable(parts))).tidied()


def inverse_of(expansion: Expansion, sides: Sides) -> Sequence:
    pieces = [impulse(-power, weight) for power, weight in expansion.powers.items()]
    for pole in expansion.poles:
        side, modes = sides(pole.root), pole.modes()
        pieces.append(Piece(side, S.Zero, modes if side is Side.RIGHT else modes.scaled(S.NegativeOne)))
    return Sequence(pieces)


def without_delays(terms: Delayed) -> Delayed:
    """The same sum with plain delays taken out, which partial fractions would spell as rows of impulses."""
    found = []
    for delay, function in terms:
        for part in _clusters(function):
            taken = 0
            if part.factors and part.power < 0:
                taken = max(0, min(-part.excess, 1 - part.power))
            elif part.factors and part.excess > 3:
                taken = -part.excess
            found.append((delay + taken, part.delayed(-taken)))
    return Delayed(found)


def _clusters(function: RationalFunction) -> list[RationalFunction]:
    """The function split at wide gaps in its numerator: `(1 - z^-8)/(1 - a/z)` is two terms."""
    top = function.top
    if not function.factors or function.excess - function.power <= 1:
        return [function]
    powers = [power for power, _ in top.terms()]
    cuts = [0, *(high for low, high in pairwise(powers) if high - low > 2), top.degree + 1]
    return [
        RationalFunction.build(Polynomial(top.coefficients[low:high]), function.power + low, function.factors)
        for low, high in reversed(list(pairwise(cuts)))
    ]


def region_of(
    function: RationalFunction, region: Region | None = None, assumptions: Assumptions = NOTHING_ASSUMED
) -> Region | None:
    """The whole ring between the poles that holds `region`; None if its ends depend on the parameters."""
    sides = sides_in(region, assumptions)
    radii: dict[Side, list[Expr]] = {Side.RIGHT: [], Side.LEFT: []}
    for root, _ in grouped_roots(function.factors, assumptions):
        radii[sides(root)].append(assumptions.modulus(root.base))
    inner = assumptions.largest(radii[Side.RIGHT] or [S.Zero])
    outer = assumptions.largest(radii[Side.LEFT], -1)
    if inner is None or (outer is None and radii[Side.LEFT]):
        return None
    return Region(inner, outer, inner is S.Zero and function.power >= 0)


def first_values(function: RationalFunction, count: int) -> list[Expr]:
    """The right-sided inverse at 0, 1, 2, ..., by long division."""
    if not function:
        return [S.Zero] * count
    lead = function.excess
    terms = function.top.reversed().series_over(function.bottom.reversed(), count + lead)
    return [terms[n + lead] if n + lead >= 0 else S.Zero for n in range(count)]


def convolve(x: Sequence, h: Sequence, assumptions: Assumptions = NOTHING_ASSUMED) -> Sequence:
    """Each half of one with each half of the other, so that neither needs a transform of its own."""
    first, second = z_transform(x, assumptions), z_transform(h, assumptions)
    result = invert(first.right.terms * second.right.terms, lambda root: Side.RIGHT, assumptions)
    result += invert(first.left.terms * second.left.terms, lambda root: Side.LEFT, assumptions)
    for right, left in ((first.right, second.left), (second.right, first.left)):
        if left.terms.terms:
            result += _across(right, left, assumptions)
    return result.tidied()


def _across(right: Half, left: Half, assumptions: Assumptions) -> Sequence:
    overlap = meet(right, left, assumptions)
    if overlap is None:
        raise Unsolvable('Whether the convolution sum converges depends on the parameters: use "assume".')
    if not overlap:
        raise Unsolvable("The convolution sum diverges: the two regions of convergence do not overlap.")

    def side(root: Root) -> Side:
        return Side.LEFT if left.tail.has_pole_of(root.factor) else Side.RIGHT

    return invert(right.terms * left.terms, side, assumptions)
