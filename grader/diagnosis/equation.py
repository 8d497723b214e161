"""Difference equations: taken apart as written, iterated, and solved when they are linear."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import count
from typing import TypeVar

from flint import fmpq

from grader.checking.equation import left_minus_right
from grader.checking.generic import generic_value
from grader.diagnosis.closed_form import FURTHEST
from grader.diagnosis.ratio import Numbers, Ratio, among, combination, near, with_roots
from grader.diagnosis.setting import Setting, exact, rounded
from grader.diagnosis.signal import Signal, Term, modes_of, value
from grader.discrete.exact import ZERO, Scalar
from grader.discrete.functions import divide
from grader.discrete.linear import is_affine
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.notation.tree import (
    UNKNOWN,
    Add,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Relation,
    Symbol,
    is_unknown,
    map_children,
    rational,
    substitute,
    unknowns,
)

T = TypeVar("T")

_PROBE = generic_value("probe")


def summands(node: Node) -> list[Node]:
    """The terms of a sum, each with its sign; of an equation, those of its left side less its right."""
    match node:
        case Relation((_, _), ("=",)):
            return summands(left_minus_right(node))
        case Add(terms):
            return [each for term in terms for each in summands(term)]
        case Neg(inner):
            return [term.operand if isinstance(term, Neg) else Neg(term) for term in summands(inner)]
        case Integer(0):
            return []
    return [node]


def total(terms: Iterable[Node]) -> Node:
    return Add((*terms, Integer(0)))


def with_samples(node: Node, change: Callable[[Indexed], Node]) -> Node:
    if not node.features & UNKNOWN:
        return node
    if isinstance(node, Indexed) and is_unknown(node):
        return change(node)
    return map_children(node, lambda child: with_samples(child, change))


def iterated(
    next_value: Callable[[Mapping[int, T], int], T], initial: Mapping[int, T], first: int, zero: T
) -> Iterator[T]:
    """The values from an index on."""
    known, last = dict(initial), max(initial, default=-1)
    for n in count(min(first, last + 1)):
        if n > last:
            known[n] = next_value(known, n)
        if n >= first:
            yield known.get(n, zero)


@dataclass(frozen=True)
class Equation:
    """The terms add up to zero."""

    terms: tuple[Node, ...]
    dependent: str
    setting: Setting
    # The values of terms, shared with the equations that are made from this one: most of their terms are its.
    _probed: dict[tuple[Node, int], Numbers] = field(default_factory=dict, compare=False)

    @staticmethod
    def read(node: Node, setting: Setting, dependent: str = "") -> "Equation":
        names = [sample.name for sample in unknowns(node)]
        dependent = dependent or ("y" if "y" in names else next(iter(names), ""))
        if dependent not in names or not isinstance(node, Relation):
            raise Outside
        return Equation(tuple(summands(node)), dependent, setting)

    @cached_property
    def residual(self) -> Node:
        return total(self.terms)

    def with_terms(self, terms: Iterable[Node]) -> "Equation":
        return Equation(tuple(terms), self.dependent, self.setting, self._probed)

    def shift_of(self, sample: Indexed) -> int:
        match sample.index:
            case Symbol(self.setting.index):
                return 0
            case Add((Symbol(self.setting.index), Integer(steps))) if steps < 50:
                return steps
            case Add((Symbol(self.setting.index), Neg(Integer(steps)))) if steps < 50:
                return -steps
        shift = self.setting.at({self.setting.index: 0}).whole(sample.index)
        if self.setting.at({self.setting.index: 1}).whole(sample.index) != shift + 1:
            raise Outside
        return shift

    def own(self, node: Node) -> list[Indexed]:
        """The values of the dependent sequence in a formula."""
        return [sample for sample in unknowns(node) if sample.name == self.dependent]

    @cached_property
    def shifts(self) -> list[int]:
        found = sorted(set(map(self.shift_of, self.own(self.residual))))
        if not found:
            raise Outside
        return found

    @property
    def order(self) -> int:
        return self.shifts[-1] - self.shifts[0]

    @cached_property
    def forcing(self) -> list[Node]:
        return [term for term in self.terms if not self.own(term)]

    @property
    def right_side(self) -> Node:
        """What is left when the dependent sequence is 0, moved across the equals sign."""
        return Neg(with_samples(self.residual, lambda s: Integer(0) if s.name == self.dependent else s))

    @cached_property
    def earlier(self) -> list[Node]:
        """The terms in the dependent sequence that lack its highest value."""
        return [
            term
            for term in self.terms
            if term not in self.forcing and self.shifts[-1] not in map(self.shift_of, self.own(term))
        ]

    def is_linear_in(self, node: Node) -> bool:
        named = with_samples(node, lambda sample: Symbol("#" if sample.name == self.dependent else "#input"))
        return is_affine(named, {"#"})

    def varies(self, term: Node) -> bool:
        """Whether the index appears other than as the argument of a sequence."""
        if self.setting.index not in term.held or is_unknown(term):
            return False
        return not term.features & UNKNOWN or any(map(self.varies, term.parts))

    def moved(self, node: Node, steps: int) -> Node:
        return substitute(node, {self.setting.index: Add((Symbol(self.setting.index), rational(steps)))})

    def changing(self, terms: Iterable[Node], change: Callable[[Node], Node]) -> "Equation":
        chosen = list(terms)
        return self.with_terms(change(term) if term in chosen else term for term in self.terms)

    def fed(self, formula: Node | None) -> "Equation":
        """With a formula, zero before 0, for the other sequence."""
        if formula is None:
            return self

        def put(sample: Indexed) -> Node:
            if sample.name == self.dependent:
                return sample
            return Mul((Indexed("u", sample.index), substitute(formula, {self.setting.index: sample.index})))

        return self.with_terms(with_samples(term, put) for term in self.terms)

    def at(self, n: int, values: Callable[[str, int], complex]) -> complex:
        return self.setting.at({self.setting.index: n}).number(self.residual, values)

    def fingerprint(self) -> Numbers:
        """The same for equations that differ by a constant factor or a shift."""
        first, *others = map(sum, zip(*map(self._probe, self.terms), strict=True))
        return tuple(each / first for each in others)

    def _probe(self, term: Node) -> Numbers:
        """Its values at a few indices, when the sequences are arbitrary."""
        if isinstance(term, Neg):
            return tuple(-each for each in self._probe(term.operand))
        top, index = self.shifts[-1], self.setting.index
        if (term, top) not in self._probed:
            self._probed[term, top] = self.setting.run(
                lambda point: tuple(
                    rounded(point.at({index: fmpq(n - top)}).value(term)) for n in (11, 14, 3, 0)
                ),
                _arbitrary,
            )
        return self._probed[term, top]

    def next_value(self, point: Point, known: Mapping[int, Scalar], index: int) -> Scalar:
        """The value at an index from those before it. Values that are not known are 0: it is at rest."""
        work, here = point.work, point.at({self.setting.index: fmpq(index - self.shifts[-1])})

        def residual(guess: Scalar) -> Scalar:
            def sample(name: str, at: Scalar) -> Scalar:
                n = work.integer(at)
                if name != self.dependent or n is None or abs(n) > FURTHEST:
                    raise Outside
                return guess if n == index else exact(known.get(n, ZERO))

            return Point(work, here.values, here.rounded, sample).value(self.residual)

        one, two = residual(_PROBE), residual(2 * _PROBE)
        step = divide(work, one, one - two)
        guess = work.note(_PROBE * (1 + step))
        if self._is_explicit or work.is_zero(residual(guess)):
            return guess
        guess = divide(work, 2 * _PROBE, 2 - step)  # if it is linear in the reciprocal of the value
        if work.is_zero(residual(guess)):
            return guess
        raise Outside

    @cached_property
    def _is_explicit(self) -> bool:
        def named(sample: Indexed) -> Node:
            return Symbol("#" if self.shift_of(sample) == self.shifts[-1] else "#other")

        return is_affine(with_samples(self.residual, named), {"#"})

    def continued(self, initial: Mapping[int, complex], first: int) -> Iterator[complex]:
        """The values from an index on."""

        def next_value(known: Mapping[int, complex], n: int) -> complex:
            return self.setting.run(lambda point: rounded(self.next_value(point, known, n)))

        return iterated(next_value, initial, first, 0)

    def polynomial(self, of_dependent: bool = True) -> Node:
        """The coefficients of one sequence as a formula in z. Raises Outside unless they are constant."""
        parts = [term for term in self.terms if unknowns(term)]
        named = with_samples(total(parts), lambda _: Symbol("#"))
        if not is_affine(named, {"#"}) or any(map(self.varies, parts)):
            raise Outside

        def power(sample: Indexed) -> Node:
            if (sample.name == self.dependent) != of_dependent:
                return Integer(0)
            return Pow(Symbol("z"), rational(self.shift_of(sample) - self.shifts[0]))

        return Add((with_samples(total(parts), power), Neg(with_samples(total(parts), lambda _: Integer(0)))))

    def transfer(self) -> Node:
        return Div(Neg(self.polynomial(of_dependent=False)), self.polynomial())


@lru_cache(maxsize=1024)
def _arbitrary(name: str, n: int) -> Scalar:
    return generic_value(name, n)


@dataclass(frozen=True)
class Recurrence:
    """A linear equation with constant coefficients: `leading * prod(E - root) y[n + lowest] = forcing[n]`.

    In floating point, to be solved again by each wrong rule. Carried errors have an exact one.
    """

    roots: Numbers
    leading: complex
    lowest: int
    forcing: Signal
    initial: Mapping[int, complex]

    @staticmethod
    def of(equation: Equation, initial: Mapping[int, complex]) -> "Recurrence":
        setting = equation.setting
        reciprocal = setting.ratio(Div(Integer(1), equation.polynomial()))
        order = len(reciprocal.poles)
        initial = initial or dict.fromkeys(range(-order, 0), 0)
        if not order or sorted(initial) != list(range(min(initial), min(initial) + order)):
            raise Outside
        forcing = setting.signal(equation.right_side, min(0, min(initial) - equation.shifts[0]))
        return Recurrence(reciprocal.poles, 1 / reciprocal.above[0], equation.shifts[0], forcing, initial)

    @cached_property
    def coefficients(self) -> Numbers:
        return tuple(self.leading * c for c in with_roots(self.roots))

    def with_values(self, change: Callable[[int, complex], complex]) -> "Recurrence":
        return replace(self, initial={n: change(n, known) for n, known in self.initial.items()})

    def unforced(self) -> "Recurrence":
        return replace(self, forcing=Signal())

    def at_rest(self) -> "Recurrence":
        return self.with_values(lambda n, known: 0)

    def opening(self, omitted: int = 0) -> Numbers:
        """What the shift theorem makes of the initial values, without its share for one shift."""
        first, a = min(self.initial), self.coefficients
        shares = (
            sum(a[k] * self.initial[first + k - power] for k in range(power, len(a)) if k != omitted)
            for power in range(1, len(a))
        )
        return (0, *shares)

    def solution(self, opening: Numbers | None = None) -> Signal:
        first = min(self.initial)
        whole = Ratio(opening or self.opening())
        if self.forcing.terms or self.forcing.impulses:
            whole = self.forcing.delayed(self.lowest - first).causal().transform() + whole
        whole *= Ratio((1 / self.leading,), self.roots)
        return Signal.inverse(whole).delayed(first).causal()

    def is_natural(self, term: Term) -> bool:
        return term.power < sum(near(term.base, root) for root in self.roots)

    @cached_property
    def particular(self) -> Signal:
        """The terms of a solution that the forcing brings, once it has settled to its formula."""
        if not self.forcing.right:
            return Signal()
        return Signal(tuple(term for term in self.solution().right if not self.is_natural(term)))

    def fitted(self, particular: Signal) -> Signal:
        """The natural modes and this, with the constants that meet the initial values."""
        modes = modes_of(self.roots)
        columns = [[value((mode,), n) for n in self.initial] for mode in modes]
        rest = [known - value(particular.right, n) for n, known in self.initial.items()]
        weights, rank = combination(columns, rest)
        if rank < len(self.initial):
            raise Outside
        natural = tuple(Term(mode.base, mode.power, w) for mode, w in zip(modes, weights, strict=True))
        return Signal(natural) + particular

    def resonates(self, base: complex) -> bool:
        return among(base, self.roots) and any(near(base, term.base) for term in self.forcing.right)
