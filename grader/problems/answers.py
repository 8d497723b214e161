"""Answers and figures that several kinds share."""

from collections.abc import Iterable

from sympy import Expr

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Node
from grader.problems.givens import Givens
from grader.problems.model import Answer, Figure
from grader.symbolic.generic import generic_value
from grader.symbolic.printing import text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.sequence import Sequence, Side

_MOST_DRAWN = 24


def sequence_answer(sequence: Sequence, name: str, given: Givens, what: str = "") -> Answer:
    """A sequence on all the integers. `what` names it in the prompt: "the impulse response"."""
    causal = sequence.vanishes_before(0, given.assumptions)
    return formula_answer(sequence.tree(given.index), causal, name, given, what)


def formula_answer(formula: Node, causal: bool, name: str, given: Givens, what: str = "") -> Answer:
    """One that is 0 before index 0 is asked for from 0 on, unless the problem gives a region."""
    n = given.index
    from_zero = causal and "roc" not in given
    extent = f"for ${n} >= 0$" if from_zero else f"for all ${n}$"
    prompt = f"Find {what + ' ' if what else ''}${name}[{n}]$ {extent}."
    return Answer(plain(formula), "sequence", {"start": 0 if from_zero else "all"}, prompt, f"{name}[{n}]")


def listing(values: Iterable[Expr]) -> str:
    return ", ".join(map(text, values)) or "none"


def roots_answer(roots: Iterable[Expr], prompt: str) -> Answer:
    return Answer(listing(roots), "roots", {}, prompt)


def expression_answer(formula: Node, prompt: str, lead: str = "") -> Answer:
    return Answer(plain(formula), "expression", {}, prompt, lead)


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
