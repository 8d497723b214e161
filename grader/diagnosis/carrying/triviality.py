"""When an earlier wrong answer has taken the work out of a later part, which then earns nothing."""

from collections.abc import Iterable

from grader.checking.lists import entries_of
from grader.diagnosis.carrying.reworking import Answered, Source
from grader.diagnosis.closed_form import counted
from grader.diagnosis.task import PLACES, Task
from grader.discrete.exact import ONE
from grader.discrete.modes import order
from grader.discrete.point import Point
from grader.discrete.polynomial import valuation


def is_trivial(answer: Answered, sources: Iterable[Answered], point: Point) -> bool:
    task = answer.task
    if _is_bare(Source(*answer, point)) and not _is_bare(Source(task, task.key_tree, point)):
        return True
    return any(_is_too_simple(Source(*source, point), task) for source in sources)


def _is_bare(answer: Source) -> bool:
    """Whether it needs no work, such as 0, a constant or `none`."""
    work = answer.point.work
    match answer.task.check:
        case "sequence" | "particular":
            right, left, impulses = answer.sequence
            return not impulses and all(
                work.equal(base, ONE) and not weight.degree() for base, weight in right + left
            )
        case "roots":
            return not entries_of(answer.tree)
        case "values":
            return len(counted(work, answer.entries)) <= 1
        case "expression":
            return _is_constant(answer)
    return False


def _is_constant(expression: Source) -> bool:
    variable, point = expression.task.variable, expression.point
    values = (point.at({variable: x}).value(expression.tree) for x in PLACES[variable])
    return len(counted(point.work, values)) == 1


def _is_too_simple(source: Source, task: Task) -> bool:
    """Whether it has no modes, or one where there should be several."""
    enough = 1 if task.check in ("choice", "roc") or source.task.name.startswith("zero_") else 2
    mine, right = _richness(source), _richness(Source(source.task, source.task.key_tree, source.point))
    modes, terms = (own < min(enough, wanted) for own, wanted in zip(mine, right, strict=True))
    return modes if right[0] else terms and not mine[0]


def _richness(source: Source) -> tuple[int, int]:
    """The number of modes, and failing these of other terms."""
    task, work = source.task, source.point.work
    if task.check in ("sequence", "particular"):
        right, left, impulses = source.sequence
        return order(right + left), len(impulses)
    if task.check == "number":
        return 0, sum(not work.is_zero(number) and not work.equal(number, ONE) for number in source.entries)
    if task.check == "expression" and task.variable == "Omega":
        return 0, int(not _is_constant(source))
    if task.check == "equation":
        return source.equation.order, len(source.equation.terms) - 1
    below = source.denominator
    taps = sum(not work.is_zero(c) for c in source.function.numerator.coeffs()) if task.is_transform else None
    return below.degree() - valuation(below), below.degree() if taps is None else taps
