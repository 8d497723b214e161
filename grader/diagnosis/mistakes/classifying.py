"""Mistakes in describing an equation, and in testing a solution of it.

A wrong choice between two says little by itself, so a cause is named only if the equation holds the trap.
"""

from collections.abc import Iterator

from grader.diagnosis.case import Case, Fit
from grader.diagnosis.equation import Equation, summands
from grader.notation.plain import plain
from grader.notation.tree import (
    Add,
    Call,
    Div,
    Mul,
    Node,
    Pow,
    Relation,
    children,
    symbols,
    unknowns,
    unsigned,
    walk,
)


def order(case: Case) -> Iterator[Fit]:
    if case.task.name != "order":
        return
    equation = case.task.study.written
    y, shifts = equation.dependent, equation.shifts
    rule = f"The order is the highest argument of ${y}$ less the lowest."
    if case.equals((len(shifts),)):
        yield Fit("order-counts-terms", f"That is the number of terms in ${y}$. {rule}")
    elif case.equals((len(equation.terms),)):
        yield Fit("order-counts-terms", f"That is the number of terms in the equation. {rule}")
    if shifts[-1] > 0 and case.equals((shifts[-1],)):
        yield Fit("order-from-one-index", f"That is the highest shift by itself. {rule}")
    every = [equation.shift_of(sample) for sample in unknowns(equation.residual)]
    if case.equals((max(every) - min(every),)):
        yield Fit("order-from-input", f"You have counted the shifts of the input too. {rule}")


def _shown(term: Node) -> str:
    return f"${plain(unsigned(term))}$"


def _functions_of_index(equation: Equation) -> list[Node]:
    """Those that look nonlinear: `n^2`, `2^n` or `cos(n)`, and failing these any varying coefficient."""
    index = equation.setting.index
    found: list[Node] = [
        node
        for node in walk(equation.residual)
        if isinstance(node, Pow | Call) and index in symbols(node) and not unknowns(node)
    ]
    varying = any(equation.varies(term) for term in equation.terms if equation.own(term))
    return found or [node for node in walk(equation.residual) if varying and symbols(node) == {index}][-1:]


def _forcing(equation: Equation) -> list[Node]:
    """The terms without the dependent sequence, inside brackets too."""

    def spread(node: Node) -> list[Node]:
        node = unsigned(node)
        if not equation.own(node):
            return [node]
        if isinstance(node, Add):
            return [each for term in summands(node) for each in spread(term)]
        if isinstance(node, Mul | Div):
            return [each for part in children(node) if equation.own(part) for each in spread(part)]
        return []

    return [each for term in equation.terms for each in spread(term)]


def choices(case: Case) -> Iterator[Fit]:
    task, chosen = case.task, case.value
    equation, n = task.study.written, task.setting.index
    y = equation.dependent
    own = [term for term in equation.terms if equation.own(term)]
    has_fractions = any(
        isinstance(node, Div) and equation.own(node.denominator) for node in walk(equation.residual)
    )
    if task.name in ("dependent", "independent") and chosen in (y, n):
        message = (
            "The dependent variable is the unknown sequence; the independent one is the index that it "
            "depends on."
        )
        yield Fit("variables-swapped", message)
    if has_fractions:
        return
    varying = [term for term in own if equation.varies(term)]
    match task.name, chosen:
        case "linear", "nonlinear" if traps := _functions_of_index(equation):
            culprit = (
                _shown(traps[0]) if isinstance(traps[0], Pow | Call) else f"A coefficient with ${n}$ in it"
            )
            message = (
                f"{culprit} depends on the index alone. Linearity is about how the values of ${y}$ enter."
            )
            yield Fit("index-taken-for-nonlinear", message)
        case "linear", "linear" if culprits := [term for term in own if not equation.is_linear_in(term)]:
            message = f"Look at {_shown(culprits[0])}. Does it double when every value of ${y}$ is doubled?"
            yield Fit("nonlinear-term-missed", message)
        case "homogeneous", "homogeneous" if forcing := _forcing(equation):
            message = (
                f"Look at {_shown(forcing[0])}. A term without ${y}$ is forcing, on whichever side it stands."
            )
            yield Fit("forcing-overlooked", message)
        case "homogeneous", "inhomogeneous" if lures := _on_the_right(task.study.tree("equation")) or varying:
            message = f"{_shown(lures[0])} has ${y}$ in it, so it is not forcing, wherever it stands."
            yield Fit("term-taken-for-forcing", message)
        case "constant_coefficients", "no" if lures := list(filter(equation.varies, equation.forcing)):
            message = (
                f"{_shown(lures[0])} is forcing. The coefficients are only what multiplies the values of "
                f"${y}$."
            )
            yield Fit("forcing-taken-for-coefficient", message)
        case "constant_coefficients", "yes" if varying:
            message = (
                f"Look at what multiplies ${y}$ in {_shown(varying[0])}. Is it the same for every ${n}$?"
            )
            yield Fit("varying-coefficient-missed", message)
        case "recursive", "yes" if len(set(unknowns(equation.residual))) > 2:
            message = (
                f"Earlier values of the input do not count. Does ${y}$ depend on earlier values of itself?"
            )
            yield Fit("input-taken-for-recursion", message)


def _on_the_right(equation: Node) -> list[Node]:
    return summands(equation.operands[-1]) if isinstance(equation, Relation) else []


def one_index(case: Case) -> Iterator[Fit]:
    task = case.task
    if task.name != "satisfies" or case.value != "yes":
        return
    equation, n, candidate = task.study.equation, task.setting.index, task.study.tree("candidate")
    signal = task.setting.signal(candidate)
    first = max(0, -equation.shifts[0])
    gaps = [abs(equation.at(at, lambda _, index: signal(index))) for at in range(first, first + 4)]
    if gaps[0] < 1e-9 < max(gaps):
        message = (
            f"The equation holds at ${n} = {first}$, but it must hold at every ${n}$. Put the formula in as "
            "it is."
        )
        yield Fit("checked-one-index", message)
