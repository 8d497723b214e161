"""The figures that a template puts in its question."""

from collections.abc import Mapping
from fractions import Fraction

from grader.errors import GraderError
from grader.exercises.schema import FigureSpec
from grader.exercises.values import Value, Values, fill
from grader.notation import Scope
from grader.notation.tree import Call, Constant, Listing, Mul, Node, Symbol, substitute, symbols
from grader.problems.model import Figure

_MOST_STEMS = 60


def figure(
    spec: FigureSpec, named: Mapping[str, Value], values: Values, scope: Scope, caption: str
) -> Figure:
    """`named` holds the givens and the answers, which can be a figure's subject."""

    def formula(text: str) -> Node:
        tree = (named[text] if text in named else fill(text, values, scope)).tree
        if tree is None:
            raise GraderError(f'"{text}" is not a formula, so it cannot be drawn.')
        return tree

    if spec.stem is not None:
        first, last = (_index(fill(end, values, scope)) for end in (spec.first, spec.last))
        return Figure("stem", _stems(formula(spec.stem), first, last) | {"name": spec.name}, caption)
    subject = spec.pole_zero or spec.frequency or ""
    function = formula(subject)
    if symbols(function) - {"z"}:
        raise GraderError(
            f'"{subject}" cannot be drawn: it must be a given, an answer or a formula in z alone.'
        )
    if spec.frequency is not None:
        on_circle = Call("exp", (Mul((Constant("j"), Symbol("Omega"))),))
        return Figure(
            "frequency", {"response": Value.of(substitute(function, {"z": on_circle})).text}, caption
        )
    region = {} if spec.roc is None else {"roc": Value.of(formula(spec.roc)).text}
    return Figure("pole_zero", _poles_and_zeros(function) | region, caption)


def _index(end: Value) -> int:
    number = Fraction(1, 2) if end.number is None else end.number
    if number.denominator != 1:
        raise GraderError(f'"from" and "to" must be whole numbers, and one is {end.text}.')
    return int(number)


def _stems(sequence: Node, first: int, last: int) -> dict[str, object]:
    from grader.symbolic.convert import at, symbol, to_sympy
    from grader.symbolic.printing import text

    letters = symbols(sequence)
    if len(letters) > 1 or letters - {"n", "k"}:
        raise GraderError("a stem plot needs a given, an answer or a formula in n alone.")
    index = next(iter(letters), "n")
    if isinstance(sequence, Listing):
        heights = [to_sympy(entry) for entry in sequence.entries]
    elif 0 <= last - first < _MOST_STEMS:
        expression = to_sympy(sequence)
        heights = [at(expression, {symbol(index): place}) for place in range(first, last + 1)]
    else:
        raise GraderError(f'a stem plot has from 1 to {_MOST_STEMS} stems. Change "from" or "to".')
    return {"values": list(map(text, heights)), "first": first, "index": index}


def _poles_and_zeros(tree: Node) -> dict[str, object]:
    from grader.symbolic.convert import to_sympy
    from grader.symbolic.printing import text
    from grader.symbolic.rational import RationalFunction

    function = RationalFunction.from_expr(to_sympy(tree))
    return {"poles": list(map(text, function.poles())), "zeros": list(map(text, function.zeros()))}
