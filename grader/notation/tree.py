"""The syntax tree of a formula.

Nodes are immutable and compare by structure. `at` is the position in the typed text, counted from 0, or -1
in a tree that was built and not read. Brackets leave no node: the printers put back those that are needed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction


@dataclass(frozen=True, slots=True)
class Node:
    at: int = field(default=-1, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Integer(Node):
    """Never negative: `-3` is `Neg(Integer(3))`."""

    value: int


@dataclass(frozen=True, slots=True)
class Decimal(Node):
    """As typed (`0.50`, `1e-3`), since the digits say how it was rounded. The mark is always a point."""

    text: str

    @property
    def value(self) -> Fraction:
        return Fraction(self.text)


@dataclass(frozen=True, slots=True)
class Constant(Node):
    """`pi`, `E`, `j` or `inf`."""

    name: str


@dataclass(frozen=True, slots=True)
class Symbol(Node):
    """Greek letters are spelled out, and a subscript is joined on: `omega`, `C1`, `omega0`, `y_p`."""

    name: str


@dataclass(frozen=True, slots=True)
class Indexed(Node):
    """A sequence at an index: `y[n-1]`. The step is `u` and the impulse is `delta`."""

    name: str
    index: Node


@dataclass(frozen=True, slots=True)
class Call(Node):
    """A function of `FUNCTIONS`. In prose only: `Y(z)`, or an operator of `DISPLAY_FUNCTIONS`."""

    name: str
    args: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Derivative(Node):
    """`y'` or `y''`."""

    name: str
    order: int


@dataclass(frozen=True, slots=True)
class Neg(Node):
    operand: Node


@dataclass(frozen=True, slots=True)
class PlusMinus(Node):
    """`±x`, or `∓x` when `flipped`. `a ± b` is `Add((a, PlusMinus(b)))`."""

    operand: Node
    flipped: bool = False


@dataclass(frozen=True, slots=True)
class Add(Node):
    """`a - b*c` is `Add((a, Neg(Mul((b, c)))))`, and `-b*c` is `Neg(Mul((b, c)))`."""

    terms: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Mul(Node):
    factors: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Div(Node):
    """`a*b/c*d` is `Mul((Div(Mul((a, b)), c), d))`."""

    numerator: Node
    denominator: Node


@dataclass(frozen=True, slots=True)
class Pow(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Relation(Node):
    """A chain such as `a < b <= c`. Operators: `=`, `!=`, `<`, `<=`, `>`, `>=`, and in prose `->`, `~=`."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Listing(Node):
    """Entries joined by `separator`: `,`, or between relations `and` or `or`."""

    entries: tuple[Node, ...]
    separator: str = ","


@dataclass(frozen=True, slots=True)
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
    names = _PARTS.get(type(node))
    if names is None:
        return ()
    first = getattr(node, names[0])
    if len(names) == 2:
        return (first, getattr(node, names[1]))
    return first if isinstance(first, tuple) else (first,)


def walk(node: Node) -> Iterator[Node]:
    """Every node of the tree, parents first, from left to right."""
    stack = [node]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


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
    return map_children(node, lambda child: substitute(child, values))


def symbols(node: Node) -> set[str]:
    return {part.name for part in walk(node) if isinstance(part, Symbol)}


def rational(value: Fraction | int) -> Node:
    """The tree of an exact number."""
    size: Node = Integer(abs(value.numerator))
    if value.denominator != 1:
        size = Div(size, Integer(value.denominator))
    return Neg(size) if value < 0 else size
