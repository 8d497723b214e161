"""Breaking a long formula over lines: at its relations first, then between terms."""

from collections.abc import Sequence
from typing import NamedTuple

from grader.notation.plain import LIST, RELATION
from grader.notation.style import Chunk


class Line(NamedTuple):
    markup: str
    continues: bool  # it carries on the side above, and is set further in


def width(chunks: Sequence[Chunk]) -> float:
    return sum(chunk.width for chunk in chunks)


def is_chain(chunks: Sequence[Chunk]) -> bool:
    """Whether it starts as `a = b`, and whatever is listed after that is a remark such as `n >= 0`."""
    entries = split(chunks, LIST)
    return len(split(entries[0], RELATION)) > 1 and sum(map(width, entries[1:])) < width(entries[0]) / 2


def split(chunks: Sequence[Chunk], joint: int) -> list[list[Chunk]]:
    runs: list[list[Chunk]] = []
    for chunk in chunks:
        if not runs or chunk.joint == joint:
            runs.append([])
        runs[-1].append(chunk)
    return runs


def groups(chunks: Sequence[Chunk]) -> list[list[Chunk]]:
    """The sides of a chain, or the entries of a list: what is best kept together."""
    if not is_chain(chunks):
        return split(chunks, LIST)
    chain, *remarks = split(chunks, LIST)
    sides = split(chain, RELATION)
    sides[-1] += [chunk for remark in remarks for chunk in remark]
    return sides


def break_lines(chunks: Sequence[Chunk], room: float) -> tuple[str, list[Line]]:
    """A left side (empty if there is none, or it is long), and the lines to align after it."""
    runs = groups(chunks)
    chain = is_chain(chunks)
    left = runs.pop(0) if chain and width(runs[0]) <= room / 3 else []
    room -= width(left)
    lines: list[Line] = []
    used = 0.0
    for run in runs:
        for place, chunk in enumerate(run):
            needed = chunk.width if place else width(run)
            if not lines or (chain and not place) or used + needed > room:
                lines.append(Line("", place > 0))
                used = room / 16 if place else 0
            lines[-1] = lines[-1]._replace(markup=lines[-1].markup + chunk.markup)
            used += chunk.width
    return "".join(chunk.markup for chunk in left), lines
