"""A linear time-invariant system: from one description of it to all the others."""

from contextlib import suppress

from sympy import Abs, Expr

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Node
from grader.problems.answers import (
    behaviour_answers,
    equation_answer,
    expression_answer,
    pole_zero_answers,
    sequence_answer,
)
from grader.problems.confirm import confirm_divergence, confirm_pair
from grader.problems.equations import DEPENDENT, equation_of, input_sentence
from grader.problems.givens import Givens
from grader.problems.irrational_system import irrational_system
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer
from grader.problems.system_steps import Solved, system_steps
from grader.problems.transfer import (
    SYSTEM_EQUATION,
    TRANSFER,
    confirm_transfer,
    confirmed_product,
    confirmed_response,
    given_transfer,
    one_of,
    signal_names,
)
from grader.problems.wording import display, of_z, paragraphs, region_phrase, sample
from grader.symbolic.convert import UnitStep, has_gate, symbol
from grader.symbolic.modes import NoModes
from grader.symbolic.rational import NotRational
from grader.symbolic.reading import read_sequence
from grader.symbolic.region import Region
from grader.symbolic.sequence import STEP
from grader.symbolic.system import System, equation_tree, taps_of
from grader.symbolic.transform import z_transform


def work(given: Givens) -> Worked:
    source = one_of(given, "equation", "transfer", "impulse_response")
    region = Region.from_tree(given.tree("roc")) if "roc" in given else None
    try:
        if source == "impulse_response":
            system, implied = _from_impulse_response(given, region)
        else:
            system, implied = System.from_transfer(given_transfer(given), region, given.assumptions), False
    except (NotRational, NoModes):
        formula = given.expr(source) if source == "impulse_response" else None
        stepless = (
            formula is not None and not has_gate(formula) and not _looks_left(formula, symbol(given.index))
        )
        found = irrational_system(given, region, stepless)
        causal = "causal" in found.answers and found.answers["causal"].text == "yes"
        return Worked(
            found.answers, lambda: _statement(given, source, region, causal, stepless), lambda _: found.steps
        )
    equation = equation_of(given) if source == "equation" else None
    x, y = signal_names(given)
    solved = Solved(given, system, equation, region, x, y, {}, {})
    answers = solved.answers
    if system.transfer is not None:
        formula = system.transfer.tree()
        answers["transfer"] = expression_answer(formula, "Find the transfer function $H(z)$.", "H(z)")
        answers |= _equation_answer(solved, formula)
    if system.function:
        answers |= pole_zero_answers(system.function, "H(z)", given)
    answers |= _stability_answers(system, given)
    answers |= _time_answers(solved)
    return Worked(
        answers,
        lambda: _statement(given, source, region, bool(system.is_causal), implied),
        lambda method: system_steps(solved),
    )


def _from_impulse_response(given: Givens, region: Region | None) -> tuple[System, bool]:
    """The system, and whether the formula was taken as 0 before index 0 for want of a step."""
    n, assumptions, formula = given.index, given.assumptions, given.expr("impulse_response")
    response = read_sequence(formula, n, assumptions)
    transform = z_transform(response, assumptions)
    implied = not transform.converges and not _looks_left(formula, symbol(n))
    if implied:
        response = read_sequence(formula, n, assumptions, start=0)
    system = System.from_impulse_response(response, assumptions)
    if system.transfer is None:
        confirm_divergence(given.tree("impulse_response"), given)
    else:
        confirm_pair(
            given.tree("impulse_response"), system.transfer.tree(), system.region_with(), given, implied
        )
    if region is not None and system.function is not None:
        stated = System.from_transfer(system.function, region, assumptions)
        if stated.region_with() != system.region_with():
            raise Unsolvable(f"{region.text} is not the region of convergence of this impulse response.")
    return system, implied


def _looks_left(formula: Expr, n: Expr) -> bool:
    """Whether it is written as two-sided: with `abs(n)`, or a step such as `u[-n-1]`."""
    steps = (step.args[0].coeff(n).could_extract_minus_sign() for step in formula.atoms(UnitStep))
    return any(steps) or any(corner.has(n) for corner in formula.atoms(Abs))


def _equation_answer(solved: Solved, transfer: Node) -> dict[str, Answer]:
    given, function = solved.given, solved.system.function
    if given.letter_for_u:  # the equation cannot be given back in its own letters
        return {}
    if solved.equation is not None:
        prompt = (
            f"Write the equation with the terms in ${solved.y}$ on the left and those in ${solved.x}$ on "
            "the right."
        )
        return {"equation": equation_answer(solved.equation.standard_tree(), solved.y, prompt)}
    if not function:
        return {}
    equation = equation_tree(*taps_of(function), given.index)
    confirm_transfer(equation, "y", transfer, given)
    n = given.index
    prompt = (
        f"Find the difference equation of lowest order between the input $x[{n}]$ and the output $y[{n}]$."
    )
    return {"equation": equation_answer(equation, "y", prompt)}


def _stability_answers(system: System, given: Givens) -> dict[str, Answer]:
    answers = behaviour_answers(system.is_causal, system.stability)
    found = system.stable_range and system.stable_range.within(given.assumptions)
    if found is not None and found.intervals and not found.is_everything:
        prompt = (
            f"For which real values of ${found.parameter.name}$ is the system BIBO stable? Give inequalities."
        )
        answers["stable_if"] = Answer(plain(found.tree()), "interval", {}, prompt)
    return answers


def _time_answers(solved: Solved) -> dict[str, Answer]:
    """One that is refused has no closed form or diverges, and the other answers stand without it."""
    given, system = solved.given, solved.system
    # The output comes first: it is what was asked for, if the algebra allowed runs out.
    answers = _response_answers(solved) if "input" in given else {}
    with suppress(Unsolvable):
        response = system.impulse_response
        if system.transfer is not None and system.given_response is None:
            confirm_pair(response.tree(given.index), system.transfer.tree(), system.region_with(), given)
        answers["impulse_response"] = sequence_answer(response, "h", given, "the impulse response")
    with suppress(Unsolvable):
        solved.outputs["step_response"] = output = confirmed_response(system, STEP, None, given)
        answers["step_response"] = sequence_answer(output.sequence, "s", given, "the step response")
    return answers


def _response_answers(solved: Solved) -> dict[str, Answer]:
    given, system = solved.given, solved.system
    signal = read_sequence(given.expr("input"), given.index, given.assumptions, start=0)
    answers = {}
    try:
        solved.outputs["response"] = output = confirmed_response(system, signal, given.tree("input"), given)
        answers["response"] = sequence_answer(output.sequence, solved.y, given, "the output")
        transform = output.transform
    except Unsolvable:
        # With a left-sided term, the fault may be that the two regions do not overlap.
        transform = None if system.left else confirmed_product(system, signal, given.tree("input"), given)
    if transform is not None:
        name = plain(of_z(solved.y))
        prompt = f"Find the transform ${name}$ of the output."
        answers["response_transform"] = expression_answer(transform.tree(), prompt, name)
    return answers


def _statement(given: Givens, source: str, region: Region | None, is_causal: bool, implied: bool) -> str:
    (x, y), n = signal_names(given), given.index
    causal = source != "impulse_response" and region is None and is_causal
    # A question that asks whether it is causal gives a region, or an impulse response.
    subject = f"A {'causal ' if causal else ''}linear time-invariant system"
    if source == "equation":
        ends = f"with input ${x}[{n}]$ and output ${y}[{n}]$"
        lines = [f"{subject} {ends} obeys", display(given.tree("equation"))]
    elif source == "transfer":
        lines = [f"{subject} has the transfer function", display(of_z("h"), given.tree("transfer"))]
    else:
        lines = [f"{subject} has the impulse response", display(sample("h", n), given.tree(source))]
        lines += [f"for ${n} >= 0$, and $0$ before that."] * implied
    if region is not None:
        lines.append(f"Its region of convergence is {region_phrase(region.text)}.")
    elif source != "impulse_response" and not causal:
        lines.append("Its region of convergence lies outside every pole.")
    if "input" in given:
        lines.append(input_sentence(given, (x,)))
        lines += ["The system starts at rest."] * bool(causal)
    return paragraphs(*lines, given.proviso)


KIND = Kind(
    "system",
    "Find a system's transfer function, equation, poles, stability and responses from one description of it.",
    {
        "equation": SYSTEM_EQUATION,
        "transfer": TRANSFER,
        "impulse_response": Given("formula", "The impulse response, such as `(1/2)^n*u[n]`."),
        "roc": Given(
            "formula", "The region of convergence of the transfer function. Default: outside every pole."
        ),
        "input": Given("formula", "A formula for the input, which is 0 before index 0."),
        "dependent": DEPENDENT,
    },
    answers=(
        "transfer",
        "equation",
        "poles",
        "zeros",
        "causal",
        "stable",
        "stability",
        "stable_if",
        "impulse_response",
        "step_response",
        "response_transform",
        "response",
    ),
    default_parts=("poles", "stable", "stable_if", "response"),
    work=work,
)
