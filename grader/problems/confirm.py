"""The second route. No answer is given out until it has passed here.

The printed formulas are evaluated by the checker's arithmetic, which shares nothing with the solver: an
equation by its residual, a transform by its series, a convolution by its sum. Parameters take sample values.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from math import prod

from flint import acb_mat, arb, fmpq, fmpq_poly
from sympy import Expr, S

from grader.discrete.exact import ONE, ZERO, Scalar, ball, conjugate
from grader.discrete.functions import divide
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.rational_function import rational_function
from grader.discrete.work import TooHard, Undefined, Work
from grader.errors import Unsolvable
from grader.notation.tree import (
    SIGNALS,
    Add,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Symbol,
    map_children,
    rational,
    substitute,
)
from grader.problems.givens import Givens
from grader.problems.series import Series, size
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation, sides_of
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import to_tree
from grader.symbolic.region import Region

_CLOSE = arb(2) ** -70
_SOME_Z = fmpq(13007, 9973)
_MOST_SAMPLES = 24


def confirm(
    what: str, holds: Callable[[Point], bool | None], given: Givens, positive: Iterable[Expr] = ()
) -> None:
    """Refuses the problem unless the claim holds at two samples of its parameters.

    `holds` gives None for a sample that the claim says nothing about.
    """
    needed = 2 if given.parameters else 1
    samples = given.assumptions.samples(map(symbol, given.parameters), positive) if given.parameters else [{}]
    reason = "no values of the parameters suit it"
    for sample in islice(samples, _MOST_SAMPLES):
        work = Work(budget=3_000_000)
        point = Point(work, {name.name: fmpq(value.p, value.q) for name, value in sample.items()})
        try:
            verdict = work.run(lambda: holds(point))  # noqa: B023
        except Undefined as error:
            verdict, reason = (
                None,
                f"it is undefined somewhere ({error})" if str(error) else "it is undefined somewhere",
            )
        except TooHard as error:
            reason = str(error)
            break
        if verdict is False:
            reason = "a second route gives another result"
            break
        needed -= verdict is True
        if not needed:
            return
    raise Unsolvable(f"{what} could not be confirmed, so it is not given: {reason}.")


def _close(first: Scalar, second: Scalar, floor: int = 0) -> bool:
    return bool(size(first - second) <= _CLOSE * max(size(first), size(second), arb(floor)))


def _between(inner: arb, outer: arb | None) -> fmpq:
    """An unremarkable rational number in the ring."""
    if outer is None:
        middle = (3 * inner if inner > 0 else arb(1)) * _SOME_Z
    elif inner > 0:
        middle = (inner * outer).sqrt()
        middle += (outer - middle) * _SOME_Z / 16
    else:
        middle = outer * _SOME_Z / 3
    mantissa, exponent = map(int, middle.mid().man_exp())
    dropped = max(mantissa.bit_length() - 40, 0)
    return fmpq(mantissa >> dropped) * fmpq(2) ** (exponent + dropped)


def confirm_pair(
    sequence: Node,
    transform: Node,
    region: Region | None,
    given: Givens,
    one_sided: bool = False,
    whole: bool = False,
) -> None:
    """The sequence's series sums to the transform in the region. With `whole`, it does so nowhere else."""

    def holds(point: Point) -> bool | None:
        series = Series.of(sequence, given.index, point, 0 if one_sided else None)
        inner, outer = series.radii()
        if region is not None:
            low = size(point.value(to_tree(region.inner)))
            high = None if region.outer is None else size(point.value(to_tree(region.outer)))
            if high is not None and not low < high:
                return None
            if series.is_modal and not _fits((low, high), (inner, outer), whole):
                return None if given.parameters and not whole else False
            knows_origin = whole and series.is_modal and low == 0 and not given.integers
            if knows_origin and region.origin != series.vanishes(after=0):
                return False
            inner, outer = low, high
        if outer is not None and not inner < outer:
            return None
        z = _between(inner, outer)
        first, second = series.total(z), point.at({"z": z}).value(transform)
        return point.work.equal(first, second) if series.is_modal else _close(first, second)

    ends = (
        [] if region is None or whole else [region.inner, (region.outer or region.inner + 1) - region.inner]
    )
    ends = [end for end in ends if end.free_symbols]
    confirm("The transform pair", holds, given, ends)


def _fits(claimed: tuple[arb, arb | None], true: tuple[arb, arb | None], whole: bool) -> bool:
    (low, high), (inner, outer) = claimed, true
    if not (_close(low, inner) or (not whole and low > inner)):
        return False
    if high is None or outer is None:
        return outer is None and (high is None or not whole)
    return _close(high, outer) or bool(not whole and high < outer)


def confirm_divergence(sequence: Node, given: Givens, one_sided: bool = False) -> None:
    def holds(point: Point) -> bool:
        series = Series.of(sequence, given.index, point, 0 if one_sided else None)
        inner, outer = series.radii()
        for side in () if series.is_modal else (1, -1)[: 1 + (not one_sided)]:
            # Faster than any exponential: the rate of growth itself grows.
            near, far = (size(series(side * n)).root(n) for n in (100, 400))
            if far > 2 * near > 2:
                return True
        return outer is not None and (
            _close(inner, outer) or bool(inner * (1 if series.is_modal else 1.1) > outer)
        )

    confirm("The empty region", holds, given)


def confirm_equal(first: Node, second: Node, given: Givens) -> None:
    """Two formulas agree, as functions of `z` and the parameters."""

    def holds(point: Point) -> bool:
        here = point.at({"z": _SOME_Z})
        return point.work.equal(here.value(first), here.value(second))

    confirm("A formula", holds, given)


def confirm_roots(values: list[Expr], polynomial: Polynomial, given: Givens) -> None:
    """Multiplied out, the factors give the polynomial back."""
    others, rest = [value for value in values if value is not S.Zero], polynomial.shifted(-polynomial.lowest)
    if len(values) != polynomial.degree or len(others) != rest.degree:
        raise Unsolvable("The roots could not be confirmed, so they are not given.")
    if not others or (len(others) == 1 and others[0] * rest[1] == -rest[0]):
        return
    if rest.is_rational and all(value.is_Rational for value in others):
        expanded = prod((fmpq_poly([-fmpq(v.p, v.q), 1]) for v in others), start=fmpq_poly([1]))
        if Polynomial.from_flint(expanded) == rest.monic():
            return
    factors = [Add((Symbol("z"), Neg(to_tree(value)))) for value in others]
    confirm_equal(Mul((to_tree(rest.leading), *factors)), rest.tree(), given)


def confirm_values(values: list[Expr], sequence: Node, given: Givens) -> None:
    """The values are those of the formula at 0, 1, 2, ..."""
    trees = list(map(to_tree, values))

    def holds(point: Point) -> bool:
        pairs = (
            (point.value(tree), point.at({given.index: fmpq(n)}).value(sequence))
            for n, tree in enumerate(trees)
        )
        return all(point.work.equal(*pair) for pair in pairs)

    confirm("The list of values", holds, given)


def confirm_leading_terms(values: list[Expr], transform: Node, given: Givens) -> None:
    """Far out, what the first terms of the series leave of the transform is smaller than the last of them."""
    far = fmpq(2) ** 120

    def holds(point: Point) -> bool:
        rest = point.at({"z": far}).value(transform)
        for value in values:
            rest = (rest - point.value(to_tree(value))) * far
        return point.work.sign(rest * conjugate(rest) - far) < 0

    confirm("The list of values", holds, given)


def _residual(
    equation: DifferenceEquation, given: Givens, sample: Callable[[Node], Node], forced: bool
) -> Node:
    """Left side less right side, with `sample(index)` for the dependent sequence and the input in place."""
    left, right = sides_of(equation.standard_tree() if equation.was_cleared else equation.tree)

    def filled(node: Node, sample: Callable[[Node], Node]) -> Node:
        if not isinstance(node, Indexed) or node.name in SIGNALS:
            return map_children(node, lambda child: filled(child, sample))
        if node.name == equation.dependent:
            return sample(node.index)
        if "input" not in given:
            return Integer(0)
        return Mul((substitute(given.tree("input"), {given.index: node.index}), Indexed("u", node.index)))

    difference = Add((left, Neg(right)))
    if forced or equation.forcing is S.Zero:
        return filled(difference, sample)
    return Add((filled(difference, sample), Neg(filled(difference, lambda index: Integer(0)))))


def _samples_of(formula: Node, given: Givens) -> Callable[[Node], Node]:
    return lambda index: substitute(formula, {given.index: index})


def confirm_solution(
    equation: DifferenceEquation,
    initial: Mapping[int, Expr],
    values: Mapping[int, Expr],
    formula: Node,
    given: Givens,
    forced: bool = True,
) -> None:
    """The formula takes the initial values and leaves no residual. `values` adds those found on the way."""
    n, y = given.index, equation.dependent
    start = max(0, min(values, default=0))
    known = {i: to_tree(value) for i, value in {**values, **initial}.items()}
    # The equation holds for every value after the last initial one; between boundary values it holds too.
    first = min(max(initial, default=-1), max(values, default=-1)) + 1 - equation.highest
    settled = max(first, start - equation.lowest)
    late = _residual(equation, given, _samples_of(formula, given), forced)
    early = _residual(equation, given, lambda index: Indexed(y, index), forced) if first < settled else late

    def holds(point: Point) -> bool:
        work = point.work

        def sample(name: str, index: Scalar) -> Scalar:
            # A value that is not known can only stand in a term that cancels.
            return (
                point.value(known.get(int(index.p), Integer(0)))
                if index < start
                else point.at({n: index}).value(formula)
            )

        reader = Point(work, point.values, sequences=sample)
        return (
            all(work.equal(point.value(tree), sample(y, fmpq(i))) for i, tree in known.items() if i >= start)
            and all(work.is_zero(reader.at({n: fmpq(i)}).value(early)) for i in range(first, settled))
            and Series.of(late, n, point, settled).vanishes()
        )

    confirm("The solution", holds, given)


def confirm_family(
    equation: DifferenceEquation,
    homogeneous: Node,
    constants: list[str],
    particular: Node | None,
    given: Givens,
) -> None:
    """Each mode solves the homogeneous equation, they are independent, and the particular solution fits."""
    n, order = given.index, equation.order
    free = _residual(equation, given, _samples_of(homogeneous, given), forced=False)
    unforced = particular == Integer(0) and equation.forcing is S.Zero
    forced = (
        None
        if particular is None or unforced
        else _residual(equation, given, _samples_of(particular, given), forced=True)
    )

    def holds(point: Point) -> bool:
        alone = [point.at({name: ONE if name == one else ZERO for name in constants}) for one in constants]
        mixed = point.at({name: _SOME_Z**i for i, name in enumerate(constants)})
        casoratian = acb_mat(
            [[ball(mode.at({n: fmpq(i)}).value(homogeneous)) for i in range(order)] for mode in alone]
        )
        return (
            len(constants) == order
            and not casoratian.det().contains(0)
            and Series.of(free, n, mixed, -equation.lowest).vanishes()
            and (forced is None or Series.of(forced, n, point, -equation.lowest).vanishes())
        )

    confirm("The general solution", holds, given)


def confirm_convolution(x: Node, h: Node, y: Node, given: Givens) -> None:
    """The convolution sum itself, around every index at which anything switches."""
    n = given.index

    def holds(point: Point) -> bool:
        first, second, result = (Series.of(formula, n, point) for formula in (x, h, y))
        breaks = {a + b for a in first.breaks for b in second.breaks}.union(result.breaks)
        indices = {b + i for b in breaks for i in (-1, 0, 1)} | {
            min(breaks) - 7,
            max(breaks) + 4,
            max(breaks) + 9,
        }
        for i in indices:
            mirrored = substitute(h, {n: Add((rational(i), Neg(Symbol(n))))})
            terms = Series.of(Mul((x, mirrored)), n, point)
            inner, outer = terms.radii()
            if not inner < 1 or (outer is not None and not outer > 1):
                return False
            if not point.work.equal(terms.total(), result(i)):
                return False
        return True

    confirm("The convolution", holds, given)


def confirm_limits(
    transform: Node, initial: Expr | None, settles: bool | None, final: Expr, given: Givens
) -> None:
    """The transform far out and next to 1, and where its poles lie."""
    far, gap = fmpq(2) ** 400, fmpq(1, 2**400)

    def holds(point: Point) -> bool:
        if initial is not None and not _close(
            point.at({"z": far}).value(transform), point.value(to_tree(initial)), 1
        ):
            return False
        if settles and not _close(
            gap * point.at({"z": 1 + gap}).value(transform), point.value(to_tree(final)), 1
        ):
            return False
        try:
            function = rational_function(Mul((Add((Symbol("z"), rational(-1))), transform)), "z", point)
        except Outside:
            return True
        return settles is None or settles == _dies_out(
            function.reduced(point.work).denominator.coeffs(), point.work
        )

    confirm("The limit", holds, given)


def _dies_out(coefficients: list[Scalar], work: Work) -> bool:
    """Whether every root is inside the unit circle, by Schur's reduction."""
    while len(coefficients) > 1:
        ratio = divide(work, coefficients[0], conjugate(coefficients[-1]))
        if work.sign(1 - ratio * conjugate(ratio)) <= 0:
            return False
        pairs = zip(coefficients[1:], reversed(coefficients[:-1]), strict=True)
        coefficients = [work.note(own - ratio * conjugate(mirrored)) for own, mirrored in pairs]
    return True
