"""Figures as SVG, each with a text alternative.

The SVG has no ids and no styles, so any number can stand in one page under a strict content security policy.
"""

import json
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from grader.errors import GraderError
from grader.problems.model import Figure
from grader.reports.figures.diagram import block_diagram
from grader.reports.figures.frequency import frequency_plot
from grader.reports.figures.pole_zero import pole_zero_plot
from grader.reports.figures.stem import comparison, stem_plot
from grader.reports.figures.svg import Drawing

__all__ = ["Drawing", "comparison", "draw"]

_KINDS: dict[str, Callable[[Mapping[str, Any]], Drawing]] = {
    "stem": stem_plot,
    "pole_zero": pole_zero_plot,
    "frequency": frequency_plot,
    "diagram": block_diagram,
}


def draw(figure: Figure) -> Drawing:
    if figure.kind not in _KINDS:
        raise GraderError(f'This version of zgrader cannot draw a "{figure.kind}" figure.')
    return _drawn(figure.kind, json.dumps(dict(figure.data), sort_keys=True))


@lru_cache(maxsize=1024)
def _drawn(kind: str, data: str) -> Drawing:
    return _KINDS[kind](json.loads(data))
