"""Errors carried forward: a wrong answer that follows rightly from the student's own earlier one."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from itertools import permutations

from grader.checking import check
from grader.diagnosis.deriving import Source, Step, stable_range, steps_to
from grader.diagnosis.ratio import distinct, near
from grader.diagnosis.setting import UNREADABLE, Family
from grader.diagnosis.signal import Signal, modes_of, poles_of
from grader.diagnosis.study import Task, Value, slack_of, study_of
from grader.exercises.variant import Part, Problem


def sources_of(problem: Problem, part: Part, typed: str, earlier: Mapping[str, str]) -> tuple[str, ...]:
    study = study_of(problem)
    task = study.task(part)
    sources = []
    for other in problem.parts:
        if other.label == part.label:
            break
        if other.label in earlier:
            with suppress(*UNREADABLE):
                source = Source(study.task(other), study.task(other).read(earlier[other.label]))
                if not source.task.same(source.value, source.task.key):
                    sources.append(source)
    if not sources:
        return ()
    tree = task.read(typed)
    mine = task.value(tree)
    if task.same(mine, task.key) or _is_bare(task, mine):
        return ()
    labels = _from_one(task, mine, slack_of(tree), sources) or _from_two(task, mine, slack_of(tree), sources)
    return labels if labels and _has_form(task, typed) else ()


def _from_one(task: Task, mine: Value, slack: float, sources: list[Source]) -> tuple[str, ...]:
    for source in reversed(sources):
        steps = _steps_between(source.task, task)
        if task.check == "interval" and steps:
            steps = (partial(stable_range, proposed=mine),)
        for step in steps:
            with suppress(*UNREADABLE):
                if task.same(mine, step(task, source), slack) and not _is_trivial(source, task):
                    return (source.task.part.label,)
        if steps and task.check == "choice":
            break  # a choice could agree with some earlier answer by luck: it must agree with the latest
    return ()


def _from_two(task: Task, mine: Value, slack: float, sources: list[Source]) -> tuple[str, ...]:
    """A sum of two earlier answers."""
    for first, second in permutations(sources, 2):
        with suppress(*UNREADABLE):
            if task.name == "general" and second.task.check == "particular":
                modes = modes_of(first.roots)
                value: Value = Family(modes, len(modes), second.signal)
            elif (task.name, first.task.name, second.task.name) == ("solution", "zero_input", "zero_state"):
                value = first.signal + second.signal
            else:
                continue
            if task.same(mine, value, slack) and not (_is_trivial(first, task) or _is_trivial(second, task)):
                return tuple(source.task.part.label for source in sources if source in (first, second))
    return ()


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
