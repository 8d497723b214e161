"""Constant-coefficient equations: by the transform, and by roots and undetermined coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import at, symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.expansion import poles_of
from grader.symbolic.inversion import invert
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.polynomial import UNIT, Polynomial
from grader.symbolic.rational import RationalFunction
from grader.symbolic.reading import read_sequence
from grader.symbolic.roots import Root, coprime, grouped_roots
from grader.symbolic.scalars import is_zero, normal
from grader.symbolic.sequence import Sequence, Side
from grader.symbolic.transform import NOTHING, Delayed, modes_transform, piece_transform

MOST_STEPS = 200


def next_value(equation: DifferenceEquation, values: Mapping[int, Expr], index: int) -> Expr:
    """`y[index]` by a linear equation, from the values before it."""
    n = index - equation.highest
    here = {symbol(equation.index): n}
    lead, *rest = ((shift, at(c, here)) for shift, c in equation.coefficients.items())
    if is_zero(lead[1]):
        raise Unsolvable(f"The equation does not fix {equation.dependent}[{index}]: its coefficient is 0.")
    return normal((at(equation.forcing, here) - sympy.Add(*(c * values[n + s] for s, c in rest))) / lead[1])


def continued(equation: DifferenceEquation, values: Mapping[int, Expr], last: int) -> dict[int, Expr]:
    """The values, carried on by iteration up to the index `last`."""
    known = dict(values)
    first = max(known, default=-1) + 1
    if last - first > MOST_STEPS:
        raise Unsolvable(f"More than {MOST_STEPS} values would have to be found by iteration.")
    for index in range(first, last + 1):
        known[index] = next_value(equation, known, index)
    return known


def starting_values(equation: DifferenceEquation, initial: Mapping[int, Expr]) -> dict[int, Expr]:
    """Enough consecutive values to start from, the last at index -1 or later. With none given, rest."""
    order, y = equation.order, equation.dependent
    if not initial:
        return dict.fromkeys(range(-order, 0), S.Zero)
    first, last = min(initial), max(initial)
    missing = [i for i in range(min(last - order + 1, max(first, 0)), last) if i not in initial]
    if not missing:
        return continued(equation, initial, -1)
    if len(initial) == order:
        return continued(equation, _from_boundary_values(equation, initial), -1)
    if len(initial) < order:
        absent = next(i for i in range(first, first + order) if i not in initial)
        raise Unsolvable(
            f"An equation of order {order} needs {order} initial values, and this has {len(initial)}. "
            f"Give {y}[{absent}] too."
        )
    raise Unsolvable(f"The initial values leave out {y}[{missing[0]}].")


def _from_boundary_values(equation: DifferenceEquation, given: Mapping[int, Expr]) -> dict[int, Expr]:
    """The first values of the one solution that passes through values at scattered indices."""
    first = min(given)
    start = {i: given.get(i, sympy.Dummy(real=True)) for i in range(first, first + equation.order)}
    unknowns = [value for i, value in start.items() if i not in given]
    values = continued(equation, start, max(given))
    found = sympy.linsolve([values[i] - given[i] for i in given if i not in start], unknowns)
    if not found or any(value.has(*unknowns) for value in next(iter(found))):
        raise Unsolvable("These values do not fix one solution of the equation.")
    solved = dict(zip(unknowns, next(iter(found)), strict=True))
    return {i: normal(solved.get(value, value)) for i, value in start.items()}


def operator_of(equation: DifferenceEquation) -> RationalFunction:
    """1 over the sum of `coefficient * z^shift`."""
    return RationalFunction.of(UNIT, equation.characteristic).delayed(equation.lowest)


@dataclass(frozen=True)
class TransformSolution:
    """The solution from `start` on. Inside, the index is counted from there."""

    equation: DifferenceEquation  # shifted so that it holds from index 0 on
    values: Mapping[int, Expr]
    start: int
    assumptions: Assumptions

    @staticmethod
    def of(
        equation: DifferenceEquation, values: Mapping[int, Expr], assumptions: Assumptions
    ) -> "TransformSolution":
        start = max(0, min(values, default=0))
        shifted = equation.shifted(max(values, default=-1) + 1 - equation.highest).counted_from(start)
        return TransformSolution(
            shifted, {i - start: value for i, value in values.items()}, start, assumptions
        )

    @cached_property
    def forcing(self) -> Sequence:
        return read_sequence(self.equation.forcing, self.equation.index, self.assumptions, start=0)

    @cached_property
    def forcing_transform(self) -> Delayed:
        """Delays no longer than the equation's own are not kept apart."""
        near = range(max(0, -self.equation.lowest) + 1)
        return Delayed(
            (S.Zero, piece_transform(piece).delayed(piece.shift.p))
            if piece.shift.is_Integer and piece.shift.p in near
            else (piece.shift, piece_transform(piece))
            for piece in self.forcing
        )

    def initial_terms(self, shift: int) -> RationalFunction:
        """What the shift theorem adds to `z^shift * Y(z)` in the transform of `y[n + shift]`."""
        if shift > 0:
            return RationalFunction.of(Polynomial([0, *(-self.values[i] for i in reversed(range(shift)))]))
        return RationalFunction.of(Polynomial(self.values[-i] for i in range(1, 1 - shift))).delayed(
            -shift - 1
        )

    @cached_property
    def initial_transform(self) -> RationalFunction:
        """The initial values' share of the right-hand side."""
        return -sum((self.initial_terms(s).scaled(c) for s, c in self.equation.coefficients.items()), NOTHING)

    @cached_property
    def _operator(self) -> RationalFunction:
        return operator_of(self.equation)

    @cached_property
    def free(self) -> Delayed:
        """The transform of the zero-input response."""
        return Delayed([(S.Zero, self.initial_transform * self._operator)])

    @cached_property
    def forced(self) -> Delayed:
        """The transform of the zero-state response."""
        return self.forcing_transform.times(self._operator)

    @cached_property
    def transform(self) -> Delayed:
        return self.free + self.forced

    def inverse(self, transform: Delayed) -> Sequence:
        return invert(transform, lambda root: Side.RIGHT, self.assumptions).delayed(self.start)


def characteristic_roots(equation: DifferenceEquation, assumptions: Assumptions) -> list[tuple[Root, int]]:
    return grouped_roots(coprime(equation.characteristic.factors()), assumptions)


def natural_modes(roots: list[tuple[Root, int]]) -> list[Mode]:
    """A basis of the solutions of the homogeneous equation."""
    return [
        Mode(root.base, root.angle, power, sine)
        for root, count in roots
        for sine in (False, True)[: 1 + root.is_pair]
        for power in range(count)
    ]


def multiplicity(root: Root, polynomial: Polynomial) -> int:
    count, (whole, rest) = 0, divmod(polynomial, root.factor)
    while not rest:
        count, (whole, rest) = count + 1, divmod(whole, root.factor)
    return count


def particular_modes(equation: DifferenceEquation, forcing: Modes, assumptions: Assumptions) -> Modes:
    """What undetermined coefficients give: the response at the forcing's own poles, less any natural mode."""
    if not forcing:
        return forcing
    source = modes_transform(forcing)
    response = source * operator_of(equation)
    factors = [(factor, count) for factor, count in response.factors if source.has_pole_of(factor)]
    terms = []
    for pole in poles_of(response, factors, assumptions):
        resonance = multiplicity(pole.root, equation.characteristic)
        terms += [(mode, weight) for mode, weight in pole.modes() if mode.power >= resonance]
    return Modes(terms)
