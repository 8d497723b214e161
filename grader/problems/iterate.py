"""Values of a sequence, found one after another from its equation."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from sympy import Expr

from grader.errors import InputError, Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Div, Indexed, Mul, Node, Symbol, children, map_children
from grader.problems.answers import listing
from grader.problems.equations import (
    ANY_EQUATION,
    DEPENDENT,
    INITIAL,
    INPUT,
    equation_of,
    initial_of,
    initial_phrase,
    input_sentence,
    omitted_past,
)
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer, Figure, Step
from grader.problems.wording import display, paragraphs, sample
from grader.symbolic.convert import Impulse, UnitStep, at, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.iteration import MOST_ROWS, Iteration, Row, explicit_rule
from grader.symbolic.printing import ZERO, equals, text, to_tree
from grader.symbolic.recurrence import starting_values

_MOST_SHOWN = 16


def work(given: Givens) -> Worked:
    equation = equation_of(given)
    initial = initial_of(given, equation)
    initial = omitted_past(equation, initial) | initial
    formula = given.expr("input") if "input" in given else None
    fed = equation if formula is None else equation.with_input(formula)
    first = given.integer("first", max(initial, default=-1) + 1)
    last = given.integer("last", first + 4)
    if not 0 <= last - first < MOST_ROWS:
        raise InputError(f'"last" must be from 0 to {MOST_ROWS - 1} more than "first", which is {first}.')
    iteration = Iteration(equation, _consecutive(fed, initial), formula, given.assumptions)
    runs = [(iteration, iteration.rows(last))]
    if initial and first < min(iteration.initial):
        back = replace(iteration, backwards=True)
        runs.append((back, back.rows(first)))
    found = {**iteration.initial, **{index: row.value for _, rows in runs for index, row in rows.items()}}
    values = {index: iteration.value(found, index) for index in range(first, last + 1)}
    return Worked(
        {"values": _answer(values, equation.dependent)},
        lambda: _statement(given, equation),
        lambda method: _steps(runs, values, iteration.initial != initial),
    )


def _consecutive(equation: DifferenceEquation, initial: dict[int, Expr]) -> Mapping[int, Expr]:
    """Values at scattered indices fix a linear equation's solution too."""
    scattered = len(initial) == equation.order > 0 and max(initial) - min(initial) >= equation.order
    return (
        starting_values(equation, initial)
        if scattered and equation.is_linear and not equation.inputs
        else initial
    )


def _answer(values: Mapping[int, Expr], y: str) -> Answer:
    names = [f"${y}[{index}]$" for index in values]
    if len(names) == 1:
        prompt = f"Find {names[0]}."
    elif len(names) <= 5:
        prompt = f"Find {', '.join(names[:-1])} and {names[-1]}. List them in that order."
    else:
        prompt = f"Find the {len(names)} values from {names[0]} to {names[-1]}. List them in that order."
    return Answer(listing(values.values()), "values", {"first": min(values)}, prompt)


def _statement(given: Givens, equation: DifferenceEquation) -> str:
    y, n = equation.dependent, equation.index
    sentences = [f"The sequence ${y}[{n}]$ obeys", display(equation.tree)]
    sentences.append(input_sentence(given, equation.inputs))
    if "initial" in given:
        sentences.append(f"It starts from {initial_phrase(given, equation)}.")
    elif equation.order:
        sentences.append(f"The system starts at rest: ${y}[{n}] = 0$ for ${n} < 0$.")
    return paragraphs(*sentences, given.proviso)


def _steps(
    runs: list[tuple[Iteration, dict[int, Row]]], values: Mapping[int, Expr], fitted: bool
) -> Iterator[Step]:
    forwards = runs[0][0]
    y, n = forwards.equation.dependent, forwards.equation.index
    if fitted:
        start = ", ".join(f"{y}[{index}] = {text(value)}" for index, value in forwards.initial.items())
        yield Step(
            f"Iterate with letters for the missing values, and match the given ones. That gives ${start}$."
        )
    for iteration, rows in runs:
        if rows:
            yield from _run_steps(iteration, rows)
    found = ", ".join(f"{y}[{index}] = {text(value)}" for index, value in values.items())
    yield Step(
        f"So ${found if len(values) <= 6 else listing(values.values())}$.", figure=_figure(values, y, n)
    )


def _run_steps(iteration: Iteration, rows: Mapping[int, Row]) -> Iterator[Step]:
    equation, sought = iteration.equation, text(iteration.sought)
    y, n = equation.dependent, equation.index
    rule = explicit_rule(equation, iteration.backwards)
    if rule is None:
        yield Step(f"At each ${n}$, put in the known values and solve what is left for ${sought}$.")
    elif rule != equation.tree:
        lead = "To go backwards, make the oldest" if iteration.backwards else "Make the newest"
        yield Step(f"{lead} value, ${sought}$, the subject: $${plain(rule)}$$")
    lines = [f"| ${row.n}$ | {_working(rule, equation, index, row)} |" for index, row in rows.items()]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN - 4 : -3] = ["| $...$ | $...$ |"]
    rest = "" if iteration.initial or not equation.order else f" Before index 0, ${y}$ is 0."
    carry = ", each time with the values found so far" if equation.order else ""
    yield Step("\n".join([f"Take each ${n}$ in turn{carry}.{rest}", "", f"| ${n}$ | Working |", *lines]))


def _working(rule: Node | None, equation: DifferenceEquation, index: int, row: Row) -> str:
    name, value = sample(equation.dependent, index), to_tree(row.value)
    if rule is None:
        return f"${plain(_with_numbers(equation.tree, row.known))}$, so ${plain(equals(name, value))}$"
    return f"${plain(equals(name, _with_numbers(children(rule)[1], row.known), value))}$"


def _with_numbers(node: Node, known: Mapping[Expr, Expr]) -> Node:
    """The formula with the known values written in, and no arithmetic done."""
    if isinstance(node, (Symbol, Indexed)):
        return to_tree(at(to_sympy(node), known))
    # A term that its step has switched off may be undefined there, as `u[n-1]/n` is at 0.
    if isinstance(node, (Mul, Div)) and (term := to_sympy(node)).has(UnitStep, Impulse):
        with suppress(Unsolvable):
            if at(term, known) == 0:
                return ZERO
    return map_children(node, lambda child: _with_numbers(child, known))


def _figure(values: Mapping[int, Expr], y: str, n: str) -> Figure | None:
    if not 3 <= len(values) <= 24 or not all(value.is_number and value.is_real for value in values.values()):
        return None
    data = {"values": list(map(text, values.values())), "first": min(values), "name": y, "index": n}
    return Figure("stem", data, f"The values of ${y}[{n}]$.")


KIND = Kind(
    "iterate",
    "Find values of a sequence by using its equation, linear or not, again and again.",
    {
        "equation": ANY_EQUATION,
        "initial": INITIAL,
        "input": INPUT,
        "first": Given("integer", "The first index asked for: by default the one after the initial values."),
        "last": Given("integer", "The last index asked for: by default four more than `first`."),
        "dependent": DEPENDENT,
    },
    answers=("values",),
    default_parts=("values",),
    work=work,
)
