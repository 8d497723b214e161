"""Long division, written out row by row."""

from collections.abc import Iterable

from sympy import Expr

from grader.notation.tree import Div
from grader.problems.wording import display, inline, table
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.rational import RationalFunction

_MOST_ROWS = 6


def division_working(
    function: RationalFunction, quotient: Iterable[tuple[int, Expr]], in_delays: bool
) -> str:
    """The fraction, and what each `(power, weight)` of the quotient leaves of its numerator."""
    order = function.denominator.degree if in_delays else 0
    rest, divisor = (
        RationalFunction.of(part).delayed(order) for part in (function.numerator, function.denominator)
    )
    fraction, rows = display(Div(rest.tree(), divisor.tree())), []
    for power, weight in quotient:
        if term := RationalFunction.of(Polynomial([weight])).delayed(-power):
            rest -= term * divisor
            rows.append([inline(each.tree()) for each in (term, term * divisor, rest)])
    return fraction + table(["Quotient term", "Subtract", "Remainder"], rows) * (0 < len(rows) <= _MOST_ROWS)
