"""From trees to floating-point values, through the exact normal forms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeVar

from flint import acb, fmpq

from grader.checking.generic import generic_value
from grader.checking.lists import entries_of
from grader.diagnosis.closed_form import FURTHEST, MOST_TERMS, ClosedForm, all_roots, read_function
from grader.diagnosis.ratio import Numbers, Ratio, combination
from grader.diagnosis.signal import Signal, Term, Terms, collected, scaled
from grader.discrete.exact import ZERO, Scalar, as_rational, ball
from grader.discrete.modes import Modes
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.real_set import real_set
from grader.discrete.work import TooHard, Work
from grader.errors import GraderError
from grader.notation.tree import Node, Words, symbols

T = TypeVar("T")

# What is raised for a formula outside the class that a rule knows, or too large. The rule then says nothing.
UNREADABLE = (Outside, TooHard, ArithmeticError, GraderError)

_BUDGET = 40_000  # for one reading of a formula


class Unsettled(Exception):
    """Credit hangs on a question that could not be settled. The text says which, for the instructor."""


class Region(NamedTuple):
    inner: float
    outer: float = inf
    has_origin: bool = False
    is_closed: bool = False  # it holds a boundary circle

    @property
    def radius(self) -> float:
        """Of a circle inside it."""
        return inf if self.outer == inf else (self.inner + self.outer) / 2


EMPTY = Region(inf)


class Stretches(NamedTuple):
    """Rising ends, and whether a set holds each stretch: below the first end, at it, after it, ..."""

    ends: tuple[float, ...]
    holds: tuple[bool, ...]


class Family(NamedTuple):
    """A general solution."""

    modes: Terms  # those with a free constant; their weights mean nothing
    rank: int  # how many constants act independently
    particular: Signal


def rounded(value: Scalar) -> complex:
    if isinstance(value, fmpq):
        return complex(int(value.p) / int(value.q))
    number = complex(ball(value))
    size = abs(number)
    if not size < inf:
        raise OverflowError
    return complex(*(0 if abs(part) < 1e-30 * size + 1e-100 else part for part in (number.real, number.imag)))


def exact(value: complex | Fraction | Scalar) -> Scalar:
    if isinstance(value, fmpq | int):
        return fmpq(value)
    if isinstance(value, complex) and value.imag:
        return acb(value.real, value.imag)
    if isinstance(value, complex | float | Fraction):
        if value != value:
            raise OverflowError
        return as_rational(value.real)
    return value


@dataclass(frozen=True, slots=True)
class Setting:
    """The letter of the index, and a generic value for each of the problem's parameters."""

    index: str = "n"
    values: Mapping[str, Scalar] = field(default_factory=dict)

    def at(self, values: Mapping[str, complex | Scalar]) -> "Setting":
        return Setting(self.index, {**self.values, **{name: exact(v) for name, v in values.items()}})

    def run(
        self, question: Callable[[Point], T], sequences: Callable[[str, int], complex] | None = None
    ) -> T:
        work = Work(_BUDGET)

        def sample(name: str, index: Scalar) -> Scalar:
            whole = work.integer(index)
            if whole is None or sequences is None or abs(whole) > FURTHEST:
                raise Outside
            return exact(sequences(name, whole))

        return work.run(lambda: question(Point(work, self.values, sequences=sample)))

    def number(self, node: Node, sequences: Callable[[str, int], complex] | None = None) -> complex:
        return self.run(lambda point: rounded(point.value(node)), sequences)

    def whole(self, node: Node) -> int:
        found = self.run(lambda point: point.work.integer(point.value(node)))
        if found is None or abs(found) > FURTHEST:
            raise Outside
        return found

    def numbers(self, node: Node) -> Numbers:
        return self.run(lambda point: tuple(rounded(point.value(entry)) for entry in entries_of(node)))

    def curve(self, node: Node, variable: str, places: tuple[fmpq, ...]) -> Numbers:
        return self.run(lambda point: tuple(rounded(point.at({variable: x}).value(node)) for x in places))

    def signal(self, node: Node, start: int | None = None) -> Signal:
        """Before `start` the modes run on, down to 0."""

        def read(point: Point) -> Signal:
            right, left, impulses = ClosedForm.read(node, self.index, point, start)
            return Signal(_terms(right), _terms(left), {n: rounded(gap) for n, gap in impulses.items()})

        return self.run(read)

    def ratio(self, node: Node, variable: str = "z", cancel: bool = True) -> Ratio:
        def read(point: Point) -> Ratio:
            function = read_function(node, variable, point)
            if cancel:
                function = function.reduced(point.work)
            leading = rounded(function.denominator[function.denominator.degree()])
            above = tuple(rounded(c) / leading for c in function.numerator.coeffs())
            return Ratio(above, tuple(map(rounded, all_roots(point.work, function.denominator))))

        return self.run(read)

    def stretches(self, node: Node, variable: str, radii: bool = False) -> Stretches:
        if isinstance(node, Words):
            return Stretches((), (node.text != "empty",))
        found = self.run(lambda point: real_set(node, variable, point, radii))
        return Stretches(self.run(lambda _: tuple(rounded(end).real for end in found.ends)), found.holds)

    def region(self, node: Node) -> Region:
        """Raises Outside unless it is one ring."""
        if isinstance(node, Words):
            return EMPTY if node.text == "empty" else Region(0, inf, True)
        ends, holds = self.stretches(node, "z", radii=True)
        if not any(holds):
            return EMPTY
        if holds[::2].count(True) != 1:
            raise Outside
        place = holds[::2].index(True)
        inner, outer = (*ends, inf)[place - 1 : place + 1]
        is_closed = any(held for end, held in zip(ends, holds[1::2], strict=True) if end)
        return Region(inner, outer, not inner and holds[1], is_closed)

    def family(self, node: Node) -> Family:
        constants = sorted(symbols(node) - {self.index} - self.values.keys())
        if len(constants) > MOST_TERMS // 2:
            raise Outside
        particular = self.at(dict.fromkeys(constants, ZERO)).signal(node, 0)
        members = [
            collected(
                self.at({name: generic_value(name, draw) for name in constants}).signal(node, 0).right
                + scaled(particular.right, -1)
            )
            for draw in range(len(constants))
        ]
        modes = members[0] if members else ()
        columns = [[sum(t.weight for t in member if t.is_like(mode)) for mode in modes] for member in members]
        return Family(modes, combination(columns, [0] * len(modes))[1], particular)


def _terms(modes: Modes) -> Terms:
    return tuple(
        Term(rounded(base), degree, weight)
        for base, polynomial in modes
        for degree, weight in enumerate(map(rounded, polynomial.coeffs()))
        if weight
    )
