"""Mistakes in finding values one after another."""

from collections.abc import Iterator, Mapping
from itertools import islice

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.equation import Equation, with_samples
from grader.diagnosis.ratio import Numbers, all_near, near, times, with_roots
from grader.diagnosis.task import Task
from grader.discrete.work import Undefined
from grader.notation.tree import Integer, Neg, Node

# One value that fits a wrong rule could be chance.
_FEWEST = 2


def _first_wrong(case: Case) -> int | None:
    pairs = enumerate(zip(case.value, case.task.key, strict=False))
    return next((place for place, (mine, right) in pairs if not near(mine, right, case.slack)), None)


def wrong_rules(case: Case) -> Iterator[Fit]:
    task, mine = case.task, case.value
    study, first, n = task.study, task.first, task.setting.index
    equation, initial = study.equation, study.initial
    y, top = equation.dependent, equation.shifts[-1]
    if len(mine) < _FEWEST or _first_wrong(case) is None:
        return

    def gives(rule: Equation, start: Mapping[int, complex] = initial, offset: int = 0) -> bool:
        try:
            values = rule.continued(start, first + offset)
            return all(near(own, other, 3 * case.slack) for own, other in zip(mine, values, strict=False))
        except Undefined:
            return False

    if gives(equation, offset=-1) or gives(equation, offset=1):
        yield Fit(
            "index-off-by-one",
            "These are values of the right sequence, but one place out. The list starts with "
            f"${y}[{first}]$.",
        )
    if not any(mine):
        return

    def late(term: Node, steps: int) -> Node:
        return with_samples(equation.moved(term, steps), lambda sample: equation.moved(sample, -steps))

    varying = [term for term in equation.terms if equation.varies(term)]
    if varying and any(
        gives(equation.changing(varying, lambda term, steps=steps: late(term, steps)))  # type: ignore[misc]
        for steps in {top, 1, -1} - {0}
    ):
        step = max(initial, default=-1) + 1
        yield Fit(
            "forcing-index",
            f"You have put in the wrong value of ${n}$. The equation gives ${y}[{step}]$ when "
            f"${n} = {step - top}$, and that same ${n}$ goes into every term.",
        )
    choices = [equation.earlier, equation.forcing, equation.earlier + equation.forcing]
    choices += [[term] for term in equation.earlier if len(equation.earlier) > 1]
    if any(gives(equation.changing(chosen, Neg)) for chosen in choices if chosen):
        yield Fit(
            "term-sign",
            f"Your values follow an equation with a wrong sign in it. Solve for the latest value of ${y}$ "
            "first: each term that crosses the equals sign changes its sign.",
        )
    if equation.forcing and gives(equation.changing(equation.forcing, lambda _: Integer(0))):
        yield Fit(
            "forcing-dropped",
            f"You have left out the forcing, the terms without ${y}$. It counts at every step.",
        )
    if any(initial.values()) and gives(equation, dict.fromkeys(initial, 0)):
        yield Fit(
            "initial-values-ignored",
            f"You have started from 0, and not from the given ${y}[{max(initial)}]$.",
        )
    if len(initial) == 2 and gives(
        equation, dict(zip(initial, reversed(list(initial.values())), strict=True))
    ):
        low, high = sorted(initial)
        yield Fit(
            "initial-values-swapped", f"You have used ${y}[{low}]$ and ${y}[{high}]$ the wrong way round."
        )


def slip(case: Case) -> Iterator[Fit]:
    task, mine, place = case.task, case.value, _first_wrong(case)
    if place is None or place == len(mine) - 1 or not any(mine):
        return
    index = task.first + place
    if task.study.kind == "iterate":
        equation, initial = task.study.equation, task.study.initial
        if index <= max(initial, default=-1):
            return
        name, low = equation.dependent, min(initial, default=0)
        known = dict(enumerate(islice(equation.continued(initial, low), max(0, index - low)), low))
        known[index] = mine[place]
        rest = tuple(islice(equation.continued(known, index + 1), len(mine) - place - 1))
    else:
        name, rest = "x", _divided_on(task, mine, place)
    if all_near(mine[place + 1 :], rest, 3 * case.slack):
        yield Fit(
            "slip-carried-on",
            f"The first wrong value is ${name}[{index}]$. From there you carry on correctly, so the method "
            "is sound: do the arithmetic of that one step again.",
        )


def _divided_on(task: Task, mine: Numbers, place: int) -> Numbers:
    """How a long division goes on after a wrong term of its quotient."""
    below = with_roots(task.study.function.poles)[::-1]
    errors = [mine[place] - task.key[place]]
    for k in range(1, len(task.key) - place):
        errors.append(-times(below, [*errors, 0])[k])
    return tuple(right + error for right, error in zip(task.key[place + 1 :], errors[1:], strict=True))
