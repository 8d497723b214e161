"""The syntax tree of a formula.

Nodes are immutable and compare by structure. `at` is the position in the typed text, counted from 0, or -1
in a tree that was built and not read. Brackets leave no node: the printers put back those that are needed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar


@dataclass(frozen=True)
class Node:
    at: int = field(default=-1, compare=False, repr=False, kw_only=True)

    # Worked out once, since every pass over a tree asks for them.
    parts: ClassVar[tuple["Node", ...]] = ()  # the children
    held: ClassVar[frozenset[str]] = frozenset()  # the names of the symbols in it


@dataclass(frozen=True)
class _Branch(Node):
    def __post_init__(self) -> None:
        own, names = self.__dict__, _PARTS[type(self)]
        first = own[names[0]]
        parts = (first, own[names[1]]) if len(names) == 2 else first if type(first) is tuple else (first,)
        held = Node.held
        for part in parts:
            if part.held and part.held is not held:
                held = held | part.held if held else part.held
        own["parts"], own["held"] = parts, held


@dataclass(frozen=True)
class Integer(Node):
    """Never negative: `-3` is `Neg(Integer(3))`."""

    value: int


@dataclass(frozen=True)
class Decimal(Node):
    """As typed (`0.50`, `1e-3`), since the digits say how it was rounded. The mark is always a point."""

    text: str

    @property
    def value(self) -> Fraction:
        return Fraction(self.text)


@dataclass(frozen=True)
class Constant(Node):
    """`pi`, `E`, `j` or `inf`."""

    name: str


@dataclass(frozen=True)
class Symbol(Node):
    """Greek letters are spelled out, and a subscript is joined on: `omega`, `C1`, `omega0`, `y_p`."""

    name: str

    def __post_init__(self) -> None:
        self.__dict__["held"] = frozenset((self.name,))


@dataclass(frozen=True)
class Indexed(_Branch):
    """A sequence at an index: `y[n-1]`. The step is `u` and the impulse is `delta`."""

    name: str
    index: Node


@dataclass(frozen=True)
class Call(_Branch):
    """A function of `FUNCTIONS`. In prose only: `Y(z)`, or an operator of `DISPLAY_FUNCTIONS`."""

    name: str
    args: tuple[Node, ...]


@dataclass(frozen=True)
class Derivative(Node):
    """`y'` or `y''`."""

    name: str
    order: int


@dataclass(frozen=True)
class Neg(_Branch):
    operand: Node


@dataclass(frozen=True)
class PlusMinus(_Branch):
    """`±x`, or `∓x` when `flipped`. `a ± b` is `Add((a, PlusMinus(b)))`."""

    operand: Node
    flipped: bool = False


@dataclass(frozen=True)
class Add(_Branch):
    """`a - b*c` is `Add((a, Neg(Mul((b, c)))))`, and `-b*c` is `Neg(Mul((b, c)))`."""

    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Mul(_Branch):
    factors: tuple[Node, ...]


@dataclass(frozen=True)
class Div(_Branch):
    """`a*b/c*d` is `Mul((Div(Mul((a, b)), c), d))`."""

    numerator: Node
    denominator: Node


@dataclass(frozen=True)
class Pow(_Branch):
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Relation(_Branch):
    """A chain such as `a < b <= c`. Operators: `=`, `!=`, `<`, `<=`, `>`, `>=`, and in prose `->`, `~=`."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Listing(_Branch):
    """Entries joined by `separator`: `,`, or between relations `and` or `or`."""

    entries: tuple[Node, ...]
    separator: str = ","


@dataclass(frozen=True)
class Words(Node):
    """Words where a formula could stand: `none`, `all z`, `empty`, `linear`, `...`."""

    text: str


# Name and number of arguments. `|x|` is `abs(x)`, and `n!` is `factorial(n)`.
FUNCTIONS = {
    **dict.fromkeys(("sqrt", "exp", "log", "log10", "abs", "factorial", "floor", "ceil", "sign"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("sinh", "cosh", "tanh", "re", "im", "conj", "arg"), 1),
    **dict.fromkeys(("atan2", "binomial", "max", "min"), 2),
}

# Shown in statements and worked solutions, never evaluated:
# `Ztransform(x[n])`, `Zinverse(X(z))`, `sum(term, k, first, last)`, `lim(formula, z, 1)`, `conv(x[n], h[n])`.
DISPLAY_FUNCTIONS = {"Ztransform": 1, "Zinverse": 1, "sum": 4, "lim": 3, "conv": 2}

SIGNALS = ("u", "delta")  # the sequences whose values are known

_SMALL = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega"
_CAPITAL = "Gamma Delta Theta Lambda Sigma Phi Psi Omega"
GREEK = dict(zip(f"{_SMALL} {_CAPITAL}".split(), "αβγδεζηθκλμνξρστφχψωΓΔΘΛΣΦΨΩ", strict=True))

_PARTS: dict[type, tuple[str, ...]] = {
    Indexed: ("index",),
    Call: ("args",),
    Neg: ("operand",),
    PlusMinus: ("operand",),
    Add: ("terms",),
    Mul: ("factors",),
    Div: ("numerator", "denominator"),
    Pow: ("base", "exponent"),
    Relation: ("operands",),
    Listing: ("entries",),
}


def children(node: Node) -> tuple[Node, ...]:
    return node.parts


def walk(node: Node) -> Iterator[Node]:
    """Every node of the tree, parents first, from left to right."""
    found, stack = [], [node]
    while stack:
        current = stack.pop()
        found.append(current)
        if current.parts:
            stack += current.parts[::-1]
    return iter(found)


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    """The same node with `change` applied to each child."""
    parts = {}
    for name in _PARTS.get(type(node), ()):
        part = getattr(node, name)
        parts[name] = tuple(map(change, part)) if isinstance(part, tuple) else change(part)
    return replace(node, **parts) if parts else node  # type: ignore[arg-type]


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """The tree with symbols replaced, all at once."""
    if isinstance(node, Symbol):
        return values.get(node.name, node)
    if node.held.isdisjoint(values):
        return node
    return map_children(node, lambda child: substitute(child, values))


def symbols(node: Node) -> set[str]:
    return set(node.held)


def is_unknown(node: Node) -> bool:
    """Whether it is a value of a named sequence, such as `y[n-1]`, and not a step or impulse."""
    return isinstance(node, Indexed) and node.name not in SIGNALS


def unknowns(node: Node) -> list[Indexed]:
    return [part for part in walk(node) if isinstance(part, Indexed) and is_unknown(part)]


def has_signal(node: Node) -> bool:
    return any(isinstance(part, Indexed) and part.name in SIGNALS for part in walk(node))


def unsigned(node: Node) -> Node:
    return node.operand if isinstance(node, Neg) else node


def rational(value: Fraction | int) -> Node:
    """The tree of an exact number."""
    size: Node = Integer(abs(value.numerator))
    if value.denominator != 1:
        size = Div(size, Integer(value.denominator))
    return Neg(size) if value < 0 else size
