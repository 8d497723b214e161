"""What the kinds that take a difference equation share."""

from sympy import Expr

from grader.problems.givens import Givens
from grader.problems.kind import Given
from grader.problems.wording import inline, sample
from grader.symbolic.equation import DifferenceEquation, read_initial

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
