"""What a step works with: the problem's givens and the earlier answers, as exact values at one point.

The point gives each parameter its value, and each rounded decimal the value that it is tried at.
A property raises Outside if the problem or the answer says nothing of that.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from grader.checking.equation import left_minus_right
from grader.checking.generic import generic_value
from grader.checking.lists import entries_of
from grader.diagnosis.closed_form import (
    MOST_DEGREE,
    MOST_TERMS,
    ClosedForm,
    all_roots,
    counted,
    delayed,
    poles_of,
    read_function,
    with_roots,
)
from grader.diagnosis.equation import Equation, total
from grader.diagnosis.task import Task
from grader.discrete.exact import HALF, ONE, ZERO, Scalar
from grader.discrete.functions import divide, modulus
from grader.discrete.linear import Span, minus
from grader.discrete.modes import Mode, Modes, collected, negated
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside, Polynomial, monic, polynomial, scaled
from grader.discrete.rational_function import RationalFunction
from grader.discrete.real_set import real_set, sorted_distinct
from grader.discrete.work import Work
from grader.notation.tree import Add, Indexed, Integer, Mul, Neg, Node, Pow, Symbol, Words, rational, symbols

OF_ROOTS = ("roots", "polynomial", "general_solution")


class Answered(NamedTuple):
    task: Task
    tree: Node


@dataclass(frozen=True)
class Rework:
    """One part, worked again. A step's formula has a symbol for each number found, with its value here."""

    task: Task
    point: Point
    numbers: dict[str, Scalar] = field(default_factory=dict)

    @property
    def work(self) -> Work:
        return self.point.work

    @property
    def index(self) -> str:
        return self.task.setting.index

    @property
    def key(self) -> "Source":
        return Source(self.task, self.task.key_tree, self.point)

    @cached_property
    def sequence(self) -> ClosedForm:
        """The one that is given to be transformed."""
        node, start = self.task.study.given_sequence
        return ClosedForm.read(node, self.index, self.point, start)

    @cached_property
    def function(self) -> RationalFunction:
        """The one that the problem is about."""
        if self.task.study.is_about_a_sequence:
            return self.sequence.transform(self.work).reduced(self.work)
        return read_function(self.task.study.function_tree, "z", self.point).reduced(self.work)

    @property
    def excitation(self) -> RationalFunction:
        signal = ClosedForm.read(self.task.study.tree("input"), self.index, self.point, 0)
        return signal.transform(self.work)

    @cached_property
    def radius(self) -> Scalar | None:
        """Of a circle in the region of convergence. None if that lies outside every pole."""
        study = self.task.study
        if study.has("roc"):
            inner, outer = self.ring(study.tree("roc"))
        elif study.is_about_a_sequence:
            inner = self.radii([ZERO, *poles_of(self.sequence.right)])[-1]
            outer = next(iter(self.radii(poles_of(self.sequence.left))), None)
        else:
            return None
        return None if outer is None else (inner + outer) * HALF

    def radii(self, poles: Iterable[Scalar]) -> list[Scalar]:
        """Their distinct moduli, rising."""
        return sorted_distinct([modulus(self.work, pole) for pole in poles], self.point)

    def ring(self, region: Node) -> tuple[Scalar, Scalar | None]:
        """Its inner radius, and its outer one if it has one."""
        if isinstance(region, Words):
            if region.text == "empty":
                raise Outside
            return ZERO, None
        found = real_set(region, "z", self.point, radii=True)
        if found.holds[::2].count(True) != 1:
            raise Outside
        place = found.holds[::2].index(True)
        return found.ends[place - 1], (*found.ends, None)[place]

    def number(self, value: Scalar) -> Node:
        self.numbers[name := f"#{len(self.numbers)}"] = value
        return Symbol(name)

    def in_powers(self, poly: Polynomial, x: Node) -> Node:
        coefficients = poly.coeffs() or [ZERO]
        return total(Mul((self.number(c), Pow(x, Integer(k)))) for k, c in enumerate(coefficients))

    def modes(self, modes: Modes) -> Node:
        n = Symbol(self.index)
        return total(Mul((self.in_powers(weight, n), Pow(self.number(base), n))) for base, weight in modes)

    def formula(self, sequence: ClosedForm) -> Node:
        def shifted(name: str, n: Node, steps: int) -> Node:
            return Indexed(name, Add((n, rational(-steps))))

        n = Symbol(self.index)
        right = Mul((self.modes(sequence.right), Indexed("u", n)))
        left = Mul((self.modes(sequence.left), shifted("u", Neg(n), 1)))
        impulses = (Mul((self.number(w), shifted("delta", n, at))) for at, w in sequence.impulses.items())
        return total((right, left, *impulses))


@dataclass(frozen=True)
class Source:
    """An answer to an earlier part."""

    task: Task
    tree: Node
    point: Point

    @property
    def entries(self) -> list[Scalar]:
        return [self.point.value(entry) for entry in entries_of(self.tree)]

    @cached_property
    def sequence(self) -> ClosedForm:
        if self.task.check not in ("sequence", "particular"):
            raise Outside
        return ClosedForm.read(self.tree, self.task.setting.index, self.point, self.task.start)

    @cached_property
    def equation(self) -> Equation:
        if self.task.check != "equation":
            raise Outside
        return self.task.equation(self.tree)

    @cached_property
    def characteristic(self) -> Polynomial:
        """Monic, with the characteristic roots or the poles that the answer states."""
        task, work = self.task, self.point.work
        if task.check not in OF_ROOTS or task.name == "zeros":
            raise Outside
        if task.check == "polynomial":
            unknown = min(symbols(self.tree) - task.setting.values.keys(), default="z")
            found = read_function(left_minus_right(self.tree), unknown, self.point).reduced(work).numerator
            if found.degree() < 0:
                raise Outside
            return monic(work, found)
        roots = self.entries if task.check == "roots" else poles_of(self._free_modes())
        if len(roots) > MOST_DEGREE:
            raise Outside
        return with_roots(work, roots)

    @property
    def constants(self) -> list[str]:
        """Of a general solution."""
        setting = self.task.setting
        return sorted(symbols(self.tree) - {setting.index} - setting.values.keys())

    def _free_modes(self) -> Modes:
        """Those of a general solution. Raises Outside unless each has a constant of its own."""
        work, index, names = self.point.work, self.task.setting.index, self.constants
        if not 0 < len(names) <= MOST_TERMS // 2:
            raise Outside
        draws = [{name: generic_value(name, draw) for name in names} for draw in range(len(names))]
        origin, *members = (
            ClosedForm.read(self.tree, index, self.point.at(values), 0)._replace(impulses={})
            for values in (dict.fromkeys(names, ZERO), *draws)
        )
        modes = collected(work, members[0].right + negated(origin.right))
        indices = range(len(poles_of(modes)))
        start, *others = ([each.at(work, n) for n in indices] for each in (origin, *members))
        if Span(work, (minus(other, start) for other in others)).dimension < len(indices):
            raise Outside
        return modes

    @cached_property
    def function(self) -> RationalFunction:
        task, work = self.task, self.point.work
        if task.check == "sequence":
            return self.sequence.transform(work).reduced(work)
        if task.check == "equation" and task.study.kind in ("solve", "iterate"):
            return self.recurrence.solution().transform(work).reduced(work)
        if task.name == "poles":
            above, below = Rework(task, self.point).function
            above = scaled(work, above, divide(work, ONE, below[below.degree()]))
            return RationalFunction(above, self.characteristic)
        return self.uncancelled.reduced(work)

    @property
    def uncancelled(self) -> RationalFunction:
        tree = self.tree if self.task.is_transform else self.equation.transfer()
        return read_function(tree, "z", self.point)

    @property
    def recurrence(self) -> "Recurrence":
        """The student's equation, with the problem's input and initial values."""
        study = self.task.study
        return Recurrence.of(self.equation.fed(study.input), study.initial_trees, self.point)

    @property
    def denominator(self) -> Polynomial:
        return self.characteristic if self.task.check in OF_ROOTS else self.function.denominator

    @property
    def poles(self) -> list[Scalar]:
        if self.task.check == "roots" and self.task.name != "zeros":
            return self.entries
        return all_roots(self.point.work, self.denominator)


@dataclass(frozen=True)
class Recurrence:
    """`left(E) y[n] = forcing[n]`, where both sequences are counted from the first initial value."""

    work: Work
    left: Polynomial
    forcing: ClosedForm
    first: int
    initial: tuple[Scalar, ...]

    @staticmethod
    def of(equation: Equation, initial: Mapping[int, Node], point: Point) -> "Recurrence":
        above, below = read_function(equation.polynomial(), "z", point)
        left = scaled(point.work, above, divide(point.work, ONE, below[0]))
        first = min(initial, default=-left.degree())
        indices = range(first, first + left.degree())
        if not indices or (initial and sorted(initial) != list(indices)):
            raise Outside
        forcing = equation.moved(equation.right_side, first - equation.shifts[0])
        values = tuple(point.value(initial[n]) if initial else ZERO for n in indices)
        return Recurrence(
            point.work, left, ClosedForm.read(forcing, equation.setting.index, point, 0), first, values
        )

    def unforced(self) -> "Recurrence":
        return replace(self, forcing=ClosedForm())

    def at_rest(self) -> "Recurrence":
        return replace(self, initial=(ZERO,) * len(self.initial))

    def with_characteristic(self, characteristic: Polynomial) -> "Recurrence":
        order = self.left.degree()
        if characteristic.degree() != order:
            raise Outside
        return replace(self, left=scaled(self.work, characteristic, self.left[order]))

    def solution(self) -> ClosedForm:
        work, a, order = self.work, self.left, len(self.initial)
        # What the shift theorem makes of the initial values.
        opening = polynomial(
            sum((a[k] * self.initial[k - power] for k in range(power, order + 1) if power), ZERO)
            for power in range(order + 1)
        )
        driven = self.forcing.transform(work).plus(work, RationalFunction(opening))
        whole = driven.times(work, RationalFunction(a).power(work, -1))
        return ClosedForm.inverse(work, delayed(work, whole, self.first)).causal()

    def particular(self) -> ClosedForm:
        """The terms of a solution that the forcing brings, once it has settled to its formula."""
        work = self.work
        natural = counted(work, all_roots(work, self.left))

        def forced(mode: Mode) -> Mode:
            times = sum(times for root, times in natural if work.equal(root, mode.base))
            return Mode(mode.base, polynomial([*[ZERO] * times, *mode.weight.coeffs()[times:]]))

        return ClosedForm(collected(work, map(forced, self.solution().right)))

    def fitted(self, particular: ClosedForm) -> ClosedForm:
        """The natural modes and this, with the constants that meet the initial values."""
        work, everywhere = self.work, ClosedForm(particular.right, particular.right)
        if work.is_zero(self.left[0]):
            raise Outside
        rest = (known - everywhere.at(work, n) for n, known in enumerate(self.initial, self.first))
        natural = replace(self.unforced(), initial=tuple(rest)).solution()
        return ClosedForm(collected(work, natural.right + particular.right))
