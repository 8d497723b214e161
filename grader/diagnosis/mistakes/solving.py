"""Mistakes in solving a linear equation: initial values, the particular solution, general solutions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import wraps

from grader.diagnosis.case import Case, Fit, Resolver
from grader.diagnosis.equation import Recurrence
from grader.diagnosis.mistakes.comparing import without_n
from grader.diagnosis.mistakes.modes import mode_name, modulus_wrong, pole_sign, selections, shows
from grader.diagnosis.ratio import among, combination, distinct, is_real, near, without
from grader.diagnosis.setting import Family
from grader.diagnosis.signal import Signal, Terms, groups, modes_of, poles_of, same_modes
from grader.diagnosis.task import Task, Value

_SOLUTIONS = ("solution", "transform", "zero_input", "zero_state")

_NO_PARTICULAR = Fit(
    "no-particular",
    "Your answer has only what solves the homogeneous equation. The forcing adds a part of its own, the "
    "particular solution.",
)
_FITTED_EARLY = Fit(
    "constants-fitted-early",
    "Your constants fit the initial values without the particular solution. Add the particular solution "
    "first, and then fit the whole sum.",
)
_COPIED = Fit(
    "forcing-as-particular",
    "You have taken the forcing itself as the particular solution. Try a term of that shape with an unknown "
    "weight, and put it into the equation to find the weight.",
)
_RECIPROCAL = Fit(
    "reciprocal-pole",
    "Your bases are the reciprocals of the roots. In the characteristic equation the highest power goes with "
    "the latest value of the sequence.",
)


def _of_recurrence(rule: Callable[[Task, Recurrence], Iterator[tuple[Fit, Signal]]]) -> Resolver:
    """The rule is given the recurrence that the part solves."""

    @wraps(rule)
    def resolver(task: Task) -> Iterator[tuple[Fit, Value]]:
        for fit, wrong in rule(task, task.own(task.study.recurrence)) if task.name in _SOLUTIONS else ():
            if not wrong.is_zero:
                yield fit, task.of_signal(wrong)

    return resolver


def other_responses(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name in ("zero_input", "zero_state"):
        whole = task.study.recurrence
        message = (
            "This is another of the responses. The zero-input response has the initial values and no input; "
            "the zero-state response has the input, and starts from rest."
        )
        for other in (whole, whole.unforced(), whole.at_rest()):
            yield Fit("other-response", message), other.solution()


@_of_recurrence
def initial_terms(task: Task, recurrence: Recurrence) -> Iterator[tuple[Fit, Signal]]:
    initial, y, n = recurrence.initial, task.study.equation.dependent, task.setting.index
    if not any(initial.values()):
        return
    first, capital = min(initial), y[0].upper()
    if task.study.equation.shifts[-1] > 0:
        rule = f"The transform of ${y}[{n}+1]$ is $z*{capital}(z) - z*{y}[0]$"
    else:
        rule = f"The one-sided transform of ${y}[{n}-1]$ is $z^(-1)*{capital}(z) + {y}[-1]$"
    dropped = Fit(
        "initial-terms-dropped",
        f"This is what comes of leaving initial values out of the shift theorem. {rule}, and each further "
        "shift brings in one more of them.",
    )
    yield dropped, recurrence.at_rest().solution()
    if first >= 0 > recurrence.lowest:
        yield dropped, replace(recurrence, initial=dict.fromkeys(range(-len(initial), 0), 0)).solution()
    is_advanced = first == 0 == recurrence.lowest
    if is_advanced and len(initial) > 1:
        yield from ((dropped, recurrence.solution(recurrence.opening(k + 1))) for k in range(len(initial)))
    message = f"The initial values have come in with the wrong sign. {rule}: mind the sign as you move them."
    yield Fit("initial-terms-sign", message), recurrence.with_values(lambda _, known: -known).solution()
    if is_advanced:
        message = f"The initial values have lost a factor $z$. {rule}, unlike the Laplace transform's rule."
        yield Fit("initial-terms-power", message), recurrence.solution(recurrence.opening()[1:])
    if len(initial) == 2:
        message = f"Your answer has the values of ${y}[{first}]$ and ${y}[{first + 1}]$ the wrong way round."
        swapped = recurrence.with_values(lambda index, _: initial[2 * first + 1 - index])
        yield Fit("initial-values-swapped", message), swapped.solution()
    if first:
        message = f"You have used the value of ${y}[{first}]$ as if it were ${y}[0]$. Check the indices."
        moved = {index - first: known for index, known in initial.items()}
        yield Fit("initial-index", message), replace(recurrence, initial=moved).solution()


@_of_recurrence
def forcing(task: Task, recurrence: Recurrence) -> Iterator[tuple[Fit, Signal]]:
    if recurrence.forcing.is_zero:
        return
    natural, particular = recurrence.unforced().solution(), recurrence.particular
    yield _NO_PARTICULAR, natural
    if task.check == "sequence" and not recurrence.forcing.causal().impulses:
        yield _NO_PARTICULAR, recurrence.solution() + particular.scaled(-1)
        if not natural.is_zero:
            yield _FITTED_EARLY, natural + particular
        if not any(map(recurrence.resonates, recurrence.roots)):
            yield _COPIED, recurrence.fitted(Signal(recurrence.forcing.right))


@_of_recurrence
def other_roots(task: Task, recurrence: Recurrence) -> Iterator[tuple[Fit, Signal]]:
    roots, sign = recurrence.roots, pole_sign(task)
    changes = [
        (sign, tuple(-root if among(root, chosen) else root for root in roots))
        for chosen in selections(distinct(roots))
    ]
    particular = None if recurrence.forcing.is_zero else recurrence.particular
    for fit, others in (*changes, (_RECIPROCAL, tuple(1 / root for root in roots))):
        wrong = replace(recurrence, roots=others)
        refitted = [wrong.fitted(particular)] if particular and task.check == "sequence" else []
        # Where the initial values give the wrong root no weight, nothing shows that it was used.
        yield from (
            (fit, each) for each in (wrong.solution(), *refitted) if shows(each, without(others, roots))
        )


def particulars(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name == "particular":
        yield _COPIED, Signal(task.study.recurrence.forcing.right)


def resonance(case: Case) -> Iterator[Fit]:
    task = case.task
    if task.name in ("zero_input", "homogeneous"):
        return
    recurrence = task.study.recurrence
    resonant = [root for root in recurrence.roots if recurrence.resonates(root)]
    if not resonant:
        return
    if isinstance(case.value, Family):
        # With no term of the forcing's shape at all, the particular solution was left out.
        if not same_modes(case.value.modes, task.key.modes, case.slack):
            return
        mine, right = case.value.particular.right, task.key.particular.right
    else:
        mine, right = case.value.right, task.key.right
    own, theirs = poles_of(mine), poles_of(right)
    if all(among(base, [*theirs, *recurrence.roots], case.slack) for base in own) and any(
        0 < sum(near(root, base, case.slack) for base in own) < sum(near(root, base) for base in theirs)
        for root in resonant
    ):
        n = task.setting.index
        yield Fit(
            "resonance-missed",
            "Compare the forcing with the characteristic roots. A trial term that already solves the "
            f"homogeneous equation gives 0 when it is put in, so it must be multiplied by ${n}$ until it no "
            "longer does.",
        )


def families(task: Task) -> Iterator[tuple[Fit, Value]]:
    modes, rank, particular = task.key
    roots = poles_of(modes)

    def spanned(others: list[complex]) -> Family:
        return Family(modes_of(others), len(others), particular)

    for chosen in selections(distinct(roots)):
        yield pole_sign(task), spanned([-root if among(root, chosen) else root for root in roots])
    yield _RECIPROCAL, spanned([1 / root for root in roots])
    for exponent in (-1, 1):
        yield modulus_wrong(task), spanned([r if is_real(r) else r * abs(r) ** exponent for r in roots])
    if not particular.is_zero:
        yield _NO_PARTICULAR, Family(modes, rank, Signal())
        message = (
            "The particular solution has no free constant: its weight is fixed by the equation. Only the "
            "solutions of the homogeneous equation may be scaled at will."
        )
        for count in range(1, len(particular.right) + 1):
            yield (
                Fit("constant-on-particular", message),
                Family(modes + particular.right, rank + count, Signal()),
            )
        if not any(map(task.study.recurrence.resonates, roots)):
            yield _COPIED, Family(modes, rank, Signal(task.study.recurrence.forcing.right))
    elif task.name == "homogeneous":
        message = (
            "This has the particular solution in it. The homogeneous equation has 0 in place of the forcing."
        )
        yield Fit("other-response", message), Family(modes, rank, task.study.recurrence.particular)


def compared_families(case: Case) -> Iterator[Fit]:
    task, slack = case.task, case.slack
    mine, right = case.value, task.key

    def within(terms: Terms, others: Terms) -> bool:
        return all(any(term.is_like(other, slack) for other in others) for term in terms)

    count = "An equation needs as many independent terms, each with a constant of its own, as its order."
    if within(mine.modes, right.modes) and mine.rank < right.rank:
        bases = [term.base for term in mine.modes]
        if within(right.modes, mine.modes + mine.particular.right):
            yield Fit("constants-missing", f"The modes are right, but they are not all free. {count}")
        elif all(among(term.base, bases, slack) for term in right.modes):
            yield without_n(task)
        elif bases:
            yield Fit("missing-mode", f"Your modes are right, but one is missing. {count}")
    elif within(right.modes, mine.modes):
        extra = [term for term in mine.modes if not within((term,), right.modes)]
        forced = tuple(term for term in mine.particular.right if not within((term,), right.modes))
        if len(groups(term.base for term in extra)) == 1 and not extra[0].power:
            name = mode_name(task.study, extra[0].base)
            yield Fit("extra-mode", f"Your {name} does not solve the homogeneous equation.")
        elif not extra and forced and same_modes(forced, right.particular.right, slack):
            yield Fit(
                "wrong-weights",
                "The terms with free constants are right, and so is the shape of the particular solution, "
                "but not its weight. Put it into the equation to test it.",
            )


def constants(task: Task) -> Iterator[tuple[Fit, Value]]:
    """Of a candidate that is fitted to initial values."""
    if task.name != "constants":
        return
    if len(task.key) == 2:
        message = "These are the right numbers in the wrong order. Check which constant goes with which term."
        yield Fit("weights-swapped", message), task.key[::-1]
    candidate, initial = task.study.tree("candidate"), task.study.initial
    names = task.study.constants

    def member(one: str, n: int) -> complex:
        values = {name: int(name == one) for name in names}
        return task.setting.at({**values, task.setting.index: n}).number(candidate)

    def fit(values: Mapping[int, complex], with_particular: bool) -> Value:
        columns = [[member(name, n) - member("", n) for n in values] for name in names]
        return combination(columns, [v - with_particular * member("", n) for n, v in values.items()])[0]

    yield _FITTED_EARLY, fit(initial, False)
    if len(initial) == 2:
        swapped = dict(zip(initial, reversed(list(initial.values())), strict=True))
        message = "Your constants fit the two initial values the wrong way round."
        yield Fit("initial-values-swapped", message), fit(swapped, True)
    message = "Your constants fit the initial values one index away from where they are given."
    for steps in (1, -1):
        yield Fit("initial-index", message), fit({n + steps: v for n, v in initial.items()}, True)
