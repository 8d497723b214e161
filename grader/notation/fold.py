"""Working through a tree from its leaves up, without recursion: typed formulas can be very deep."""

from collections.abc import Callable
from typing import TypeVar

from grader.notation.tree import Node

Result = TypeVar("Result")


def fold(root: Node, combine: Callable[[Node, list[Result]], Result]) -> Result:
    """`combine(root, results)`, where `results` holds the same for each of the root's children."""
    order, stack = [], [root]
    while stack:
        order.append(node := stack.pop())
        stack += node.parts
    results: list[Result] = []
    for node in reversed(order):
        if count := len(node.parts):
            parts = results[-count:]
            del results[-count:]
            results.append(combine(node, parts))
        else:
            results.append(combine(node, []))
    return results[0]
