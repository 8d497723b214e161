"""The kind `solve`: the one solution of a linear equation that has the given initial values."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Decimal, Node, walk
from grader.problems.answers import expression_answer
from grader.problems.confirm import confirm_pair, confirm_solution
from grader.problems.equations import (
    DEPENDENT,
    INPUT,
    initial_of,
    initial_phrase,
    input_sentence,
    omitted_past,
)
from grader.problems.figures import plotted, stem_figure
from grader.problems.givens import Givens
from grader.problems.initial_value_steps import by_roots, by_transform, response_steps
from grader.problems.kind import Given, Kind, Worked
from grader.problems.linear_equations import (
    EQUATION,
    characteristic_answers,
    characteristic_step,
    read_linear,
    summation_steps,
)
from grader.problems.model import Answer, Step
from grader.problems.wording import display, in_decimals, inline, joined, leading_to, of_z, paragraphs, sample
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.first_order import solve_first_order
from grader.symbolic.modes import NoModes
from grader.symbolic.printing import to_tree
from grader.symbolic.recurrence import TransformSolution, characteristic_roots, starting_values
from grader.symbolic.sequence import Sequence, Side


def work(given: Givens) -> Worked:
    written, equation = read_linear(given)
    if equation.inputs:
        raise Unsolvable(
            f'The equation has the unknown sequence {equation.inputs[0]}: give its formula as "input".'
        )
    initial = initial_of(given, equation)
    initial = omitted_past(equation, initial) | initial
    if any(value.has(*map(symbol, (given.index, "z"))) for value in initial.values()):
        raise Unsolvable(f"An initial value cannot have {given.index} or z in it.")
    values = starting_values(equation, initial)
    if not equation.has_constant_coefficients:
        return _first_order(given, written, equation, initial, values)
    found = TransformSolution.of(equation, values, given.assumptions)
    try:
        transform = found.transform
    except NoModes:
        if equation.order != 1:
            raise
        return _first_order(given, written, equation, initial, values)
    n, y, start = given.index, equation.dependent, found.start
    roots = characteristic_roots(equation, given.assumptions)
    solution = found.inverse(transform)
    formula = _shortest(solution, n, start)
    confirm_solution(written, initial, values, formula, given)
    answers = {"solution": _answer(formula, y, n, start), **characteristic_answers(equation, roots, given)}
    if not start:
        whole = transform.simplest().tree()
        confirm_pair(formula, whole, None, given, one_sided=True)
        lead = plain(of_z(y))
        answers["transform"] = expression_answer(
            whole, f"Find the one-sided z-transform ${lead}$ of the solution.", lead
        )
    responses = {}
    for name, own, known in _halves(given, equation, initial):
        part = TransformSolution.of(own, starting_values(own, known), given.assumptions)
        responses[name] = part.transform, part.inverse(part.transform)
        answers[name] = _response_answer(name, responses[name][1].tree(n, 0), written, own, known, given)

    def steps(method: str) -> Iterator[Step]:
        direct = []
        if method == "roots":
            with suppress(Unsolvable):  # its working is too large to write out, so the transform's is shown
                direct = list(by_roots(given, equation, roots, values, solution, formula))
        forward, backward = by_transform(given, found, formula)
        if direct:
            yield characteristic_step(equation, roots, given)
            yield from leading_to(("solution",), direct)
        else:
            if "roots" in answers:
                yield characteristic_step(equation, roots, given, ("characteristic", "roots"))
            yield from leading_to(("transform", "solution", *responses), forward)
            yield from leading_to(("solution",), backward)
        yield from plotted(stem_figure(solution, y, n, start), ("solution",))
        if direct and "transform" in answers:
            yield from leading_to(("transform", *responses), forward)
        for name, (part, response) in responses.items():
            yield response_steps(name, _RESPONSE_NAMES[name].format(y), part, response, given)

    decimal = any(isinstance(node, Decimal) for node in walk(written.tree))
    shown = (lambda method: map(in_decimals, steps(method))) if decimal else steps
    return Worked(answers, lambda: _statement(given, written, initial), shown)


_RESPONSE_NAMES = {"zero_input": "{}_zi", "zero_state": "{}_zs"}


def _halves(
    given: Givens, equation: DifferenceEquation, initial: Mapping[int, Expr]
) -> list[tuple[str, DifferenceEquation, Mapping[int, Expr]]]:
    """The problem with no forcing, and the one with the initial values 0, if it has an input and a past."""
    if "input" not in given or not initial or max(initial) >= 0:
        return []
    rest = dict.fromkeys(initial, S.Zero)
    return [("zero_input", equation.homogeneous(), initial), ("zero_state", equation, rest)]


def _response_answer(
    name: str,
    formula: Node,
    written: DifferenceEquation,
    equation: DifferenceEquation,
    initial: Mapping[int, Expr],
    given: Givens,
) -> Answer:
    values = starting_values(equation, initial)
    confirm_solution(written, initial, values, formula, given, forced=name == "zero_state")
    what = f"the {name.replace('_', '-')} response "
    return _answer(formula, _RESPONSE_NAMES[name].format(written.dependent), given.index, 0, what)


def _shortest(solution: Sequence, n: str, start: int) -> Node:
    """`2^n - 1` or `2*2^(n-1) - 1`, whichever is simpler."""
    formula = solution.tree(n, start)
    if not 0 < start <= 20 or any(piece[:2] != (Side.RIGHT, start) for piece in solution):
        return formula
    return min(solution.tail(Side.RIGHT).tree(to_tree(symbol(n))), formula, key=lambda tree: len(plain(tree)))


def _answer(formula: Node, name: str, n: str, start: int, what: str = "") -> Answer:
    prompt = f"Find {what}${name}[{n}]$ in closed form, for ${n} >= {start}$."
    return Answer(plain(formula), "sequence", {"start": start}, prompt, f"{name}[{n}]")


def _first_order(
    given: Givens,
    written: DifferenceEquation,
    equation: DifferenceEquation,
    initial: Mapping[int, Expr],
    values: Mapping[int, Expr],
) -> Worked:
    if equation.order != 1:
        raise Unsolvable(
            "With variable coefficients only first-order equations can be solved, "
            f"and this has order {equation.order}. "
            'The kind "iterate" gives its values.'
        )
    n, y, start = given.index, equation.dependent, max(0, min(values))
    found = solve_first_order(equation, values, given.assumptions)
    formula = to_tree(found.solution)
    confirm_solution(written, initial, values, formula, given)
    answers = {"solution": _answer(formula, y, n, start)}
    if equation.has_constant_coefficients:
        answers |= characteristic_answers(equation, characteristic_roots(equation, given.assumptions), given)
    for name, own, known in _halves(given, equation, initial):
        response = solve_first_order(own, starting_values(own, known), given.assumptions).solution
        answers[name] = _response_answer(name, to_tree(response), written, own, known, given)

    def steps(method: str) -> Iterator[Step]:
        if iterated := [inline(sample(y, i), to_tree(v)) for i, v in found.values.items() if i not in values]:
            yield Step(f"**Iterate** until the equation takes its final form: {joined(iterated)}.")
        yield from summation_steps(found, y, n, given)
        first = inline(sample(y, found.first), to_tree(found.values[found.first]))
        rule = (
            f"Add {first} to the sum, and multiply by the product:"
            if found.term != 0
            else f"Multiply by {first}:"
        )
        yield Step(paragraphs("**The solution.**", rule, display(sample(y, n), formula)))

    return Worked(answers, lambda: _statement(given, written, initial), steps)


def _statement(given: Givens, written: DifferenceEquation, initial: Mapping[int, Expr]) -> str:
    n, y = given.index, written.dependent
    if initial:
        start = f"with {initial_phrase(given, written)}."
    else:
        start = f"and is at rest at first: ${y}[{n}] = 0$ for ${n} < 0$."
    lead = f"The sequence ${y}[{n}]$ satisfies"
    return paragraphs(
        lead, display(written.tree), start, input_sentence(given, written.inputs), given.proviso
    )


KIND = Kind(
    "solve",
    "Solve a linear difference equation with initial values.",
    {
        "equation": EQUATION,
        "initial": Given(
            "formula", "Values such as `y[0]=0, y[1]=2` or `y[-1]=2`. Default: at rest before 0."
        ),
        "input": INPUT,
        "dependent": DEPENDENT,
    },
    answers=("solution", "characteristic", "roots", "transform", "zero_input", "zero_state"),
    default_parts=("solution",),
    work=work,
    methods=("transform", "roots"),
)
