"""The answer kind `polynomial`: a characteristic equation."""

import re
from dataclasses import replace

from grader.checking.question import FaultyKey, Question, Residuals, Typed
from grader.checking.witness import Difference
from grader.discrete.linear import minus
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside, Polynomial, monic, trimmed
from grader.discrete.rational_function import rational_function
from grader.discrete.work import TooHard, Undefined
from grader.notation.dress import label_and_rest, members
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import Add, Integer, Neg, Node, Relation, Symbol, children, symbols, walk

_USUAL_UNKNOWNS = ("z", "lambda", "r", "m", "x", "s", "gamma", "alpha", "p", "q", "t")
_FUNCTION_LABEL = re.compile(r"[^\W\d](?:_\w+)?\s*\([^\W\d]+\)|[A-Za-z]{7,}")


def _one_side(node: Node) -> Node:
    if not isinstance(node, Relation):
        return node
    left, right = children(node)
    return Add((left, Neg(right)))


class PolynomialQuestion(Question):
    def prepare(self) -> None:
        names = symbols(self.expected)
        free = names - set(self.options.symbols) - self.assumed.names or names
        if not free:
            raise FaultyKey("it has no unknown")
        self.unknown = next((name for name in _USUAL_UNKNOWNS if name in free), min(free))
        self.names -= {self.unknown}

    def scope(self) -> Scope:
        return replace(super().scope(), constants=True)

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        label, rest = label_and_rest(text)
        if _FUNCTION_LABEL.fullmatch(label) and rest.chars != "0":
            text = rest
        if (
            scope.closed
            and re.search(r"\bE\b", text.chars)
            and not re.search(r"\b[a-z]\b|[α-ω]|lambda", text.chars)
        ):
            scope = replace(scope, names=scope.names | {"E"})  # the shift operator
        sides = members(text, scope, reading)
        Typed.chain(sides)
        if len(sides) > 2 and sides[-1] != Integer(0):
            raise fault('Give one equation {at}, with one "=".', text.places[0])
        *lefts, right = sides if len(sides) > 1 else [*sides, Integer(0)]
        equations: list[Node] = [Relation((left, right), ("=",), at=text.places[0]) for left in lefts]
        if scope.closed:
            unknowns = [
                part
                for side in sides
                for part in walk(side)
                if isinstance(part, Symbol) and part.name not in self.names
            ]
            for other in (part for part in unknowns if part != unknowns[0]):
                message = (
                    f'"{other.name}" {{at}} is not a symbol of this problem. Use one letter for the unknown.'
                )
                raise fault(message, other.at)
        return Typed.chain(equations)

    def unknown_of(self, answer: Node) -> str:
        spare = symbols(answer) - self.names or symbols(answer) - symbols(self.expected)
        return min(spare, default=self.unknown)

    def parameters(self, answer: Node) -> frozenset[str]:
        own = symbols(answer) - {self.unknown_of(answer)}
        return frozenset(own | (symbols(self.expected) - {self.unknown}))

    def written_out(self, node: Node, unknown: str, point: Point) -> tuple[Polynomial, bool]:
        """The monic numerator, and whether there is no other. Undefined for `0 = 0`; may raise Outside."""
        function = rational_function(_one_side(node), unknown, point).without_common_powers(point.work)
        if function.numerator.degree() < 0:
            raise Undefined("both of its sides are the same")
        return monic(point.work, function.numerator), function.denominator.degree() == 0

    def key(self, point: Point) -> Polynomial:
        try:
            return self.written_out(self.expected, self.unknown, point)[0]
        except Outside:
            raise FaultyKey("it is not a polynomial") from None

    def difference(self, answer: Node, point: Point) -> Difference | None:
        expected, unknown = self.key(point), self.unknown_of(answer)
        try:
            found, _ = self.written_out(answer, unknown, point)
        except Undefined:
            return Difference("This says nothing about the unknown.")
        except Outside:
            if expected.degree() > 50:
                raise TooHard("it is too large to compare") from None
            return Difference(f"This is not the polynomial equation in {unknown} that is asked for.")
        if found.degree() != expected.degree():
            return Difference(
                f"Your equation is of degree {found.degree()}, which is not right.", reason="wrong-degree"
            )
        if trimmed(point.work, found + -expected).degree() >= 0:
            return Difference("The degree is right, but the coefficients are not in the right proportion.")
        return None

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        def gaps(near: Point) -> list[Polynomial]:
            try:
                found, expected = self.written_out(answer, self.unknown_of(answer), near)[0], self.key(near)
            except Outside:
                raise Undefined from None
            if found.degree() != expected.degree():
                raise Undefined
            return minus(found.coeffs(), expected.coeffs())

        return gaps

    def asks_for_form(self) -> bool:
        return True

    def wrong_form(self, answer: Node, points: list[Point]) -> str:
        unknown = self.unknown_of(answer)
        if (
            self.written_out(answer, unknown, points[0])[1]
            or not self.written_out(self.expected, self.unknown, points[0])[1]
        ):
            return ""
        return f"The roots are right, but this is no polynomial. Clear {unknown} from the denominators."
