"""A short text that equal answers share, however they are written.

It lets a wrong answer be looked up among all the keys of a class at once. It only proposes: floating point
at a few places decides nothing, and the checker confirms each match.
"""

import cmath
import zlib
from collections.abc import Mapping
from typing import Any

from grader.discrete.numeric import approximate
from grader.errors import GraderError
from grader.notation import Scope, parse
from grader.notation.tree import Add, Indexed, Listing, Neg, Node, Relation, Symbol, map_children, symbols
from grader.problems.model import Answer

_INDICES = ("n", "k")


def signature(text: str, key: Answer) -> str:
    """Of `text`, in plain form, as an answer of the kind that `key` is. Empty where there is none."""
    if key.check == "choice":
        return ""
    try:
        values = _values(parse(text, Scope(names=frozenset(_declared(key.options)))), key)
    except (GraderError, ArithmeticError):
        return ""
    if not any(map(cmath.isfinite, values)):
        return ""
    written = [f"{round(value.real, 9) + 0:.6g}{round(value.imag, 9) + 0:+.6g}j" for value in values]
    return " ".join(sorted(written) if key.check in ("roots", "roc", "interval") else written)


def _declared(options: Mapping[str, Any]) -> list[str]:
    names = options.get("symbols") or ()
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


def _values(tree: Node, key: Answer) -> list[complex]:
    entries = tree.entries if isinstance(tree, Listing) else (tree,)
    if key.check in ("values", "roots", "number"):
        return [_at(entry, 0) for entry in entries]
    if key.check in ("roc", "interval"):
        sides = [side for entry in entries if isinstance(entry, Relation) for side in entry.operands]
        return [_at(side, 0) for side in sides if not symbols(side)]
    if key.check in ("equation", "polynomial"):
        if isinstance(tree, Relation):
            tree = Add((tree.operands[0], Neg(tree.operands[-1])))
        # A ratio, so that a constant factor drops out.
        return [_at(tree, 1, key.check == "polynomial") / _at(tree, 2, key.check == "polynomial")]
    start = key.options.get("start", 0)
    points = (-3, -1, 0, 1, 4) if start == "all" else tuple(int(start) + step for step in (0, 1, 2, 5))
    if key.check == "expression":
        points = points[:2]
    return [_at(tree, point, key.check == "general_solution") for point in points]


def _at(tree: Node, index: int, nameless: bool = False) -> complex:
    """The value at an index, with other symbols at arbitrary values: one for all of them if `nameless`."""

    def arbitrary(name: str) -> float:
        return 0.3 + zlib.crc32(f"{'' if nameless else name} {index}".encode()) / 2**32

    def unknowns_named(node: Node) -> Node:
        if isinstance(node, Indexed) and node.name not in ("u", "delta"):
            return Symbol(f"{node.name} {_at(node.index, 0)}")
        return map_children(node, unknowns_named)

    tree = unknowns_named(tree)
    return approximate(tree, {name: index if name in _INDICES else arbitrary(name) for name in symbols(tree)})
