"""A formula in the index, expanded into modes on one range."""

from collections.abc import Callable, Iterable
from itertools import chain

from flint import acb, fmpq, fmpq_poly

from grader.discrete import modes as algebra
from grader.discrete.exact import HALF, ONE, J, Scalar, conjugate, is_exact_zero, turn
from grader.discrete.factorials import offset_of
from grader.discrete.functions import cis, divide, exp, modulus, power
from grader.discrete.linear import slope_and_offset
from grader.discrete.modes import UNITY, Mode, Modes
from grader.discrete.piece import Piece
from grader.discrete.point import Point, is_euler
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
from grader.discrete.work import Undefined, Work
from grader.notation.tree import (
    CALL,
    SIGNAL,
    SIGNALS,
    Add,
    Call,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
)

# Each function as (f, weight of f(x), weight of f(-x)).
_EXPONENTIALS = {
    "cos": (cis, HALF, HALF),
    "sin": (cis, -J * HALF, J * HALF),
    "cosh": (exp, HALF, HALF),
    "sinh": (exp, HALF, -HALF),
}
_INDEX = (Mode(ONE, VARIABLE),)
_MOST_FACTORS = 200  # of a binomial coefficient, or a quotient of factorials
_LONGEST_PERIOD = 12
_FURTHEST = 10**9  # breakpoint


class Expansion:
    """Expands a formula into modes on one range. Where a step switches inside it, `cuts` says so instead."""

    span: Piece
    cuts: set[int]
    has_hidden_break: bool

    def __init__(self, node: Node, index: str, point: Point, evident: set[int]) -> None:
        """Adds to `evident` the indices at which plain steps and impulses switch."""
        self.node = node
        self.index = index
        self.point = point
        self.work = point.work
        self.sides_taken = 0
        # Both by the `id` of a node: those that are alike on every range, and the plain steps and impulses.
        self.everywhere: dict[int, Modes | None] = {}
        self.switches: dict[int, tuple[int | None, int | None]] = {}
        if node.features & SIGNAL:
            self.find_switches(node, evident)

    def find_switches(self, node: Node, cuts: set[int]) -> None:
        """Notes the first and last index at which each `u[±n + k]` and `delta[±n + k]` is 1."""
        if type(node) is Indexed and node.name in SIGNALS:
            line = self.line(node.index)
            if line and abs(line[0]) == 1 and abs(edge := -line[0] * line[1]) < _FURTHEST:
                first = edge if node.name == "delta" or line[0] > 0 else None
                last = edge if node.name == "delta" or line[0] < 0 else None
                self.switches[id(node)] = first, last
                if first is not None:
                    cuts.add(first)
                if last is not None:
                    cuts.add(last + 1)
            return
        for part in node.parts:
            if part.features & SIGNAL:
                self.find_switches(part, cuts)

    def line(self, node: Node) -> tuple[int, int] | None:
        # With a tolerance, even a whole number may stand for another.
        return None if self.point.rounded else slope_and_offset(node, self.index)

    def piece(self, span: Piece, cuts: set[int]) -> Piece:
        self.span, self.cuts, self.has_hidden_break = span, cuts, False
        modes = self.modes(self.node)
        return Piece(span.first, span.last, modes, self.has_hidden_break and modes is None)

    def modes(self, node: Node) -> Modes | None:
        if type(node) is Symbol and node.name == self.index:
            return _INDEX
        if type(node) is Integer:
            return algebra.constant(self.point.value(node))
        key = id(node)
        if key in self.everywhere:
            return self.everywhere[key]
        if key in self.switches:
            self.sides_taken += 1
            (first, last), n = self.switches[key], self.span.innermost
            return UNITY if (first is None or first <= n) and (last is None or n <= last) else ()
        before = self.sides_taken
        try:
            modes = (
                self.combine(node) if self.index in node.held else algebra.constant(self.point.value(node))
            )
        except (Outside, Undefined):
            modes = None
        if self.sides_taken == before:
            self.everywhere[key] = modes
        return modes

    def known(self, nodes: Iterable[Node]) -> list[Modes]:
        # All are expanded before any is refused, so that one pass finds every cut.
        expanded = []
        for node in nodes:
            expanded.append(self.modes(node))
        if None in expanded:
            raise Outside
        return expanded  # type: ignore[return-value]

    def combine(self, node: Node) -> Modes:
        self.work.spend(2)
        if type(node) is Mul or type(node) is Div:
            return self.product(node)
        if type(node) is Add:
            if not node.features and (line := self.line(node)) and line[0]:
                return (Mode(ONE, fmpq_poly([line[1], line[0]])),)
            return algebra.collected(self.work, chain.from_iterable(self.known(node.terms)))
        if type(node) is Pow:
            if is_euler(node.base):
                return (self.exponential(self.known([node.exponent])[0]),)
            return self.geometric(node) or self.power(*self.known(node.parts))
        if type(node) is Neg:
            return algebra.negated(self.known(node.parts)[0])
        if type(node) is Indexed and node.name in SIGNALS:
            return self.signal(node.name, node.index)
        if type(node) is Call:
            return self.function(node.name, self.known(node.args))
        raise Outside

    def geometric(self, node: Pow) -> Modes | None:
        """The commonest power, such as `3^(n-1)`; None for any other."""
        line = None if self.index in node.base.held else self.line(node.exponent)
        if line is None or not line[0]:
            return None
        work, base = self.work, self.point.value_or_none(node.base)
        if base is None or work.is_zero(base):
            return None
        ratio = base if line[0] == 1 else work.note(power(work, base, fmpq(line[0])))
        return (Mode(ratio, constant(work.note(power(work, base, fmpq(line[1])))) if line[1] else UNIT),)

    def product(self, node: Mul | Div) -> Modes:
        # A step that is 0 switches off even a factor that has no modes, or no value.
        steps = {}
        if node.features & SIGNAL:
            for part in node.parts if type(node) is Mul else node.parts[:1]:
                if part.features & SIGNAL:
                    modes = steps[id(part)] = self.modes(part)
                    if modes == ():
                        return ()
        if node.features & CALL and type(node) is Div and (cancelled := self.without_factorials(node)):
            return cancelled
        factors = []
        for part in node.parts:
            factors.append(steps[id(part)] if steps and id(part) in steps else self.modes(part))
        if type(node) is Div and factors[1] is not None:
            factors[1] = self.reciprocal(factors[1])
        total = UNITY
        for factor in factors:
            if factor is None:
                raise Outside
            total = factor if total is UNITY else algebra.product(self.work, total, factor)
        return total

    def without_factorials(self, node: Div) -> Modes | None:
        """A quotient such as `(n+2)!/(2*n!)`, as tables of transforms have it; None for any other."""
        above, below = ([*side.factors] if type(side) is Mul else [side] for side in node.parts)
        top, bottom = self.take_factorial(above), self.take_factorial(below)
        if top is None or bottom is None or not 0 <= top - bottom <= _MOST_FACTORS:
            return None
        work, weight = self.work, UNIT
        if not self.side((Mode(ONE, VARIABLE + bottom),), _is_up):
            return None
        for k in range(bottom, top):
            weight = multiply(work, weight, VARIABLE + (k + 1))
        total: Modes = (Mode(ONE, weight),)
        for place, factor in enumerate(self.known(above + below)):
            total = algebra.product(work, total, factor if place < len(above) else self.reciprocal(factor))
        return total

    def take_factorial(self, factors: list[Node]) -> int | None:
        """Removes the first `(n+k)!` from some factors, and returns its k."""
        for place, factor in enumerate(factors):
            if not self.point.rounded and (offset := offset_of(factor, self.index)) is not None:
                del factors[place]
                return offset
        return None

    def reciprocal(self, modes: Modes) -> Modes:
        work = self.work
        if len(modes) != 1 or modes[0].weight.degree() != 0:
            return self.fixed_power(modes, -ONE)
        base, weight = modes[0]
        ratio = ONE if base is ONE else work.note(divide(work, ONE, base))
        return (Mode(ratio, UNIT if weight is UNIT else constant(work.note(divide(work, ONE, weight[0])))),)

    def signal(self, name: str, argument: Node) -> Modes:
        self.sides_taken += 1
        try:
            is_on = self.side(self.known([argument])[0], _is_up if name == "u" else _is_zero)
        except Outside:
            self.has_hidden_break = True
            raise
        return UNITY if is_on else ()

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
        if poly.degree() > 1 and type(poly) is type(number) is fmpq_poly and number == -1:
            return self.alternating(poly)
        if poly.degree() > 1 or number.degree() > 0:
            raise Outside
        ratio, weight = (work.note(power(work, number[0], poly[k])) for k in (1, 0))
        return (Mode(ratio, constant(weight)),)

    def alternating(self, exponent: fmpq_poly) -> Modes:
        """A sign such as `(-1)^(n*(n+1)/2)`. It is periodic, so its modes are its Fourier series."""
        period = 2 * int(exponent.denom())
        if period > _LONGEST_PERIOD:
            raise Outside
        self.work.spend(4 * period**2)
        angles, modes = [exponent(n) for n in range(period)], []
        for rate in (fmpq(2 * k, period) for k in range(period)):
            total = sum(turn(angle - rate * n) for n, angle in enumerate(angles))
            if not self.work.is_zero(total):
                modes.append(Mode(turn(rate), constant(total * fmpq(1, period))))
        return tuple(modes)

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

    def exponential(self, argument: Modes, function: Callable[[Work, Scalar], Scalar] = exp) -> Mode:
        work = self.work
        poly = algebra.as_polynomial(work, argument)
        if poly.degree() > 1:
            raise Outside
        weight = UNIT if is_exact_zero(poly[0]) else constant(work.note(function(work, poly[0])))
        return Mode(work.note(function(work, poly[1])), weight)

    def function(self, name: str, arguments: list[Modes]) -> Modes:
        work, first = self.work, arguments[0]
        if name == "exp":
            return (self.exponential(first),)
        if name in _EXPONENTIALS:
            function, up, down = _EXPONENTIALS[name]
            base, weight = self.exponential(first, function)
            if weight is not UNIT:
                up, down = up * weight[0], down * _inverse(work, weight[0])
            pair = Mode(base, constant(up)), Mode(_inverse(work, base), constant(down))
            return algebra.collected(work, pair)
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
        if factors is None or not 0 <= factors <= _MOST_FACTORS:
            self.side(rest, _is_up)
            raise Outside
        weight = UNIT
        for k in range(factors):
            factor = multiply(
                work, above + polynomial([fmpq(-k)]), polynomial([divide(work, ONE, fmpq(k + 1))])
            )
            weight = multiply(work, weight, factor)
        return algebra.collected(work, [Mode(ONE, weight)])


def _inverse(work: Work, exponential: Scalar) -> Scalar:
    """Of a value of `exp`. An exact one lies on the unit circle."""
    return work.note(1 / exponential) if type(exponential) is acb else conjugate(exponential)


def _is_up(sign: int) -> int:
    return sign >= 0


def _is_zero(sign: int) -> int:
    return sign == 0
