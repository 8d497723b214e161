"""Sets of real numbers given by inequalities: a region's radii, or a range of a parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cmp_to_key, partial
from itertools import pairwise, product

from grader.discrete.exact import HALF, ZERO, Scalar
from grader.discrete.functions import real_part
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside, roots
from grader.discrete.rational_function import IDENTITY, RationalFunction, expand
from grader.discrete.work import Undefined
from grader.notation.tree import Add, Call, Constant, Listing, Neg, Node, Relation, Symbol, walk

_SIGNS = {"<": (-1,), "<=": (-1, 0), "=": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
_INFINITIES: dict[Node, int] = {Constant("inf"): 1, Neg(Constant("inf")): -1}
_MOST_MODULI = 6


@dataclass(frozen=True, slots=True)
class RealSet:
    """Rising `ends`, and whether the set holds each stretch: below the first end, at it, after it, ..."""

    ends: tuple[Scalar, ...]
    holds: tuple[bool, ...]


def is_true(condition: Node, point: Point) -> bool:
    """Relations joined by `and` (or commas) and `or`. A relation with an undefined side is false."""
    if isinstance(condition, Listing):
        truths = (is_true(entry, point) for entry in condition.entries)
        return any(truths) if condition.separator == "or" else all(truths)
    assert isinstance(condition, Relation)
    try:
        pairs = zip(pairwise(condition.operands), condition.operators, strict=True)
        return all(_holds(left, operator, right, point) for (left, right), operator in pairs)
    except Undefined:
        return False


def _holds(left: Node, operator: str, right: Node, point: Point) -> bool:
    if left in _INFINITIES or right in _INFINITIES:
        difference = _INFINITIES.get(left, 0) - _INFINITIES.get(right, 0)
        return (difference > 0) - (difference < 0) in _SIGNS[operator]
    gap = point.value(left) - point.value(right)
    if operator == "!=":  # complex numbers too can differ
        return not point.work.is_zero(gap)
    return point.work.sign(gap) in _SIGNS[operator]


def real_set(condition: Node, variable: str, point: Point, radii: bool = False) -> RealSet:
    """Where a condition holds. With `radii`, no negative number is in the set. May raise Outside."""
    ends = sorted_distinct([*critical_values(condition, variable, point), *([ZERO] if radii else [])], point)

    def holds(x: Scalar) -> bool:
        return (not radii or point.work.sign(x) >= 0) and is_true(condition, point.at({variable: x}))

    truths = [holds(x) for x in probes(ends)]
    kept, stretches = [], truths[:1]
    for end, at, after in zip(ends, truths[1::2], truths[2::2], strict=True):
        if not stretches[-1] == at == after:
            kept.append(end)
            stretches += [at, after]
    return RealSet(tuple(kept), tuple(stretches))


def probes(ends: list[Scalar]) -> list[Scalar]:
    """One value in each stretch, the ends included."""
    if not ends:
        return [ZERO]
    between = [x for low, high in pairwise(ends) for x in (low, (low + high) * HALF)]
    return [ends[0] - 1, *between, ends[-1], ends[-1] + 1]


def sorted_distinct(values: list[Scalar], point: Point) -> list[Scalar]:
    def compare(first: Scalar, second: Scalar) -> int:
        return point.work.sign(first - second)

    rising = sorted(values, key=cmp_to_key(compare))
    return rising[:1] + [high for low, high in pairwise(rising) if compare(low, high)]


def critical_values(condition: Node, variable: str, point: Point) -> Iterator[Scalar]:
    """Every value at which a relation of the condition can change its truth, and perhaps some more."""
    for relation in (part for part in walk(condition) if isinstance(part, Relation)):
        for pair in pairwise(relation.operands):
            left, *right = [side for side in pair if side not in _INFINITIES] or [Symbol(variable)]
            yield from sign_changes(Add((left, *map(Neg, right))), variable, point)


def sign_changes(formula: Node, variable: str, point: Point) -> Iterator[Scalar]:
    """The real zeros and poles of a formula that is rational in the variable, but for moduli."""
    moduli = [id(p) for p in walk(formula) if variable in p.held and isinstance(p, Call) and p.name == "abs"]
    if len(moduli) > _MOST_MODULI:
        raise Outside

    def leaf(flipped: dict[int, bool], part: Node) -> RationalFunction:
        if isinstance(part, Symbol):
            return IDENTITY
        if not isinstance(part, Call) or id(part) not in flipped:
            raise Outside
        inner = expand(part.args[0], {variable}, partial(leaf, flipped), point)
        if not all(map(point.work.is_real, [*inner.numerator.coeffs(), *inner.denominator.coeffs()])):
            raise Outside
        return inner.negated() if flipped[id(part)] else inner

    for flips in product((False, True), repeat=len(moduli)):
        try:
            function = expand(
                formula, {variable}, partial(leaf, dict(zip(moduli, flips, strict=True))), point
            )
        except Undefined:
            continue
        for root in roots(point.work, function.numerator) + roots(point.work, function.denominator):
            if point.work.is_real(root):
                yield real_part(root)


def contains(numbers: RealSet, x: Scalar, point: Point) -> bool:
    return numbers.holds[sum(1 + point.work.sign(x - end) for end in numbers.ends)]
