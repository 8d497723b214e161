"""The answer kind `interval`: a set of values of one real parameter."""

import re
from dataclasses import replace

from grader.checking.question import FaultyKey, Typed
from grader.checking.sets import IS_EMPTY, NOTHING, SetQuestion, read_condition
from grader.notation.dress import formula
from grader.notation.readings import CONJUNCTION, Reading
from grader.notation.scope import Scope
from grader.notation.text import Text, fault
from grader.notation.tree import Listing, Node, Relation, Symbol, Words, substitute, symbols, walk

_EVERYTHING = re.compile(
    r"(?i)(?:for )?(?:(?:all|any|every)(?: real)?(?: (?:numbers|values(?: of \w+)?|\w+))?"
    r"|always|(?:\w+ +in +)?r)"
)
_LABEL = re.compile(r"(?i)(?:[a-z]{4,20}\b ?){0,4}(?::\s*|(?:if and only if|iff?|for|when)\s+)")
_MEMBER = re.compile(r"(\w+)\s*(?:\bin\b|=|:)\s*(?=[(\[\]])")
_BRACKETED = re.compile(r"([(\[\]])([^;]+?)\s*(?:;|,(?![^;]*;))\s*(.+)([)\]\[])")
_UNION = re.compile(r"(?<=[)\]\[])\s*(?:\bor\b|[Uu]\b)\s*(?=[(\[\]])")
_ANY_VALUE = Symbol("")


class IntervalQuestion(SetQuestion):
    def prepare(self) -> None:
        names = symbols(self.expected)
        # With several symbols, the parameter stands alone in the middle of a chain, or is the undeclared one.
        middles = {
            p.operands[1] for p in walk(self.expected) if isinstance(p, Relation) and len(p.operands) == 3
        }
        alone = {node.name for node in middles if isinstance(node, Symbol)}
        for candidates in (names, alone, names - set(self.options.symbols) - self.assumed.names):
            if len(candidates) <= 1 and (candidates or not names):
                self.variable = min(candidates, default="")
                self.variables = frozenset({self.variable})
                return
        raise FaultyKey('it is not clear which symbol it is a range of; name the others under "symbols"')

    def scope(self) -> Scope:
        # A key such as `all a` or `(0, 1)` names no parameter, so the student's letter is taken for it.
        return replace(super().scope(), constants=not self.variable)

    def read_in(self, text: Text, scope: Scope, reading: Reading) -> Typed:
        if IS_EMPTY.fullmatch(text.chars):
            return Typed(NOTHING)
        if _EVERYTHING.fullmatch(text.chars):
            return Typed(Words("all values"))
        if label := _LABEL.match(text.chars):
            text = text.cut(label.end())
        if re.search("[<>]|!=", text.chars) or not re.search("[,;]", text.chars):
            node = read_condition(text, scope, reading)
            if (
                isinstance(node, Listing)
                and node.separator == ","
                and reading.other(node.entries[1].at, CONJUNCTION)
            ):
                node = replace(node, separator="or")
        else:
            node = self.read_brackets(text, scope, reading)
        if scope.closed and not self.variable and len(symbols(node)) > 1:
            raise fault("The range {at} should be that of one parameter.", node.at)
        return Typed(node)

    def read_brackets(self, text: Text, scope: Scope, reading: Reading) -> Node:
        """`a in (-1, 1]`, and unions of such."""
        variable: Node = Symbol(self.variable or "x") if scope.closed else _ANY_VALUE
        if member := _MEMBER.match(text.chars):
            variable, text = formula(text.cut(*member.span(1)), scope, reading), text.cut(member.end())
        cuts = [0, *(end for match in _UNION.finditer(text.chars) for end in match.span()), len(text.chars)]
        ranges: list[Node] = []
        for part in (text.cut(start, end) for start, end in zip(cuts[::2], cuts[1::2], strict=True)):
            match = _BRACKETED.fullmatch(part.chars)
            if match is None:
                raise fault("Write the range {at} with inequalities, such as 1 < x < 2.", part.places[0])
            low, high = (
                Typed.chain([formula(part.cut(*match.span(k)), scope, reading)]).node for k in (2, 3)
            )
            operators = ("<=" if match[1] == "[" else "<", "<=" if match[4] == "]" else "<")
            ranges.append(Relation((low, variable, high), operators, at=part.places[0]))
        return Listing(tuple(ranges), "or", at=text.places[0]) if len(ranges) > 1 else ranges[0]

    def parameters(self, answer: Node) -> frozenset[str]:
        return super().parameters(answer) if self.variable else frozenset()

    def restricted(self, node: Node) -> Node:
        """Values that the assumptions rule out are not judged."""
        if not self.variable:
            return substitute(node, dict.fromkeys(symbols(node), _ANY_VALUE))
        assumed = [condition for condition in self.assumed.conditions if symbols(condition) == self.variables]
        return Listing((node, *assumed), "and")
