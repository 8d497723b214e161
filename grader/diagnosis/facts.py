"""What can be said of a wrong answer without claiming a cause."""

from collections.abc import Callable

from grader.diagnosis.case import Case
from grader.diagnosis.equation import Equation, with_samples
from grader.diagnosis.mistakes.modes import mode_name
from grader.diagnosis.ratio import NOISE, among, near, without
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.signal import Signal, poles_of
from grader.discrete.polynomial import Outside
from grader.notation.plain import plain
from grader.notation.tree import substitute

_TESTED = 12  # indices

# For a choice, or a small number, the only help that gives nothing away is the definition.
_REMINDERS = {
    ("classify", "order"): "The order is the highest argument of the unknown sequence less the lowest.",
    ("classify", "linear"): (
        "Clear any denominators. The equation is linear if each value of the unknown sequence then stands "
        "alone and to the first power."
    ),
    ("classify", "homogeneous"): "An equation is homogeneous if every term has the unknown sequence in it.",
    ("classify", "recursive"): "An equation is recursive if the sequence depends on its own earlier values.",
    ("verify_solution", "satisfies"): (
        "Put the formula into each term, with the index shifted as it is there, and compare the two sides."
    ),
    ("system", "stable"): "A system is stable if the region of convergence of $H(z)$ holds the unit circle.",
    (
        "system",
        "stability",
    ): "Compare the modulus of each pole with 1, and see whether any of modulus 1 repeats.",
    ("system", "causal"): "A system is causal if its impulse response is zero before index 0.",
    (
        "frequency_response",
        "filter_type",
    ): "Compare the gains at $Omega = 0$, at $Omega = pi$ and in between.",
}


def reminder(case: Case) -> str:
    return _REMINDERS.get((case.task.study.kind, case.task.name), "")


def about_equation(case: Case) -> str:
    """Which of the equation and its initial values a solution meets."""
    task, study = case.task, case.task.study
    if (study.kind, task.name, task.check) != ("solve", "solution", "sequence"):
        return ""
    equation, start, n = study.equation, task.start or 0, task.setting.index
    given = {index: known for index, known in study.initial.items() if index >= start}
    own: dict[int, complex] = {}

    def sample(name: str, index: int) -> complex:
        if index not in own:
            try:
                own[index] = case.value(index)
            except UNREADABLE:  # it has no modes, but may have values
                own[index] = task.setting.at({n: index}).number(case.tree)
        return own[index]

    wrong = next((k for k in sorted(given) if not _is_near(sample("", k), given[k], case.slack)), None)
    failure = _first_failure(case, equation, start, sample)
    y = equation.dependent
    if failure is not None:
        meets = f"Your formula has the right initial value{'s' * (len(given) > 1)}, but it"
        subject = meets if given and wrong is None else "Your formula"
        return f"{subject} does not satisfy the equation at ${n} = {failure}$."
    if wrong is None:
        late = (
            "it does not carry on from the initial values: find the first value from the equation, and "
            "compare"
        )
        return f"Your formula satisfies the equation, but {late}." if len(given) < equation.order else ""
    return (
        f"Your formula satisfies the equation, but ${y}[{wrong}]$ should be "
        f"${plain(study.initial_trees[wrong])}$."
    )


def _is_near(first: complex, second: complex, slack: float) -> bool:
    return abs(first - second) <= 3 * slack * max(abs(first), abs(second), 1)


def _has_only_allowed_terms(case: Case, first: int) -> bool:
    """Whether it is plainly natural modes and the particular solution, so that no index need be tested."""
    try:
        mine, recurrence = case.value, case.task.study.recurrence
    except UNREADABLE:
        return False
    if mine.impulses or first < 0 or any(n >= first for n in recurrence.forcing.impulses):
        return False
    forced = Signal(tuple(term for term in mine.right if not recurrence.is_natural(term)))
    return forced.agrees(recurrence.particular, 0)


def _first_failure(
    case: Case, equation: Equation, start: int, sample: Callable[[str, int], complex]
) -> int | None:
    """The first index at which the answer fails the equation; None if it never does."""
    first, index = start - equation.shifts[0], case.task.setting.index
    if _has_only_allowed_terms(case, first):
        return None
    goes_wrong = False
    for n in range(first, first + _TESTED):
        size = sum(abs(sample("", n + shift)) for shift in equation.shifts)
        if abs(equation.at(n, sample)) > 30 * case.slack * size + 1e-12:
            return n
        if n == first + 2:
            # So far so good: the normal form can say whether it goes on like this.
            put = with_samples(equation.residual, lambda at: substitute(case.tree, {index: at.index}))
            try:
                if case.task.setting.signal(put, first).is_zero:
                    return None
                goes_wrong = case.slack == NOISE
            except Outside:  # a factorial, say: the tested indices must do
                pass
    if goes_wrong:
        raise Outside
    return None


def about_parts(case: Case) -> str:
    """Which of its poles, modes or values are right."""
    task = case.task
    if task.is_transform:
        mine, right = case.ratio.poles, task.key_ratio.poles
        if any(right) and len(mine) == len(right) and not without(mine, right, case.slack):
            return "Your poles are right, so the fault is in the numerator."
        stray = [task.study.shown(pole) for pole in mine if pole and not among(pole, right, case.slack)]
        return f"Your answer has a pole at $z = {stray[0]}$, and it should not." if stray and stray[0] else ""
    if task.check == "values" and case.verdict.entries:
        good, judged = case.verdict.entries
        return (
            "All the other values are right."
            if good == judged - 1 > 1 and len(case.value) == len(task.key)
            else ""
        )
    if not isinstance(case.value, Signal) or task.check != "sequence":
        return ""
    right_poles = poles_of(task.key.terms)
    strays = [t.base for t in case.value.terms if not among(t.base, right_poles, case.slack)]
    if strays and task.study.shown(strays[0]) and not near(strays[0], 1):
        return f"The right answer has no {mode_name(task.study, strays[0])}."
    own = poles_of(case.value.terms)
    if own and not strays and not all(among(pole, own, case.slack) for pole in right_poles):
        return "Each of your modes belongs in the answer, but the right answer has more."
    return ""
