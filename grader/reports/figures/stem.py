"""Stem plots: of one sequence, and of a student's sequence over the right one."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from grader.notation.readable import readable
from grader.notation.tree import Indexed, Symbol
from grader.reports.figures import svg
from grader.reports.figures.svg import BLUE, GRID, HIGHLIGHT, INK, MUTED, ORANGE, Drawing, Scale
from grader.reports.figures.values import can_plot, is_real, value_of

_WIDEST = 440
_MOST_LABELS = 36
_MOST_DIGITS = 9  # in a label
_STEMS = 120  # the height that the stems span
_RIGHT, _TOP, _BOTTOM = 396, 46, 176  # of a grid
_LEGEND = {ORANGE: "your answer", BLUE: "right answer"}


def stem_plot(data: Mapping[str, Any]) -> Drawing:
    values = [value_of(formula) for formula in data["values"]]
    first, name, index = int(data.get("first", 0)), data.get("name", "x"), data.get("index", "n")
    title = _title(name, index)
    listed = ", ".join(f"{name}[{at}] = {value.label}" for at, value in enumerate(values, first))
    heights = [value.place.real for value in values if value.place is not None and is_real(value.place)]
    if not values or len(heights) < len(values):
        return Drawing("", f"{listed}.")
    description = f"Stem plot of {title}: {listed}."
    labels = [value.label for value in values]
    if len(values) > _MOST_LABELS or any(sum(map(str.isdigit, text)) > _MOST_DIGITS for text in labels):
        return _on_grid([(heights, BLUE)], first, title, index, description)
    return _labelled(heights, labels, first, title, index, description)


@lru_cache(maxsize=64)
def _title(name: str, index: str) -> str:
    return readable(Indexed(name, Symbol(index)))


def _labelled(
    heights: list[float], labels: list[str], first: int, title: str, index: str, description: str
) -> Drawing:
    """Every stem carries its exact value, so the plot can be the question."""
    count = len(heights)
    widths = [svg.label_width(text) if height else 0 for height, text in zip(heights, labels, strict=True)]
    slot = max(min(40, 340 / count), *((left + right) / 2 + 5 for left, right in pairwise([0, *widths, 0])))
    upright = slot * count <= _WIDEST
    slot = slot if upright else max(16, min(40, 380 / count))
    low, high = min(0, *heights), max(0, *heights)
    # How far each label reaches from the axis, upwards if positive.
    reaches = [
        height / (high - low) * _STEMS + math.copysign(22 if upright else svg.label_width(text) + 10, height)
        for height, text in zip(heights, labels, strict=True)
        if height
    ]
    axis = 22 + max([24, *reaches])
    y = Scale(0, high - low or 1, axis, axis - _STEMS)
    x = Scale(first, first + 1, 14 + slot / 2, 14 + 1.5 * slot)
    right = x(first + count - 0.5) + 8
    # The indices stand in one row below everything, where none can be taken for a value.
    foot = axis - min([0, *reaches]) + 19
    marks = [svg.label(8, 16, title, "start", size=15)]
    for at, (height, text) in enumerate(zip(heights, labels, strict=True), first):
        if slot >= 22 or at % 2 == 0:
            marks.append(svg.label(x(at), foot, str(at), colour=MUTED))
        if low and height >= 0:
            marks.append(svg.path(f"M{x(at):.1f} {axis:.1f}V{foot - 14:.1f}", GRID))
        if not height:
            continue
        if upright:
            marks.append(svg.label(x(at), y(height) + (19 if height < 0 else -9), text, colour=BLUE))
        else:
            tip = y(height) + (8 if height < 0 else -8)
            turned = svg.label(0, 4, text, "end" if height < 0 else "start", BLUE)
            marks.append(f'<g transform="translate({x(at):.1f} {tip:.1f}) rotate(-90)">{turned}</g>')
    marks += _axis(6, right, axis, index)
    marks += _stems([(x(at), y(height)) for at, height in enumerate(heights, first)], axis, BLUE)
    return svg.drawing(marks, right + 22, foot + 6, description)


def _axis(left: float, right: float, height: float, index: str) -> list[str]:
    line = svg.path(f"M{left:.1f} {height:.1f}H{right:.1f}m-6 -3l6 3l-6 3", INK)
    return [line, svg.label(right + 5, height + 4, index, "start", size=15)]


def _stems(points: Sequence[tuple[float, float]], axis: float, colour: str) -> list[str]:
    """The student's stems end in rings, so the two sequences differ in shape as well as in colour."""
    foot, tips = f" {axis:.1f}V", [(f"{x:.1f}", f"{y:.1f}") for x, y in points]
    lines = svg.path("".join([f"M{x}{foot}{y}" for x, y in tips]), colour, 1.5)
    if colour == ORANGE:
        return [lines, svg.circles(tips, 3.6, "#fff", colour, ' stroke-width="1.8"')]
    return [lines, svg.circles(tips, 3.6 if len(points) <= _MOST_LABELS else 2, colour)]


def comparison(
    typed: Sequence[float],
    right: Sequence[float],
    first: int = 0,
    differs_at: int | None = None,
    name: str = "y",
    index: str = "n",
) -> Drawing:
    """A student's values beside the right ones, both from index `first`."""
    title = _title(name, index)
    description = f"Stem plot of {title} for {index} from {first} to {first + len(typed) - 1}."
    series = [(right, BLUE), (typed, ORANGE)]
    for values, colour in reversed(series):
        listed = ", ".join(svg.number(value) if math.isfinite(value) else "undefined" for value in values)
        description += f" {_LEGEND[colour].capitalize()}: {listed}."
    if differs_at is not None:
        description += f" The first difference is at {index} = {differs_at}."
    return _on_grid(series, first, title, index, description, differs_at)


def _on_grid(
    series: Sequence[tuple[Sequence[float], str]],
    first: int,
    title: str,
    index: str,
    description: str,
    marked: int | None = None,
) -> Drawing:
    count = max(len(values) for values, _ in series)
    heights = [value for values, _ in series for value in values if can_plot(value)]
    if not heights:
        return Drawing("", description)
    levels = tuple(svg.ticks(min(0, *heights), max(0, *heights), 4))
    x, y, behind, legend = _grid(levels, first, count, title, index, marked, len(series) > 1)
    marks = [behind]
    apart = min(4, (x(1) - x(0)) / 5) if len(series) > 1 else 0
    for values, colour in series:
        shift = apart if colour == ORANGE else -apart
        points = [(x(at) + shift, y(value)) for at, value in enumerate(values, first) if can_plot(value)]
        marks += _stems(points, y(0), colour)
    return svg.drawing([*marks, legend], _RIGHT + 22, _BOTTOM + 28, description)


class _Grid(NamedTuple):
    x: Scale
    y: Scale
    marks: str
    legend: str


@lru_cache(maxsize=1024)
def _grid(
    levels: tuple[float, ...], first: int, count: int, title: str, index: str, marked: int | None, pair: bool
) -> _Grid:
    """All but the stems. Its levels are round numbers, so many plots share it."""
    names = [svg.number(level) for level in levels]
    left = 12 + max(map(svg.label_width, names))
    x = Scale(first - 0.5, first + count - 0.5, left, _RIGHT - 8)
    y = Scale(levels[0], levels[-1], _BOTTOM, _TOP)
    slot = x(1) - x(0)
    marks = [svg.label(4, 16, title, "start", size=15)]
    if marked is not None and first <= marked < first + count:
        marks.append(svg.box(x(marked - 0.5), _TOP - 8, slot, _BOTTOM - _TOP + 34, HIGHLIGHT))
        middle = min(max(x(marked), 50), _RIGHT - 30)
        marks.append(svg.words(middle, _TOP - 12, "first difference", colour=MUTED))
    marks += [*svg.rules(levels, names, y, left, _RIGHT - 8), *_axis(left, _RIGHT, y(0), index)]
    digits = max(len(str(first)), len(str(first + count - 1)))
    every = round(svg.round_step(max(1, (7 * digits + 6) / slot), 1))
    for at in range(first, first + count):
        if (at - (marked or 0)) % every == 0:
            marks.append(svg.words(x(at), _BOTTOM + 20, str(at).replace("-", "−"), colour=MUTED))
    legend = []
    for place, colour in enumerate((BLUE, ORANGE) if pair else ()):
        start = _RIGHT - 80 - 108 * place
        legend += [_stems([(start, 11)], 11, colour)[1], svg.words(start + 9, 15, _LEGEND[colour], "start")]
    return _Grid(x, y, "".join(marks), "".join(legend))
