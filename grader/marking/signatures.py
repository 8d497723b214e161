"""A short text that equal answers share, however they are written.

It lets a wrong answer be looked up among all the keys of a class at once. It only proposes: floating point
at a few places decides nothing, and the checker confirms each match.
"""

import cmath
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from grader.errors import GraderError
from grader.marking.estimates import estimates
from grader.notation import Scope, parse
from grader.notation.tree import (
    Add,
    Indexed,
    Listing,
    Neg,
    Node,
    Relation,
    Symbol,
    is_unknown,
    map_children,
    symbols,
)
from grader.problems.model import Answer

_INDICES = ("n", "k")


def key_signature(key: Answer) -> str:
    try:
        return signature(parse(key.text, Scope(names=frozenset(_declared(key.options)))), key)
    except GraderError:
        return ""


def signature(tree: Node, key: Answer) -> str:
    """Of an answer of the kind that `key` is. Empty where there is none."""
    if key.check == "choice":
        return ""
    try:
        values = _values(tree, key)
    except (GraderError, ArithmeticError):
        return ""
    if not any(map(cmath.isfinite, values)):
        return ""
    written = list(map(_written, values))
    return " ".join(sorted(written) if key.check in ("roots", "roc", "interval") else written)


def _written(value: complex) -> str:
    imaginary = f"{round(value.imag, 9) + 0:+.6g}" if value.imag else "+0"
    return f"{round(value.real, 9) + 0:.6g}{imaginary}j"


def _declared(options: Mapping[str, Any]) -> list[str]:
    names = options.get("symbols") or ()
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


def _values(tree: Node, key: Answer) -> list[complex]:
    entries = tree.entries if isinstance(tree, Listing) else (tree,)
    if key.check in ("values", "roots", "number", "expression"):
        return [value for entry in entries for value in _at(entry, 1)]
    if key.check in ("roc", "interval"):
        sides = [side for entry in entries if isinstance(entry, Relation) for side in entry.operands]
        return [value for side in sides if not symbols(side) for value in _at(side, 0)]
    if key.check in ("equation", "polynomial"):
        if isinstance(tree, Relation):
            tree = Add((tree.operands[0], Neg(tree.operands[-1])))
        one, other = _at(_with_unknowns_named(tree), 1, 2, nameless=key.check == "polynomial")
        return [one / other]  # a constant factor drops out
    start = key.options.get("start") or 0
    indices = [-2, 0, 1, 4] if start == "all" else [int(start) + step for step in (0, 1, 4)]
    return _at(tree, *indices, nameless=key.check == "general_solution")


def _at(tree: Node, *indices: int, nameless: bool = False) -> list[complex]:
    """The values at these indices, with other symbols at arbitrary values: all alike if `nameless`."""

    return estimates(tree, _places(tree.held, indices, nameless))


@lru_cache(maxsize=256)
def _places(names: frozenset[str], indices: tuple[int, ...], nameless: bool) -> list[dict[str, float]]:
    def value(name: str, index: int) -> float:
        if name in _INDICES:
            return index
        return (300 + zlib.crc32(f"{'' if nameless else name} {index}".encode()) % 1000) / 1009

    return [{name: value(name, index) for name in names} for index in indices]


def _with_unknowns_named(node: Node) -> Node:
    """With a symbol in place of each term such as `y[n-1]`."""
    if isinstance(node, Indexed) and is_unknown(node):
        return Symbol(f"{node.name} {_at(node.index, 0)}")
    return map_children(node, _with_unknowns_named)
