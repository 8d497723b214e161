"""What the kinds that take a difference equation share."""

from collections.abc import Mapping

from sympy import Expr, S

from grader.problems.givens import Givens
from grader.problems.kind import Given
from grader.problems.wording import inline, joined, sample
from grader.symbolic.equation import DifferenceEquation, read_initial
from grader.symbolic.printing import ZERO

ANY_EQUATION = Given(
    "formula", "A difference equation, linear or not, such as `y[n+1] = y[n]^2 + n`.", required=True
)
INITIAL = Given("formula", "Initial values, such as `y[0]=0, y[1]=2`.")
INPUT = Given("formula", "A formula for the equation's other sequence, which is 0 before index 0.")
DEPENDENT = Given("word", "The unknown sequence. Default: `y`, or else the only sequence.")


def equation_of(given: Givens) -> DifferenceEquation:
    return DifferenceEquation.read(given.tree("equation"), given.index, given.word("dependent") or None)


def initial_of(given: Givens, equation: DifferenceEquation) -> dict[int, Expr]:
    return read_initial(given.tree("initial"), equation.dependent) if "initial" in given else {}


def input_sentence(given: Givens, inputs: tuple[str, ...]) -> str:
    if "input" not in given:
        return ""
    n, formula = given.index, given.tree("input")
    return f"The input is {inline(sample(inputs[0], n), formula)} for ${n} >= 0$, and $0$ before that."


def omitted_past(equation: DifferenceEquation, initial: Mapping[int, Expr]) -> dict[int, Expr]:
    """A past that is given from index -1 back, but not far enough, was at rest before that."""
    if not initial or list(initial) != list(range(-len(initial), 0)):
        return {}
    return dict.fromkeys(range(-equation.order, -len(initial)), S.Zero)


def initial_phrase(given: Givens, equation: DifferenceEquation) -> str:
    """The initial values as they are given, and those that are taken as 0."""
    omitted = omitted_past(equation, initial_of(given, equation))
    at_rest = (inline(sample(equation.dependent, index), ZERO) for index in reversed(omitted))
    return joined([*map(inline, given.trees("initial")), *at_rest])
