"""The answer kind `equation`.

Each value of a sequence, such as `y[n-1]`, is an unknown. Two equations are the same if, after one is
shifted, their numerators are proportional at every index.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product

from flint import fmpq

from grader.checking.generic import generic_value
from grader.checking.letters import index_of, shifts_in
from grader.checking.question import FaultyKey, Question, Residuals, Typed
from grader.checking.sequence import sampled
from grader.checking.witness import Difference
from grader.discrete.exact import ONE, ZERO, Scalar
from grader.discrete.functions import divide
from grader.discrete.linear import Span, Vector, is_affine
from grader.discrete.modes import order
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside, polynomial, roots
from grader.discrete.rational_function import RationalFunction, expand
from grader.discrete.sequence import common_form
from grader.discrete.work import TooHard, Undefined
from grader.notation import parse
from grader.notation.dress import members, without_range
from grader.notation.parser import Parser
from grader.notation.plain import plain
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import (
    Add,
    Call,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Relation,
    Symbol,
    children,
    is_unknown,
    map_children,
    rational,
    substitute,
    symbols,
    walk,
)

_MOST_INDICES = 60


def read_equation(text: Text, scope: Scope, reading: Reading) -> Relation:
    heading = re.match(r"[A-Za-z ]{3,}:", text.chars)
    text = without_range(text.cut(heading.end()).strip() if heading else text)
    if not scope.closed and text.chars.count("=") == 1:
        # Only the whole of an author's equation shows that its `d[n]` or `y(n-1)` is a sequence.
        parser = Parser(text, scope, reading)
        terms = (part for part in walk(parser.whole(parser.relation)) if isinstance(part, Indexed))
        scope = replace(scope, sequences=scope.sequences | {term.name for term in terms if is_unknown(term)})
    sides = members(text, scope, reading)
    if len(sides) != 2:
        raise fault(
            'An equation is asked for: two sides with one "=" between them, starting {at}.', text.places[0]
        )
    Typed.chain(sides)
    return Relation(tuple(sides), ("=",), at=text.places[0])


def left_minus_right(equation: Node) -> Node:
    left, right = children(equation)
    return Add((left, Neg(right)))


@dataclass(frozen=True, slots=True)
class _Form:
    """Left side minus right side, with a symbol for each unknown."""

    node: Node
    unknowns: dict[str, tuple[str, int]]  # each symbol's sequence and shift

    def generic(self, point: Point, draw: int = 0) -> Point:
        return point.at({name: generic_value(name, draw) for name in self.unknowns})


class EquationQuestion(Question):
    OPTIONS = ("highest", "dependent")
    FORMS = ("standard",)

    def prepare(self) -> None:
        self.index = index_of(self.expected)
        self.variables = frozenset({self.index})
        first = next(
            (part.name for part in walk(self.expected) if isinstance(part, Indexed) and is_unknown(part)), ""
        )
        self.dependent = self.options.dependent or first
        if self.dependent not in self.sequences:
            raise FaultyKey(f"it has no sequence {self.dependent or 'in it'}")
        self.highest = parse(self.options.highest, Scope(self.names)) if self.options.highest else None

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        return Typed(read_equation(text, scope, reading))

    def sequences_are_generic(self) -> bool:
        return False

    def form(self, equation: Node, point: Point, shift: int = 0) -> _Form:
        unknowns = {}

        def replaced(node: Node) -> Node:
            if not (isinstance(node, Indexed) and is_unknown(node)):
                return map_children(node, replaced)
            at = [point.work.integer(point.at({self.index: fmpq(n)}).value(node.index)) for n in (0, 1, 2)]
            if at[0] is None or None in at:
                raise Undefined("an index in it is not an integer")
            unknowns[name := f"{node.name}{at}"] = node.name, at[0]
            return Symbol(name)

        moved = {self.index: Add((Symbol(self.index), rational(shift)))}
        node = left_minus_right(equation)
        return _Form(replaced(substitute(node, moved) if shift else node), unknowns)

    def top(self, form: _Form, point: Point) -> int | None:
        """The highest shift of the dependent sequence that does not cancel."""
        own = sorted((shift, name) for name, (of, shift) in form.unknowns.items() if of == self.dependent)
        for shift, name in reversed(own):
            for n in (7, 12, 101):
                here = form.generic(point.at({self.index: fmpq(n)}))
                values = [
                    at.value_or_none(form.node) for at in (here, here.at({name: generic_value(name, 1)}))
                ]
                if any(value is None for value in values) or not point.work.equal(*values):
                    return shift
        return None

    def aligned(self, answer: Node, point: Point) -> tuple[_Form, _Form] | None:
        """Both equations, the answer shifted to the key's highest term; None if it has no such term."""
        theirs = self.form(self.expected, point)
        try:
            mine = self.form(answer, point)
        except Undefined:
            return None
        tops = self.top(mine, point), self.top(theirs, point)
        if tops[1] is None:
            raise FaultyKey(f"the sequence {self.dependent} cancels out of it")
        if tops[0] is None:
            return None
        return (mine if tops[0] == tops[1] else self.form(answer, point, tops[1] - tops[0])), theirs

    def indices(self, pair: tuple[_Form, _Form], point: Point) -> Iterator[int]:
        """Indices at which proportion implies it at all of them."""
        work = point.work
        if all(self.index not in symbols(form.node) for form in pair):
            yield 0
            return
        for pieces in common_form([(form.node, form.generic(point)) for form in pair], self.index, None):
            span = pieces[0]
            if any(piece.has_hidden_break for piece in pieces):
                raise TooHard("it is not known where one of its steps or impulses switches")
            if pieces[0].modes is None or pieces[1].modes is None:
                work.is_proof &= span.length == 1
                yield from (n for n, is_far in sampled(span, 8) if not is_far or abs(n) < 200)
                continue
            needed = max(order(pieces[0].modes), 1) * max(order(pieces[1].modes), 1)
            work.is_proof &= needed <= _MOST_INDICES
            yield from islice(span.indices(), min(needed, _MOST_INDICES))
            # An equation that was multiplied by `n - 50` says nothing at n = 50.
            for modes in (piece.modes for piece in pieces if piece.modes):
                with suppress(Outside):
                    yield from (
                        n for root in roots(work, modes[0].weight) if (n := work.integer(root)) is not None
                    )

    def coefficients(self, pair: tuple[_Form, _Form], point: Point, line: int) -> list[Vector]:
        """For both equations at one index: of each unknown if linear, else of each power along a line."""
        names = sorted(pair[0].unknowns.keys() | pair[1].unknowns.keys())
        if all(is_affine(form.node, names) for form in pair):
            origin = point.at(dict.fromkeys(names, ZERO))
            rests = [origin.value(form.node) for form in pair]
            return [
                [origin.at({name: ONE}).value(form.node) - rest for name in names] + [rest]
                for form, rest in zip(pair, rests, strict=True)
            ]
        point.work.is_proof = False
        ends = [
            point.at(
                {name: generic_value(name, line, end) * (1 if end == 0 else 1 - 3 * line) for name in names}
            )
            for end in (0, 1)
        ]

        def along(part: Node) -> RationalFunction:
            # A function of an unknown is one more unknown. Equal functions get equal lines.
            start, end = (at.value(part) for at in ends)
            return RationalFunction(polynomial([start, end - start]))

        functions = [expand(form.node, set(names), along, point).reduced(point.work) for form in pair]
        vectors = [list(function.numerator.coeffs()) for function in functions]
        return [vector + [ZERO] * (max(map(len, vectors)) - len(vector)) for vector in vectors]

    def comparisons(
        self, pair: tuple[_Form, _Form], point: Point, indices: list[int]
    ) -> Iterator[list[Vector]]:
        is_linear = all(is_affine(form.node, form.unknowns) for form in pair)
        for n in indices:
            for line in range(1 if is_linear else 2):
                # Clearing a denominator such as `n - 1` adds an index at which the other says nothing.
                with suppress(Undefined):
                    yield self.coefficients(pair, point.at({self.index: fmpq(n)}), line)

    def difference(self, answer: Node, point: Point) -> Difference | None:
        work, pair = point.work, self.aligned(answer, point)
        if pair is None:
            return Difference(f"This is not an equation for the sequence {self.dependent}.")
        compared = False
        try:
            for mine, theirs in self.comparisons(pair, point, list(self.indices(pair, point))):
                compared = True
                if not _proportional(point, mine, theirs):
                    return self.mismatch(pair, point, _proportional(point, mine[:-1], theirs[:-1]))
        except Outside:
            raise TooHard("it is too large to compare") from None
        if not compared:
            work.run(lambda: pair[1].generic(point.at({self.index: fmpq(101)})).value(pair[1].node))
            return Difference("Your equation has no meaning: it divides by zero.")
        return None

    def mismatch(self, pair: tuple[_Form, _Form], point: Point, same_terms: bool) -> Difference:
        if all(is_affine(form.node, form.unknowns) for form in pair):
            if same_terms and self.index in symbols(pair[0].node) | symbols(pair[1].node):
                message = "This is not the same equation. Check each term that depends on the index itself."
                return Difference(message)
        elif any(map(_has_function_of_unknown, pair)) and not self.is_refuted(pair, point):
            raise TooHard("it may be the expected equation with a function inverted")
        return Difference("This is not the same equation, however it is rearranged, scaled or shifted.")

    def is_refuted(self, pair: tuple[_Form, _Form], point: Point) -> bool:
        """Whether no function was inverted, or some values satisfy one equation and not the other."""
        if len({frozenset(_functions(form)) for form in pair}) == 1:
            return True
        for solved, other in (pair, pair[::-1]):
            solvable = [name for name in solved.unknowns if is_affine(solved.node, {name})]
            for name, sign in product(solvable, (1, -1)):
                with suppress(Undefined):
                    values = {each: sign * generic_value(each) for each in solved.unknowns | other.unknowns}
                    here = point.at({**values, self.index: fmpq(7)})
                    low, high = (here.at({name: x}).value(solved.node) for x in (ZERO, ONE))
                    root = here.at({name: divide(point.work, low, low - high)})
                    if not point.work.is_zero(root.value(other.node)):
                        return True
        return False

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        pair = self.aligned(answer, point)
        if pair is None:
            raise Undefined
        indices = list(islice(self.indices(pair, point), 3 * wanted))

        def ratios(near: Point) -> list[Scalar]:
            found = []
            for mine, theirs in self.comparisons(pair, near, indices):
                pivot = next((k for k, entry in enumerate(theirs) if not near.work.is_zero(entry)), None)
                if pivot is not None:
                    scale = divide(near.work, theirs[pivot], mine[pivot])
                    found += [a * scale - b for a, b in zip(mine, theirs, strict=True)]
            return found

        return ratios

    def wrong_form(self, answer: Node, points: list[Point]) -> str:
        # In `y[n] = y[n-N]` the highest term is meant to be `y[n]`.
        shifts = shifts_in(self.expected) - {self.index}
        positive = (at for at in points if all(at.values[name] > 0 for name in shifts))
        point, same = next(positive, points[0]), "This is the same equation, but"
        if self.highest is not None:
            wanted = point.at(dict.fromkeys(("n", "k", self.index), ZERO)).value_or_none(self.highest)
            if wanted is None:
                raise FaultyKey('the option "highest" is not an index such as n+2')
            if self.top(self.form(answer, point), point) != point.work.integer(wanted):
                term = plain(Indexed(self.dependent, self.highest))
                return f"{same} its highest term in {self.dependent} should be {term}."
        if self.options.form:
            left, right = children(answer)
            if self.holds_dependent(right) or not self.all_terms_dependent(left):
                layout = f"the terms in {self.dependent} on the left, all others on the right"
                return f"{same} not in standard form: {layout}."
        return ""

    def holds_dependent(self, node: Node) -> bool:
        return any(isinstance(part, Indexed) and part.name == self.dependent for part in walk(node))

    def all_terms_dependent(self, node: Node) -> bool:
        match node:
            case Add(terms):
                return all(self.all_terms_dependent(term) or term == Integer(0) for term in terms)
            case Mul(factors):
                return any(map(self.all_terms_dependent, factors))
            case Neg(inner) | Div(inner, _) if self.holds_dependent(inner):
                return self.all_terms_dependent(inner)
        return self.holds_dependent(node)


def _proportional(point: Point, first: Vector, second: Vector) -> bool:
    space = Span(point.work, [second])
    return space.holds(first) and all(map(point.work.is_zero, first)) == (space.dimension == 0)


def _functions(form: _Form) -> Iterator[str]:
    """The functions, other than arithmetic, that are applied to unknowns."""
    for part in walk(form.node):
        if part.held & form.unknowns.keys() and not isinstance(part, Add | Neg | Mul | Div | Symbol):
            exponent = children(part)[-1]
            if not isinstance(exponent.operand if isinstance(exponent, Neg) else exponent, Integer):
                yield part.name if isinstance(part, Call | Indexed) else "^"


def _has_function_of_unknown(form: _Form) -> bool:
    return any(_functions(form))
