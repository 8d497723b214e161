"""The answer kind `sequence`."""

from collections.abc import Iterator
from itertools import islice
from typing import ClassVar

from flint import fmpq

from grader.checking.cases import is_branching
from grader.checking.forms import not_real
from grader.checking.letters import index_of
from grader.checking.question import FaultyKey, Question, Residuals, Typed
from grader.checking.witness import Difference, witness, yours
from grader.discrete.factorials import cleared
from grader.discrete.modes import Modes, collected, negated, order
from grader.discrete.piece import Piece
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.sequence import common_form
from grader.discrete.work import BUDGET, OutOfPrecision, TooHard, Undefined, Work
from grader.notation.dress import sequence_members, without_labels
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text
from grader.notation.tree import Call, Constant, Node, Pow, Symbol, substitute, walk

# Outside the class of modes: this many indices at each end of a piece, and some further in.
_NEAR, _FAR = 24, (37, 64, 101, 150, 257, 600, 1025, 2502, 10_007)
# A modulus, root or logarithm may change its branch anywhere, so it is followed for as long as that is cheap.
_FAR_WITH_BRANCHES = tuple(int(31 * 1.53**k) for k in range(57))
_CHEAP = 300  # steps


def sampled(piece: Piece, near: int = _NEAR, fars: tuple[int, ...] = _FAR) -> Iterator[tuple[int, bool]]:
    """Indices of a piece that has no modes, each with whether it is one of the far ones."""
    indices, length = list(islice(piece.indices(), near)), piece.length
    yield from ((n, False) for n in indices)
    step = -1 if indices[0] < 0 else 1
    yield from (
        (indices[0] + step * far, True) for far in fars if length is None or near <= far < length - near
    )
    if length is not None:
        yield from ((indices[0] + step * k, False) for k in range(max(near, length - near), length))


def telling_indices(pieces: list[Piece], work: Work, most: int) -> list[int]:
    """Indices of one range at which any linear relation between its sequences shows, if they have modes."""
    span = pieces[0]
    if all(piece.modes is not None for piece in pieces):
        degrees: list[tuple[object, int]] = []
        for base, weight in (mode for piece in pieces for mode in piece.modes or ()):
            same = next((k for k, (other, _) in enumerate(degrees) if work.equal(base, other)), len(degrees))
            degrees[same : same + 1] = [
                (base, max([weight.degree(), *(d for _, d in degrees[same : same + 1])]))
            ]
        needed = sum(degree + 1 for _, degree in degrees)
        if needed > most:
            raise TooHard("it has too many terms to compare")
        return list(islice(span.indices(), needed))
    if any(piece.has_hidden_break for piece in pieces):
        raise TooHard("it is not known where one of its steps or impulses switches")
    work.is_proof &= span.length is not None and span.length <= _NEAR
    return [n for n, is_far in sampled(span) if not is_far or abs(n) < 200]


def first_difference(
    answer: Node, expected: Node, index: str, point: Point, start: int | None
) -> Difference | None:
    """At the first index from 0 up where they differ, else the first below 0."""
    work, compared, is_hidden, gap = point.work, False, False, None

    def compare(n: int) -> Difference | None:
        nonlocal compared, gap
        here = point.at({index: fmpq(n)})
        right = here.value_or_none(expected)
        value = right if answer is expected else here.value_or_none(answer)
        if right is None:
            gap = n if value is not None and gap is None else gap
            return None
        compared = True
        if value is not None and work.equal(value, right):
            return None
        found = witness(here, right, value)
        return Difference(yours(found, index), found)

    def scan(indices: Iterator[tuple[int, bool]]) -> Difference | None:
        cost = 0
        for n, is_far in indices:
            if is_far and (work.left < BUDGET // 2 or (abs(n) > 2 * _FAR[-1] and cost > _CHEAP)):
                continue
            left, cost = work.left, BUDGET
            try:
                if found := work.run(compare, n):
                    return found
                cost = left - work.left
            except OutOfPrecision:
                # Far out, values may pass any precision or budget. The verdict is then `numeric` in any case.
                if not is_far:
                    raise
        return None

    formulas = [(answer, point)] if answer is expected else [(answer, point), (expected, point)]
    for pieces in common_form(formulas, index, start):
        mine, theirs = pieces[0], pieces[-1]
        if mine.first is not None and mine.first == mine.last:
            if found := work.run(compare, mine.first):
                return found
            continue
        rest = _rest(work, mine.modes, theirs.modes)
        if rest is None and _agree_over_factorial(answer, expected, index, point, mine):
            compared = True
        elif rest is None:
            is_hidden |= mine.has_hidden_break or theirs.has_hidden_break
            work.is_proof &= mine.length is not None and mine.length <= 2 * _NEAR
            has_branches = any(_has_branches(node, index) for node in (answer, expected))
            if found := scan(sampled(mine, fars=_FAR_WITH_BRANCHES if has_branches else _FAR)):
                return found
        elif rest:
            if found := scan((n, False) for n in islice(mine.indices(), order(rest))):
                return found
            if mine.length is None or mine.length > order(rest):
                raise TooHard("it differs from the expected answer by too little to show")
        else:
            compared = True
    if not compared:
        raise Undefined("it has no value at any index")
    if gap is not None:
        raise FaultyKey(f"it has no value at {index} = {gap}")
    if is_hidden and answer != expected:
        raise TooHard("it is not known where one of its steps or impulses switches")
    return None


def _agree_over_factorial(answer: Node, expected: Node, index: str, point: Point, span: Piece) -> bool:
    """Whether both are the same sum of modes over a factorial, from the start of this range on."""
    found = cleared((answer, expected), index)
    if found is None or span.first is None or span.first < found[1]:
        return False
    forms = common_form([(node, point) for node in found[0]], index, span.first)
    return all(_rest(point.work, mine.modes, theirs.modes) == () for mine, theirs in forms)


def _has_branches(node: Node, index: str) -> bool:
    return any(
        index in part.parts[0].held and (not isinstance(part, Call) or part.name != "binomial")
        for part in walk(node)
        if isinstance(part, Call | Pow) and is_branching(part, frozenset({index}))
    )


def _rest(work: Work, answer: Modes | None, expected: Modes | None) -> Modes | None:
    if answer is None or expected is None:
        return None
    if answer == expected:  # rational modes in the same order; balls are never ==, unless they are exact
        return ()
    try:
        return collected(work, answer + negated(expected))
    except Outside:
        return None


def sequence_residuals(
    answer: Node, expected: Node, index: str, point: Point, start: int | None, wanted: int
) -> Residuals:
    forms = common_form([(answer, point), (expected, point)], index, start)
    indices = [{index: fmpq(n)} for piece, _ in forms for n in islice(piece.indices(), wanted)]
    indices = [at for at in indices if point.at(at).value_or_none(expected) is not None]
    return lambda near: [here.value(answer) - here.value(expected) for here in map(near.at, indices)]


class SequenceQuestion(Question):
    OPTIONS: ClassVar[tuple[str, ...]] = ("start", "index")
    FORMS = ("real",)

    def prepare(self) -> None:
        declared = frozenset(self.options.symbols + self.options.parameters)
        self.index = self.options.index or index_of(self.expected, declared)
        self.variables = frozenset({self.index})

    def read_expected(self, text: Text, scope: Scope) -> Node:
        # The index is not known until the formula is read, so the steps of a range get it afterwards.
        node = Typed.chain(sequence_members(without_labels(text), scope, Reading(), "")).node
        if "" not in node.held:
            return node
        letter = self.options.index or index_of(substitute(node, {"": Constant("pi")}), scope.names)
        return substitute(node, {"": Symbol(letter)})

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        return Typed.chain(sequence_members(without_labels(text), scope, reading, self.index))

    def difference(self, answer: Node, point: Point) -> Difference | None:
        found = first_difference(answer, self.expected, self.index, point, self.options.start)
        if found and found.witness and int(found.witness["at"][self.index]) < 0:
            n = self.index
            message = (
                f"This is right for {n} >= 0, but negative {n} is asked for too. {found.message} "
                f"A step such as u[{n}] or u[-{n}-1] says where each term holds."
            )
            return Difference(message, found.witness, "wrong-before-zero")
        return found

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        return sequence_residuals(answer, self.expected, self.index, point, self.options.start, wanted)

    def wrong_form(self, answer: Node, points: list[Point]) -> str:
        return not_real(answer, points[0])
