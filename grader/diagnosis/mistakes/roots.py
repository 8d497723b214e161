"""Mistakes in roots, poles, zeros and characteristic equations."""

from collections.abc import Iterator

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.mistakes.modes import selections
from grader.diagnosis.ratio import Numbers, among, distinct, is_real, with_roots, without
from grader.diagnosis.task import Task, Value
from grader.notation.tree import Div, Integer


def _noun(task: Task) -> str:
    return {"poles": "pole", "zeros": "zero"}.get(task.name, "root")


def listed_roots(task: Task) -> Iterator[tuple[Fit, Value]]:
    roots, noun = list(task.roots(task.key_tree)), _noun(task)
    x = "lambda" if noun == "root" else "z"
    sign = Fit(
        "zero-sign" if noun == "zero" else "pole-sign",
        f"Check the signs: a factor ${x} + a$ vanishes at ${x} = -a$. Put each {noun} back in to test it.",
    )
    for chosen in selections(distinct(roots)):
        yield sign, with_roots(-root if among(root, chosen) else root for root in roots)
    rule = (
        "In the characteristic equation the highest power goes with the latest value of the sequence."
        if noun == "root"
        else f"A {noun} is a value of $z$, not of $z^(-1)$: the factor $1 - a*z^(-1)$ vanishes at $z = a$."
    )
    reciprocal = Fit("reciprocal-pole", f"You have solved for the reciprocal. {rule}")
    yield reciprocal, with_roots(1 / root if root else 0 for root in roots)
    if not all(roots) and any(roots):
        yield reciprocal, with_roots(1 / root for root in roots if root)
    if noun != "root":
        message = (
            f"Look at $z = 0$. Write {task.names[1]} in positive powers of $z$: a factor $z$ that is left "
            "above or below the line counts too."
        )
        yield Fit("origin-overlooked", message), with_roots(filter(None, roots))
        if any(roots):
            yield Fit("origin-overlooked", message), with_roots([*roots, 0])
    message = (
        f"Your values are right, but a repeated {noun} is listed as often as it occurs. Count the degree."
    )
    yield Fit("multiplicity-lost", message), with_roots(distinct(roots))
    message = (
        f"With real coefficients, a complex {noun} never comes alone. Compare your count with the degree."
    )
    if not all(map(is_real, roots)):
        for side in (1, -1):
            yield (
                Fit("conjugate-missing", message),
                with_roots(r for r in roots if is_real(r) or r.imag * side > 0),
            )
    if len(roots) == 2 and all(roots):
        message = "Check the quadratic formula: the whole of $-b + sqrt(b^2 - 4*a*c)$ is divided by $2*a$."
        yield Fit("roots-not-halved", message), with_roots(2 * root for root in roots)


def poles_and_zeros(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name not in ("poles", "zeros"):
        return
    study, name = task.study, task.names[1]
    function = study.function
    other = function.above if task.name == "poles" else with_roots(function.poles)
    if any(abs(c) > 1e-12 for c in other[:-1]):
        message = f"Poles are where the denominator of {name} vanishes, and zeros where its numerator does."
        yield Fit("poles-zeros-swapped", f"You have looked on the wrong side of the line. {message}"), other
    tree = study.function_tree if task.name == "poles" else Div(Integer(1), study.function_tree)
    message = f"Cancel the common factors of {name} first: a value that cancels is neither a pole nor a zero."
    yield Fit("cancelled-root-listed", message), with_roots(task.setting.ratio(tree, cancel=False).poles)


def missing_roots(case: Case) -> Iterator[Fit]:
    task = case.task
    mine, right = task.roots(case.tree), task.roots(task.key_tree)
    if any(mine) and len(mine) < len(right) and not without(mine, right, case.slack):
        noun = _noun(task)
        yield Fit(
            "missing-root", f"Each {noun} that you list is right, but there are more. Count the degree."
        )


def characteristic(task: Task) -> Iterator[tuple[Fit, Value]]:
    """A wrong characteristic equation, or its roots."""
    if task.name == "zeros" or not task.study.has("equation"):
        return
    right: Numbers = task.key
    message = (
        "The earlier values of the sequence have come in with the wrong sign. Bring all its terms to one "
        "side of the equation before you read off the coefficients."
    )
    if task.check == "polynomial" or sum(map(bool, right)) > 2:
        yield Fit("feedback-sign", message), (*(-c for c in right[:-1]), 1)
    if task.check != "polynomial":
        return
    message = "One coefficient has the wrong sign. Compare your equation with the given one, term by term."
    for place in range(len(right) - 1):
        yield Fit("term-sign", message), tuple(-c if k == place else c for k, c in enumerate(right))
    n = task.setting.index
    message = (
        f"The coefficients are in reverse order. Put in $lambda^{n}$: the latest value gets the highest "
        "power."
    )
    yield Fit("coefficients-reversed", message), right[::-1]
    recurrence = task.study.recurrence
    if [(term.base, term.power) for term in recurrence.forcing.right] == [(1, 0)]:
        constant = recurrence.forcing.right[0].weight / recurrence.leading
        message = (
            "The characteristic equation comes from the homogeneous equation: the forcing has no part in it."
        )
        yield Fit("forcing-in-characteristic", message), (right[0] - constant, *right[1:])
