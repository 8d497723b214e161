"""What the letters of a formula stand for: which is the index, and which are integers."""

from grader.notation.tree import (
    SIGNAL,
    SIGNALS,
    UNKNOWN,
    Add,
    Call,
    Indexed,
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
        elif type(part) is Pow and type(part.base) is Symbol and part.base.name == "z":
            found |= part.exponent.held
    return found


def _scales(node: Node, index: str) -> set[str]:
    """The symbols that multiply or divide the index."""
    if isinstance(node, Add | Neg):
        return set().union(*(_scales(part, index) for part in node.parts))
    if index not in node.held:
        return set()
    beside = (part.held for part in node.parts if index not in part.held)
    return set().union(*beside, *(_scales(part, index) for part in node.parts))


def counts_in(node: Node) -> set[str]:
    """The symbols that stand where an index would: in an exponent, a sequence, a cosine or a factorial."""
    found: set[str] = set()
    for part in walk(node):
        if isinstance(part, Pow):
            found |= part.exponent.held
        elif isinstance(part, Indexed) or (isinstance(part, Call) and part.name in _OF_INTEGERS):
            found |= part.held
    return found
