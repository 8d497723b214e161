"""Which rules are tried on which parts."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from grader.diagnosis.case import Case, Fit, Observer, Resolver
from grader.diagnosis.mistakes import (
    brackets,
    classifying,
    clues,
    comparing,
    equations,
    frequency,
    iteration,
    modes,
    regions,
    roots,
    solving,
    systems,
)
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task, Value

Rule = TypeVar("Rule")
_Heading = str | tuple[str, str]  # the kind of answer, the kind of problem, or both


def _negated(task: Task) -> Iterator[tuple[Fit, Value]]:
    fit = Fit(
        "overall-sign", "A sign has gone astray that affects the whole answer. Test it on one simple value."
    )
    if isinstance(task.key, Signal):
        yield fit, task.key.scaled(-1)
    elif not task.is_angle and task.name != "order":
        yield fit, tuple(-number for number in task.key)


_OF_BASES = (modes.negated_bases, modes.inverted_bases)
_OF_MODES = (*_OF_BASES, modes.weights, modes.rescaled_bases)
_OF_PLACES = (modes.shifts, modes.delays, modes.steps_and_impulses, modes.sides, modes.expansion)

_RESOLVERS: dict[_Heading, tuple[Resolver, ...]] = {
    "sequence": (*_OF_MODES, *_OF_PLACES, _negated),
    "expression": (*_OF_MODES, *_OF_PLACES, _negated),
    "particular": (*_OF_MODES, solving.particulars, _negated),
    "values": (*_OF_BASES, modes.shifts, solving.constants, _negated),
    "number": (_negated,),
    "general_solution": (solving.families,),
    "roots": (roots.listed_roots, roots.poles_and_zeros, roots.characteristic),
    "polynomial": (roots.characteristic,),
    "roc": (regions.regions,),
    "interval": (regions.ranges,),
    "equation": (equations.signs,),
    ("rewrite", "equation"): (equations.shifting,),
    ("system", "equation"): (equations.of_system,),
    ("block_diagram", "equation"): (equations.of_system,),
    ("discretize", "equation"): (equations.differences,),
    ("z_transform", "expression"): (frequency.responses,),
    "solve": (solving.initial_terms, solving.forcing, solving.other_roots, solving.other_responses),
    "system": (systems.transfer, systems.responses),
    "block_diagram": (systems.transfer,),
    "convolution": (systems.convolution,),
    "limits": (systems.limits,),
    "sampling": (systems.sampling, systems.responses),
    "frequency_response": (frequency.responses,),
}

_CLUES: dict[Resolver, Callable[[Case], bool]] = {
    **dict.fromkeys((modes.weights, *_OF_PLACES, _negated), clues.keeps_bases),
    modes.negated_bases: clues.negates_bases,
    modes.inverted_bases: clues.inverts_bases,
    modes.rescaled_bases: clues.rescales_bases,
    **dict.fromkeys((solving.initial_terms, solving.forcing, solving.other_responses), clues.keeps_roots),
    solving.other_roots: clues.changes_roots,
}

_OBSERVERS: dict[_Heading, tuple[Observer, ...]] = {
    "sequence": (comparing.compared_modes, comparing.left_for_right, brackets.bare_base),
    "expression": (comparing.compared_modes,),
    "particular": (comparing.compared_modes, brackets.bare_base),
    "general_solution": (solving.compared_families, brackets.bare_base),
    "roots": (roots.missing_roots,),
    "roc": (regions.signed_radius,),
    ("iterate", "values"): (iteration.wrong_rules, iteration.slip),
    ("inverse_z", "values"): (iteration.slip,),
    ("classify", "number"): (classifying.order,),
    ("classify", "choice"): (classifying.choices,),
    ("verify_solution", "choice"): (classifying.one_index,),
    ("system", "choice"): (systems.stability,),
    ("solve", "sequence"): (solving.resonance,),
    ("general_solution", "particular"): (solving.resonance,),
    ("general_solution", "general_solution"): (solving.resonance,),
    "frequency_response": (frequency.units_and_bands,),
}


def _under(table: dict[_Heading, tuple[Rule, ...]], kind: str, check: str) -> list[Rule]:
    # `general_solution` names a kind of answer here, and never the kind of problem.
    headings: list[_Heading] = [check, (kind, check), *([kind] if kind != "general_solution" else [])]
    return [rule for heading in headings for rule in table.get(heading, ())]


def resolvers(case: Case) -> list[Resolver]:
    """Those that could lead to this answer."""
    rules = _under(_RESOLVERS, case.task.study.kind, case.task.check)
    if case.bases is None:
        return rules
    shown: dict[Callable[[Case], bool] | None, bool] = {None: True}
    for clue in map(_CLUES.get, rules):
        if clue and clue not in shown:
            shown[clue] = _shows(clue, case)
    return [rule for rule in rules if shown[_CLUES.get(rule)]]


def _shows(clue: Callable[[Case], bool], case: Case) -> bool:
    try:
        return clue(case)
    except UNREADABLE:
        return True


def observers(task: Task) -> list[Observer]:
    return _under(_OBSERVERS, task.study.kind, task.check)
