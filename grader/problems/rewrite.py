"""The same difference equation with its index shifted, and in standard form."""

from collections.abc import Iterator
from dataclasses import replace

from grader.checking import check
from grader.errors import InputError, Unsolvable
from grader.notation.plain import plain
from grader.notation.tidy import tidy
from grader.notation.tree import Indexed, Node, substitute
from grader.problems.answers import equation_answer
from grader.problems.equations import ANY_EQUATION, DEPENDENT, equation_of
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer, Step
from grader.symbolic.convert import LARGEST_EXPONENT, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.printing import index_tree, text


def work(given: Givens) -> Worked:
    equation = equation_of(given)
    y = equation.dependent
    steps = _highest(given) - equation.highest if "highest" in given else 0
    index = index_tree(symbol(given.index) + steps)
    shifted = tidy(substitute(equation.tree, {given.index: index}))
    standard = _standard(equation.shifted(steps))
    arrangement = f"with every term in ${y}$ on the left and all else on the right"
    if "highest" in given:
        top = plain(index_tree(symbol(given.index) + equation.highest + steps))
        aim = f"so that the highest argument of ${y}$ is ${top}$"
        prompt = f"Rewrite it {aim}, and in standard form: {arrangement}."
        answers = {
            "equation": equation_answer(shifted, y, f"Rewrite it {aim}.", highest=top),
            "standard": equation_answer(standard, y, prompt, highest=top, form="standard"),
        }
    else:
        prompt = f"Write it in standard form, {arrangement}."
        answers = {"standard": equation_answer(standard, y, prompt, form="standard")}
    for answer in answers.values():
        _confirm(answer, equation.tree)
    return Worked(
        answers,
        lambda: f"Consider the difference equation $${given.shown('equation')}$$",
        lambda method: _steps(equation, steps, shifted, standard, "highest" in given),
    )


def _confirm(answer: Answer, reference: Node) -> None:
    """The checker must take the answer, with its options, for the same equation as the reference."""
    verdict = check(answer.text, plain(reference), kind="equation", exact=True, **answer.options)
    if verdict.verdict != "correct":
        raise Unsolvable(f"The equation {answer.text} could not be confirmed. {verdict.message}")


def _highest(given: Givens) -> int:
    node = given.tree("highest")
    shift = to_sympy(node.index if isinstance(node, Indexed) else node) - symbol(given.index)
    if not shift.is_Integer or abs(shift) > LARGEST_EXPONENT:
        raise InputError(f'"highest" must be an index such as {given.index}+2, and not {plain(node)}.')
    return int(shift)


def _standard(equation: DifferenceEquation) -> Node:
    if equation.is_linear and equation.coefficients[equation.highest].could_extract_minus_sign():
        equation = replace(equation, expr=-equation.expr)
    return equation.standard_tree()


def _steps(
    equation: DifferenceEquation, steps: int, shifted: Node, standard: Node, asked: bool
) -> Iterator[Step]:
    y, n = equation.dependent, symbol(equation.index)
    now, wanted, index = (
        plain(index_tree(n + s)) for s in (equation.highest, equation.highest + steps, steps)
    )
    if steps:
        yield Step(
            f"The highest argument of ${y}$ is ${now}$, and it is to be ${wanted}$. So write ${index}$ in "
            f"place of ${text(n)}$ everywhere, in the arguments and outside them: $${plain(shifted)}$$"
        )
    elif asked:
        yield Step(f"The highest argument of ${y}$ is ${now}$ already, so no shift is needed.")
    yield Step(
        f"Gather the terms in ${y}$ on the left, and take all else to the right: $${plain(standard)}$$",
        ("standard",),
    )


KIND = Kind(
    "rewrite",
    "Shift the index of a difference equation, or put it in standard form.",
    {
        "equation": ANY_EQUATION,
        "highest": Given(
            "formula", "What the highest argument of the unknown sequence is to be, such as `n+2`."
        ),
        "dependent": DEPENDENT,
    },
    answers=("equation", "standard"),
    default_parts=("equation",),
    work=work,
)
