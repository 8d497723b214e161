"""The answer kind `particular`: any sequence that satisfies a given equation."""

from grader.checking.equation import left_minus_right, read_equation
from grader.checking.letters import index_of
from grader.checking.limits import enforce_limits
from grader.checking.question import FaultyKey, Residuals, Typed
from grader.checking.sequence import SequenceQuestion, first_difference, sequence_residuals
from grader.checking.verdict import Verdict
from grader.checking.witness import Difference, where
from grader.discrete.exact import ZERO
from grader.discrete.point import Point
from grader.discrete.work import Work
from grader.notation.characters import normalised
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.tree import (
    Indexed,
    Integer,
    Node,
    Symbol,
    children,
    is_unknown,
    map_children,
    substitute,
    symbols,
    unknowns,
)


class ParticularQuestion(SequenceQuestion):
    OPTIONS = ("equation", "dependent")

    def prepare(self) -> None:
        if not self.options.equation:
            raise FaultyKey('the option "equation" is missing')
        scope = Scope(names=frozenset(self.options.symbols)).for_text(self.options.equation)
        self.equation = read_equation(normalised(self.options.equation), scope, Reading())
        enforce_limits(self.equation)
        self.terms = unknowns(self.equation)
        sequences = [term.name for term in self.terms]
        self.dependent = self.options.dependent or ("y" if "y" in sequences else next(iter(sequences), ""))
        if self.dependent not in sequences:
            raise FaultyKey(f'the option "equation" has no sequence {self.dependent}'.strip())
        self.has_input = set(sequences) != {self.dependent}
        self.index = index_of(self.equation)
        self.variables = frozenset({self.index})
        if not {"n", "k"} <= symbols(self.equation):
            self.expected = substitute(self.expected, dict.fromkeys(("n", "k"), Symbol(self.index)))
        self.names = (self.names - {"n", "k"}) | symbols(self.equation) | symbols(self.expected)

    def judge(self, typed: Typed, work: Work) -> Verdict:
        if not self.has_value():
            raise FaultyKey("it does not satisfy the equation")
        return super().judge(typed, work)

    def parameters(self, answer: Node) -> frozenset[str]:
        return super().parameters(answer) | (frozenset(symbols(self.equation)) - self.variables)

    def givens(self) -> tuple[Node, ...]:
        return self.expected, left_minus_right(self.equation)

    def put_in(self, node: Node, solution: Node) -> Node:
        """One side of the equation with a formula for the dependent sequence, and zero for any other."""
        if isinstance(node, Indexed) and is_unknown(node):
            return (
                substitute(solution, {self.index: node.index}) if node.name == self.dependent else Integer(0)
            )
        return map_children(node, lambda child: self.put_in(child, solution))

    def sides(self, answer: Node) -> list[Node]:
        if self.has_input:
            # The input is not given, but the key shows what it must contribute.
            return [self.put_in(left_minus_right(self.equation), each) for each in (answer, self.expected)]
        return [self.put_in(side, answer) for side in children(self.equation)]

    def start(self, point: Point) -> int:
        """The first index at which the equation uses no value from before 0."""
        origin = point.at({self.index: ZERO})
        shifts = [
            point.work.nearest(origin.value(term.index)) for term in self.terms if term.name == self.dependent
        ]
        return max(0, -min(shifts))

    def difference(self, answer: Node, point: Point) -> Difference | None:
        left, right = self.sides(answer)
        try:
            found = first_difference(left, right, self.index, point, self.start(point))
        except FaultyKey:
            return Difference(f"Your answer has no value at some {self.index} >= 0.")
        if found is None or found.witness is None:
            return found
        message = (
            f"This does not satisfy the equation: its two sides differ at {where(found.witness, self.index)}."
        )
        return Difference(message, found.witness)

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        left, right = self.sides(answer)
        return sequence_residuals(left, right, self.index, point, self.start(point), wanted)
