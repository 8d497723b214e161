"""The z-plane: poles, zeros, the unit circle and the shaded region of convergence."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from grader.notation.prose import read_formula
from grader.notation.tree import Call, Constant, Listing, Node, Relation, Symbol, Words
from grader.reports.figures import svg
from grader.reports.figures.svg import BLUE, INK, MUTED, SHADE, Drawing, Scale
from grader.reports.figures.values import Value, place_of, value_of

_WIDTH, _HEIGHT = 360, 290
_MODULUS = Call("abs", (Symbol("z"),))
_DISTANT = 3
_LINE = 15  # the height of a label
_DASHED = ' stroke-dasharray="5 3"'


class _Box(NamedTuple):
    """Room that is taken, by its centre."""

    x: float
    y: float
    width: float
    height: float

    def overlap(self, other: "_Box") -> float:
        across = (self.width + other.width) / 2 - abs(self.x - other.x)
        down = (self.height + other.height) / 2 - abs(self.y - other.y)
        return across * down if across > 0 and down > 0 else 0

    def crosses(self, radius: float) -> bool:
        """Whether a circle about the origin runs through it."""
        across, down = abs(self.x - _WIDTH / 2), abs(self.y - _HEIGHT / 2)
        nearest = math.hypot(max(across - self.width / 2, 0), max(down - self.height / 2, 0))
        return nearest < radius < math.hypot(across + self.width / 2, down + self.height / 2)


def pole_zero_plot(data: Mapping[str, Any]) -> Drawing:
    poles, zeros = (Counter(map(value_of, data.get(name, ()))) for name in ("poles", "zeros"))
    facts = f"Poles: {_listed(poles)}. Zeros: {_listed(zeros)}."
    roc = data.get("roc")
    ring = _ring(read_formula(roc)) if roc else (0.0, 0.0)
    if roc:
        facts += f" Region of convergence: {value_of(roc).label}."
    places = {value: value.place for value in (*poles, *zeros) if value.place is not None}
    if ring is None or len(places) < len({*poles, *zeros}):
        return Drawing("", facts)

    # A distant zero is drawn nearer, and says so. To scale, it would shrink all else to a dot.
    core = max([1, *(abs(places[pole]) for pole in poles), *filter(math.isfinite, ring)])
    near = max([core, *(abs(place) for place in places.values() if abs(place) <= _DISTANT * core)])
    distant = {value: place for value, place in places.items() if abs(place) > near}
    places |= {value: place / abs(place) * 1.3 * near for value, place in distant.items()}
    reach = (1.55 if distant else 1.3) * near
    x = Scale(0, reach, _WIDTH / 2, _WIDTH / 2 + _HEIGHT / 2)
    y = Scale(0, reach, _HEIGHT / 2, 0)
    marks = [*_shading(ring, x), *_axes(x(1) - x(0))]
    points = {value: (x(place.real), y(place.imag)) for value, place in places.items()}
    taken = [_Box(*point, 13, 13) for point in points.values()]
    taken += [_Box(_WIDTH - 14, y(0) - 10, 22, _LINE), _Box(x(0) + 16, 12, 22, _LINE)]
    taken += [_Box(x(0), y(0), 2, _HEIGHT), _Box(x(0), y(0), _WIDTH, 2)]
    radii = [x(radius) - x(0) for radius in {1, *filter(math.isfinite, ring)}]
    for value, (across, down) in points.items():
        if value in zeros:
            marks.append(svg.circle(across, down, 5.5, "#fff", INK, ' stroke-width="1.6"'))
        if value in poles:
            marks.append(svg.path(f"M{across - 5:.1f} {down - 5:.1f}l10 10m0 -10l-10 10", INK, 1.8))
    for value, point in points.items():
        times = max(poles[value], zeros[value])
        text = value.label + (f" ({_multiple(times)})" if times > 1 else "")
        text += " (not to scale)" if value in distant else ""
        if text != "0":
            marks.append(_placed(text, point, taken, radii, INK))
    if not any(abs(place - 1) < 0.08 * reach for place in places.values()):
        marks.append(_placed("1", (x(1), y(0)), taken, radii, MUTED))
    return svg.drawing(marks, _WIDTH, _HEIGHT, f"Pole-zero plot with the unit circle. {facts}")


def _multiple(times: int) -> str:
    return {2: "double", 3: "triple"}.get(times, f"order {times}")


def _listed(values: Counter[Value]) -> str:
    entries = (
        value.label + (f" ({_multiple(times)})" if times > 1 else "") for value, times in values.items()
    )
    return ", ".join(entries) or "none"


def _ring(region: Node | None) -> tuple[float, float] | None:
    """The inner and outer radius of a region; None if they are not numbers."""
    if region is None:
        return None
    if isinstance(region, Words):
        return (0, 0) if region.text == "empty" else (0, math.inf)
    inner, outer = 0.0, math.inf
    for relation in region.entries if isinstance(region, Listing) else (region,):
        if not isinstance(relation, Relation):
            return None
        for operator, sides in zip(relation.operators, pairwise(relation.operands), strict=True):
            less, more = sides if "<" in operator else reversed(sides)
            bound = more if less == _MODULUS else less
            if operator == "!=" or bound == Constant("inf"):
                continue
            radius = place_of(bound)
            if radius is None:
                return None
            inner, outer = (inner, radius.real) if less == _MODULUS else (radius.real, outer)
    return inner, outer


def _shading(ring: tuple[float, float], x: Scale) -> list[str]:
    inner, outer = (x(radius) - x(0) for radius in ring)
    if outer <= inner:
        return []
    centre = (_WIDTH / 2, _HEIGHT / 2)
    if math.isinf(outer):
        marks = [svg.box(0, 0, _WIDTH, _HEIGHT, SHADE)]
    else:
        marks = [svg.circle(*centre, outer, SHADE, BLUE, _DASHED)]
    return [*marks, svg.circle(*centre, inner, "#fff", BLUE, _DASHED)] if inner else marks


def _axes(unit: float) -> list[str]:
    x, y = _WIDTH / 2, _HEIGHT / 2
    return [
        svg.path(f"M4 {y}H{_WIDTH - 4}m-6 -3l6 3l-6 3M{x} {_HEIGHT - 4}V4m-3 6l3 -6l3 6", MUTED),
        svg.circle(x, y, unit, "none", MUTED),
        svg.words(_WIDTH - 14, y - 8, "Re", colour=MUTED),
        svg.words(x + 17, 16, "Im", colour=MUTED),
    ]


def _placed(text: str, point: tuple[float, float], taken: list[_Box], radii: list[float], colour: str) -> str:
    """A label beside its point, where it hides the least. Its room is added to `taken`."""
    x, y = point
    width = svg.label_width(text)
    beside = (width / 2 + 5) * (1 if x >= _WIDTH / 2 else -1)
    away = -1 if y < _HEIGHT / 2 - 1 else 1
    choices = [
        _Box(min(max(x + across, width / 2), _WIDTH - width / 2), y + down * away, width, _LINE)
        for down in (16, -16, 32, -32)
        for across in (0, beside, -beside)
    ]
    best, least = choices[0], math.inf
    for box in choices:
        cost = 1.5 * abs(box.y - y) + abs(box.x - x) / 5
        if cost < least:
            cost += sum(map(box.overlap, taken)) + 12 * sum(map(box.crosses, radii))
        if cost < least:
            best, least = box, cost
    taken.append(best)
    leader = ""
    if math.hypot(best.x - x, best.y - y) > 30:
        down = math.copysign(1, best.y - y)
        leader = svg.path(f"M{x:.1f} {y + 7 * down:.1f}L{best.x:.1f} {best.y - 8 * down:.1f}", MUTED, 0.6)
    return leader + svg.label(best.x, best.y + 4.5, text, colour=colour)
