"""The normal form of a sequence: between finitely many breakpoints, a sum of modes."""

from grader.discrete.expansion import Expansion
from grader.discrete.piece import Piece
from grader.discrete.point import Point
from grader.notation.tree import Node


def normal_form(node: Node, index: str, point: Point, start: int | None = 0) -> list[Piece]:
    """The pieces from `start` on, or of all the integers. Those from 0 up come first, then those below."""
    return [pieces[0] for pieces in common_form([(node, point)], index, start)]


def common_form(formulas: list[tuple[Node, Point]], index: str, start: int | None) -> list[list[Piece]]:
    """Several sequences cut at the same breakpoints: for each range of indices, a piece of each."""
    expansions = []
    # Plain steps and impulses show where they switch, which saves expanding once just to find out.
    evident: set[int] = set()
    for node, point in formulas:
        expansions.append(Expansion(node, index, point, evident))
    pending = [Piece(start, None)] if start is not None and start >= 0 else [Piece(start, -1), Piece(0, None)]
    if evident:
        pending = [part for span in pending for part in _cut(span, evident)]
    done = []
    while pending:
        span = pending.pop()
        if span.first == span.last:
            done.append([span] * len(formulas))
            continue
        pieces = []
        cuts: set[int] = set()
        for expansion in expansions:
            pieces.append(expansion.piece(span, cuts))
        if cuts:
            pending += _cut(span, cuts)
        else:
            done.append(pieces)
    return done


def _cut(span: Piece, cuts: set[int]) -> list[Piece]:
    """The parts of a range that start at each cut inside it, the furthest from 0 first."""
    parts, (first, last, _, _) = [], span
    for cut in sorted(cuts):
        if (first is None or first < cut) and (last is None or cut <= last):
            parts.append(Piece(first, cut - 1))
            first = cut
    parts.append(Piece(first, last))
    return parts if last is not None and last < 0 else parts[::-1]
