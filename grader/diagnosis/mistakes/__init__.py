"""Which rules are tried on which parts."""

from collections.abc import Iterator

from grader.diagnosis.case import Fit, Observer, Resolver
from grader.diagnosis.mistakes import (
    classifying,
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
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task, Value


def _negated(task: Task) -> Iterator[tuple[Fit, Value]]:
    fit = Fit(
        "overall-sign", "A sign has gone astray that affects the whole answer. Test it on one simple value."
    )
    if isinstance(task.key, Signal):
        yield fit, task.key.scaled(-1)
    elif not task.part.key.options.get("angle") and task.name != "order":
        yield fit, tuple(-number for number in task.key)


_OF_SEQUENCES = (modes.changed_modes, modes.shifts, modes.delays, modes.steps_and_impulses, modes.sides)

# By the kind of answer, the kind of problem, or both.
_RESOLVERS: dict[str | tuple[str, str], tuple[Resolver, ...]] = {
    "sequence": (*_OF_SEQUENCES, modes.expansion, _negated),
    "expression": (*_OF_SEQUENCES, modes.expansion, _negated),
    "particular": (modes.changed_modes, solving.particulars, _negated),
    "values": (modes.changed_modes, modes.shifts, solving.constants, _negated),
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
    "solve": (solving.resolved,),
    "system": (systems.transfer, systems.responses),
    "block_diagram": (systems.transfer,),
    "convolution": (systems.convolution,),
    "limits": (systems.limits,),
    "sampling": (systems.sampling, systems.responses),
    "frequency_response": (frequency.responses,),
}

_OBSERVERS: dict[str | tuple[str, str], tuple[Observer, ...]] = {
    "sequence": (comparing.compared_modes, comparing.left_for_right),
    "expression": (comparing.compared_modes,),
    "particular": (comparing.compared_modes,),
    "general_solution": (solving.compared_families,),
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


def _headings(task: Task) -> list[str | tuple[str, str]]:
    kind = task.study.kind
    # `general_solution` names a kind of answer here, and never the kind of problem.
    return [task.check, (kind, task.check), *([kind] if kind != "general_solution" else [])]


def resolvers(task: Task) -> list[Resolver]:
    return [rule for heading in _headings(task) for rule in _RESOLVERS.get(heading, ())]


def observers(task: Task) -> list[Observer]:
    return [rule for heading in _headings(task) for rule in _OBSERVERS.get(heading, ())]
