"""Mistakes in the modes of a sequence. The same ones spoil its transform and its partial fractions."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial, wraps
from itertools import combinations

from grader.diagnosis.case import Fit, Resolver
from grader.diagnosis.ratio import Ratio, among, distinct, is_real, near
from grader.diagnosis.signal import Signal, Term, Terms, groups, scaled, shifted
from grader.diagnosis.study import Study
from grader.diagnosis.task import Task, Value


@lru_cache(maxsize=256)
def signal_of(task: Task) -> Signal:
    """The sequence behind the key."""
    study = task.study
    if isinstance(task.key, Signal):
        return task.key
    if study.kind == "z_transform":
        return study.sequence
    if task.check == "values":
        return Signal.inverse(study.function, study.radius)
    return Signal.inverse(task.key_ratio)


@lru_cache(maxsize=256)
def bases_of(task: Task) -> list[complex]:
    return distinct(term.base for term in signal_of(task).terms)


def selections(bases: list[complex]) -> Iterator[list[complex]]:
    """The sets of bases that one habit would spoil: each by itself, all, and all but the 1 of a step."""
    each = groups(bases)
    yield from each
    if len(each) > 1:
        yield bases
    if len(each) > 2 and among(1, bases):
        yield [base for base in bases if not near(base, 1)]


def shows(signal: Signal, bases: list[complex]) -> bool:
    return any(among(term.base, bases) for term in signal.terms)


def mode_name(study: Study, base: complex) -> str:
    """Of a term of the student's own."""
    text = study.shown(base)
    if not text:
        return "term in that mode" if is_real(base) else "oscillating term"
    if text == "1":
        return "constant term"
    return f"term in ${text if text.isdigit() else f'({text})'}^{study.setting.index}$"


def pole_sign(task: Task) -> Fit:
    n = task.setting.index
    if task.study.kind in ("solve", "general_solution") and task.check != "expression":
        rule = f"A factor $lambda + a$ vanishes at $lambda = -a$, and so gives the mode $(-a)^{n}$."
    else:
        rule = f"The mode $a^{n}$ goes with the factor $z - a$, and $(-a)^{n}$ with $z + a$."
    what = "A pole" if task.check == "expression" else "The base of a mode"
    return Fit("pole-sign", f"{what} in your answer has the wrong sign. {rule}")


def _of_modes(rule: Callable[[Task, Signal], Iterator[tuple[Fit, Signal]]]) -> Resolver:
    """The rule is given the sequence without its delay, if it has one."""

    @wraps(rule)
    def resolver(task: Task) -> Iterator[tuple[Fit, Value]]:
        if task.check == "values" and task.study.kind != "inverse_z":
            return
        signal = signal_of(task)
        delay = signal.delay
        for fit, wrong in rule(task, signal.delayed(-delay)):
            if not wrong.is_zero:
                yield fit, task.of_signal(wrong.delayed(delay))

    return resolver


@_of_modes
def negated_bases(task: Task, signal: Signal) -> Iterator[tuple[Fit, Signal]]:
    sign, whole = pole_sign(task), signal.transform()
    for chosen in selections(bases_of(task)):
        yield sign, _rebased(signal, {base: -base for base in chosen})
        if any(term.power for term in signal.terms):
            # The table has n*a^(n-1), so the weight changes sign with the base.
            yield sign, _rebased(_ramp_negated(signal, chosen), {base: -base for base in chosen})
        if len(whole.poles) > 1 and not signal.left and task.study.kind != "general_solution":
            poles = tuple(-pole if among(pole, chosen) else pole for pole in whole.poles)
            wrong = Signal.inverse(Ratio(whole.above, poles))
            if shows(wrong, [-base for base in chosen]):
                yield sign, wrong


@_of_modes
def inverted_bases(task: Task, signal: Signal) -> Iterator[tuple[Fit, Signal]]:
    message = (
        f"Your answer has the reciprocals of the right bases. The factor $1 - a*z^(-1)$ vanishes at $z = a$, "
        f"and goes with the mode $a^{task.setting.index}$."
    )
    yield Fit("reciprocal-pole", message), _rebased(signal, {base: 1 / base for base in bases_of(task)})


@_of_modes
def rescaled_bases(task: Task, signal: Signal) -> Iterator[tuple[Fit, Signal]]:
    turning = [base for base in bases_of(task) if not is_real(base)]
    for exponent in (-1, 1) if turning else ():
        yield modulus_wrong(task), _rebased(signal, {base: base * abs(base) ** exponent for base in turning})


@_of_modes
def weights(task: Task, signal: Signal) -> Iterator[tuple[Fit, Signal]]:
    n, function, bases = task.setting.index, task.names[1], bases_of(task)
    message = "Your weights are the right numbers, but on the wrong terms. Check which goes with which."
    for one, other in combinations([term for term in signal.terms if is_real(term.base)][:5], 2):
        yield Fit("weights-swapped", message), signal.changed(partial(_swapped, one, other))
    if len(each := groups(bases)) > 1:
        source = "term of the sequence" if task.study.kind == "z_transform" else f"pole of {function}"
        source = "root or term of the forcing" if task.study.kind in ("solve", "general_solution") else source
        source = "mode of either sequence" if task.study.kind == "convolution" else source
        message = f"What you have is right, but a term is missing. Each {source} must be accounted for."
        for group in each:
            kept = signal.changed(partial(_unless_among, group))
            yield Fit("missing-mode", message), kept
            if task.study.kind == "solve" and len(kept.terms) == 1 and abs(kept(0)) > 1e-9:
                refitted = Fit(
                    "missing-mode", f"Your mode is right, but there are more. Each {source} gives one."
                )
                yield refitted, kept.scaled(signal(0) / kept(0))
    has_ramp = any(term.power == 1 and not near(term.base, 1) for term in signal.terms)
    if has_ramp and task.study.kind != "general_solution":
        message = (
            "The weight at the double pole is off by a constant factor. "
            f"Multiplying $a^{n}$ by ${n}$ differentiates its transform and multiplies it by $-z$: work that "
            "through, and see what is left above the line."
        )
        for exponent in (1, -1):
            yield Fit("ramp-factor", message), _ramp_scaled(signal, exponent)
    if not all(map(is_real, bases)):
        message = (
            "The weights of the cosine and the sine have changed places. "
            f"At ${n} = 0$ the sine is 0, so the cosine alone gives the first value."
        )
        yield Fit("sine-cosine-swapped", message), signal.changed(_sine_for_cosine)


def modulus_wrong(task: Task) -> Fit:
    n = task.setting.index
    return Fit(
        "modulus-wrong",
        f"The frequency is right, but not the rate of growth. Roots $r*exp(j*theta)$ and $r*exp(-j*theta)$ "
        f"give $r^{n}*cos(theta*{n})$ and $r^{n}*sin(theta*{n})$, and their product is $r^2$.",
    )


def _rebased(signal: Signal, bases: dict[complex, complex]) -> Signal:
    def change(term: Term) -> Term:
        base = next((new for old, new in bases.items() if near(old, term.base)), term.base)
        return Term(base, term.power, term.weight)

    return signal.changed(change)


def _swapped(one: Term, other: Term, term: Term) -> Term:
    weight = other.weight if term == one else one.weight if term == other else term.weight
    return Term(term.base, term.power, weight)


def _unless_among(bases: list[complex], term: Term) -> Term | None:
    return None if among(term.base, bases) else term


def _ramp_negated(signal: Signal, bases: list[complex]) -> Signal:
    return signal.changed(
        lambda t: t._replace(weight=-t.weight) if t.power == 1 and among(t.base, bases) else t
    )


def _ramp_scaled(signal: Signal, exponent: int) -> Signal:
    return signal.changed(lambda t: t._replace(weight=t.weight * t.base**exponent) if t.power == 1 else t)


def _sine_for_cosine(term: Term) -> Term:
    if is_real(term.base):
        return term
    return term._replace(weight=term.weight.conjugate() * (-1j if term.base.imag > 0 else 1j))


def shifts(task: Task) -> Iterator[tuple[Fit, Value]]:
    """The right sequence in the wrong place."""
    if task.check == "values" and task.study.kind != "inverse_z":
        return
    signal, n = signal_of(task), task.setting.index
    delay = signal.delay
    if task.check == "expression":
        message = (
            "Your answer is off by a factor $z$, which is a shift by one step. The table has $z/(z-a)$ for "
            f"$a^{n}$, with $z$ above the line; and what was divided by $z$ must be multiplied by it again."
        )
        whole = signal.transform()
        for steps in (1, -1):
            yield Fit("factor-z", message), task.of_function(whole.delayed(steps))
    elif task.check != "particular":
        first = delay or task.start or 0
        message = (
            "Your sequence has the right shape, but its index is off by one. Find the first values of "
            f"{task.names[0]} straight from the problem, and compare yours with them."
        )
        for steps in (1, -1):
            moved = [signal.delayed(steps)]
            if signal.terms and task.check == "sequence":
                formula = Signal(shifted(signal.right, steps), shifted(signal.left, steps))
                moved.append(
                    _from(formula, first) if delay else Signal(formula.right, formula.left, signal.impulses)
                )
            yield from ((Fit("index-off-by-one", message), task.of_signal(each)) for each in moved)
    message = (
        f"A step switches one index too early or too late. $u[{n}-m]$ is 1 from ${n} = m$ on, that index "
        f"included, and $u[-{n}-1]$ is 1 up to ${n} = -1$."
    )
    for wrong in _with_other_edges(task, signal):
        if not wrong.is_zero:
            yield Fit("index-off-by-one", message), task.of_signal(wrong)


def _with_other_edges(task: Task, signal: Signal) -> Iterator[Signal]:
    if signal.delay:
        yield from (_from(Signal(signal.right), signal.delay + steps) for steps in (1, -1))
    if signal.left:
        yield signal + Signal(impulses={0: Signal(signal.left)(0)})
    if not signal.terms and len(signal.impulses) > 2 and len(distinct(signal.impulses.values())) == 1:
        last = max(signal.impulses)
        yield signal + Signal(impulses={last + 1: signal(last)})
        yield signal + Signal(impulses={last: -signal(last)})


def _from(signal: Signal, first: int) -> Signal:
    return Signal.through(dict.fromkeys(range(first), 0), signal.right)


def delays(task: Task) -> Iterator[tuple[Fit, Value]]:
    signal, n = signal_of(task), task.setting.index
    rule = f"A delay by $m$ steps, $x[{n}-m]*u[{n}-m]$, goes with the factor $z^(-m)$"
    direction = Fit(
        "delay-direction", f"Your answer has an advance where there is a delay, or the reverse. {rule}."
    )
    if not signal.terms:
        yield direction, task.of_signal(Signal(impulses={-k: v for k, v in signal.impulses.items()}))
    delay = signal.delay
    if not delay:
        return
    undelayed = signal.delayed(-delay)
    if delay > 1:
        yield Fit("delay-dropped", f"Your answer leaves out the delay. {rule}."), task.of_signal(undelayed)
    only_step = Fit(
        "only-step-shifted", f"{rule}: every ${n}$ in the formula is shifted, not only the step's."
    )
    if task.check == "expression":
        yield direction, task.of_signal(undelayed.delayed(-delay))
        yield only_step, task.of_signal(Signal(signal.right).delayed(delay))
    yield only_step, task.of_signal(_from(undelayed, delay))


def steps_and_impulses(task: Task) -> Iterator[tuple[Fit, Value]]:
    signal, n = signal_of(task), task.setting.index
    if signal.right and signal.impulses:
        if signal.delay or task.study.kind not in ("inverse_z", "system", "z_transform"):
            message = (
                f"Your formula is right for large ${n}$, but not at the start. A term that begins late needs "
                f"its step $u[{n}-m]$, or it counts before its time."
            )
            fit = Fit("missing-step", message)
        else:
            message = (
                "The modes are right, but not the first values. A constant or a power $z^(-m)$ in "
                f"{task.names[1]} goes with an impulse $delta[{n}-m]$: see whether one has been lost."
            )
            fit = Fit("missing-impulse", message)
        yield fit, task.of_signal(Signal(signal.right, signal.left))
    if task.check == "sequence" and task.start is None and signal.terms:
        message = (
            f"Your formula has no steps, so each term holds for every ${n}$. Negative ${n}$ is asked for "
            f"too: say with $u[{n}]$ or $u[-{n}-1]$ where each term holds."
        )
        yield Fit("missing-step", message), Signal(signal.terms, signal.terms, signal.impulses)


def sides(task: Task) -> Iterator[tuple[Fit, Value]]:
    signal, n = signal_of(task), task.setting.index
    if signal.left:
        message = (
            f"Check the sign of what is left-sided. Inside its pole, $z/(z-a)$ goes with $-a^{n}*u[-{n}-1]$, "
            "and the minus is part of the pair."
        )
        wrong = Signal(signal.right, scaled(signal.left, -1), signal.impulses)
        yield Fit("left-sided-minus", message), task.of_signal(wrong)
    if task.check != "sequence" or task.start is not None or task.study.kind == "convolution":
        return
    message = (
        f"A term is on the wrong side of ${n} = 0$. Compare each pole with the region: a pole that the "
        "region lies outside gives a right-sided term, and one that it lies inside a left-sided term."
    )
    for chosen in selections(bases_of(task)):
        for sign in (-1, 1):
            right = _crossed(signal.right, signal.left, chosen, sign)
            left = _crossed(signal.left, signal.right, chosen, sign)
            yield Fit("wrong-side", message), Signal(right, left, signal.impulses)


def _crossed(own: Terms, other: Terms, chosen: list[complex], sign: int) -> Terms:
    kept = tuple(term for term in own if not among(term.base, chosen))
    return kept + scaled((term for term in other if among(term.base, chosen)), sign)


def expansion(task: Task) -> Iterator[tuple[Fit, Value]]:
    """The weights of F(z) = A/(z - p) + ... used as if they were those of F(z)/z."""
    study = task.study
    by_transform = study.kind in ("inverse_z", "system", "sampling") or (
        study.kind == "solve" and any(part.name == "transform" for part in study.problem.parts)
    )
    if not by_transform or (task.check != "sequence" and task.name != "partial_fractions"):
        return
    function = signal_of(task).transform().reduced()
    # With one pole nothing is expanded: the same answer is then a plain shift.
    if len(distinct(function.poles if task.check == "expression" else filter(None, function.poles))) < 2:
        return
    whole = Ratio(function.fractions()[0])
    fractions = (function + whole.scaled(-1)).delayed(-1)
    name = task.names[1]
    message = (
        f"Your weights are those of the partial fractions of {name} itself, $A/(z-p)$, which puts "
        "the sequence one step out of place. The table's entry is "
        f"$z/(z-p)$: divide {name} by $z$ first, expand that, and multiply by $z$ again."
    )
    for wrong in (fractions, fractions + whole):
        yield Fit("expanded-without-dividing", message), task.of_signal(Signal.inverse(wrong, study.radius))
