"""What every answer kind shares: reading in the problem's scope, parameters, rounding and forms."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import ClassVar, NamedTuple, get_args

from grader.checking import cases, generic, rounding
from grader.checking.assumptions import read_assumptions
from grader.checking.letters import counts_in, shifts_in, turns_in
from grader.checking.limits import enforce_limits
from grader.checking.options import Options
from grader.checking.unrounding import Unrounding
from grader.checking.verdict import Method, Verdict
from grader.checking.witness import Difference
from grader.discrete.exact import Scalar
from grader.discrete.point import Point
from grader.discrete.work import TooHard, Undefined, Work
from grader.errors import GraderError
from grader.notation.characters import normalised
from grader.notation.dress import members, without_labels, without_stop
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import (
    CALL,
    DECIMAL,
    PLUS_MINUS,
    Call,
    Node,
    PlusMinus,
    unknowns,
    walk,
)

Residuals = Callable[[Point], list[Scalar]]

_OPEN = Scope()
_CORRECT = {method: Verdict("correct", method=method) for method in get_args(Method)}


class FaultyKey(GraderError):
    """The expected answer, or an option, cannot be used. It is never the student's fault."""


class Typed(NamedTuple):
    """An answer as it was read."""

    node: Node
    earlier: tuple[Node, ...] = ()  # the members before the last in a chain `a = b = c`
    indices: tuple[int, ...] = ()  # those of a list's labels

    @staticmethod
    def chain(nodes: list[Node]) -> "Typed":
        for node in nodes:
            if node.features & PLUS_MINUS:
                mark = next(part for part in walk(node) if isinstance(part, PlusMinus))
                raise fault('One value is wanted, so the "±" {at} cannot be used.', mark.at)
        return Typed(nodes[-1], tuple(nodes[:-1]))


class Question:
    """An expected answer with its options, ready to judge any number of answers.

    A kind defines `difference` and `residuals` for one set of parameter values, and may refine the rest.
    """

    OPTIONS: ClassVar[tuple[str, ...]] = ()
    FORMS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, expected: str | Node, options: Options) -> None:
        self.options = options
        declared = (*options.symbols, *options.parameters, options.index)
        own = Scope(frozenset(filter(None, declared))) if any(declared) else _OPEN
        own = own.for_text((expected if isinstance(expected, str) else "") + options.equation)
        self.assumed = read_assumptions(options.assume, own)
        if isinstance(expected, str):
            expected = self.read_expected(without_stop(normalised(expected)), own)
            enforce_limits(expected)
        self.expected = expected
        self.names = expected.held | own.names | self.assumed.names
        self.sequences = frozenset([part.name for part in unknowns(expected)])
        self.index = ""
        self.variables: frozenset[str] = frozenset()  # the symbols that are not parameters
        self._has_value: bool | None = None
        self.prepare()

    def prepare(self) -> None:
        """Sets `index`, `variables` and whatever else follows from the expected answer."""

    def read_expected(self, text: Text, scope: Scope) -> Node:
        return self.read_in(text, scope, Reading()).node

    def scope(self) -> Scope:
        calls = walk(self.expected) if self.expected.features & CALL else ()
        functions = frozenset([part.name for part in calls if type(part) is Call])
        names = self.names | self.variables
        return Scope(names, self.sequences, closed=True, index=self.index, functions=functions)

    def read(self, text: Text, reading: Reading) -> Typed:
        """A student's answer. Raises NotationError."""
        return self.read_in(text, self.scope(), reading)

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        return Typed.chain(members(without_labels(text), scope, reading))

    def difference(self, answer: Node, point: Point) -> Difference | None:
        """None if the answer is right at these parameter values. Undefined if the key has no value."""
        raise NotImplementedError

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        """Numbers, about `wanted` if there is a choice, that all vanish when the answer is right."""
        raise NotImplementedError

    def asks_for_form(self) -> bool:
        return bool(self.options.form or self.options.highest)

    def wrong_form(self, answer: Node, points: list[Point]) -> str:
        """What to tell a student whose answer is right but not in the form asked for; else empty."""
        return ""

    def judge(self, typed: Typed, work: Work) -> Verdict:
        """Raises TooHard or FaultyKey where there is no verdict."""
        answer = typed.node
        work.is_proof = True
        points = self.points(answer, work)
        found = None if answer == self.expected and self.has_value() else self.search(answer, points)
        method: Method = "exact" if work.is_proof else "numeric"
        if found is not None:
            fitted = None
            if answer.features & DECIMAL or self.options.tolerance is not None:
                fitted, found = Unrounding(self, answer).settled(points, found)
            if fitted is None:
                return Verdict("incorrect", "", found.message, found.witness, method, reason=found.reason)
            with work.loosely():
                return self.on_form(answer, fitted, "rounded")
        return self.on_form(answer, points, method)

    def on_form(self, answer: Node, points: list[Point], method: Method) -> Verdict:
        """The verdict on an answer that has the right value."""
        fault_of_form = self.asks_for_form() and points[0].work.run(self.wrong_form, answer, points)
        if fault_of_form:
            return Verdict("incorrect", message=fault_of_form, method=method, reason="wrong-form")
        return _CORRECT[method]

    def slacks(self, answer: Node) -> list[rounding.Slack]:
        tolerance = self.options.tolerance
        return rounding.slacks(answer) if tolerance is None else rounding.relative_slacks(answer, tolerance)

    def has_value(self) -> bool:
        """Whether the key can be trusted to equal itself: one that divides by zero cannot."""
        if self._has_value is None:
            # On a budget of its own, so that no verdict depends on which answer came first.
            try:
                found = self.search(self.expected, self.points(self.expected, Work(budget=100_000))[:4])
            except TooHard:
                found = None
            self._has_value = found is None
        return self._has_value

    def parameters(self, answer: Node) -> frozenset[str]:
        return (self.expected.held | answer.held) - self.variables

    def points(self, answer: Node, work: Work, least: int = 0) -> list[Point]:
        """The parameter values at which the answer is compared."""
        names = self.parameters(answer)
        sequences = _generic_sequence if self.sequences else None
        if not names:
            return [Point(work, sequences=sequences)]
        for integers, guessed, enough in self.integers(answer, names):
            marks = (
                cases.landmarks((*self.givens(), answer)) if self.has_cases(answer, names, integers) else None
            )
            samples = generic.samples(names, integers, self.assumed, marks, least)
            if samples and (not guessed or generic.variety(samples, guessed) >= enough):
                return [Point(work, values, sequences=sequences) for values in samples]
        raise FaultyKey(f'no values were found that satisfy "{self.options.assume}"')

    def givens(self) -> tuple[Node, ...]:
        """The formulas that an answer is held against."""
        return (self.expected,)

    def integers(
        self, answer: Node, names: frozenset[str]
    ) -> Iterator[tuple[frozenset[str], frozenset[str], int]]:
        """The symbols to take as integers, the likeliest choice first.

        With each come those that are guessed, and how many values the assumptions must leave them for the
        guess to stand: `|k| < 1` makes `k` a real number.
        """
        stated, givens = self.assumed.integers | ({self.index} - names), self.givens()
        open_names = names - stated - self.assumed.reals
        shifts = open_names & set().union(*(shifts_in(node, self.index) for node in givens))
        guesses = (open_names - shifts) & {"n", "k", *shifts_in(answer, self.index), *turns_in(answer)}
        if guesses:
            # An answer may use a symbol as a shift, but cannot make one of a pole or a gain.
            counts = {self.index}.union(*map(counts_in, givens))
            guesses = guesses - (frozenset().union(*(node.held for node in givens)) - counts)
        if guesses:
            yield stated | shifts | guesses, guesses, generic.ENOUGH_INTEGERS
        if shifts:
            yield stated | shifts, shifts, 2
        yield stated, frozenset(), 0

    def has_cases(self, answer: Node, names: frozenset[str], integers: frozenset[str]) -> bool:
        """Whether agreeing at some values of the parameters says nothing of other ranges of them."""
        return any(cases.has_cases(node, names, integers) for node in (*self.givens(), answer))

    def search(self, answer: Node, points: list[Point]) -> Difference | None:
        """The first difference at any of the points."""
        work, compared = points[0].work, 0
        for point in points:
            try:
                found = self.difference_at(answer, point)
            except Undefined as error:
                cause = str(error)
                continue
            if found is not None:
                return next(self.simpler(answer, point), found) if found.witness and point.values else found
            compared += 1
        if not compared:
            raise FaultyKey(cause)
        work.is_proof &= not (points[0].values or self.sequences_are_generic())
        return None

    def sequences_are_generic(self) -> bool:
        return bool(self.sequences)

    def difference_at(self, answer: Node, point: Point) -> Difference | None:
        return point.work.run(self.difference, answer, point)

    def simpler(self, answer: Node, point: Point) -> Iterator[Difference]:
        """The same difference at parameter values that are easier to try."""
        for near in map(point.at, () if point.rounded else generic.simpler(dict(point.values))):
            with suppress(Undefined, TooHard):
                if point.work.run(self.assumed.hold, near):
                    found = self.difference_at(answer, near)
                    if found and found.witness and found.witness["answer"] != "undefined":
                        yield found


def _generic_sequence(name: str, index: Scalar) -> Scalar:
    return generic.generic_value(name, str(index))
