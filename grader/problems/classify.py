"""Order, linearity and the other words that describe a difference equation."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sympy import Dummy, Expr, Function, S, cos, sin
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.problems.answers import choice_answer, yes_no_answer
from grader.problems.equations import ANY_EQUATION, DEPENDENT, equation_of
from grader.problems.givens import Givens
from grader.problems.kind import Kind, Worked
from grader.problems.model import Answer, Step
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.generic import generic_value
from grader.symbolic.linear import linear_parts
from grader.symbolic.printing import text
from grader.symbolic.scalars import is_zero, normal


def work(given: Givens) -> Worked:
    equation = _at_whole_indices(equation_of(given))
    y, n = equation.dependent, equation.index
    letters = sorted({y, n, *equation.inputs, *given.parameters})
    constant = not _varying_terms(equation)
    _confirm(equation, constant)
    cleared = ", once any denominators are cleared" if equation.was_cleared else ""
    # With one sequence, naming it would only give away the dependent variable.
    in_y = f" in ${y}$" if equation.inputs else ""
    answers = {
        "order": Answer(str(equation.order), "number", {"exact": True}, f"What is its order{in_y}?"),
        "linear": choice_answer(
            ("linear", "nonlinear"),
            "linear" if equation.is_linear else "nonlinear",
            f"Is it linear{in_y}{cleared}?",
        ),
        "recursive": yes_no_answer(equation.order > 0, f"Is ${y}$ defined recursively?", "recursive"),
        "constant_coefficients": yes_no_answer(
            constant, f"Do the terms in ${y}$ have constant coefficients{cleared}?", "constant coefficients"
        ),
        "dependent": Answer(y, "choice", {"choices": letters}, "Which letter is the dependent variable?"),
        "independent": Answer(n, "choice", {"choices": letters}, "Which letter is the independent variable?"),
    }
    if equation.is_linear:
        label = "homogeneous" if _is_homogeneous(equation) else "inhomogeneous"
        answers["homogeneous"] = choice_answer(("homogeneous", "inhomogeneous"), label, "Is it homogeneous?")

    def as_given(words: str) -> str:
        """Nothing here needs the unit step, so an unknown `u` gets its name back."""
        return re.sub(rf"\b{given.letter_for_u}\b", "u", words) if given.letter_for_u else words

    if given.letter_for_u:
        options = {"choices": sorted(map(as_given, letters))}
        answers = {name: replace(part, prompt=as_given(part.prompt)) for name, part in answers.items()}
        for name in ("dependent", "independent"):
            answers[name] = replace(answers[name], text=as_given(answers[name].text), options=options)
    return Worked(
        answers,
        lambda: as_given(f"Consider the difference equation $${given.shown('equation')}$$"),
        lambda method: (replace(step, text=as_given(step.text)) for step in _steps(equation)),
    )


def _at_whole_indices(equation: DifferenceEquation) -> DifferenceEquation:
    """With `sin(pi*n)` taken as the 0 that it is."""
    n, whole = symbol(equation.index), Dummy(integer=True)
    waves = {wave: wave.xreplace({n: whole}) for wave in equation.expr.atoms(sin, cos)}
    fixed = {wave: value for wave, value in waves.items() if wave.has(n) and value.is_number}
    equation = replace(equation, expr=equation.expr.xreplace(fixed)) if fixed else equation
    if not equation.shifts:
        raise Unsolvable(f"The terms in {equation.dependent} cancel at every whole index.")
    return equation


def _is_homogeneous(equation: DifferenceEquation) -> bool:
    return is_zero(equation.forcing)


def _terms(equation: DifferenceEquation) -> dict[Expr, Expr]:
    """Each product of values of the dependent sequence, with its coefficient."""
    parts = linear_parts(equation.expr, lambda part: bool(part.has(Function(equation.dependent))))
    return {part: weight for part, weight in parts.items() if part is not S.One and not is_zero(weight)}


def _varying_terms(equation: DifferenceEquation) -> list[Expr]:
    """The terms in the dependent sequence that depend on the index in some other way too."""
    n = symbol(equation.index)
    frozen = {equation.sample(shift): symbol(f"#{shift}") for shift in equation.shifts}
    terms = (normal(weight) * part for part, weight in _terms(equation).items())
    return [term for term in terms if term.xreplace(frozen).has(n)]


def _confirm(equation: DifferenceEquation, constant: bool) -> None:
    """The second route never looks at the terms: it only evaluates the equation."""
    n, samples = symbol(equation.index), [equation.sample(shift) for shift in equation.shifts]

    def probe(name: str, index: Expr = n) -> Expr:
        values = {sample: symbol(f"#{name}{place}") for place, sample in enumerate(samples)}
        return equation.expr.xreplace(values).xreplace({n: index})

    def differ(left: Expr, right: Expr) -> bool:
        return bool(generic_value(left - right) != 0)

    def at(values: Mapping[Expr, Expr]) -> Expr:
        return equation.expr.xreplace(values)

    middle = {s: (symbol(f"#a{i}") + 2 * symbol(f"#b{i}")) / 3 for i, s in enumerate(samples)}
    later = symbol("#n")
    agrees = (
        all(differ(at({end: symbol("#")}), equation.expr) for end in (samples[0], samples[-1]))
        and differ(3 * at(middle), probe("a") + 2 * probe("b")) != equation.is_linear
        and differ(probe("a") - probe("b"), probe("a", later) - probe("b", later)) != constant
    )
    if agrees and equation.is_linear:
        agrees = differ(at(dict.fromkeys(samples, S.Zero)), S.Zero) != _is_homogeneous(equation)
    if not agrees:
        raise Unsolvable("Terms of this equation cancel in a hidden way. Simplify it first.")


def _steps(equation: DifferenceEquation) -> Iterator[Step]:
    y, n = equation.dependent, equation.index
    highest, lowest = (text(equation.sample(shift)) for shift in (equation.highest, equation.lowest))
    yield Step(
        f"The unknown sequence is ${y}$, so that is the dependent variable. Its index ${n}$ is the "
        "independent variable.",
        ("dependent", "independent"),
    )
    if plain(equation.standard_tree()) != plain(equation.tree):
        action = "Clear the denominators, and put" if equation.was_cleared else "Put"
        yield Step(
            f"{action} the terms in ${y}$ on the left and all else on the right: "
            f"$${plain(equation.standard_tree())}$$",
            ("linear", "homogeneous", "constant_coefficients"),
        )
    if equation.order:
        top, bottom = (text(equation.sample(shift).args[0]) for shift in (equation.highest, equation.lowest))
        yield Step(
            f"The order is the highest argument of ${y}$ less the lowest. These are ${top}$ and ${bottom}$, "
            f"so the order is {equation.order}.",
            ("order",),
        )
        yield Step(
            f"Finding ${highest}$ needs the earlier value ${lowest}$, so it is recursive.", ("recursive",)
        )
    else:
        yield Step(f"${y}$ appears with one argument only, as ${highest}$, so the order is 0.", ("order",))
        yield Step(
            f"Finding ${highest}$ needs no earlier value of ${y}$, so it is not recursive.", ("recursive",)
        )
    yield from _linearity_steps(equation)
    if varying := _varying_terms(equation):
        reason = (
            f"In the term ${text(varying[0])}$ a coefficient changes with ${n}$, so they are not all "
            "constant."
        )
    else:
        reason = f"No coefficient on the left changes with ${n}$, so they are constant."
    yield Step(f"{reason} The right-hand side does not count.", ("constant_coefficients",))


def _linearity_steps(equation: DifferenceEquation) -> Iterator[Step]:
    y = equation.dependent
    if not equation.is_linear:
        culprit = next(part for part in _terms(equation) if not isinstance(part, AppliedUndef))
        yield Step(
            f"In a linear equation each value of ${y}$ stands alone and to the first power. This one has "
            f"${text(culprit)}$, so it is nonlinear.",
            ("linear",),
        )
        return
    yield Step(
        f"Each value of ${y}$ stands alone and to the first power, so the equation is linear. Powers and "
        f"functions of ${equation.index}$ would not change that.",
        ("linear",),
    )
    if _is_homogeneous(equation):
        verdict = f"Every term has ${y}$ in it, so the equation is homogeneous."
    else:
        verdict = (
            f"The right-hand side ${text(equation.forcing)}$ is not zero, so the equation is inhomogeneous."
        )
    yield Step(verdict, ("homogeneous",))


KIND = Kind(
    "classify",
    "Give the order of a difference equation, and say whether it is linear, homogeneous or recursive.",
    {"equation": ANY_EQUATION, "dependent": DEPENDENT},
    answers=(
        "order",
        "linear",
        "homogeneous",
        "recursive",
        "constant_coefficients",
        "dependent",
        "independent",
    ),
    default_parts=("order", "linear"),
    work=work,
)
