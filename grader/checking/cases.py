"""Whether a formula follows one smooth rule in its parameters, and where else it may change."""

from collections.abc import Sequence
from math import pi

from grader.notation.tree import (
    Call,
    Constant,
    Decimal,
    Div,
    Indexed,
    Integer,
    Mul,
    Node,
    Pow,
    Relation,
    walk,
)

_SMOOTH = frozenset({"exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "factorial"})


def has_cases(node: Node, names: frozenset[str], integers: frozenset[str]) -> bool:
    """Whether the formula can follow one rule for some values of `names` and another for the rest."""
    if node.held.isdisjoint(names):
        return False
    stack = [node]
    while stack:
        part = stack.pop()
        if type(part) is Indexed or (type(part) is Relation and part.operators != ("=",)):
            return True
        is_applied = type(part) is Call or (type(part) is Pow and not part.base.held.isdisjoint(names))
        if is_applied and is_branching(part, integers):
            return True
        for child in part.parts:
            if child.parts and not child.held.isdisjoint(names):
                stack.append(child)
    return False


def are_magnitudes(first: Node, second: Node, names: frozenset[str]) -> bool:
    """Whether two formulas in real parameters are equal wherever their squares are, and these are smooth.

    A magnitude response such as `|1 + exp(j*Omega)|/2` or `1/sqrt(2 - cos(Omega))` is of this form: moduli
    and positive numbers, times or over one square root at most. The square then settles the principal root.
    """
    mine, theirs = _root_places(first, names), _root_places(second, names)
    if mine is None or theirs is None:
        return False
    return max(len(mine), len(theirs), len({*mine, *theirs})) <= 1


def _root_places(node: Node, names: frozenset[str], place: int = 1) -> list[int] | None:
    """For each square root in a magnitude, 1 above the line or -1 below it. None for any other formula."""
    if isinstance(node, Integer):
        return []
    if isinstance(node, Call) and node.name in ("abs", "sqrt"):
        if has_cases(node.args[0], names, frozenset()):
            return None
        return [place] if node.name == "sqrt" and not isinstance(node.args[0], Integer) else []
    if not isinstance(node, Mul | Div):
        return None
    places = []
    for position, part in enumerate(node.parts):
        found = _root_places(part, names, -place if position and isinstance(node, Div) else place)
        if found is None:
            return None
        places += found
    return places


def is_branching(node: Node, integers: frozenset[str]) -> bool:
    """Whether this function or power is not one smooth rule in its argument or base."""
    if isinstance(node, Pow):
        fractions = {Div, Decimal, Call, Constant}
        return not (node.exponent.held <= integers and fractions.isdisjoint(map(type, walk(node.exponent))))
    return isinstance(node, Call) and node.name not in _SMOOTH


def landmarks(nodes: Sequence[Node]) -> tuple[float, ...]:
    """The sizes near which these formulas are likeliest to change their rule."""
    sizes: dict[float, None] = {}
    for part in (part for node in nodes for part in walk(node)):
        if (type(part) is Integer or type(part) is Decimal) and 1e-100 < part.value < 1e100:
            sizes[float(part.value)] = sizes[float(1 / part.value)] = None
        elif isinstance(part, Call) and part.name in ("cos", "sin", "tan", "exp"):
            sizes |= dict.fromkeys((pi / 2, pi, 2 * pi))
    # The extremes matter most: the stretches between the others are sampled anyway.
    rising = sorted(sizes)
    extremes = {pi, *rising[:5], *rising[-5:]}
    return tuple([size for size in rising if size in extremes])
