"""Rounded decimals inside a formula, and what each of them may stand for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, fmpq

from grader.discrete.exact import HALF, PI, Scalar, as_rational, ball
from grader.discrete.point import Point
from grader.notation.tree import DECIMAL, Decimal, Div, Indexed, Integer, Node, Pow, children, walk

Rounded = Mapping[int, Scalar]  # by the `id` of the number's node

_ENOUGH, _ALWAYS_ENOUGH = 3, 12  # digits
_MOST_CONSTANTS = 40


@dataclass(frozen=True, slots=True)
class Slack:
    """Typed numbers, and the one value they may stand for: any strictly within `radius` of `centre`."""

    nodes: tuple[Decimal | Integer, ...]
    centre: Fraction
    radius: Fraction

    @property
    def is_padded(self) -> bool:
        """Typed with a zero at the end, like `1.00`, and so most likely meant as it stands."""
        return all(isinstance(node, Decimal) and node.text.endswith("0") for node in self.nodes)


def slacks(node: Node, digits: int = _ENOUGH) -> list[Slack]:
    """The decimals with at least so many significant digits."""
    found = []
    for number in _numbers(node) if node.features & DECIMAL else ():
        if isinstance(number, Decimal):
            mantissa = number.text.lower().partition("e")[0].replace(".", "").lstrip("0")
            if len(mantissa) >= digits:
                unit = number.value / Fraction(mantissa) * 10 ** max(0, len(mantissa) - _ALWAYS_ENOUGH)
                # Too short a decimal is only a matter of digits if it was truly rounded, or cut off.
                below = unit if len(mantissa) >= _ENOUGH else unit * Fraction(501, 1000)
                above = unit if len(mantissa) > 1 else below
                found.append(Slack((number,), number.value + (above - below) / 2, (above + below) / 2))
    return found


def relative_slacks(node: Node, tolerance: Fraction) -> list[Slack]:
    """Every number that could be a rounded one, within a relative tolerance of the value it stands for."""
    centre = 1 / (1 - tolerance**2)
    radius = centre * tolerance * (1 + Fraction(1, 10**12))
    return [
        Slack((number,), number.value * centre, number.value * radius)
        for number in _numbers(node)
        if number.value * tolerance and (isinstance(number, Decimal) or number.value >= 10)
    ]


def _numbers(node: Node) -> Iterator[Decimal | Integer]:
    """The numbers of a formula, but for those that are exact by their place: shifts, `z^-50`, `1/3`."""
    match node:
        case Decimal() | Integer():
            yield node
        case Pow(base, exponent):
            yield from _numbers(base)
            yield from (number for number in _numbers(exponent) if isinstance(number, Decimal))
        case Indexed() | Div(Integer(), Integer()):
            pass
        case _:
            for child in children(node):
                yield from _numbers(child)


def guesses(
    numbers: list[Slack], formulas: tuple[Node, ...], point: Point
) -> Iterator[tuple[Rounded, list[Slack]]]:
    """Values for some of the numbers, with the rest to be solved for: the likeliest first, none at last.

    This is more than a short cut. With the pole of `a*p^n + b*n*p^n` as two unknowns, or the 3.14 of
    `cos(3.14*n)` as one, the solution is a multiple root, which cannot be found to full precision.
    """
    tied = _tied(numbers)
    constants = [*_constants(formulas, point), PI * HALF, PI, 2 * PI]
    known: dict[int, Scalar] = {}
    rest = []
    for slack in tied:
        centre, radius = as_rational(slack.centre), as_rational(slack.radius)
        value = next((each for each in constants if _is_within(each - centre, radius)), None)
        if value is None:
            rest.append(slack)
        else:
            known |= {id(node): value for node in slack.nodes}
    if known:
        yield known, rest
    if len(tied) < len(numbers):
        yield {}, tied
    yield {}, numbers


def _is_within(gap: Scalar, radius: fmpq) -> bool:
    return bool(abs(gap) < radius if isinstance(gap, fmpq) else abs(ball(gap)) < radius)


def _tied(numbers: list[Slack]) -> list[Slack]:
    """With one slack for numbers that look like one value: 0.667, 0.667 and 0.6667."""
    tied: list[Slack] = []
    for slack in numbers:
        for place, other in enumerate(tied):
            if abs(slack.centre - other.centre) < max(slack.radius, other.radius):
                low = max(each.centre - each.radius for each in (slack, other))
                high = min(each.centre + each.radius for each in (slack, other))
                tied[place] = Slack(other.nodes + slack.nodes, (low + high) / 2, (high - low) / 2)
                break
        else:
            tied.append(slack)
    return tied


def _constants(formulas: tuple[Node, ...], point: Point) -> Iterator[Scalar]:
    """The real numbers in the formulas that a scalar holds exactly, such as `2/3` or `sqrt(5)`."""
    parts = [part for formula in formulas for part in walk(formula) if not part.held and part.parts]
    for part in parts[:_MOST_CONSTANTS]:
        value = None if part.features & DECIMAL else point.value_or_none(part)
        if value is not None and not isinstance(value, acb) and point.work.is_real(value):
            yield value
