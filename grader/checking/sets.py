"""What the answer kinds `roc` and `interval` share: sets of real numbers."""

import re
from collections.abc import Iterator
from typing import ClassVar

from flint import fmpq

from grader.checking.assumptions import condition
from grader.checking.question import Question, Residuals
from grader.checking.verdict import Witness
from grader.checking.witness import Difference, place, where
from grader.discrete.exact import Scalar
from grader.discrete.linear import minus
from grader.discrete.point import Point
from grader.discrete.polynomial import Outside
from grader.discrete.real_set import RealSet, contains, probes, real_set, sorted_distinct
from grader.discrete.work import TooHard, Undefined
from grader.notation.parser import Parser
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import Integer, Node, PlusMinus, Relation, Words, walk

NOTHING = Words("empty")
_ALWAYS, _NEVER = (Relation((Integer(0), Integer(k)), ("=",)) for k in (0, 1))
IS_EMPTY = re.compile(
    r"(?i)(?:the |there is |it is )?(?:roc (?:is )?)?(?:empty(?: set)?|none|never|nowhere"
    r"|null(?: set)?|∅|\{\s*\}|dne"
    r"|no(?: roc| region(?: of convergence)?| values?(?: of \w+)?| \w)|does(?: not|n'?t) (?:exist|converge))"
)
_SET_BUILDER = re.compile(r"\{\s*\w+(?:\s+in\s+\w)?\s*(?::|\|(?=.*\|.*\|)|\|(?!.*\|))(.*)\}")


def read_condition(text: Text, scope: Scope, reading: Reading) -> Node:
    """Relations joined by `and`, `or` or commas, in brackets or not."""
    if builder := _SET_BUILDER.fullmatch(text.chars):
        text = text.cut(*builder.span(1)).strip()
    if domain := re.search(r",\s*\w+ in [RC]$", text.chars):
        text = text.cut(0, domain.start())
    if member := re.search(r"(?<= )in ", text.chars):
        raise fault('Write an inequality in place of the "in" {at}.', text.places[member.start()])
    chars = text.chars
    # Brackets around a whole relation only group it.
    for group in re.finditer(r"[({](?:[^(){}]|\([^()]*\))*[<>](?:[^(){}]|\([^()]*\))*[)}]", chars):
        if not re.search(r"\b(?:and|or)\b", group[0]) or len(group[0]) == len(chars):
            chars = f"{chars[: group.start()]} {group[0][1:-1]} {chars[group.end() :]}"
    parser = Parser(Text(chars, text.places), scope, reading)
    # In `|z|>1,2>|z|` the comma separates; in `0,5<|z|<1,5` it cannot.
    parser.comma_separates = re.search(r"[a-z|)]\s*[<>]=?\s*\d+,\d+\s*[<>]", chars) is not None
    node = condition(parser.whole(parser.listing))
    for part in walk(node):
        if isinstance(part, PlusMinus):
            raise fault('Write both bounds out in place of the "±" {at}.', part.at)
    return node


def _shortened(x: Scalar, point: Point) -> Iterator[Scalar]:
    """Short fractions near a value, the shortest first."""
    for scale in (1, 2, 10, 100, 1000):
        yield fmpq(point.work.nearest(x * scale), scale)


class SetQuestion(Question):
    RADII: ClassVar[bool] = False
    NOUN: ClassVar[str] = "set"

    variable: str

    def as_set(self, node: Node, point: Point) -> RealSet:
        if isinstance(node, Words):
            node = _NEVER if node == NOTHING else _ALWAYS
        try:
            return real_set(self.restricted(node), self.variable, point, self.RADII)
        except Outside:
            raise TooHard("its inequalities cannot be solved") from None

    def restricted(self, node: Node) -> Node:
        return node

    def difference(self, answer: Node, point: Point) -> Difference | None:
        theirs, mine = self.as_set(self.expected, point), self.as_set(answer, point)
        values = probes(sorted_distinct([*theirs.ends, *mine.ends], point))
        # A whole stretch that differs says more than one end does.
        for x in values[::2] + values[1::2]:
            is_mine = contains(mine, x, point)
            if is_mine != contains(theirs, x, point):
                is_end = not any(x is value for value in values[::2])
                alike = (
                    y
                    for y in _shortened(x, point)
                    if contains(mine, y, point) == is_mine != contains(theirs, y, point)
                )
                return self.explained(x if is_end else next(alike, x), is_mine, point, is_end)
        return None

    def explained(self, x: Scalar, is_mine: bool, point: Point, is_end: bool) -> Difference:
        sides = ("outside", "inside")
        at = place({self.variable: x, **point.values})
        found: Witness = {"at": at, "expected": sides[not is_mine], "answer": sides[is_mine]}
        verb = "holds" if is_mine else "leaves out"
        message = f"Your {self.NOUN} {verb} {where(found, self.variable)}, and it should not."
        return Difference(message, found, "wrong-boundary" if is_end else "")

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        def gaps(near: Point) -> list[Scalar]:
            mine, theirs = self.as_set(answer, near), self.as_set(self.expected, near)
            if mine.holds != theirs.holds:
                raise Undefined
            return minus(list(mine.ends), list(theirs.ends))

        return gaps
