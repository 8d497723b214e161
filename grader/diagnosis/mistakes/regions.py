"""Mistakes in regions of convergence and in ranges of a parameter."""

from collections.abc import Iterator
from math import inf

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.ratio import among, near
from grader.diagnosis.setting import EMPTY, Region, Stretches
from grader.diagnosis.task import Task, Value
from grader.notation.tree import Relation, symbols, walk


def regions(task: Task) -> Iterator[tuple[Fit, Value]]:
    right: Region = task.key
    inner, outer = right.inner, right.outer
    if right == EMPTY:
        return
    rule = (
        "A right-sided term converges outside the circle through its pole, and a left-sided term inside it."
    )
    side = Fit("wrong-side", f"Your region is on the wrong side of its circle. {rule}")
    reciprocal = Fit(
        "reciprocal-pole",
        f"Your radius is upside down. The sum of $(a/z)^{task.setting.index}$ converges where "
        "$abs(a/z) < 1$: solve that for $abs(z)$.",
    )
    if inner and outer < inf:
        one_bound = Fit("region-one-bound", f"This is where one of the terms converges, but all must. {rule}")
        yield one_bound, Region(inner)
        yield from ((one_bound, Region(0, outer, origin)) for origin in (True, False))
        yield side, Region(outer)
        yield from ((side, Region(0, inner, origin)) for origin in (True, False))
    elif inner:
        yield from ((side, Region(0, inner, origin)) for origin in (True, False))
        yield reciprocal, Region(1 / inner)
    elif outer < inf:
        yield side, Region(outer)
        yield reciprocal, right._replace(outer=1 / outer)
    message = "On the circle through a pole the sum does not converge, so the inequality is strict."
    yield Fit("boundary-included", message), right._replace(is_closed=True)
    if not inner:
        message = "Look at $z = 0$: a negative power of $z$ has no value there, and any other power has."
        yield Fit("origin-overlooked", message), right._replace(has_origin=not right.has_origin)
    message = "Your region still has a pole in it. The sum converges only where every one of its terms does."
    for radius in map(abs, task.study.function.poles):
        if outer == inf and 0 < radius < inner:
            yield Fit("region-wrong-pole", message), Region(radius)
        elif not inner and radius > outer:
            yield Fit("region-wrong-pole", message), right._replace(outer=radius)


def signed_radius(case: Case) -> Iterator[Fit]:
    task = case.task
    sides = [side for node in walk(case.tree) if isinstance(node, Relation) for side in node.operands]
    bounds = [task.setting.number(side).real for side in sides if "z" not in symbols(side)]
    radii = [radius for radius in task.key[:2] if radius < inf]
    if any(bound < 0 for bound in bounds) and all(among(abs(bound), radii, case.slack) for bound in bounds):
        yield Fit(
            "region-signed-radius",
            "$abs(z)$ is a distance, so it is never negative. A region is bounded by the modulus of a pole.",
        )


def ranges(task: Task) -> Iterator[tuple[Fit, Value]]:
    right: Stretches = task.key
    if right.holds != (False, False, True, False, False):
        return
    is_stability = task.name == "stable_if"
    reason = "a pole is on the unit circle, which is not stable" if is_stability else "the condition fails"
    closed = Fit("boundary-included", f"Look at the ends of your range: there {reason}.")
    for low, high in ((True, True), (True, False), (False, True)):
        yield closed, Stretches(right.ends, (False, low, True, high, False))
    rule = " A pole can leave the unit circle at $z = 1$, at $z = -1$ or in a complex pair." * is_stability
    one = Fit("range-one-bound", f"That bound is right, but it is not the only one.{rule}")
    yield one, Stretches(right.ends[:1], (False, False, True))
    yield one, Stretches(right.ends[1:], (True, False, False))
    rule = " A causal system is stable when its poles are inside the unit circle." * is_stability
    yield (
        Fit("wrong-side", f"Check the direction of your inequalities.{rule}"),
        Stretches(right.ends, (True, False, False, False, True)),
    )
    if is_stability and not near(right.ends[0], -right.ends[1]):
        message = "Check the sign with which the parameter enters the poles: $z + a$ vanishes at $z = -a$."
        yield Fit("pole-sign", message), Stretches((-right.ends[1], -right.ends[0]), right.holds)
