"""Every solution of a linear equation: the homogeneous family, and a particular solution."""

from collections.abc import Iterator
from typing import Any

from sympy import S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Add, Call, Node, Relation
from grader.problems.confirm import confirm_family
from grader.problems.equations import DEPENDENT, INPUT, input_sentence
from grader.problems.givens import Givens
from grader.problems.kind import Kind, Worked
from grader.problems.linear_equations import (
    EQUATION,
    characteristic_answers,
    characteristic_step,
    combination,
    constant_names,
    homogeneous_step,
    particular_steps,
    read_linear,
    summation_steps,
)
from grader.problems.model import Answer, Step
from grader.problems.wording import display, inline, joined, leading_to, paragraphs, sample
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.first_order import solve_first_order
from grader.symbolic.inversion import invert
from grader.symbolic.modes import Modes, NoModes
from grader.symbolic.printing import ZERO, to_tree, total
from grader.symbolic.reading import read_sequence
from grader.symbolic.recurrence import characteristic_roots, natural_modes, operator_of, particular_modes
from grader.symbolic.sequence import Piece, Sequence, Side
from grader.symbolic.transform import Delayed, z_transform


def work(given: Givens) -> Worked:
    written, equation = read_linear(given)
    if not equation.order:
        raise Unsolvable("The equation has order 0: it gives its sequence outright, with no free constant.")
    if not equation.has_constant_coefficients:
        return _first_order(given, written, equation)
    n, y, assumptions = given.index, equation.dependent, given.assumptions
    roots = characteristic_roots(equation, assumptions)
    modes = natural_modes(roots)
    names = constant_names(len(modes), given)
    homogeneous = combination(modes, names, n)
    answers = characteristic_answers(equation, roots, given)
    form = _from_zero(equation, given)
    try:
        forcing = Sequence() if equation.inputs else read_sequence(form.forcing, n, assumptions, start=0)
    except NoModes:
        if equation.order > 1:
            raise
        return _first_order(given, written, equation)
    # Undetermined coefficients serve for what is on from the start, and the transform for the rest.
    steady = sum((piece.modes for piece in forcing if piece[:2] == (Side.RIGHT, 0)), Modes())
    switched = Sequence(piece for piece in forcing if piece[:2] != (Side.RIGHT, 0))
    trial = particular_modes(form, steady, assumptions)
    late = z_transform(switched, assumptions).right.terms.times(operator_of(form)) if switched else Delayed()
    response = invert(late, lambda root: Side.RIGHT, assumptions)
    particular = (Sequence([Piece(Side.RIGHT, S.Zero, trial)]) + response).tree(n, start=0)
    confirm_family(written, homogeneous, names, None if equation.inputs else particular, given)
    lowest = equation.shifted(-equation.lowest) if form.lowest else form
    right = (forcing.delayed(form.lowest).from_index(0, assumptions) if form.lowest else forcing).tree(
        n, start=0
    )
    answers |= _answers(
        given, equation, homogeneous, particular, Relation((lowest.left_tree(), right), ("=",))
    )

    def steps(method: str) -> Iterator[Step]:
        yield characteristic_step(equation, roots, given)
        yield homogeneous_step(roots, homogeneous, y, n, ("homogeneous", "general"))
        wanted = ("particular", "general")
        if not switched and steady:
            shown = steady.advanced(S.Zero + equation.lowest - form.lowest)
            yield from leading_to(wanted, particular_steps(equation, shown, trial, given, f"{y}_p"))
        elif switched:
            split = paragraphs(
                f"**The forcing.** For ${n} >= 0$ the equation is",
                inline(form.left_tree(), forcing.tree(n, 0)) + ".",
            )
            yield Step(
                split + (" First take the terms that have no step or impulse." if steady else ""), wanted
            )
            yield from leading_to(
                wanted, particular_steps(form, steady, trial, given, f"{y}_s") if steady else ()
            )
            yield _switched_step(switched, late, response, y, n, particular, bool(steady))
        elif "particular" in answers:
            yield Step(
                f"**Particular solution.** With no forcing, ${y}_p[{n}] = 0$ will do.", ("particular",)
            )
        if "general" in answers:
            yield _sum_step(y, n, homogeneous, particular)

    return Worked(answers, lambda: _statement(given, written), steps)


def _switched_step(
    switched: Sequence, transform: Delayed, response: Sequence, y: str, n: str, particular: Node, steady: bool
) -> Step:
    rule = (
        f"**Switched terms.** There is no trial form for {inline(switched.tree(n))}. "
        "Transform it, divide by the left side's polynomial in $z$, and invert:"
    )
    inverse = display(Call("Zinverse", (transform.tree(),)), response.tree(n))
    both = [total([sample(f"{y}_s", n), response.tree(n)])] if steady else []
    result = display(sample(f"{y}_p", n), *both, particular)
    return Step(paragraphs(rule, inverse, f"So for ${n} >= 0$,", result), ("particular", "general"))


def _from_zero(equation: DifferenceEquation, given: Givens) -> DifferenceEquation:
    """The equation, shifted so that it is to hold from index 0 on.

    That must cover every instance with no negative index. Its earlier instances are kept if they alone have
    forcing, as for an impulse, since 0 would be a poor particular solution.
    """
    lowest = equation.shifted(-equation.lowest)
    if equation.lowest >= 0 or equation.inputs or equation.forcing is S.Zero:
        return lowest
    try:
        return lowest if read_sequence(lowest.forcing, given.index, given.assumptions, start=0) else equation
    except NoModes:
        return lowest


def _answers(
    given: Givens, equation: DifferenceEquation, homogeneous: Node, particular: Node, check: Node
) -> dict[str, Answer]:
    n, y = given.index, equation.dependent
    options: dict[str, Any] = {"parameters": list(given.parameters)} if given.parameters else {}
    names = joined(f"${name}$" for name in constant_names(equation.order, given))
    constants = f"with free constants {names}" if equation.order > 1 else f"with a free constant {names}"
    prompt = f"Find the general solution of the homogeneous equation, {constants}."
    answers = {"homogeneous": Answer(plain(homogeneous), "general_solution", options, prompt, f"{y}_h[{n}]")}
    if not equation.inputs:
        general, prompt = (
            total([homogeneous, particular]),
            f"Find the general solution for ${n} >= 0$, {constants}.",
        )
        answers["general"] = Answer(plain(general), "general_solution", options, prompt, f"{y}[{n}]")
        prompt = f"Find one particular solution for ${n} >= 0$."
        answers["particular"] = Answer(
            plain(particular), "particular", {"equation": plain(check), "dependent": y}, prompt, f"{y}_p[{n}]"
        )
    return answers


def _first_order(given: Givens, written: DifferenceEquation, equation: DifferenceEquation) -> Worked:
    if equation.order > 1 or equation.inputs:
        raise Unsolvable(
            "With variable coefficients, only first-order equations with a known forcing can be solved."
        )
    n, y = given.index, equation.dependent
    (name,) = constant_names(1, given)
    found = solve_first_order(equation, {0: S.Zero}, given.assumptions)
    if found.first:
        raise Unsolvable(
            f"The equation changes its form at {n} = {found.first - 1}, "
            "so one formula does not give every solution."
        )
    homogeneous, particular = to_tree(symbol(name) * found.product), to_tree(found.solution)
    confirm_family(written, homogeneous, [name], particular, given)
    answers = _answers(
        given, equation, homogeneous, particular, equation.shifted(-equation.lowest).standard_tree()
    )
    if equation.has_constant_coefficients:
        answers |= characteristic_answers(equation, characteristic_roots(equation, given.assumptions), given)

    def steps(method: str) -> Iterator[Step]:
        yield from summation_steps(found, y, n, given)
        rule = (
            "Any multiple of the product solves the homogeneous equation, "
            "and the product times the sum solves the whole one:"
        )
        yield Step(
            paragraphs(
                rule, display(sample(f"{y}_h", n), homogeneous), display(sample(f"{y}_p", n), particular)
            )
        )
        yield _sum_step(y, n, homogeneous, particular)

    return Worked(answers, lambda: _statement(given, written), steps)


def _sum_step(y: str, n: str, homogeneous: Node, particular: Node) -> Step:
    if particular == ZERO:
        rule = "**General solution.** With no forcing, the homogeneous solution is all there is:"
        return Step(paragraphs(rule, display(sample(y, n), homogeneous)), ("general",))
    both = Add((sample(f"{y}_h", n), sample(f"{y}_p", n)))
    rule = "**General solution.** Add the homogeneous and the particular solution:"
    return Step(paragraphs(rule, display(sample(y, n), both, total([homogeneous, particular]))), ("general",))


def _statement(given: Givens, written: DifferenceEquation) -> str:
    return paragraphs(
        "Consider the difference equation",
        display(written.tree),
        input_sentence(given, written.inputs),
        given.proviso,
    )


KIND = Kind(
    "general_solution",
    "Find every solution of a linear difference equation.",
    {"equation": EQUATION, "input": INPUT, "dependent": DEPENDENT},
    answers=("characteristic", "roots", "homogeneous", "particular", "general"),
    default_parts=("general",),
    work=work,
)
