"""The plot of a student's sequence over the right one."""

import cmath
from functools import lru_cache

from grader.marking import Mark
from grader.marking.estimates import estimates
from grader.notation.prose import read_formula
from grader.notation.tree import Indexed, Listing, Node, Symbol, symbols
from grader.problems.model import Answer
from grader.reports.figures import Drawing, comparison
from grader.reports.figures.values import is_real

_FEWEST, _MOST = 6, 12  # stems
_BEYOND = 2  # stems after the first difference
_DWARFED = 40  # times the difference: beside a taller stem it cannot be seen


def overlay(key: Answer, mark: Mark) -> Drawing | None:
    """None unless both are real sequences of numbers. The plot gives the key away."""
    if key.check not in ("sequence", "values") or mark.verdict.witness is None:
        return None
    typed, right = read_formula(mark.verdict.read_as), read_formula(key.text)
    if typed is None or right is None:
        return None
    name, index = _names(key, right)
    if key.check == "values":
        return _of_lists(typed, right, int(key.options.get("first") or 0), name, index)
    differs_at = next(
        (at for letter, at in mark.verdict.witness["at"].items() if letter in ("n", "k", index)), None
    )
    if not isinstance(differs_at, int) or (symbols(typed) | symbols(right)) - {"n", "k", index}:
        return None
    indices = _window(key.options.get("start") or 0, differs_at)
    if differs_at not in indices:
        return None
    series = _samples(typed, index, indices), _key_samples(key.text, index, indices)
    count = _legible(series[0], series[1], differs_at - indices[0])
    return _drawn(series[0][:count], series[1][:count], indices[0], differs_at, name, index)


def _samples(tree: Node, index: str, indices: range) -> list[complex]:
    return estimates(tree, [{"n": at, "k": at, index: at} for at in indices])


@lru_cache(maxsize=64)
def _key_samples(text: str, index: str, indices: range) -> list[complex]:
    """Answers to one problem come together."""
    tree = read_formula(text)
    assert tree is not None
    return _samples(tree, index, indices)


def _legible(typed: list[complex], right: list[complex], place: int) -> int:
    """How many stems to draw before a growing mode flattens the difference at `place`."""
    gap = abs(typed[place] - right[place])
    tallest = max(_DWARFED * gap, *map(abs, typed[: place + 1] + right[: place + 1]))
    later = range(max(place + 1, _BEYOND + 1), len(typed))
    return next((at for at in later if max(abs(typed[at]), abs(right[at])) > tallest), len(typed))


def _names(key: Answer, right: Node) -> tuple[str, str]:
    match read_formula(key.lead):
        case Indexed(name, Symbol(index)):
            return name, index
    return "y", "k" if "k" in symbols(right) and "n" not in symbols(right) else "n"


def _window(start: int | str, differs_at: int) -> range:
    first = min(-2, differs_at - _BEYOND) if start == "all" else int(start)
    last = max(differs_at + _BEYOND, first + _FEWEST - 1, 2 if start == "all" else first)
    if last - first >= _MOST:
        first = max(first, differs_at + _BEYOND + 1 - _MOST)
        last = min(last, first + _MOST - 1)
    return range(first, last + 1)


def _of_lists(typed: Node, right: Node, first: int, name: str, index: str) -> Drawing | None:
    if not isinstance(typed, Listing) or not isinstance(right, Listing) or symbols(typed) | symbols(right):
        return None
    if not len(typed.entries) == len(right.entries) <= 3 * _MOST:
        return None
    own, true = ([estimates(entry, [{}])[0] for entry in tree.entries] for tree in (typed, right))
    differing = (at for at, pair in enumerate(zip(own, true, strict=True), first) if not cmath.isclose(*pair))
    return _drawn(own, true, first, next(differing, None), name, index)


def _drawn(
    typed: list[complex], right: list[complex], first: int, differs_at: int | None, name: str, index: str
) -> Drawing | None:
    if any(value.imag and not is_real(value) for value in typed + right):
        return None
    drawing = comparison([v.real for v in typed], [v.real for v in right], first, differs_at, name, index)
    return drawing if drawing.svg else None
