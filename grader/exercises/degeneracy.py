"""Draws that can be solved, but are not the problem that the author meant."""

from collections.abc import Iterable
from fractions import Fraction

from grader.errors import Unsolvable
from grader.exercises.values import Value, exact
from grader.exercises.variant import Part, Problem
from grader.notation.tidy import tidy
from grader.notation.tree import Div, Indexed, Neg, Node, symbols, unknowns, walk

_NEVER_ZERO = ("sequence", "expression", "general_solution", "particular")
_AT_ZERO = Value("0", None, Fraction(0))


def loses_order(equation: Node, dependent: str | None) -> bool:
    """Whether the first or last term vanishes. The equation has its values in place, not yet tidied."""
    terms = unknowns(equation)
    names = {term.name for term in terms}
    name = dependent or (names.pop() if len(names) == 1 else "y")
    return _span(terms, name) != _span(walk(tidy(equation)), name)


def _span(nodes: Iterable[Node], name: str) -> tuple[Fraction, ...]:
    indices = (node.index for node in nodes if isinstance(node, Indexed) and node.name == name)
    shifts = [exact(index, dict.fromkeys(symbols(index), _AT_ZERO)) or Fraction(0) for index in indices]
    return (min(shifts), max(shifts)) if shifts else ()


def cancels_pole(function: Node) -> bool:
    """Whether a quotient of polynomials in z has a common factor other than z."""
    quotient = function.operand if isinstance(function, Neg) else function
    if not isinstance(quotient, Div) or "z" not in symbols(quotient.numerator):
        return False
    from grader.symbolic.convert import to_sympy
    from grader.symbolic.rational import RationalFunction

    try:
        top, bottom = (
            RationalFunction.from_expr(to_sympy(side)) for side in (quotient.numerator, quotient.denominator)
        )
    except Unsolvable:
        return False  # the solver has the last word on what is not rational
    return bool(top and bottom) and top.top.gcd(bottom.top).degree > 0


def is_zero(part: Part) -> bool:
    """Whether a formula, or a whole list, is just 0."""
    key = part.key
    if key.check == "values":
        return "," in key.text and {entry.strip() for entry in key.text.split(",")} == {"0"}
    return key.check in _NEVER_ZERO and key.text == "0"


def advice_on_zero(problem: Problem) -> str:
    """For the author of a problem whose key is 0 in every draw."""
    if problem.kind == "solve" and not {"initial", "input"} & problem.given.keys():
        return 'With no "initial" and no "input" under "given", the system stays at rest.'
    return "Ask for something else."
