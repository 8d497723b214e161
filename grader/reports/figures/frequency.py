"""The magnitude and phase of a frequency response."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any

from grader.notation.prose import read_formula
from grader.notation.tree import Node
from grader.reports.figures import svg
from grader.reports.figures.svg import BLUE, GRID, MUTED, Drawing, Scale
from grader.reports.figures.values import place_of, value_of

_STEPS = 240  # from 0 to pi; a multiple of the usual denominators, so that zeros on the circle are hit
_LEFT, _RIGHT, _PANEL = 52, 392, 112
_ANGLES = {-4: "-π", -3: "-3π/4", -2: "-π/2", -1: "-π/4", 0: "0", 1: "π/4", 2: "π/2", 3: "3π/4", 4: "π"}


def frequency_plot(data: Mapping[str, Any]) -> Drawing:
    node = read_formula(data["response"])
    first = 0 if node is None or _is_symmetric(node) else -_STEPS
    steps = range(first, _STEPS + 1)
    samples = [None if node is None else place_of(node, Omega=math.pi * step / _STEPS) for step in steps]
    sizes = sorted(abs(sample) for sample in samples if sample is not None)
    if not sizes:
        return Drawing("", f"Frequency response: {value_of(data['response']).label}.")

    # A pole on the unit circle must not flatten the rest of the curve.
    unbounded = len(sizes) < len(samples) or sizes[-1] > 1e6 * sizes[-5:][0]
    levels = svg.ticks(0, sizes[len(sizes) * 9 // 10] if unbounded else sizes[-1], 4)
    magnitudes = [None if sample is None else abs(sample) for sample in samples]
    phases = _phases(samples, 1e-9 * levels[-1])
    turn = (
        2 if max((abs(phase) for phase in phases if phase is not None), default=0) > math.pi / 2 + 1e-6 else 1
    )
    quarters = range(-2 * turn, 2 * turn + 1, turn)
    marks = [
        *_panel("|H(e^(jΩ))|", 28, levels, [svg.number(level) for level in levels], magnitudes, first),
        *_panel(
            "arg H(e^(jΩ))",
            _PANEL + 88,
            [quarter * math.pi / 4 for quarter in quarters],
            [_ANGLES[quarter] for quarter in quarters],
            phases,
            first,
            jump=2.5,
        ),
    ]
    return svg.drawing(marks, _RIGHT + 28, 2 * _PANEL + 114, _description(magnitudes, phases, first))


def _is_symmetric(response: Node) -> bool:
    """Whether negative frequencies add nothing, as for every real system."""
    ahead, behind = (place_of(response, Omega=angle) for angle in (0.937, -0.937))
    return ahead is None or behind is None or cmath.isclose(ahead, behind.conjugate(), rel_tol=1e-7)


def _phases(samples: Sequence[complex | None], tiny: float) -> list[float | None]:
    phases: list[float | None] = [
        None if value is None or abs(value) <= tiny else cmath.phase(value) for value in samples
    ]
    for place, phase in enumerate(phases):
        if phase is not None and math.pi - abs(phase) < 1e-9:
            # Rounding decides between pi and -pi: take the one that continues the curve.
            neighbour = phases[place - 1 if place else 1]
            phases[place] = -math.pi if neighbour is not None and 1e-9 - math.pi < neighbour < -2 else math.pi
    return phases


def _panel(
    title: str,
    top: float,
    levels: list[float],
    names: list[str],
    values: Sequence[float | None],
    first: int,
    jump: float = math.inf,
) -> list[str]:
    x = Scale(first, _STEPS, _LEFT, _RIGHT)
    y = Scale(levels[0], levels[-1], top + _PANEL, top)
    quarters = range(-4, 5, 2) if first else range(5)
    columns = {_ANGLES[quarter]: x(quarter * _STEPS / 4) for quarter in quarters}
    curve, last = [], None
    for step, value in enumerate(values, first):
        if value is not None and value > levels[-1] * (1 + 1e-6):
            value = None
        if value is not None:
            curve.append(
                f"{'M' if last is None or abs(value - last) > jump else 'L'}{x(step):.1f} {y(value):.1f}"
            )
        last = value
    return [
        svg.label(_LEFT, top - 11, title, "start", size=15),
        *svg.rules(levels, names, y, _LEFT, _RIGHT),
        svg.path("".join(f"M{across:.1f} {top}v{_PANEL}" for across in columns.values()), GRID),
        svg.path(f"M{x(0):.1f} {top}v{_PANEL}M{_LEFT} {y(0):.1f}H{_RIGHT}", MUTED),
        *(svg.label(across, top + _PANEL + 18, name, colour=MUTED) for name, across in columns.items()),
        svg.words(_RIGHT + 8, y(0) + 4, "Ω", "start"),
        svg.path("".join(curve), BLUE, 1.8, ' stroke-linejoin="round"'),
    ]


def _description(magnitudes: Sequence[float | None], phases: Sequence[float | None], first: int) -> str:
    def at(values: Sequence[float | None]) -> str:
        picked = values[:: _STEPS // 4]
        return ", ".join("undefined" if value is None else svg.number(round(value, 3)) for value in picked)

    angles = ", ".join(name for quarter, name in _ANGLES.items() if first or quarter >= 0)
    peak = max(range(len(magnitudes)), key=lambda step: round(magnitudes[step] or 0, 9))
    return (
        f"Magnitude and phase of the frequency response. At Ω = {angles} the magnitude is {at(magnitudes)}, "
        f"and the phase in radians is {at(phases)}. "
        f"The magnitude is greatest near Ω = {math.pi * (peak + first) / _STEPS:.1f}."
    )
