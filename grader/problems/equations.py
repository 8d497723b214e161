"""What the kinds that take or give a difference equation share."""

from typing import Any

from grader.notation.plain import plain
from grader.notation.tree import Node
from grader.problems.givens import Givens
from grader.problems.kind import Given
from grader.problems.model import Answer
from grader.symbolic.equation import DifferenceEquation

ANY_EQUATION = Given(
    "formula", "A difference equation, linear or not, such as `y[n+1] = y[n]^2 + n`.", required=True
)
INITIAL = Given("formula", "Initial values, such as `y[0]=0, y[1]=2`.")


def equation_of(given: Givens) -> DifferenceEquation:
    return DifferenceEquation.read(given.tree("equation"), given.index, given.word("dependent") or None)


def equation_answer(equation: Node, dependent: str, prompt: str, **options: Any) -> Answer:
    return Answer(plain(equation), "equation", {"dependent": dependent, **options}, prompt)


def choice_answer(labels: tuple[str, ...], right: int, question: str) -> Answer:
    """`right` is the place of the right label."""
    *most, last = (f"`{label}`" for label in labels)
    return Answer(
        labels[right], "choice", {"choices": list(labels)}, f"{question} Answer {', '.join(most)} or {last}."
    )
