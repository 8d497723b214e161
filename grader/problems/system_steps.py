"""The worked solution of a `system` problem."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import S

from grader.notation.plain import plain
from grader.notation.tree import Call, Div, Relation
from grader.problems.figures import pole_zero_figure, stem_figure
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.model import Answer, Step
from grader.problems.transfer import Output, output_steps, product_step, taps_in_z, transfer_step
from grader.problems.transform_steps import transform_steps
from grader.problems.wording import (
    display,
    inline,
    joined,
    leading_to,
    of_z,
    paragraphs,
    roots_phrase,
)
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import ONE, product, ratio, text, to_tree
from grader.symbolic.rational import RationalFunction
from grader.symbolic.reading import read_sequence
from grader.symbolic.region import Region
from grader.symbolic.scalars import factored
from grader.symbolic.stability import Place, jury_margins, parameters_of, place_of
from grader.symbolic.system import System, taps_of

_STABILITY = ("stable", "stability", "stable_if")


@dataclass(frozen=True, slots=True)
class Solved:
    given: Givens
    system: System
    equation: DifferenceEquation | None  # if that is what is given
    region: Region | None
    x: str
    y: str
    answers: dict[str, Answer]
    outputs: dict[str, Output]  # by the name of the answer


def system_steps(solved: Solved) -> Iterator[Step]:
    given, system, answers = solved.given, solved.system, solved.answers
    function = system.function
    if solved.equation is not None and function is not None:
        yield transfer_step(solved.equation, function)
    elif system.transfer is None:
        yield Step(
            "The right-sided and left-sided terms converge for no common $z$, so there is no transfer "
            "function."
        )
    elif system.given_response is not None:
        first, *rest = transform_steps(system.given_response, "h", given.index, given.assumptions)
        yield Step(
            paragraphs("The transfer function is the transform of the impulse response.\n\n", first.text)
        )
        yield from rest
    else:
        rule = "**Transfer function.** In lowest terms, and in positive powers of $z$,"
        formula = system.transfer.tree()
        is_new = plain(formula) != given.shown("transfer")
        yield Step(paragraphs(rule, display(of_z("h"), formula)), () if is_new else ("transfer",))
    if function and solved.equation is None:
        yield _equation_step(function, answers["equation"])
    if function and "poles" in answers:
        yield _roots_step(solved, function)
    if "causal" in answers:
        yield Step(f"**Causality.** {_causality(system)}", ("causal",))
    if "stable_if" in answers:
        yield _range_step(system, answers["stable_if"])
    if "stable" in answers:
        yield Step(f"**Stability.** {_stability(solved)}", ("stable", "stability"))
    if "impulse_response" in answers and system.given_response is None:
        yield from _impulse_steps(solved)
    for name in sorted(solved.outputs, reverse=True):
        yield from _response_steps(solved, name)
    if "response_transform" in answers and "response" not in answers and system.transfer is not None:
        signal = read_sequence(given.expr("input"), given.index, given.assumptions, start=0)
        step = product_step(system.transfer.tree(), signal, solved.x, solved.y, given)
        yield Step(paragraphs("**Output.**", step.text), ("response_transform",))


def _equation_step(function: RationalFunction, answer: Answer) -> Step:
    above, below = map(taps_in_z, taps_of(function))
    return Step(
        paragraphs(
            "**Difference equation.** Multiply out, and write $H(z)$ in powers of $z^(-1)$:",
            display(Div(of_z("y"), of_z("x")), ratio(above, below)),
            f"So {inline(product([below, of_z('y')]), product([above, of_z('x')]))}. Each factor $z^(-1)$ "
            "is a delay of one sample:",
            f"\n\n$${answer.text}$$",
        ),
        ("equation",),
    )


def _roots_step(solved: Solved, function: RationalFunction) -> Step:
    assumptions = solved.given.assumptions
    found = [f"From the denominator, {roots_phrase(function.poles(assumptions), 'pole')}."]
    if "zeros" in solved.answers:
        found.append(f"From the numerator, {roots_phrase(function.zeros(assumptions), 'zero')}.")
    figure = pole_zero_figure(function, solved.system.region_with())
    return Step(paragraphs("**Poles and zeros.**", *found), ("poles", "zeros", "stable", "stability"), figure)


def _causality(system: System) -> str:
    if system.left:
        return (
            "The impulse response has a left-sided term, since the region does not reach beyond every "
            "pole. So the system is not causal."
        )
    if system.is_causal:
        return (
            "The region lies outside every pole and $H(z)$ stays finite as $z$ grows. So the impulse "
            "response is $0$ before index 0, and the system is causal."
        )
    return (
        "$H(z)$ grows with $z$, so the impulse response starts before index 0, and the system is not causal."
    )


def _stability(solved: Solved) -> str:
    system, label = solved.system, solved.system.stability.label
    if system.left:
        where = "The region of convergence" if system.transfer is not None else "An empty region"
        if label == "stable":
            return f"{where} holds the unit circle, so the system is BIBO stable."
        reason = f"{where} does not hold the unit circle, so the system is not BIBO stable."
        fate = {
            "marginal": " Its impulse response stays bounded, so it is marginal.",
            "unstable": " Its impulse response grows without bound, so it is unstable.",
        }
        return reason + fate.get(label or "", "")
    if not system.right:
        return (
            "The impulse response has finitely many samples that are not $0$, so the system is BIBO stable."
        )
    rule = "A right-sided system is BIBO stable just when every pole lies inside the unit circle."
    if "poles" in solved.answers and system.function:
        sizes = dict.fromkeys(map(system.assumptions.modulus, system.function.poles(system.assumptions)))
        rule += (
            f" Here the poles have {'moduli' if len(sizes) > 1 else 'modulus'} "
            f"{joined(f'${text(size)}$' for size in sizes)}."
        )
    outside = any(place_of(factor, system.assumptions) is Place.OUTSIDE for factor, _ in system.right)
    growth = "A pole outside the circle" if outside else "A repeated pole on the circle"
    verdicts = {
        "stable": "Every pole is inside, so the system is stable.",
        "marginal": (
            "None is outside, and those on the circle are simple. So the impulse response neither dies "
            "away nor grows: the system is marginal, and not BIBO stable."
        ),
        "unstable": f"{growth} makes the impulse response grow, so the system is unstable.",
    }
    return (
        f"{rule} "
        f"{verdicts.get(label or '', 'No value of the parameters puts them all inside, so it is not.')}"
    )


def _range_step(system: System, answer: Answer) -> Step:
    fixed = [factor for factor, _ in system.decaying if not parameters_of([factor])]
    lines = ["**Stable range.** Every pole must lie inside the unit circle."]
    if system.left:
        lines = [
            "**Stable range.** The poles of right-sided terms, and the reciprocals of the others, must "
            "lie inside the unit circle."
        ]
    lines += ["Those that do not depend on the parameter are inside."] * bool(fixed)
    for factor, _ in system.decaying:
        if factor not in fixed:
            lines += _conditions(factor)
    return Step(
        paragraphs(*lines, "So the system is stable just when", f"\n\n$${answer.text}$$"), ("stable_if",)
    )


def _conditions(factor: Polynomial) -> list[str]:
    if factor.degree == 1:
        pole = factor[0] if (-factor[0]).could_extract_minus_sign() else -factor[0]
        size = Call("abs", (to_tree(factored(pole)),))
        return [
            f"For the root of {inline(factor.tree())} that means {inline(Relation((size, ONE), ('<',)))}."
        ]
    if factor.degree == 2 and factor.is_real:
        tests = [f"P({x}) = {text(factor(x))} > 0" for x in (S.One, S.NegativeOne)]
        tests.append(f"abs(P(0)) = abs({text(factor[0])}) < 1")
    else:
        tests = [f"{text(factored(margin))} > 0" for margin in jury_margins(factor)]
    lead = f"By Jury's test, the roots of {inline(of_z('p'), factor.tree())} are inside just when"
    return [lead, "\n\n" + "\n".join(f"- ${test}$" for test in tests) + "\n\n"]


def _impulse_steps(solved: Solved) -> Iterator[Step]:
    given, system = solved.given, solved.system
    assert system.transfer is not None
    steps = list(inversion_steps(system.transfer, solved.region, "h", given.index, given.assumptions))
    steps[0] = Step(paragraphs("The impulse response is the inverse transform of $H(z)$.\n\n", steps[0].text))
    steps[-1] = replace(steps[-1], figure=stem_figure(system.impulse_response, "h", given.index))
    yield from leading_to(("impulse_response",), steps)


def _response_steps(solved: Solved, name: str) -> Iterator[Step]:
    given, output, n = solved.given, solved.outputs[name], solved.given.index
    is_step = name == "step_response"
    x, y = ("u", "s") if is_step else (solved.x, solved.y)
    title = f"**Step response.** This is the output for the input $u[{n}]$." if is_step else "**Output.**"
    if output.transform is None:
        working = f"$${y}[{n}] = conv({x}[{n}], h[{n}]) = {plain(output.sequence.tree(n))}$$"
        yield Step(paragraphs(title, "Convolve the input with the impulse response:\n\n", working), (name,))
        return
    first, *rest = output_steps(solved.system, output, solved.x, y, given)
    yield Step(paragraphs(title, first.text), (name,) if is_step else (name, "response_transform"))
    yield from leading_to((name,), rest)
