"""The normal form of a sequence: between finitely many breakpoints, a sum of modes."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, islice, pairwise
from typing import NamedTuple, cast

from flint import fmpq

from grader.discrete import modes as algebra
from grader.discrete.exact import HALF, ONE, J, Scalar
from grader.discrete.functions import divide, exp, modulus, power
from grader.discrete.modes import Mode, Modes
from grader.discrete.point import EULER, Point
from grader.discrete.polynomial import (
    UNIT,
    VARIABLE,
    Outside,
    constant,
    multiply,
    polynomial,
    roots,
    trimmed,
    value_at,
)
from grader.discrete.work import Undefined
from grader.notation.tree import (
    SIGNALS,
    Add,
    Call,
    Div,
    Indexed,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
    has_signal,
)

# Each function as (rate, weight of exp(rate*x), weight of exp(-rate*x)).
_EXPONENTIALS = {
    "cos": (J, HALF, HALF),
    "sin": (J, -J * HALF, J * HALF),
    "cosh": (ONE, HALF, HALF),
    "sinh": (ONE, HALF, -HALF),
}
_INDEX = (Mode(ONE, VARIABLE),)
_MOST_BINOMIAL = 200
_FURTHEST = 10**9  # breakpoint


class Piece(NamedTuple):
    """The indices from `first` to `last`, where None is no end. None of them is on both sides of 0."""

    first: int | None
    last: int | None
    modes: Modes | None = None  # None at a single index, and outside the class: evaluate it there
    has_hidden_break: bool = False  # a step or impulse switches at indices that were not found

    @property
    def length(self) -> int | None:
        return None if self.first is None or self.last is None else self.last - self.first + 1

    @property
    def innermost(self) -> int:
        return self.last if self.last is not None and self.last < 0 else self.first or 0

    def indices(self) -> Iterator[int]:
        """All of them, going away from 0."""
        return islice(count(self.innermost, -1 if self.innermost < 0 else 1), self.length)


def normal_form(node: Node, index: str, point: Point, start: int | None = 0) -> list[Piece]:
    """The pieces from `start` on, or of all the integers. Those from 0 up come first, then those below."""
    return [pieces[0] for pieces in common_form([(node, point)], index, start)]


def common_form(formulas: list[tuple[Node, Point]], index: str, start: int | None) -> list[list[Piece]]:
    """Several sequences cut at the same breakpoints: for each range of indices, a piece of each."""
    expansions = [_Expansion(index, point) for _, point in formulas]
    pending = [Piece(max(start or 0, 0), None)]
    if start is None or start < 0:
        pending.insert(0, Piece(start, -1))
    done = []
    while pending:
        span = pending.pop()
        if span.length == 1:
            done.append([span] * len(formulas))
            continue
        pieces = [each.piece(node, span) for each, (node, _) in zip(expansions, formulas, strict=True)]
        cuts = sorted({cut for each in expansions for cut in each.cuts})
        if not cuts:
            done.append(pieces)
            continue
        end = None if span.last is None else span.last + 1
        parts = [Piece(a, None if b is None else b - 1) for a, b in pairwise([span.first, *cuts, end])]
        pending += parts if end is not None and end <= 0 else reversed(parts)
    return done


class _Expansion:
    """Expands formulas into modes on one range. Where a step switches inside it, `cuts` says so instead."""

    def __init__(self, index: str, point: Point) -> None:
        self.index = index
        self.point = point
        self.work = point.work
        self.span = Piece(0, None)
        self.cuts: set[int] = set()
        self.has_hidden_break = False
        self.sides_taken = 0
        self.everywhere: dict[int, Modes | None] = {}  # by `id`: the nodes that are alike on every range

    def piece(self, node: Node, span: Piece) -> Piece:
        self.span, self.cuts, self.has_hidden_break = span, set(), False
        modes = self.modes(node)
        return Piece(span.first, span.last, modes, self.has_hidden_break and modes is None)

    def modes(self, node: Node) -> Modes | None:
        if type(node) is Symbol and node.name == self.index:
            return _INDEX
        if id(node) in self.everywhere:
            return self.everywhere[id(node)]
        before = self.sides_taken
        try:
            modes = (
                self.combine(node) if self.index in node.held else algebra.constant(self.point.value(node))
            )
        except (Outside, Undefined):
            modes = None
        if self.sides_taken == before:
            self.everywhere[id(node)] = modes
        return modes

    def known(self, nodes: Iterable[Node]) -> list[Modes]:
        # All are expanded before any is refused, so that one pass finds every cut.
        expanded = [self.modes(node) for node in nodes]
        if None in expanded:
            raise Outside
        return cast("list[Modes]", expanded)

    def combine(self, node: Node) -> Modes:
        self.work.spend(2)
        if type(node) is Mul or type(node) is Div:
            return self.product(node)
        if type(node) is Add:
            return algebra.collected(self.work, chain.from_iterable(self.known(node.terms)))
        if type(node) is Pow:
            if node.base == EULER:
                return self.exponential(self.known([node.exponent])[0], ONE)
            return self.power(*self.known(node.parts))
        if type(node) is Neg:
            return algebra.negated(self.known(node.parts)[0])
        if type(node) is Indexed and node.name in SIGNALS:
            return self.signal(node.name, node.index)
        if type(node) is Call:
            return self.function(node.name, self.known(node.args))
        raise Outside

    def product(self, node: Mul | Div) -> Modes:
        factors = [self.modes(part) for part in node.parts]
        if type(node) is Div and factors[1] is not None:
            try:
                factors[1] = self.fixed_power(factors[1], -ONE)
            except (Outside, Undefined):
                factors[1] = None
        total = algebra.UNITY
        for factor in factors:
            if factor is None:
                # A step that is 0 switches off even a factor that has no modes, or no value.
                pairs = zip(node.parts, factors, strict=True)
                if any(modes == () and has_signal(part) for part, modes in pairs):
                    return ()
                raise Outside
            total = algebra.product(self.work, total, factor)
        return total

    def signal(self, name: str, argument: Node) -> Modes:
        self.sides_taken += 1
        try:
            is_on = self.side(self.known([argument])[0], _is_up if name == "u" else _is_zero)
        except Outside:
            self.has_hidden_break = True
            raise
        return algebra.UNITY if is_on else ()

    def side(self, modes: Modes, classify: Callable[[int], int]) -> int:
        """The class of a polynomial's sign on the range. Where it changes, a cut is recorded."""
        work, span = self.work, self.span
        self.sides_taken += 1
        poly = algebra.as_polynomial(work, modes)

        def at(n: int) -> int:
            return classify(work.sign(value_at(work, poly, fmpq(n))))

        for root in roots(work, poly):
            nearest = work.nearest(root)
            for cut in (nearest, nearest + 1):
                inside = (span.first is None or span.first < cut) and (span.last is None or cut <= span.last)
                if inside and at(cut - 1) != at(cut):
                    if abs(cut) > _FURTHEST:
                        raise Outside
                    self.cuts.add(cut)
        return at(span.innermost)

    def power(self, base: Modes, exponent: Modes) -> Modes:
        work = self.work
        poly = algebra.as_polynomial(work, exponent)
        if poly.degree() <= 0:
            return self.fixed_power(base, poly[0])
        if not base or (len(base) == 1 and trimmed(work, base[0].weight).degree() < 0):
            sign = self.side(exponent, int)
            if sign < 0:
                raise Undefined
            return () if sign else algebra.constant(ONE)
        number = algebra.as_polynomial(work, base)
        if poly.degree() > 1 or number.degree() > 0:
            raise Outside
        if exponent is _INDEX:
            return (Mode(number[0], UNIT),)
        ratio, weight = (work.note(power(work, number[0], poly[k])) for k in (1, 0))
        return (Mode(ratio, constant(weight)),)

    def fixed_power(self, base: Modes, exponent: Scalar) -> Modes:
        work = self.work
        whole = work.integer(exponent)
        if len(base) == 1 and base[0].weight.degree() == 0:
            ratio, weight = base[0].base, base[0].weight[0]
            if whole is not None or work.sign(ratio) > 0:
                ratio = ONE if ratio is ONE else work.note(power(work, ratio, exponent))
                return (Mode(ratio, constant(work.note(power(work, weight, exponent)))),)
        if whole is not None and 0 <= whole <= 10_000:
            return algebra.raised(work, base, whole)
        if len(base) == 1:
            self.side((Mode(ONE, base[0].weight),), int)
        raise Outside

    def exponential(self, argument: Modes, rate: Scalar, weight: Scalar = ONE) -> Modes:
        """weight * exp(rate * argument)."""
        work = self.work
        poly = algebra.as_polynomial(work, argument)
        if poly.degree() > 1:
            raise Outside
        ratio, start = (work.note(exp(work, rate * poly[k])) for k in (1, 0))
        return (Mode(ratio, constant(weight * start)),)

    def function(self, name: str, arguments: list[Modes]) -> Modes:
        work, first = self.work, arguments[0]
        if name == "exp":
            return self.exponential(first, ONE)
        if name in _EXPONENTIALS:
            rate, up, down = _EXPONENTIALS[name]
            return algebra.collected(
                work, self.exponential(first, rate, up) + self.exponential(first, -rate, down)
            )
        if name == "sqrt":
            return self.fixed_power(first, HALF)
        if name == "conj":
            return algebra.conjugated(first)
        if name in ("re", "im"):
            half = algebra.product(work, first, algebra.constant(HALF if name == "re" else -J * HALF))
            return algebra.collected(work, half + algebra.conjugated(half))
        if name == "abs" and len(first) <= 1:
            return tuple(self.modulus(mode) for mode in first)
        if name == "sign":
            return algebra.constant(fmpq(self.side(first, int)))
        if name in ("max", "min"):
            is_larger = self.side(algebra.collected(work, first + algebra.negated(arguments[1])), _is_up)
            return first if bool(is_larger) == (name == "max") else arguments[1]
        if name == "binomial":
            return self.binomial(*arguments)
        self.side(first, int)  # a factorial or logarithm starts where its argument changes sign
        raise Outside

    def modulus(self, mode: Mode) -> Mode:
        base, weight = mode
        if weight.degree() == 0:
            weight = polynomial([modulus(self.work, weight[0])])
        elif not self.side((Mode(ONE, weight),), _is_up):
            weight = -weight
        return Mode(modulus(self.work, base), weight)

    def binomial(self, top: Modes, bottom: Modes) -> Modes:
        work = self.work
        above, below = (algebra.as_polynomial(work, modes) for modes in (top, bottom))
        rest = algebra.collected(work, top + algebra.negated(bottom))
        if below.degree() > 0:
            if any(work.integer(c) is None for c in below.coeffs()):
                raise Outside
            if not self.side(bottom, _is_up):
                return ()
            below = algebra.as_polynomial(work, rest)
        factors = work.integer(below[0]) if below.degree() <= 0 else None
        if factors is None or not 0 <= factors <= _MOST_BINOMIAL:
            self.side(rest, _is_up)
            raise Outside
        weight = UNIT
        for k in range(factors):
            factor = multiply(
                work, above + polynomial([fmpq(-k)]), polynomial([divide(work, ONE, fmpq(k + 1))])
            )
            weight = multiply(work, weight, factor)
        return algebra.collected(work, [Mode(ONE, weight)])


def _is_up(sign: int) -> int:
    return sign >= 0


def _is_zero(sign: int) -> int:
    return sign == 0
