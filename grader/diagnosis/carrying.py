"""Errors carried forward: a wrong answer that follows rightly from the student's own earlier one."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import permutations
from typing import NamedTuple

from grader.checking import check
from grader.checking.lists import entries_of
from grader.diagnosis.deriving import Source, Step, stable_range, stable_range_near, steps_to
from grader.diagnosis.fitting import can_meet, slacks_of
from grader.diagnosis.ratio import distinct, near
from grader.diagnosis.setting import UNREADABLE, Family, Unsettled
from grader.diagnosis.signal import Signal, modes_of, poles_of
from grader.diagnosis.study import study_of
from grader.diagnosis.task import Task, Value
from grader.diagnosis.writing import formula_of
from grader.discrete.polynomial import Outside
from grader.discrete.work import TooHard, Undefined
from grader.errors import GraderError
from grader.exercises.variant import Part, Problem
from grader.notation.plain import plain
from grader.notation.tree import Node

# Nothing follows from what is not of the kind that a step takes. What is too large may yet follow.
_NO_STEP = (Outside, Undefined, ZeroDivisionError, GraderError)
_TOO_MUCH = (TooHard, OverflowError)
_DOUBT = "It may follow from the student's own earlier answer, but that could not be settled."


class _Route(NamedTuple):
    sources: tuple[Source, ...]
    follow: Callable[..., Value]  # from the sources


def follows_from(problem: Problem, part: Part, typed: str, earlier: Mapping[str, str]) -> tuple[str, ...]:
    """The labels of those `earlier` wrong answers from which an incorrect answer follows rightly.

    Empty if it follows from none, or if the earlier answer made it trivial.
    """
    study = study_of(problem)
    task = study.task(part)
    sources = []
    for other in problem.parts:
        if other.label == part.label:
            break
        if other.label in earlier:
            with suppress(GraderError):
                source = Source(study.task(other), study.task(other).read(earlier[other.label]))
                if _is_another(source):
                    sources.append(source)
    answer, is_in_doubt = Source(task, task.read(typed)), False
    for route in _routes(answer, sources):
        try:
            if _follows(answer, typed, route):
                labels = tuple(source.task.part.label for source in sources if source in route.sources)
                return labels if _has_form(task, typed) else ()
        except _NO_STEP:
            continue
        except _TOO_MUCH:
            is_in_doubt = True
    if is_in_doubt:
        raise Unsettled(_DOUBT)
    return ()


def _is_another(source: Source) -> bool:
    """Whether it has a value, and not the key's."""
    try:
        return not source.task.same(source.value, source.task.key)
    except _NO_STEP:
        return False
    except _TOO_MUCH:
        return True


def _routes(answer: Source, sources: list[Source]) -> Iterator[_Route]:
    task = answer.task
    for source in reversed(sources):
        steps = _steps_between(source.task, task)
        if task.check == "interval" and steps:
            yield _Route((source,), partial(_proposed_range, answer))
        else:
            yield from (_Route((source,), partial(step, task)) for step in steps)
        if steps and task.check == "choice":
            break  # a choice could agree with some earlier answer by luck: it must agree with the latest
    for first, second in permutations(sources, 2):
        if task.name == "general" and second.task.check == "particular":
            yield _Route((first, second), _general)
        elif (task.name, first.task.name, second.task.name) == ("solution", "zero_input", "zero_state"):
            yield _Route((first, second), lambda one, other: one.signal + other.signal)


def _proposed_range(answer: Source, source: Source) -> Value:
    step = stable_range_near if slacks_of(answer.task, answer.tree) else stable_range
    return step(answer.task, source, answer.value)


def _general(homogeneous: Source, particular: Source) -> Value:
    modes = modes_of(homogeneous.roots)
    return Family(modes, len(modes), particular.signal)


def _follows(answer: Source, typed: str, route: _Route) -> bool:
    """The checker decides where the followed answer can be written exactly, and floating point elsewhere."""
    task, mine, followed = answer.task, answer.value, route.follow(*route.sources)
    if task.same(mine, task.key) or _is_bare(task, mine) or any(_is_trivial(s, task) for s in route.sources):
        return False
    own = slacks_of(task, answer.tree)
    inherited = [slack for source in route.sources for slack in slacks_of(source.task, source.tree)]
    is_near = task.same(mine, followed)
    tolerance = task.rounding.tolerance if task.check in ("number", "values") else None
    if not (is_near or own or inherited or tolerance):
        return False
    verdict = _checked(task, typed, answer.tree, followed)
    if verdict == "correct":
        return True
    # It differs beyond the ninth digit, or else a number was mistaken for a fraction.
    if verdict == "undecided" or (verdict == "incorrect" and is_near):
        raise TooHard
    if tolerance and not verdict and task.same(mine, followed, float(tolerance)):
        return True

    def values(tree: Node, *earlier: Node) -> tuple[Value, Value]:
        if all(moved == source.tree for moved, source in zip(earlier, route.sources, strict=True)):
            return task.value(tree), followed
        return task.value(tree), route.follow(*map(Source, (s.task for s in route.sources), earlier))

    meets = partial(can_meet, task, [answer.tree, *(source.tree for source in route.sources)], values=values)
    if verdict != "incorrect" and meets(own):
        return True
    # The student may have worked on with more digits than were written. Then both were truly rounded,
    # or else 1.07 would follow from 1.06.
    both = [replace(slack, radius=slack.radius / 2) for slack in own + inherited] if own else inherited
    return bool(inherited) and meets(both)


def _checked(task: Task, typed: str, tree: Node, followed: Value) -> str:
    """The checker's verdict on an answer, with `followed` as the key. Empty if that cannot be written."""
    try:
        formula = formula_of(task, followed)
    except Outside:
        return ""
    kind = {"particular": "sequence", "roots": "polynomial"}.get(task.check, task.check)
    if task.check == "roots":
        typed = "*".join(f"(z - ({plain(root)}))" for root in entries_of(tree))
    given = task.part.key.options
    options = {name: given[name] for name in ("start", "first", "exact", "tolerance") if name in given}
    return check(typed, formula, kind, **options).verdict


@lru_cache(maxsize=512)
def _steps_between(earlier: Task, later: Task) -> tuple[Step, ...]:
    """Those that lead from the one key to the other. No other step is trusted with a student's answer."""
    found = []
    key = Source(earlier, earlier.key_tree)
    for step in [partial(stable_range, proposed=later.key)] if later.check == "interval" else steps_to(later):
        with suppress(*UNREADABLE):
            if later.same(later.key, step(later, key)):
                found.append(step)
    return tuple(found)


def _is_trivial(source: Source, task: Task) -> bool:
    """Whether the earlier answer took the work out: it has no modes, or one where there should be several."""
    enough = 1 if task.check in ("choice", "roc") or source.task.name.startswith("zero_") else 2
    mine, right = _richness(source), _richness(Source(source.task, source.task.key_tree))
    modes, terms = (own < min(enough, wanted) for own, wanted in zip(mine, right, strict=True))
    return modes if right[0] else terms and not mine[0]


def _richness(source: Source) -> tuple[int, int]:
    """The number of modes, and failing these of other terms."""
    task, value = source.task, source.value
    if isinstance(value, Signal):
        return len(poles_of(value.terms)), len(value.impulses)
    if task.check == "number":
        return 0, sum(not near(number, 0) and not near(number, 1) for number in value)
    if task.check == "expression" and task.variable == "Omega":
        return 0, int(len(distinct(value)) > 1)
    if task.check == "equation":
        return source.equation.order, len(source.equation.terms) - 1
    poles = source.poles
    taps = sum(abs(c) > 1e-12 for c in source.function.above) if task.is_transform else len(poles)
    return sum(map(bool, poles)), taps


def _is_bare(task: Task, mine: Value) -> bool:
    """Whether the answer is one that needs no work, such as 0, a constant or `none`, when the key is not."""

    def is_bare(value: Value) -> bool:
        if isinstance(value, Signal):
            return value.is_zero or (
                not value.impulses and all(near(t.base, 1) and not t.power for t in value.terms)
            )
        if task.check == "roots":
            return len(value) <= 1
        return task.check in ("expression", "values") and len(distinct(value)) <= 1

    return is_bare(mine) and not is_bare(task.key)


def _has_form(task: Task, typed: str) -> bool:
    """Whether it has the form that is asked for, such as partial fractions."""
    key = task.part.key
    if not {"form", "highest", "first"} & key.options.keys():
        return True
    read_as = check(typed, key.text, key.check, **key.options).read_as
    return check(typed, read_as, key.check, **key.options).verdict == "correct"
