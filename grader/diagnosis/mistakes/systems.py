"""Mistakes about systems: transfer functions, responses, convolution, stability, limits and sampling."""

from collections.abc import Iterable, Iterator
from math import inf

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.mistakes.equations import FEEDBACK_SIGN, INVERTED, REVERSED
from grader.diagnosis.ratio import STEP, Ratio, among, distinct, near, with_roots, without
from grader.diagnosis.signal import Signal, Term, collected
from grader.diagnosis.task import Task, Value
from grader.notation.tree import Div, Integer, Mul, Symbol


def with_feedback_negated(function: Ratio, z: complex) -> complex:
    below = Ratio(with_roots(function.poles))(z)
    return Ratio(function.above)(z) / (2 * z ** len(function.poles) - below)


def transfer(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name != "transfer":
        return
    study, right = task.study, task.key_ratio
    yield INVERTED, task.curve(lambda z: 1 / right(z))
    if study.has("equation") or study.kind == "block_diagram":
        yield FEEDBACK_SIGN, task.curve(lambda z: with_feedback_negated(right, z))
        message = (
            "A delay by $m$ steps goes with $z^(-m)$, and an advance with $z^m$. You have them the other way."
        )
        yield Fit("delay-direction", message), task.curve(lambda z: right(1 / z))
        lowest = next(k for k, c in enumerate(right.above) if c)
        yield REVERSED, task.curve(Ratio((0,) * lowest + right.above[lowest:][::-1], right.poles))
    elif study.has("transfer"):
        zeros = task.setting.ratio(Div(Integer(1), study.function_tree)).poles
        message = "Check the signs in the numerator: a zero at $z = a$ comes from the factor $z - a$."
        wrong = Ratio(with_roots(-zero for zero in zeros), right.poles).scaled(right.above[-1])
        yield Fit("zero-sign", message), task.curve(wrong)


def responses(task: Task) -> Iterator[tuple[Fit, Value]]:
    study = task.study
    if task.name not in ("impulse_response", "step_response", "response", "response_transform"):
        return
    system = study.function
    rule = (
        "The output has the transform $H(z)*X(z)$, where $X(z)$ is 1 for an impulse and $z/(z-1)$ for a step."
    )
    for name, function in (("impulse", system), ("step", system * STEP)):
        wrong = Signal.inverse(function, study.radius)
        yield (
            Fit("other-response", f"This is the response to another input, the unit {name}. {rule}"),
            task.of_signal(wrong),
        )
    if task.name == "response":
        yield _POINTWISE, _pointwise(Signal.inverse(system, study.radius), Signal.inverse(study.excitation))


_POINTWISE = Fit(
    "pointwise-product",
    "You have multiplied the two sequences value by value. It is their transforms that multiply; the "
    "sequences are convolved, so each value of the result is a sum of products.",
)


def _pointwise(first: Signal, second: Signal) -> Signal:
    right, left = (
        collected(Term(a.base * b.base, a.power + b.power, a.weight * b.weight) for a in one for b in other)
        for one, other in ((first.right, second.right), (first.left, second.left))
    )
    return Signal.through({n: first(n) * second(n) for n in (*first.impulses, *second.impulses)}, right, left)


def convolution(task: Task) -> Iterator[tuple[Fit, Value]]:
    x, h = (task.setting.signal(task.study.tree(name)) for name in "xh")
    if not (product := _pointwise(x, h)).is_zero:
        yield _POINTWISE, product
    n = task.setting.index
    message = (
        f"One sequence has not been flipped. The sum is over $x[m]*h[{n}-m]$: as $m$ rises, the index of "
        "$h$ falls."
    )
    for kept, flipped in ((x, h), (h, x)):
        if not flipped.terms and 1 < len(flipped.impulses) <= 12:
            for pivot in (0, min(flipped.impulses) + max(flipped.impulses)):
                copies = (kept.delayed(pivot - k).scaled(weight) for k, weight in flipped.impulses.items())
                yield Fit("convolution-not-flipped", message), sum(copies, Signal())


def _stability_of(poles: Iterable[complex], radius: float = inf) -> str:
    """Of the system whose region of convergence holds the circle of this radius."""
    poles = list(poles)
    on_circle = [pole for pole in poles if near(abs(pole), 1)]
    if any((abs(pole) < 1) != (abs(pole) < radius) for pole in without(poles, on_circle)):
        return "unstable"
    return "unstable" if len(distinct(on_circle)) < len(on_circle) else "marginal" if on_circle else "stable"


def stability(case: Case) -> Iterator[Fit]:
    task, study = case.task, case.task.study
    if task.name not in ("stable", "stability", "causal") or study.setting.values:
        return
    poles = study.function.poles
    if task.name == "causal":
        if case.value == "yes" and study.radius < inf:
            yield Fit(
                "region-ignored", "The region decides this: that of a causal system lies outside every pole."
            )
        return
    said = {"yes": "stable", "no": "unstable"}.get(case.value, case.value)
    truth = _stability_of(poles, study.radius)
    if study.radius < inf:
        if (_stability_of(poles) == "stable") == (said == "stable"):
            message = (
                "The rule that the poles must be inside the unit circle is for causal systems. In general, "
                "ask whether the region of convergence holds the unit circle."
            )
            yield Fit("region-ignored", message)
    elif max(map(abs, poles), default=0) < 1 + 1e-9 and truth != "stable":
        message = (
            "Look for poles with a modulus of exactly 1. A simple one gives a mode that neither grows nor "
            "decays, and a repeated one a mode that grows; with either, some bounded input has an "
            "unbounded output."
        )
        yield Fit("unit-circle-pole", message)
    elif said == "stable" and all(pole.real < 1 for pole in poles):
        message = (
            "It is each pole's distance from the origin that counts, whatever its sign: compare $abs(p)$ "
            "with 1."
        )
        yield Fit("stability-without-modulus", message)
    elif truth == "stable" and said == "unstable":
        zeros = study.setting.ratio(Div(Integer(1), study.function_tree)).poles
        if any(abs(zero) > 1 for zero in zeros):
            yield Fit("stability-from-zeros", "Zeros may lie anywhere. Only the poles decide stability.")


def _residue_at_one(function: Ratio) -> complex:
    """The limit of (z - 1) times the function, which has at most a simple pole there."""
    return Ratio(function.above, tuple(without(function.poles, [1])))(1) if among(1, function.poles) else 0


def limits(task: Task) -> Iterator[tuple[Fit, Value]]:
    function = task.study.function
    start = Signal.inverse(function)(0)
    rule = (
        "The initial value is the limit of $X(z)$ for large $z$; the final value that of $(z-1)*X(z)$ at "
        "$z = 1$."
    )
    point = Fit("limit-wrong-point", f"That is what the limit gives at another point. {rule}")
    if task.name == "initial":
        if all(function.poles) and function(0):
            yield point, (function(0),)
    elif task.name == "final":
        if not task.key:
            message = (
                "The final value theorem holds only if every pole of $(z-1)*X(z)$ is inside the unit circle. "
                "Find the poles before you use it."
            )
            yield Fit("final-value-misapplied", message), (_residue_at_one(function),)
        elif start:
            yield point, (start,)
        if not among(1, function.poles):
            yield (
                Fit("final-value-factor", f"This is $X(1)$, the sum of all the values. {rule}"),
                (function(1),),
            )


def sampling(task: Task) -> Iterator[tuple[Fit, Value]]:
    if task.name not in ("samples", "transform"):
        return
    study, n = task.study, Symbol("n")
    message = (
        "Sample $n$ is taken at the time $t = n*T$, and the period $T$ is 1 over the rate. Check what you "
        "put for $t$."
    )
    for time in (n, Mul((n, study.tree("rate")))):
        wrong = task.setting.signal(study.sampled(time), 0)
        if not wrong.is_zero:
            yield Fit("sampling-period", message), task.of_signal(wrong)
