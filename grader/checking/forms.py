"""The forms that an answer can be asked in. They are judged on the answer as it is written."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from flint import fmpq, fmpq_poly

from grader.discrete.exact import ONE, Scalar, as_rational, is_exact_zero
from grader.discrete.point import Point
from grader.discrete.polynomial import (
    Polynomial,
    monic,
    polynomial,
    raised,
    roots,
    trimmed,
    valuation,
    value_at,
)
from grader.discrete.rational_function import rational_function
from grader.discrete.work import Work
from grader.notation.tree import Add, Constant, Div, Mul, Neg, Node, Pow, walk


def _powers(poly: Polynomial) -> list[int]:
    return [k for k, coefficient in enumerate(poly.coeffs()) if not is_exact_zero(coefficient)]


def _terms(node: Node, variable: str) -> Iterator[Node]:
    """The terms of a sum, through signs, brackets and constant factors."""
    match node:
        case Add(terms):
            for term in terms:
                yield from _terms(term, variable)
        case Neg(inner):
            yield from _terms(inner, variable)
        case Div(inner, below) if variable not in below.held:
            yield from _terms(inner, variable)
        case Mul(factors) if len(inners := [f for f in factors if variable in f.held]) == 1:
            yield from _terms(inners[0], variable)
        case _:
            yield node


def _factors(node: Node, variable: str) -> Iterator[Node]:
    """The factors above and below the line that hold the variable, without their powers."""
    match node:
        case _ if variable not in node.held:
            pass
        case Mul(parts):
            for part in parts:
                yield from _factors(part, variable)
        case Div(above, below):
            yield from _factors(above, variable)
            yield from _factors(below, variable)
        case Neg(inner):
            yield from _factors(inner, variable)
        case Pow(inner, exponent) if variable not in exponent.held:
            yield from _factors(inner, variable)
        case _:
            yield node


def _power_of(work: Work, poly: Polynomial, degree: int) -> Polynomial | None:
    """The monic polynomial of the first or second degree of which `poly` is a power, if there is one."""
    count, rest = divmod(poly.degree(), degree)
    if rest:
        return None
    whole = monic(work, poly)
    linear = whole[whole.degree() - 1] / count
    lower = (
        []
        if degree == 1
        else [(whole[whole.degree() - 2] - fmpq(count * (count - 1), 2) * linear * linear) / count]
    )
    root = polynomial([*lower, linear, ONE])
    return root if trimmed(work, raised(work, root, count) + -whole).degree() < 0 else None


def _is_simple_term(node: Node, variable: str, point: Point) -> bool:
    work = point.work
    function = rational_function(node, variable, point).without_common_powers(work)
    above, below = _powers(function.numerator), function.denominator
    if len(_powers(below)) == 1 or not above:
        return True
    if above[-1] > below.degree() or valuation(below) > 0:
        return False
    if _power_of(work, below, 1) is not None:
        return len(above) == 1
    pair = _power_of(work, below, 2)
    if pair is None or not (work.is_real(pair[0]) and work.is_real(pair[1])):
        return False
    return above[-1] - above[0] <= 1 and work.sign(pair[1] * pair[1] - 4 * pair[0]) < 0


def is_partial_fractions(node: Node, variable: str, point: Point) -> bool:
    return all(_is_simple_term(term, variable, point) for term in _terms(node, variable))


def _span(node: Node, variable: str, point: Point) -> tuple[Polynomial, int, int] | None:
    """For a sum of powers of the variable: its numerator, and its lowest and highest power."""
    function = rational_function(node, variable, point).without_common_powers(point.work)
    above, below = _powers(function.numerator) or [0], _powers(function.denominator)
    return (function.numerator, above[0] - below[0], above[-1] - below[0]) if len(below) == 1 else None


def _rational(work: Work, value: Scalar) -> fmpq | None:
    near = as_rational(Fraction(work.nearest(value * 2**180), 2**180).limit_denominator(10**20))
    return near if work.equal(value, near) else None


def _splits(work: Work, poly: Polynomial) -> bool:
    """Over the rationals: `sqrt(2)*z^2 - sqrt(2)` does, and `z^2 - (1+E)*z + E` has the factor `z - 1`."""
    if not isinstance(poly, fmpq_poly):
        coefficients = [_rational(work, exact) for exact in monic(work, poly).coeffs()]
        if None in coefficients:
            if poly.degree() == 2:
                return any(_rational(work, root) is not None for root in roots(work, poly))
            return poly.degree() > 2 and any(work.is_zero(value_at(work, poly, z)) for z in (ONE, -ONE))
        poly = fmpq_poly(coefficients)
    work.spend(poly.degree() ** 2 * (1 + poly.numer().height_bits() / 100))
    return sum(times for _, times in poly.factor()[1]) > 1


def is_factored(node: Node, variable: str, point: Point) -> bool:
    for factor in _factors(node, variable):
        span = _span(factor, variable, point)
        if span is None:
            return False
        poly, lowest, highest = span
        if lowest < highest and (lowest > 0 or highest < 0):
            return False
        if lowest < highest and _splits(point.work, poly):
            return False
    return True


def is_single_fraction(node: Node, variable: str, point: Point) -> bool:
    spans = [_span(factor, variable, point) for factor in _factors(node, variable)]
    if any(span is None or span[1] < 0 < span[2] for span in spans):
        return False

    def quotients(part: Node) -> int:
        """How many fractions with a pole off the origin stand side by side."""
        match part:
            case Neg(inner):
                return quotients(inner)
            case Mul(factors):
                return sum(map(quotients, factors))
            case Div(above, below):
                return quotients(above) + any(isinstance(f, Add) for f in _factors(below, variable))
        return 0

    return quotients(node) <= 1


def not_real(answer: Node, point: Point) -> str:
    """The message for an answer that is written with `j`, or with a number such as `sqrt(-4)`."""
    for part in walk(answer):
        value = None if part.held else point.value_or_none(part)
        if part == Constant("j") or (value is not None and not point.work.is_real(value)):
            return "This equals the right answer, but it is not in real form. Use cos and sin, and no j."
    return ""


FORMS: dict[str, tuple[Callable[[Node, str, Point], bool], str]] = {
    "partial_fractions": (
        is_partial_fractions,
        "Write it in partial fractions: a polynomial, and a term for each pole (or pair) and power.",
    ),
    "factored": (is_factored, "Write it as a product or quotient of factors that do not split further."),
    "single_fraction": (is_single_fraction, "Write it as one polynomial over another."),
}
