"""Linear algebra on scalars."""

from collections.abc import Collection, Iterable
from typing import TypeAlias

from grader.discrete.exact import ONE, ZERO, Scalar
from grader.discrete.functions import divide
from grader.discrete.work import Work
from grader.notation.tree import Add, Div, Integer, Mul, Neg, Node, Symbol, children

Vector: TypeAlias = list[Scalar]


def minus(first: Vector, second: Vector) -> Vector:
    return [a - b for a, b in zip(first, second, strict=True)]


class Span:
    """The space that some vectors span, kept in echelon form."""

    def __init__(self, work: Work, vectors: Iterable[Vector]) -> None:
        self.work = work
        self.rows: list[tuple[int, Vector]] = []
        for vector in vectors:
            rest = self.remainder(vector)
            pivot = next((k for k, entry in enumerate(rest) if not work.is_zero(entry)), None)
            if pivot is not None:
                scale = divide(work, ONE, rest[pivot])
                self.rows.append((pivot, [work.note(entry * scale) for entry in rest]))

    @property
    def dimension(self) -> int:
        return len(self.rows)

    def remainder(self, vector: Vector) -> Vector:
        """What is left of a vector when its part in the space is taken away."""
        for pivot, row in self.rows:
            share = vector[pivot]
            vector = [self.work.note(entry - share * other) for entry, other in zip(vector, row, strict=True)]
            vector[pivot] = ZERO
        return vector

    def holds(self, vector: Vector) -> bool:
        return all(map(self.work.is_zero, self.remainder(vector)))


def slope_and_offset(node: Node, variable: str) -> tuple[int, int] | None:
    """Of a formula such as `3 - 2*n`, in one variable and whole numbers; None for any other."""
    if type(node) is Symbol:
        return (1, 0) if node.name == variable else None
    if type(node) is Integer:
        return 0, node.value
    if type(node) is Neg:
        line = slope_and_offset(node.operand, variable)
        return line and (-line[0], -line[1])
    if type(node) is not Add and type(node) is not Mul:
        return None
    slope, offset = 0, int(type(node) is Mul)
    for part in node.parts:
        line = slope_and_offset(part, variable)
        if line is None or (type(node) is Mul and slope and line[0]):
            return None
        if type(node) is Add:
            slope, offset = slope + line[0], offset + line[1]
        else:
            slope, offset = slope * line[1] + offset * line[0], offset * line[1]
    return slope, offset


def is_affine(node: Node, names: Collection[str]) -> bool:
    """Whether, as written, the formula is of the first degree at most in these symbols together."""
    return _degree(node, names) <= 1


def _degree(node: Node, names: Collection[str]) -> int:
    """0, 1, or more for anything else."""
    if node.held.isdisjoint(names):
        return 0
    if isinstance(node, Symbol):
        return 1
    degrees = [_degree(child, names) for child in children(node)]
    if isinstance(node, Add | Neg):
        return max(degrees)
    if isinstance(node, Mul):
        return sum(degrees)
    if isinstance(node, Div):
        return degrees[0] + 2 * degrees[1]
    return 2 * sum(degrees)
