"""The pole-zero plots and stem plots of worked solutions."""

from grader.errors import Unsolvable
from grader.problems.model import Figure, Step
from grader.problems.wording import joined
from grader.symbolic.generic import generic_value
from grader.symbolic.printing import text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.sequence import Sequence, Side

_MOST_DRAWN = 24


def pole_zero_figure(function: RationalFunction, region: Region | None = None) -> Figure | None:
    """None unless every pole and zero is a number."""
    try:
        poles, zeros = function.poles(), function.zeros()
    except Unsolvable:
        return None
    radii = [] if region is None else [region.inner, region.outer or region.inner]
    if (
        not poles + zeros
        or len(poles + zeros) > 2 * _MOST_DRAWN
        or any(v.free_symbols for v in poles + zeros + radii)
    ):
        return None
    data: dict[str, object] = {"poles": list(map(text, poles)), "zeros": list(map(text, zeros))}
    if region is None:
        return Figure("pole_zero", data, "Poles (×) and zeros (○).")
    return Figure(
        "pole_zero", {**data, "roc": region.text}, "Poles (×), zeros (○) and the region of convergence."
    )


def stem_figure(sequence: Sequence, name: str, index: str, first: int | None = None) -> Figure | None:
    """The samples around its steps and impulses; None unless they are real numbers, and few."""
    if not sequence or sequence.has_symbolic_shift:
        return None
    shifts = [piece.shift.p for piece in sequence]
    if first is None:
        first = min(0, *shifts) - (6 if any(piece.side is Side.LEFT for piece in sequence) else 2)
    last = max(first + 9, max(shifts) + 5)
    if last - first > _MOST_DRAWN:
        return None
    values = [sequence(n) for n in range(first, last + 1)]
    if all(value.is_number for value in values):
        # A plot of rapid growth would be flat but for its last stems.
        sizes = [abs(generic_value(value)) for value in values]
        kept = max(max(shifts) - first, 0) + 6
        values = values[:kept] if max(sizes) > 20 * max(sizes[:kept]) else values
    shown = list(map(text, values))
    if any(value.free_symbols for value in values) or any(
        "j" in value or len(value) > 200 for value in shown
    ):
        return None
    data = {"values": shown, "first": first, "name": name, "index": index}
    return Figure("stem", data, f"The sequence ${name}[{index}]$.")


def plotted(figure: Figure | None, answers: tuple[str, ...] = ()) -> list[Step]:
    """A closing step that shows a stem plot, if there is one, and lists some of its values."""
    if figure is None:
        return []
    name, first = figure.data["name"], figure.data["first"]
    skipped = next((i for i, value in enumerate(figure.data["values"]) if value != "0"), 0)
    values = list(enumerate(figure.data["values"], first))[skipped : skipped + 4]
    listed = joined(f"${name}[{i}] = {value}$" for i, value in values)
    return [Step(f"**Some values.** The formula gives {listed}.", answers, figure)]
