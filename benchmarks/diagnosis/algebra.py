"""A student's tools, in SymPy: enough to work a problem by the book, or by a wrong rule."""

from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from grader.exercises.variant import Problem
from grader.notation import parse
from grader.notation.tree import Listing, Relation, Words
from grader.problems import solve
from grader.symbolic.convert import Z, symbol, to_sympy
from grader.symbolic.printing import text

n, z, y = symbol("n"), Z, sp.Function("y")


def read(formula: str) -> sp.Expr:
    """An equation is read as its left side less its right."""
    tree = parse(str(formula))
    return (
        to_sympy(tree.operands[0]) - to_sympy(tree.operands[1])
        if isinstance(tree, Relation)
        else to_sympy(tree)
    )


def entries(listing: str) -> list[sp.Expr]:
    tree = parse(listing)
    if isinstance(tree, Words):
        return []
    return [to_sympy(entry) for entry in (tree.entries if isinstance(tree, Listing) else (tree,))]


def listed(values: list[sp.Expr]) -> str:
    return ", ".join(text(sp.sympify(value)) for value in values) or "none"


def inverse(transform: sp.Expr, roc: str | None = None) -> str:
    return solve("inverse_z", transform=text(sp.together(transform)), roc=roc).answers["sequence"]


def transform(sequence: sp.Expr) -> sp.Expr:
    return read(solve("z_transform", sequence=text(sequence)).answers["transform"]) if sequence else sp.S.Zero


def fractions(function: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, int]]:
    """(A, p, k) for each A/(z - p)^k; empty unless there are such terms alone, with rational poles."""
    found = []
    for term in sp.Add.make_args(sp.apart(sp.together(function), z)):
        above, below = sp.fraction(sp.together(term))
        poles = sp.roots(below, z)
        if above.has(z) or len(poles) != 1:
            return []
        ((pole, order),) = poles.items()
        found.append((above / sp.LC(sp.expand(below), z), pole, order))
    return found


def initial_values(problem: Problem) -> dict[int, sp.Expr]:
    pairs = (entry.split("=") for entry in problem.given.get("initial", "").split(",") if entry)
    return {int(read(left).args[0]): read(right) for left, right in pairs}


def fed(problem: Problem) -> sp.Expr:
    """The equation with the input's formula in it."""
    equation = read(problem.given["equation"])
    if "input" not in problem.given:
        return equation
    formula = problem.given["input"]
    return equation.replace(sp.Function("x"), lambda at: read(f"({formula})*u[n]").subs(n, at))


def linear(equation: sp.Expr) -> tuple[dict[int, sp.Expr], sp.Expr]:
    """The coefficient of each shift of y, and the forcing."""
    samples = [sample for sample in equation.atoms(AppliedUndef) if sample.func == y]
    coefficients = {int(sample.args[0] - n): sp.diff(equation, sample) for sample in samples}
    return coefficients, -equation.xreplace(dict.fromkeys(samples, sp.S.Zero))


def characteristic(coefficients: Mapping[int, sp.Expr]) -> sp.Expr:
    return sum(c * z ** (shift - min(coefficients)) for shift, c in coefficients.items())


def modes(roots: list[sp.Expr]) -> list[sp.Expr]:
    return [n ** roots[:place].count(root) * root**n for place, root in enumerate(roots)]


def fitted(terms: list[sp.Expr], rest: sp.Expr, initial: Mapping[int, sp.Expr]) -> sp.Expr:
    """0 if no constants meet the initial values."""
    names = sp.symbols(f"c:{len(terms)}")
    general = sum(name * term for name, term in zip(names, terms, strict=True)) + rest
    found = sp.solve([general.subs(n, at) - value for at, value in initial.items()], names, dict=True)
    return general.subs(found[0]) if found and len(found[0]) == len(names) else sp.S.Zero


def iterated(equation: sp.Expr, known: Mapping[int, sp.Expr], last: int) -> dict[int, sp.Expr]:
    top = max(int(sample.args[0] - n) for sample in equation.atoms(AppliedUndef) if sample.func == y)
    rule, values = sp.solve(equation, y(n + top))[0], dict(known)
    for index in range(max(known, default=-1) + 1, last + 1):
        values[index] = rule.subs(n, index - top).replace(y, lambda at: values.get(int(at), sp.S.Zero))
    return values
