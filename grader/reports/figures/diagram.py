"""Block diagrams in direct forms I and II. Adders only add: the feedback gains are `-a[k]`."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from grader.notation.prose import read_formula
from grader.notation.readable import readable
from grader.notation.tidy import tidy
from grader.notation.tree import Neg
from grader.reports.figures import svg
from grader.reports.figures.svg import BLUE, INK, Drawing
from grader.reports.figures.values import value_of

# Lengths are in schemdraw's units, and the main line is at height 0.
_UNIT = 24  # pixels
_ROW = 3.4
_ADDER = 0.5  # its radius
_GAIN = 0.75  # its length
_DELAY = 1.2  # its height
_LEAD = 1.9  # of the input and the output

Gains = dict[int, str]  # by delay, without the zeros


def block_diagram(data: Mapping[str, Any]) -> Drawing:
    forward = {delay: value_of(gain).label for delay, gain in enumerate(data["b"])}
    back = {delay: _negated(gain) for delay, gain in enumerate(data["a"]) if delay}
    forward, back = (
        {delay: gain for delay, gain in gains.items() if gain != "0"} for gains in (forward, back)
    )
    index = data.get("index", "n")
    source, sink = (f"{data.get(name, usual)}[{index}]" for name, usual in (("input", "x"), ("output", "y")))
    span = max(4.2, 3 + max(map(svg.label_width, [*forward.values(), *back.values(), ""])) / _UNIT)
    sketch = _Sketch()
    if data["structure"] == "direct_form_2":
        end = sketch.direct_form_2(forward, back, span)
        fed_back = f", and itself {_taps(back)}" if back else ""
        description = (
            f"Block diagram in direct form II, with one chain of delays. The signal that enters the chain "
            f"adds up the input {source}{fed_back}. The output {sink} adds up that signal {_taps(forward)}."
        )
    else:
        end = sketch.direct_form_1(forward, back, span)
        fed_back = f", and the output {_taps(back)}" if back else ""
        description = (
            f"Block diagram in direct form I. The output {sink} adds up the input {source} "
            f"{_taps(forward)}{fed_back}."
        )
    return sketch.finished(end, max([0, *forward, *back]), source, sink, description)


def _negated(gain: object) -> str:
    node = read_formula(str(gain))
    return f"-({gain})" if node is None else readable(tidy(Neg(node)))


def _taps(gains: Gains) -> str:
    taps = [
        f"{f'delayed by {delay}' if delay else 'undelayed'} with gain {gain}" for delay, gain in gains.items()
    ]
    return ", ".join(taps) or "with gain 0"


class _Sketch:
    """Schemdraw draws the parts. The labels are ours, to match the other figures."""

    def __init__(self) -> None:
        import schemdraw
        from schemdraw import dsp

        self.parts = dsp
        self.sheet = schemdraw.Drawing(canvas="svg", show=False)
        self.sheet.config(inches_per_unit=_UNIT / 72, lw=1.2, color=INK)
        self.labels: list[str] = []

    def direct_form_1(self, forward: Gains, back: Gains, span: float) -> float:
        """Draws from the input at 0, and returns the place where the output leaves."""
        self.wire((-_LEAD, 0), (0, 0))
        self.delays(0, forward)
        end = self.section(0, span, forward)
        if back:
            adders = end + 1.9
            self.wire((end, 0), (adders - _ADDER, 0), arrow=True)
            end = adders + span
            self.feedback(adders, end, back)
            self.delays(end, back)
        return end

    def direct_form_2(self, forward: Gains, back: Gains, span: float) -> float:
        middle = span if back else 0
        self.wire((-_LEAD, 0), (-_ADDER if back else 0, 0), arrow=bool(back))
        if back:
            self.feedback(0, middle, back)
        self.delays(middle, forward, back)
        return self.section(middle, middle + span, forward)

    def feedback(self, adders: float, chain: float, back: Gains) -> None:
        self.branches(chain, adders, back, [0, *back])
        self.wire((adders + _ADDER, 0), (chain, 0))

    def section(self, chain: float, adders: float, forward: Gains) -> float:
        self.branches(chain, adders, forward, list(forward))
        return adders + _ADDER if 0 in forward and len(forward) > 1 else adders

    def delays(self, x: float, *tapped: Gains) -> None:
        last = max((delay for gains in tapped for delay in gains), default=0)
        for delay in range(last + 1):
            y = -delay * _ROW
            onward = 1 if delay < last else 0
            taps = sum(delay in gains for gains in tapped)
            # The top of a feedback chain also feeds the output.
            leaves = not delay and len(tapped) == 1 and x > 0
            if onward + taps + leaves > 1:
                self.sheet.add(self.parts.Dot(radius=0.11).at((x, y)))
            if onward:
                middle = y - _ROW / 2
                self.wire((x, y), (x, middle + _DELAY / 2), arrow=True)
                self.sheet.add(self.parts.Box(w=1.6, h=_DELAY).right().at((x, middle)).anchor("center"))
                self.label(x, middle - 0.22, "z^-1")
                self.wire((x, middle - _DELAY / 2), (x, y - _ROW))

    def branches(self, chain: float, adders: float, gains: Gains, rows: list[int]) -> None:
        """The gains from a delay chain, and the column of adders that gathers `rows` up to the main line."""
        way = 1 if adders > chain else -1
        summed = rows[:-1]
        for delay, gain in gains.items():
            y = -delay * _ROW
            start, end = chain, adders - way * _ADDER * (delay in summed)
            if gain != "1":
                middle = (chain + adders - way * _ADDER) / 2
                self.wire((chain, y), (middle - way * _GAIN / 2, y))
                self.sheet.add(
                    self.parts.Amp().at((middle - way * _GAIN / 2, y)).theta(0 if way > 0 else 180)
                )
                self.label(middle, y + 0.75, gain, BLUE)
                start = middle + way * _GAIN / 2
            self.wire((start, y), (end, y), arrow=delay in summed)
        for delay in summed:
            self.sheet.add(self.parts.Sum().right().at((adders, -delay * _ROW)).anchor("center"))
        stops = sorted({0, *rows})
        for upper, lower in pairwise(stops):
            start, end = (
                -lower * _ROW + _ADDER * (lower in summed),
                -upper * _ROW - _ADDER * (upper in summed),
            )
            self.wire((adders, start), (adders, end), arrow=upper in summed)

    def wire(self, start: tuple[float, float], end: tuple[float, float], arrow: bool = False) -> None:
        line = self.parts.Line(arrow="->", arrowwidth=0.26, arrowlength=0.34) if arrow else self.parts.Line()
        self.sheet.add(line.endpoints(start, end))

    def label(self, x: float, y: float, text: str, colour: str = INK) -> None:
        self.labels.append(svg.label(x * _UNIT, -y * _UNIT, text, colour=colour, size=15))

    def finished(self, end: float, rows: int, source: str, sink: str, description: str) -> Drawing:
        self.wire((end, 0), (end + _LEAD, 0), arrow=True)
        self.label(0.55 - _LEAD, 0.45, source)
        self.label(end + _LEAD - 0.55, 0.45, sink)
        shapes = self.sheet.get_imagedata("svg").decode().partition(">")[2].removesuffix("</svg>")
        shapes = re.sub(r'style="([^"]*)"', _as_attributes, shapes)
        margin = (_LEAD + 0.4) * _UNIT
        group = f'<g transform="translate({margin:.1f} 36)">{shapes}{"".join(self.labels)}</g>'
        return svg.drawing([group], end * _UNIT + 2 * margin, rows * _ROW * _UNIT + 54, description)


def _as_attributes(style: re.Match[str]) -> str:
    rules = (rule.partition(":") for rule in style[1].split(";") if rule)
    return " ".join(f'{name}="{value}"' for name, _, value in rules if name != "stroke-dasharray")
