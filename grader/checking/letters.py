"""What the letters of a formula stand for: which is the index, and which are integers."""

from grader.discrete.point import is_euler
from grader.notation.tree import (
    SIGNAL,
    SIGNALS,
    UNKNOWN,
    Add,
    Call,
    Div,
    Indexed,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
    symbols,
    walk,
)

_OF_INTEGERS = frozenset({"exp", "sin", "cos", "factorial", "binomial"})


def index_of(node: Node, declared: frozenset[str] = frozenset()) -> str:
    """The letter that a formula uses as its index."""
    names = node.held
    if ("n" in names) != ("k" in names):
        return "n" if "n" in names else "k"
    inside = [s for part in walk(node) if isinstance(part, Indexed) for s in sorted(symbols(part.index))]
    letters = [letter for letter in ("n", "k") if letter in names]
    if len(letters) == 2 and "k" in inside and "n" not in inside:
        return "k"
    return next(iter([*letters, *(s for s in inside if s not in declared), *({"k"} & declared - {"n"})]), "n")


def shifts_in(node: Node, index: str = "") -> set[str]:
    """The symbols that shift a sequence, or its transform: they are integers. The T of `u[n*T]` is none."""
    found: set[str] = set()
    for part in walk(node) if node.features & (SIGNAL | UNKNOWN) or "z" in node.held else ():
        if type(part) is Indexed:
            found |= part.index.held - (_scales(part.index, index) if part.name in SIGNALS else set())
        elif type(part) is Pow and part.exponent.held and _is_delay(part.base):
            found |= part.exponent.held
    return found


def _is_delay(node: Node) -> bool:
    """Whether it is `z`, or a product of powers of `z` and other things: `a/z`."""
    if isinstance(node, Mul | Div | Neg):
        return "z" in node.held and all(_is_delay(part) for part in node.parts if "z" in part.held)
    if isinstance(node, Pow):
        return _is_delay(node.base)
    return node == Symbol("z")


def _scales(node: Node, index: str) -> set[str]:
    """The symbols that multiply or divide the index."""
    if isinstance(node, Add | Neg):
        return set().union(*(_scales(part, index) for part in node.parts))
    if index not in node.held:
        return set()
    beside = (part.held for part in node.parts if index not in part.held)
    return set().union(*beside, *(_scales(part, index) for part in node.parts))


def turns_in(node: Node) -> set[str]:
    """The symbols that are powers of an exponential. Whoever writes `exp(j*w)^N` takes N for an integer."""
    powers = (part for part in walk(node) if isinstance(part, Pow) and part.base.held)
    return {name for power in powers if _is_exponential(power.base) for name in power.exponent.held}


def _is_exponential(node: Node) -> bool:
    return (isinstance(node, Call) and node.name == "exp") or (isinstance(node, Pow) and is_euler(node.base))


def counts_in(node: Node) -> set[str]:
    """The symbols that stand where an index would: in an exponent, a sequence, a cosine or a factorial."""
    found: set[str] = set()
    for part in walk(node):
        if isinstance(part, Pow):
            found |= part.exponent.held
        elif isinstance(part, Indexed) or (isinstance(part, Call) and part.name in _OF_INTEGERS):
            found |= part.held
    return found
