"""The marks that figures are made of.

Plots are written directly, since every wrong answer on a feedback page may get one: a plotting library takes
hundreds of times as long, and writes the ids and styles that the site's pages cannot have.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape

INK, MUTED, GRID = "#1f2328", "#59616b", "#dfe2e6"
BLUE, SHADE, ORANGE, HIGHLIGHT = "#1b4f8a", "#dde9f6", "#b3470b", "#fdf0d5"

_FONTS = "Charter, 'Bitstream Charter', Cambria, 'Libertinus Serif', 'Noto Serif', Georgia, serif"
_VARIABLE = re.compile(r"(?<![A-Za-z&])[A-Za-z](?![A-Za-z])")
_EXPONENT = re.compile(r"\^(?:\(([^()]*)\)|(−?[\w.\0\x01]+))(.*)")
_CHARACTER = 7.0  # the mean width of a label's character


@dataclass(frozen=True, slots=True)
class Drawing:
    """`svg` is empty where the figure has symbols that cannot be placed: its description stands for it."""

    svg: str
    description: str
    width: int = 0


def drawing(marks: list[str], width: float, height: float, description: str) -> Drawing:
    width, height = math.ceil(width), math.ceil(height)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(description)}" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{_FONTS}" '
        f'font-size="13" fill="{INK}" text-anchor="middle">{"".join(marks)}</svg>'
    )
    return Drawing(svg, description, width)


def path(steps: str, colour: str = INK, width: float = 1, extra: str = "") -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}"{extra}/>'


def circle(x: float, y: float, radius: float, fill: str, colour: str = "", extra: str = "") -> str:
    return circles([(f"{x:.1f}", f"{y:.1f}")], radius, fill, colour, extra)


def circles(
    centres: Iterable[tuple[str, str]], radius: float, fill: str, colour: str = "", extra: str = ""
) -> str:
    stroke = f' stroke="{colour}"' if colour else ""
    look = f'r="{radius:.1f}" fill="{fill}"{stroke}{extra}'
    return "".join([f'<circle cx="{x}" cy="{y}" {look}/>' for x, y in centres])


def box(x: float, y: float, width: float, height: float, fill: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}"/>'


def words(x: float, y: float, text: str, anchor: str = "middle", colour: str = INK) -> str:
    return _text(x, y, escape(text, quote=False), anchor, colour)


@lru_cache(maxsize=512)
def label(x: float, y: float, formula: str, anchor: str = "middle", colour: str = INK, size: int = 0) -> str:
    """A formula in readable form, with italic letters, true minus signs and raised exponents."""
    # Control characters stand for the tags meanwhile, since an exponent is found by its brackets and letters.
    markup = _VARIABLE.sub("\0\\g<0>\1", escape(_with_signs(formula), quote=False))
    markup = _raised(markup).replace("\0", '<tspan font-style="italic">').replace("\1", "</tspan>")
    return _text(x, y, markup, anchor, colour, f' font-size="{size}"' if size else "")


def label_width(formula: str) -> float:
    return _CHARACTER * len(_with_signs(formula))


def _with_signs(formula: str) -> str:
    return re.sub(r" ?sqrt\((\d+)\)", r"√\1", formula).replace("sqrt", "√").replace("-", "−")


def _raised(markup: str) -> str:
    found = _EXPONENT.search(markup)
    if not found:
        return markup
    raised = f'<tspan dy="-5" font-size="10">{found[1] or found[2]}</tspan>'
    return (
        markup[: found.start()] + raised + (f'<tspan dy="5">{_raised(found[3])}</tspan>' if found[3] else "")
    )


def _text(x: float, y: float, markup: str, anchor: str, colour: str, extra: str = "") -> str:
    extra += "" if anchor == "middle" else f' text-anchor="{anchor}"'
    extra += "" if colour == INK else f' fill="{colour}"'
    return f'<text x="{x:.1f}" y="{y:.1f}"{extra}>{markup}</text>'


@dataclass(frozen=True, slots=True)
class Scale:
    """Takes `low` to the coordinate `start`, and `high` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` steps."""
    unit = 10.0 ** math.floor(math.log10(span / most))
    return next(unit * size for size in (1, 2, 5, 10) if unit * size * most >= span * (1 - 1e-9))


def ticks(low: float, high: float, most: int = 5) -> list[float]:
    """Round values that reach from `low` to `high`."""
    if high - low < 1e-100:
        high = low + 1
    step = round_step(high - low, most)
    return [step * count for count in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def number(value: float) -> str:
    text = f"{value + 0.0:.4g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-") if "e" in text else text


def rules(values: Sequence[float], names: list[str], y: Scale, left: float, right: float) -> list[str]:
    """Horizontal grid lines, each named at its left."""
    lines = path("".join(f"M{left:.1f} {y(value):.1f}H{right:.1f}" for value in values), GRID)
    named = zip(values, names, strict=True)
    return [
        lines,
        *(words(left - 6, y(value) + 4, name.replace("-", "−"), "end", MUTED) for value, name in named),
    ]
