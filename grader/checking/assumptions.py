"""What a problem assumes of its parameters."""

import re
from dataclasses import dataclass

from grader.discrete.point import Point
from grader.discrete.real_set import is_true
from grader.errors import NotationError
from grader.notation import Scope, parse
from grader.notation.tree import (
    Listing,
    Node,
    Relation,
    symbols,
)

_PROPERTY = re.compile(r"(\S+)\s+(?:is\s+)?(?:an?\s+|in\s+)?(integer|Z|ℤ|real|R|ℝ|positive|negative|nonzero)")
_RELATIONS = {"positive": ">0", "negative": "<0", "nonzero": "!=0"}


@dataclass(frozen=True, slots=True)
class Assumptions:
    conditions: tuple[Node, ...] = ()
    integers: frozenset[str] = frozenset()
    reals: frozenset[str] = frozenset()  # said to be so, and thus never taken for integers

    @property
    def names(self) -> frozenset[str]:
        return self.integers.union(*map(symbols, self.conditions)) if self.conditions else self.integers

    def hold(self, point: Point) -> bool:
        known = point.values.keys()
        return all(is_true(condition, point) for condition in self.conditions if symbols(condition) <= known)


_NOTHING_ASSUMED = Assumptions()


def read_assumptions(text: str, scope: Scope) -> Assumptions:
    """From text such as `0<a<1, N>=1, m integer`."""
    if not text:
        return _NOTHING_ASSUMED
    conditions: list[Node] = []
    integers: set[str] = set()
    reals: set[str] = set()
    for clause in filter(None, map(str.strip, re.split(r"[;,](?![^()]*\))|\band\b", text))):
        if stated := _PROPERTY.fullmatch(clause.replace("∈", " in ")):
            if stated[2] in ("integer", "Z", "ℤ"):
                integers |= symbols(parse(stated[1], scope))
            if stated[2] in ("real", "R", "ℝ"):
                reals |= symbols(parse(stated[1], scope))
            if stated[2] not in _RELATIONS:
                continue
            clause = stated[1] + _RELATIONS[stated[2]]
        conditions.append(condition(parse(clause, scope)))
    return Assumptions(tuple(conditions), frozenset(integers), frozenset(reals - integers))


def condition(node: Node) -> Node:
    """The node itself, if it is relations joined by `and`, `or` or commas."""
    if isinstance(node, Listing):
        for entry in node.entries:
            condition(entry)
    elif not isinstance(node, Relation) or {"->", "~="} & set(node.operators):
        raise NotationError(f'There is no "<" or ">" in the condition at position {node.at + 1}.', node.at)
    return node
