"""Sequences over a factorial, such as `a^n/n!`. Times that factorial they are sums of modes."""

from grader.discrete.linear import slope_and_offset
from grader.notation.tree import CALL, Add, Call, Div, Mul, Neg, Node, walk


def offset_of(node: Node, index: str) -> int | None:
    """The k of `(n+k)!`; None for any other formula."""
    is_factorial = type(node) is Call and node.name == "factorial"
    line = slope_and_offset(node.parts[0], index) if is_factorial else None
    return line[1] if line and line[0] == 1 else None


def cleared(formulas: tuple[Node, ...], index: str) -> tuple[list[Node], int] | None:
    """Each formula times the largest `(n+k)!` in any, and the first index at which that has a value."""
    parts = (part for node in formulas if node.features & CALL for part in walk(node))
    found = {k: part for part in parts if (k := offset_of(part, index)) is not None}
    return ([_times(node, found[max(found)], index) for node in formulas], -max(found)) if found else None


def _times(node: Node, factorial: Node, index: str) -> Node:
    """The factor goes above the line of the quotient that has a factorial below it."""
    if isinstance(node, Add):
        return Add(tuple(_times(term, factorial, index) for term in node.terms))
    if isinstance(node, Neg):
        return Neg(_times(node.operand, factorial, index))
    if isinstance(node, Div) and _has_factorial(node.denominator, index):
        return Div(Mul((factorial, node.numerator)), node.denominator)
    if isinstance(node, Div):
        return Div(_times(node.numerator, factorial, index), node.denominator)
    for place, factor in enumerate(node.factors if isinstance(node, Mul) else ()):
        if _has_factorial(factor, index):
            return Mul((*node.parts[:place], _times(factor, factorial, index), *node.parts[place + 1 :]))
    return Mul((factorial, node))


def _has_factorial(node: Node, index: str) -> bool:
    return any(offset_of(part, index) is not None for part in walk(node))
