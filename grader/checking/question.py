"""What every answer kind shares: reading in the problem's scope, parameters, rounding and forms."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar, NamedTuple, get_args

from grader.checking import generic, rounding
from grader.checking.fitting import fit
from grader.checking.limits import enforce_limits
from grader.checking.options import Options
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
    SIGNAL,
    UNKNOWN,
    Call,
    Indexed,
    Node,
    PlusMinus,
    Pow,
    Symbol,
    symbols,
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
        own = own.for_text(f"{expected if isinstance(expected, str) else ''} {options.equation}")
        self.assumed = generic.read_assumptions(options.assume, own)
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
                fitted, found = self.with_rounding(answer, points, found)
            if fitted is None:
                return Verdict("incorrect", "", found.message, found.witness, method, reason=found.reason)
            with work.loosely():
                return self.on_form(answer, fitted, "rounded")
        return self.on_form(answer, points, method)

    def with_rounding(
        self, answer: Node, points: list[Point], found: Difference
    ) -> tuple[list[Point] | None, Difference]:
        """The points at which its rounded numbers make the answer right; else None, and what to tell."""
        fitted, is_strict = None, self.options.exact and self.options.tolerance is None
        # Where rounding is refused, only the wording depends on the fit.
        with suppress(*([TooHard] if is_strict else [])):
            fitted = self.fitted(answer, points, self.slacks(answer))
        if fitted is None or is_strict:
            return None, self.about_digits(answer, points, found, fitted is not None)
        return fitted, found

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
        names, both = self.parameters(answer), (self.expected, answer)
        sequences = _generic_sequence if self.sequences else None
        if not names:
            return [Point(work, sequences=sequences)]
        own = self.assumed.integers | {self.index} | shifts_in(self.expected)
        # What is assumed outranks a guess from a letter or its place: `0<k<1` makes `k` a real number.
        for integers in (own | {"n", "k"} | shifts_in(answer), own, self.assumed.integers):
            marks = generic.landmarks(both) if self.has_cases(answer, names, integers) else None
            if samples := generic.samples(names, integers, self.assumed, marks, least):
                return [Point(work, values, sequences=sequences) for values in samples]
        raise FaultyKey(f'no values were found that satisfy "{self.options.assume}"')

    def has_cases(self, answer: Node, names: frozenset[str], integers: frozenset[str]) -> bool:
        """Whether agreeing at some values of the parameters says nothing of other ranges of them."""
        return generic.has_cases(self.expected, names, integers) or generic.has_cases(answer, names, integers)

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

    def fitted(self, answer: Node, points: list[Point], slacks: list[rounding.Slack]) -> list[Point] | None:
        """The points with values for the rounded numbers that make the answer right, if there are any."""
        if not slacks:
            return None
        work = points[0].work
        if points[0].values:
            # Each number can be bent to fit one point, so there must be points to spare.
            points = self.points(answer, work, len(slacks) + 2)

        def attempts() -> list[Point] | None:
            *likely, free = rounding.guesses(slacks, (self.expected, answer), points[0])
            for guess in likely:
                with suppress(TooHard):
                    if moved := self.completed(answer, points, *guess):
                        return moved
            return self.completed(answer, points, *free)

        def is_a_whole_unit_off() -> bool:
            """`1.07` is never `1.06`, not even where a `1.00` beside it could share the difference."""
            rest = [slack for slack in slacks if not slack.is_padded]
            if len(rest) in (0, len(slacks)) or self.options.tolerance is not None:
                return False
            closed = [replace(slack, radius=slack.radius * Fraction(10**9 + 1, 10**9)) for slack in rest]
            with suppress(TooHard):
                if self.completed(answer, points, {}, closed):
                    return not self.completed(answer, points, {}, rest)
            return False

        with work.loosely():
            moved = work.run(attempts)
            return None if moved and work.run(is_a_whole_unit_off) else moved

    def completed(
        self, answer: Node, points: list[Point], known: rounding.Rounded, rest: list[rounding.Slack]
    ) -> list[Point] | None:
        """Like `fitted`, with some of the values given."""
        work = points[0].work

        def with_values(point: Point, solved: rounding.Rounded) -> Point:
            return Point(work, point.values, {**known, **solved}, point.sequences)

        solved: rounding.Rounded | None = {}
        if rest:
            probes = []
            for point in points[: max(3, len(rest))]:
                with suppress(Undefined):
                    probes.append((point, self.residuals(answer, point, len(rest) + 2)))
            solved = fit(
                work, rest, lambda values: [r for at, probe in probes for r in probe(with_values(at, values))]
            )
        if solved is None or not (known or solved):
            return None
        moved = [with_values(point, solved) for point in points]
        # Given values are exact, so on their own they are held to the full standard.
        with work.loosely(bool(rest)):
            return moved if self.search(answer, moved) is None else None

    def about_digits(
        self, answer: Node, points: list[Point], found: Difference, is_close: bool
    ) -> Difference:
        """The difference, reworded if it is only a matter of rounding."""
        if not is_close and self.options.tolerance is None:
            coarse = rounding.slacks(answer, 2 if symbols(answer) else 1)
            with suppress(TooHard):
                is_close = len(coarse) > len(rounding.slacks(answer)) and bool(
                    self.fitted(answer, points, coarse)
                )
        if not is_close:
            return found
        if self.options.exact:
            return Difference(
                "An exact value is asked for, not a rounded decimal.", found.witness, "not-exact"
            )
        message = "This is rounded too far. Give more digits (three significant ones), or the exact value."
        return Difference(message, found.witness, "more-digits")


def index_of(node: Node, declared: frozenset[str] = frozenset()) -> str:
    """The letter that a formula uses as its index."""
    names = node.held
    if ("n" in names) != ("k" in names):
        return "n" if "n" in names else "k"
    inside = [s for part in walk(node) if isinstance(part, Indexed) for s in sorted(symbols(part.index))]
    letters = [letter for letter in ("n", "k") if letter in names]
    if len(letters) == 2 and "k" in inside and "n" not in inside:
        return "k"
    return next(iter([*letters, *(s for s in inside if s not in declared), *({"k"} & declared - {"n"})]), "n")


def shifts_in(node: Node) -> set[str]:
    """The symbols that shift a sequence, or its transform: they are integers."""
    found: set[str] = set()
    for part in walk(node) if node.features & (SIGNAL | UNKNOWN) or "z" in node.held else ():
        if type(part) is Indexed:
            found |= part.index.held
        elif type(part) is Pow and type(part.base) is Symbol and part.base.name == "z":
            found |= part.exponent.held
    return found


def _generic_sequence(name: str, index: Scalar) -> Scalar:
    return generic.generic_value(name, str(index))
