"""Mistakes in writing down a difference equation: shifting it, reading it off a system, discretizing."""

from collections.abc import Iterator
from math import comb

from grader.diagnosis.case import Fit
from grader.diagnosis.equation import Equation, summands, total, with_samples
from grader.diagnosis.task import Task, Value
from grader.notation.plain import plain
from grader.notation.tree import (
    Add,
    Derivative,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
    map_children,
    rational,
    unknowns,
    unsigned,
    walk,
)

FEEDBACK_SIGN = Fit(
    "feedback-sign",
    "The delayed outputs have the wrong sign. Their coefficients change sign between the side of the "
    "equation that has the input and the side that has the output, which is the denominator of $H(z)$.",
)
INVERTED = Fit(
    "transfer-inverted",
    "Input and output have changed places. In $H(z) = Y(z)/X(z)$ the numerator has the coefficients of the "
    "input, and the denominator those of the output.",
)
REVERSED = Fit(
    "coefficients-reversed",
    "The coefficients are in reverse order. A delay by $m$ steps goes with $z^(-m)$, so the highest power "
    "of $z$ goes with the latest value.",
)


def _at(equation: Equation, name: str, shift: int) -> Node:
    return Indexed(name, Add((Symbol(equation.setting.index), rational(shift))))


def signs(task: Task) -> Iterator[tuple[Fit, Value]]:
    right = task.study.written if task.study.kind == "rewrite" else task.equation(task.key_tree)
    sign = Fit("term-sign", "A sign is wrong. Check each term that you moved across the equals sign.")
    for chosen in (*([term] for term in right.terms[:8]), right.forcing):
        yield sign, right.changing(chosen, Neg).fingerprint()
    if task.study.kind == "rewrite":
        yield sign, right.changing(right.earlier, Neg).fingerprint()
        forcing = task.equation(task.key_tree).forcing
        for term in forcing if len(forcing) > 1 else ():
            yield sign, task.equation(task.key_tree).changing([term], Neg).fingerprint()


def shifting(task: Task) -> Iterator[tuple[Fit, Value]]:
    study, n = task.study, task.setting.index
    given = study.written
    steps = task.equation(task.key_tree).shifts[-1] - given.shifts[-1]
    if not steps:
        return
    moved = plain(Add((Symbol(n), rational(steps))))
    rule = f"A shift puts ${moved}$ in place of every ${n}$, on both sides"
    # Seen from the given equation, what was left behind has been shifted back.
    forcing = [term for term in given.forcing if given.varies(term) or unknowns(term)]
    for chosen in (forcing, *([term] for term in forcing if len(forcing) > 1)):
        names = " and ".join(f"${plain(unsigned(term))}$" for term in chosen)
        fit = Fit("forcing-not-shifted", f"You have shifted ${given.dependent}$, but not {names}. {rule}.")
        yield fit, given.changing(chosen, lambda term: given.moved(term, -steps)).fingerprint()
    fit = Fit(
        "shift-direction", f"The forcing has been shifted the other way from ${given.dependent}$. {rule}."
    )
    yield fit, given.changing(forcing, lambda term: given.moved(term, -2 * steps)).fingerprint()

    def left_behind(term: Node) -> Node:
        return with_samples(given.moved(term, -steps), lambda sample: given.moved(sample, steps))

    varying = [term for term in given.terms if term not in given.forcing and given.varies(term)]
    fit = Fit("coefficient-not-shifted", f"A coefficient that depends on ${n}$ has not been shifted. {rule}.")
    if varying:
        for chosen in (varying, varying + forcing, *([term] for term in varying)):
            yield fit, given.changing(chosen, left_behind).fingerprint()


def of_system(task: Task) -> Iterator[tuple[Fit, Value]]:
    right = task.equation(task.key_tree)
    y = right.dependent
    yield FEEDBACK_SIGN, right.changing(right.earlier, Neg).fingerprint()
    inputs = [sample for sample in unknowns(right.residual) if sample.name != y]
    if not inputs:
        return
    x, lags = inputs[0].name, sorted(map(right.shift_of, inputs))
    swapped = (with_samples(t, lambda s: Indexed(x if s.name == y else y, s.index)) for t in right.terms)
    yield INVERTED, right.with_terms(swapped).fingerprint()

    def mirrored(names: tuple[str, ...]) -> Value:
        ends = {y: right.shifts[0] + right.shifts[-1], x: lags[0] + lags[-1]}

        def mirror(sample: Indexed) -> Node:
            if sample.name not in names:
                return sample
            return _at(right, sample.name, ends[sample.name] - right.shift_of(sample))

        return right.with_terms(with_samples(term, mirror) for term in right.terms).fingerprint()

    yield from ((REVERSED, mirrored(names)) for names in ((x,), (y,), (x, y)))
    message = (
        f"The terms in ${x}$ are one step out from those in ${y}$. Divide the numerator and the denominator "
        "by the same power of $z$ before you read off the delays."
    )
    for steps in (1, -1):
        wrong = right.changing(right.forcing, lambda term, steps=steps: right.moved(term, steps))  # type: ignore[misc]
        yield Fit("index-off-by-one", message), wrong.fingerprint()


def differences(task: Task) -> Iterator[tuple[Fit, Value]]:
    right, ode, step = task.equation(task.key_tree), task.study.tree("ode"), task.study.tree("step")
    y, n = right.dependent, task.setting.index
    sequences = {sample.name for sample in unknowns(right.residual)}

    def discretized(most_power: int, backward: bool = False) -> Value:
        def put(node: Node) -> Node:
            match node:
                case Derivative(name, order):
                    difference = total(
                        Mul(
                            (
                                rational((-1) ** (order - k) * comb(order, k)),
                                _at(right, name, k - order * backward),
                            )
                        )
                        for k in range(order + 1)
                    )
                    return Div(difference, Pow(step, Integer(min(order, most_power))))
                case Symbol("t"):
                    return Mul((Symbol(n), step))
                case Symbol(name) if name in sequences:
                    return _at(right, name, 0)
            return map_children(node, put)

        return right.with_terms(summands(put(ode))).fingerprint()

    order = max((node.order for node in walk(ode) if isinstance(node, Derivative)), default=0)
    rule = f"The derivative becomes $({y}[{n}+1] - {y}[{n}])/T$, where $T$ is the step"
    rule += ", and the second derivative has $T^2$ below the line." if order > 1 else "."
    for power in range(order):
        yield Fit("step-size-dropped", f"A division by the step is missing. {rule}"), discretized(power)
    message = f"You have used backward differences, and forward ones are asked for. {rule}"
    yield Fit("backward-difference", message), discretized(order, backward=True)
    message = "The step has not reached the forcing. When you multiply through by it, multiply every term."
    unscaled = right.changing(right.forcing, lambda term: Div(term, Pow(step, Integer(order))))
    yield Fit("step-size-dropped", message), unscaled.fingerprint()
