"""The z-transform of a sequence of modes, with its region of convergence."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, S

from grader.notation.plain import plain
from grader.notation.tree import Div, Neg, Node, Pow, Symbol
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Z, cos, sin
from grader.symbolic.effort import once_per_problem
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.polynomial import VARIABLE, Polynomial
from grader.symbolic.printing import ONE, negated, product, scaled, text, to_tree, total, weighted
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.scalars import normal
from grader.symbolic.sequence import Piece, Sequence, Side

_SHORT_ENOUGH = 60  # characters
NOTHING = RationalFunction(Polynomial())


class Delayed:
    """A sum of terms `z^-delay * F(z)`, in which a delay may be symbolic."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Expr, RationalFunction]] = ()) -> None:
        sums: dict[Expr, RationalFunction] = {}
        for delay, function in terms:
            sums[delay] = sums[delay] + function if delay in sums else function
        self.terms = {delay: function for delay, function in sums.items() if function}

    def __iter__(self) -> Iterator[tuple[Expr, RationalFunction]]:
        return iter(self.terms.items())

    def __add__(self, other: "Delayed") -> "Delayed":
        return Delayed([*self, *other])

    def __mul__(self, other: "Delayed") -> "Delayed":
        return Delayed((a + b, f * g) for a, f in self for b, g in other)

    def times(self, factor: RationalFunction) -> "Delayed":
        return Delayed((delay, function * factor) for delay, function in self)

    @property
    def _is_plain(self) -> bool:
        return all(delay is S.Zero for delay in self.terms)

    def gathered(self) -> "Delayed":
        """With every whole-number delay taken into its function."""
        if self._is_plain:
            return self
        split = ((delay.as_coeff_Add(), function) for delay, function in self)
        return Delayed((rest, function.delayed(int(whole))) for (whole, rest), function in split)

    @property
    def function(self) -> RationalFunction | None:
        """The sum as one rational function; None if a delay is symbolic."""
        gathered = self.gathered()
        return next(iter(gathered.terms.values()), NOTHING) if gathered._is_plain else None

    def simplest(self) -> "Delayed":
        """Gathered, unless that spells out a long list of powers."""
        if self._is_plain:
            return self
        return min(self.gathered(), self, key=lambda each: sum(len(f.top.terms()) + 3 for _, f in each))

    def tree(self) -> Node:
        """Multiples of one fraction are taken together: `z*(1 - z^(-N))/(z - 1)`."""
        groups: dict[Expr | RationalFunction, list[tuple[Expr, RationalFunction]]] = {}
        for delay, function in self:
            shared = function.factors and len(self.terms) > 1
            groups.setdefault(function.scaled(1 / function.top.leading) if shared else delay, []).append(
                (delay, function)
            )
        return total(map(_group_tree, groups.values()))


def delay_of(part: Expr) -> Expr | None:
    """The delay, if the part is a whole power of z."""
    if part is S.One:
        return S.Zero
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(part)]
    if all(base == Z and not exponent.has(Z) for base, exponent in powers):
        delay = -sympy.Add(*(exponent for _, exponent in powers))
        if all(number.is_Integer for number in delay.atoms(sympy.Number)) and (
            delay.free_symbols or delay.is_Integer
        ):
            return delay
    return None


def _group_tree(terms: list[tuple[Expr, RationalFunction]]) -> Node:
    delay, first = terms[0]
    fraction = first.tree()
    if len(terms) == 1:
        return delayed_tree(fraction, delay)
    shifts = total(scaled(normal(f.top.leading / first.top.leading), delayed_tree(ONE, d)) for d, f in terms)
    return weighted(fraction, shifts)


def delayed_tree(node: Node, delay: Expr) -> Node:
    """Times `z^-delay`."""
    if delay is S.Zero:
        return node
    if isinstance(node, Neg):
        return negated(delayed_tree(node.operand, delay))
    shift = Symbol("z") if delay == -1 else Pow(Symbol("z"), to_tree(-delay))
    if isinstance(node, Div) and node.numerator == ONE:
        return Div(shift, node.denominator)
    return product([shift, node] if isinstance(node, Div) else [node, shift])


@once_per_problem
def mode_transform(mode: Mode) -> RationalFunction:
    """The transform of the mode from index 0 on. Each factor `n` is one `-z d/dz`."""
    bottom = _pole_factor(mode)
    if mode.sine:
        top = Polynomial([0, mode.base * sin(mode.angle)])
    else:
        top = VARIABLE if mode.angle is S.Zero else Polynomial([0, bottom[1] / 2, 1])
    for count in range(1, mode.power + 1):
        top = ((top * bottom.derivative()).scaled(sympy.Integer(count)) - top.derivative() * bottom).shifted(
            1
        )
    return RationalFunction.build(top, 0, [(bottom, mode.power + 1)])


@once_per_problem
def _pole_factor(mode: Mode) -> Polynomial:
    if mode.angle is S.Zero:
        return Polynomial([-mode.base, 1])
    return Polynomial([mode.base**2, -2 * mode.base * cos(mode.angle), 1])


def modes_transform(modes: Modes) -> RationalFunction:
    return sum((mode_transform(mode).scaled(weight) for mode, weight in modes), NOTHING)


def piece_transform(piece: Piece) -> RationalFunction:
    """The transform of the piece before it is shifted."""
    if piece.side is Side.IMPULSE:
        return RationalFunction(Polynomial([piece.modes(S.Zero)]))
    function = modes_transform(piece.modes)
    return function if piece.side is Side.RIGHT else -function


@dataclass(frozen=True)
class Half:
    """The transform of the pieces that run to one side, and the moduli of the poles that do not cancel."""

    terms: Delayed
    radii: tuple[Expr, ...]
    tail: RationalFunction  # has exactly those poles, apart from the origin


def _half(pieces: list[Piece], side: Side, assumptions: Assumptions) -> Half:
    if not pieces:
        return Half(Delayed(), (), NOTHING)
    terms = Delayed((piece.shift, piece_transform(piece)) for piece in pieces)
    tail = terms.function
    if tail is None:
        tail = modes_transform(Sequence(pieces).tail(side))
    modes = {mode._replace(power=0, sine=False) for p in pieces if p.side is side for mode, _ in p.modes}
    bases = {mode.base for mode in modes if tail.has_pole_of(_pole_factor(mode))}
    return Half(
        terms, tuple(map(assumptions.modulus, sorted(bases, key=text) if len(bases) > 1 else bases)), tail
    )


def meet(right: Half, left: Half, assumptions: Assumptions) -> bool | None:
    """Whether some ring lies outside the poles of one half and inside those of the other."""
    signs = {assumptions.sign(outer - inner) for inner in right.radii for outer in left.radii}
    return False if signs & {0, -1} else None if None in signs else True


@dataclass(frozen=True)
class Transform:
    sequence: Sequence
    right: Half  # with the impulses
    left: Half
    assumptions: Assumptions

    @property
    def converges(self) -> bool:
        """False if the region is empty whatever the parameters are."""
        return meet(self.right, self.left, self.assumptions) is not False

    @cached_property
    def terms(self) -> Delayed:
        if self.sequence.has_symbolic_shift or self.left.terms.terms:
            return (self.right.terms + self.left.terms).gathered()
        return Delayed([(S.Zero, self.right.tail)])

    @property
    def function(self) -> RationalFunction | None:
        return self.terms.function

    def tree(self) -> Node:
        """One fraction, unless the sum of the table's entries is far shorter."""
        whole = self.terms.tree()
        if len(plain(whole)) < _SHORT_ENOUGH:
            return whole
        shifted = (self.right.terms + self.left.terms).tree()
        apart = min(self._termwise_tree(), shifted, key=lambda form: len(plain(form)))
        return apart if len(plain(whole)) > 1.3 * len(plain(apart)) else whole

    def _termwise_tree(self) -> Node:
        return total(
            delayed_tree(piece_transform(piece._replace(modes=Modes([term]))).tree(), piece.shift)
            for piece in self.sequence
            for term in piece.modes
        )

    @cached_property
    def region(self) -> Region | None:
        """None if it is empty, or if its shape depends on the parameters."""
        inner = self.assumptions.largest(self.right.radii) if self.right.radii else S.Zero
        outer = self.assumptions.largest(self.left.radii, -1)
        if not self.converges or inner is None or (outer is None and self.left.radii):
            return None
        origin = False if self.right.radii else self._holds_origin()
        return None if origin is None else Region(inner, outer, origin)

    def _holds_origin(self) -> bool | None:
        """Whether the sequence, which ends on the right, has ended by index 0."""
        if self.function is not None:
            return self.function.power >= 0
        # The last sample of z^-delay * F(z) is at the delay less F's order at the origin.
        lasts = [delay - function.power for delay, function in self.terms]
        if all(self.assumptions.at_least(S.Zero, last) for last in lasts):
            return True
        for last in lasts:
            others = (other for other in lasts if other is not last)
            if all(self.assumptions.at_least(last - 1, other) for other in (S.Zero, *others)):
                return False
        # A window of symbolic length, like u[n] - u[n-N], has the pole at 0 for all but its shortest length.
        grows = all(self.assumptions.at_least(last, S.Zero) or last.is_Integer for last in lasts)
        return False if grows and len(lasts) > 1 else None


def z_transform(sequence: Sequence, assumptions: Assumptions = NOTHING_ASSUMED) -> Transform:
    """The two-sided transform."""
    right = _half([piece for piece in sequence if piece.side is not Side.LEFT], Side.RIGHT, assumptions)
    left = _half([piece for piece in sequence if piece.side is Side.LEFT], Side.LEFT, assumptions)
    return Transform(sequence, right, left, assumptions)
