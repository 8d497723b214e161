"""Working through a tree from its leaves up, without recursion: typed formulas can be very deep."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from grader.notation.tree import Node, children

Result = TypeVar("Result")


def fold(
    root: Node,
    combine: Callable[[Node, list[Result]], Result],
    parts: Callable[[Node], Sequence[Node]] = children,
) -> Result:
    """`combine(root, results)`, where `results` holds the same for each of the root's `parts`."""
    order = []
    stack = [root]
    while stack:
        node = stack.pop()
        below = node.parts and parts(node)
        order.append((node, below))
        stack += below
    results: list[Result] = []
    for node, below in reversed(order):
        if below:
            start = -len(below)
            results[start:] = (combine(node, results[start:]),)
        else:
            results.append(combine(node, []))
    return results[0]
