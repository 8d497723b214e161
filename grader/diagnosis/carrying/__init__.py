"""Errors carried forward: a wrong answer that follows rightly from the student's own earlier one.

Points hang on this, so nothing here is in floating point. A step of the course is taken from the earlier
answer in the checker's own arithmetic, and the checker compares the later answer with the result.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import permutations

from grader.checking import check
from grader.diagnosis.carrying.judging import Following, StableRange
from grader.diagnosis.carrying.reworking import Answered
from grader.diagnosis.carrying.steps import general_from_both, steps_to, sum_of_responses
from grader.diagnosis.setting import UNREADABLE, Unsettled
from grader.diagnosis.study import study_of
from grader.diagnosis.task import Task
from grader.discrete.polynomial import Outside
from grader.discrete.work import TooHard, Undefined
from grader.errors import GraderError
from grader.exercises.variant import Part, Problem

_DOUBT = "It may follow from the student's own earlier answer, but that could not be settled."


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
        if other.label in earlier and other.key.check != "choice":
            with suppress(GraderError):
                source = study.task(other)
                if source.verdict(earlier[other.label]).reason != "wrong-form":
                    sources.append(Answered(source, source.read(earlier[other.label])))
    answer, is_in_doubt = task.read(typed), False
    for route in _routes(task, sources):
        try:
            if route.earns_credit(answer):
                labels = tuple(source.task.part.label for source in sources if source in route.sources)
                return labels if _is_new_and_in_form(task, typed) else ()
        except (Outside, Undefined, GraderError):
            continue  # nothing follows from what is not of the kind that the step takes
        except TooHard:
            is_in_doubt = True
    if is_in_doubt:
        raise Unsettled(_DOUBT)
    return ()


def _routes(task: Task, sources: list[Answered]) -> Iterator[Following]:
    for source in reversed(sources):
        routes = _routes_between(source.task, task)
        yield from (route.starting_from(source) for route in routes)
        if routes and task.check == "choice":
            break  # a choice could agree with some earlier answer by luck: it must agree with the latest
    for first, second in permutations(sources, 2):
        if task.name == "general" and second.task.check == "particular":
            yield Following(task, general_from_both, first, second)
        elif (task.name, first.task.name, second.task.name) == ("solution", "zero_input", "zero_state"):
            yield Following(task, sum_of_responses, first, second)


@lru_cache(maxsize=512)
def _routes_between(earlier: Task, later: Task) -> tuple[Following, ...]:
    """Those that lead from the one key to the other. No other is trusted with a student's answer."""
    key, found = Answered(earlier, earlier.key_tree), []
    for step in steps_to(later):
        with suppress(*UNREADABLE):
            route = (StableRange if later.check == "interval" else Following)(later, step, key)
            if route.leads_to(later.key_tree):
                found.append(route)
    return tuple(found)


def _is_new_and_in_form(task: Task, typed: str) -> bool:
    """Whether it is not the key's own value, and has the form asked for, such as partial fractions."""
    key, verdict = task.part.key, task.verdict(typed)
    if verdict.reason in ("wrong-form", "wrong-labels"):
        return False
    if not {"form", "highest", "first"} & key.options.keys():
        return True
    return check(typed, verdict.read_as, key.check, **key.options).verdict == "correct"
