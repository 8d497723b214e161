"""A linear time-invariant system, behind its equation, its transfer function and its responses."""

from collections.abc import Sequence as Row
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Indexed, Node, Relation, symbols, unknowns
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import Z, symbol
from grader.symbolic.equation import DifferenceEquation, residual
from grader.symbolic.inversion import convolve, invert, sides_in
from grader.symbolic.linear import linear_parts
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import index_tree, linear_combination, text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.recurrence import operator_of
from grader.symbolic.region import Region
from grader.symbolic.roots import Factors, Root, grouped_roots
from grader.symbolic.scalars import is_zero
from grader.symbolic.sequence import Sequence, Side
from grader.symbolic.stability import Stability, StableRange, stability_of, stable_range
from grader.symbolic.transform import Delayed, delay_of, z_transform

Taps = list[tuple[int, Expr]]  # (shift, weight), highest shift first


def input_taps(equation: DifferenceEquation) -> Taps:
    """The right-hand side of a system's equation. Anything but a system's equation is refused."""
    shown, n = plain(equation.tree), symbol(equation.index)
    if not equation.has_constant_coefficients:
        raise Unsolvable(f"{shown} is not linear with constant coefficients, so it has no transfer function.")
    if len(equation.inputs) != 1:
        raise Unsolvable(
            f"A system's equation needs one input sequence, such as x[{n}], and {shown} has "
            f"{len(equation.inputs) or 'none'}."
        )
    taps = []
    for part, weight in linear_parts(equation.forcing, lambda e: bool(e.atoms(AppliedUndef))).items():
        if is_zero(weight):
            continue
        if not isinstance(part, AppliedUndef) or weight.has(n):
            raise _not_a_system(weight * part)
        taps.append((int(part.args[0] - n), weight))
    return sorted(taps, key=lambda tap: -tap[0])


def _not_a_system(term: Expr) -> Unsolvable:
    return Unsolvable(f"With the term {text(term)} the system is not linear and time-invariant.")


def transfer_of(equation: DifferenceEquation) -> RationalFunction:
    taps = dict(input_taps(equation))
    lowest = min(taps, default=0)
    top = Polynomial(taps.get(shift, S.Zero) for shift in range(lowest, max(taps, default=0) + 1))
    return RationalFunction.of(top).delayed(-lowest) * operator_of(equation)


def has_symbolic_shift(equation: Node) -> bool:
    """Whether it has a term such as `x[n-N]`."""
    samples = unknowns(equation)
    return any(len(symbols(sample.index)) > 1 for sample in samples)


def sides_in_z(equation: Node, index: str, output: str) -> tuple[str, Expr, Expr]:
    """The input's name, and `B` and `A` of `A*Y(z) = B*X(z)`. A shift may be symbolic."""
    n, sums = symbol(index), {output: S.Zero}
    for part, weight in linear_parts(residual(equation), lambda e: bool(e.atoms(AppliedUndef))).items():
        if not isinstance(part, AppliedUndef) or weight.has(n) or (shift := part.args[0] - n).has(n):
            raise _not_a_system(weight * part)
        if delay_of(Z**shift) is None:
            raise Unsolvable(f"The index of {text(part)} must be {index} plus or minus a whole number.")
        sums[part.name] = sums.get(part.name, S.Zero) + weight * Z**shift
    below = sums.pop(output)
    if len(sums) != 1 or is_zero(below):
        raise Unsolvable(f"A system's equation needs the output {output} and one input sequence.")
    ((name, above),) = sums.items()
    return name, -above, below


def taps_of(transfer: RationalFunction) -> tuple[Taps, Taps]:
    """The numerator and the denominator in powers of `1/z`, the denominator starting with 1."""
    order = transfer.bottom.degree
    above = [(power + transfer.power - order, weight) for power, weight in reversed(transfer.top.terms())]
    return above, [(power - order, weight) for power, weight in reversed(transfer.bottom.terms())]


def delay_taps(weights: Row[Expr]) -> Taps:
    return [(-delay, weight) for delay, weight in enumerate(weights) if weight != 0]


def taps_tree(taps: Taps, name: str, index: str) -> Node:
    """`y[n] - 2*y[n-1]`."""
    return linear_combination((w, Indexed(name, index_tree(symbol(index) + shift))) for shift, w in taps)


def equation_tree(above: Taps, below: Taps, index: str) -> Node:
    return Relation((taps_tree(below, "y", index), taps_tree(above, "x", index)), ("=",))


@dataclass(frozen=True)
class System:
    """The poles away from the origin are split into those of right-sided and of left-sided terms."""

    transfer: Delayed | None  # None if the impulse response has no transform
    right: Factors
    left: Factors
    assumptions: Assumptions = NOTHING_ASSUMED
    given_response: Sequence | None = None

    @staticmethod
    def from_transfer(
        transfer: RationalFunction, region: Region | None = None, assumptions: Assumptions = NOTHING_ASSUMED
    ) -> "System":
        halves: dict[Side, Factors] = {Side.RIGHT: [], Side.LEFT: []}
        if region is None:
            halves[Side.RIGHT] += transfer.factors
        else:
            sides = sides_in(region, assumptions)
            for root, count in grouped_roots(transfer.factors, assumptions):
                halves[sides(root)].append((root.factor, count))
        return System(Delayed([(S.Zero, transfer)]), halves[Side.RIGHT], halves[Side.LEFT], assumptions)

    @staticmethod
    def from_impulse_response(response: Sequence, assumptions: Assumptions = NOTHING_ASSUMED) -> "System":
        transform = z_transform(response, assumptions)
        right, left = (list(half.tail.factors) for half in (transform.right, transform.left))
        return System(transform.terms if transform.converges else None, right, left, assumptions, response)

    @cached_property
    def function(self) -> RationalFunction | None:
        """The transfer function, if it is rational."""
        return None if self.transfer is None else self.transfer.function

    def side(self, root: Root) -> Side:
        is_left = any(factor.gcd(root.factor).degree > 0 for factor, _ in self.left)
        return Side.LEFT if is_left else Side.RIGHT

    @cached_property
    def impulse_response(self) -> Sequence:
        if self.given_response is not None:
            return self.given_response
        assert self.transfer is not None
        return invert(self.transfer, self.side, self.assumptions)

    def response_transform(self, signal: Sequence) -> Delayed | None:
        """None if the system has no transfer function."""
        if self.transfer is None:
            return None
        return (z_transform(signal, self.assumptions).terms * self.transfer).gathered()

    def response(self, signal: Sequence, transform: Delayed | None) -> Sequence:
        """The output for a right-sided input, from its `response_transform`."""
        if transform is None or self.left:
            # Convolution refuses an input whose region misses the system's.
            return convolve(signal, self.impulse_response, self.assumptions)
        return invert(transform, self.side, self.assumptions)

    @property
    def is_causal(self) -> bool | None:
        """None if that depends on a symbolic shift."""
        if self.left:
            return False
        if self.function is not None:
            return self.function.is_proper
        return self.impulse_response.vanishes_before(0, self.assumptions) or None

    @cached_property
    def decaying(self) -> Factors:
        """The system is stable just when all these have their roots inside the unit circle."""
        return [*self.right, *((factor.reversed().monic(), count) for factor, count in self.left)]

    @cached_property
    def stable_range(self) -> StableRange | None:
        return stable_range([factor for factor, _ in self.decaying])

    @cached_property
    def stability(self) -> Stability:
        found = stability_of(self.decaying, self.assumptions)
        if found.bibo is None and self.stable_range is not None:
            if self.stable_range.is_everything:
                return Stability(True, "stable")
            if not self.stable_range.intervals:
                return Stability(False, found.label)
        return found

    def region_with(self, signal: Sequence | None = None) -> Region:
        """Where the transfer function converges, and the transform of a right-sided signal too.

        If the parameters leave open which pole is the largest, it is a narrower ring that clears them all.
        """
        inner, outer = (
            [self.assumptions.modulus(root.base) for root, _ in grouped_roots(half, self.assumptions)]
            for half in (self.right, self.left)
        )
        if signal is not None:
            inner += z_transform(signal, self.assumptions).right.radii
        low = self.assumptions.largest(inner or [S.Zero])
        high = self.assumptions.largest(outer, -1)
        return Region(
            sympy.Add(*inner) if low is None else low,
            1 / sympy.Add(*(1 / r for r in outer)) if outer and high is None else high,
            not inner and self.function is not None and self.function.power >= 0,
        )
