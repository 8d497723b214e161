"""The syntax tree of a formula.

Nodes compare by structure, and are never changed. They are not frozen at run time, which would make them
four times as slow to build; `Final` has mypy hold the rule. `at` is the position in the typed text, counted
from 0, or -1 in a tree that was built and not read. Brackets leave no node: the printers put back those that
are needed.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Final, TypeVar, dataclass_transform

# The bits of `Node.features`.
DECIMAL, SIGNAL, UNKNOWN, CALL, PLUS_MINUS = 1, 2, 4, 8, 16

SIGNALS = ("u", "delta")  # the sequences whose values are known

_NO_NAMES: frozenset[str] = frozenset()
_VARIABLES = {name: frozenset(name) for name in "nkz"}  # shared, so that joining them is free
_Kind = TypeVar("_Kind")


@dataclass_transform(field_specifiers=(field,))
def _node(cls: type[_Kind]) -> type[_Kind]:
    return dataclass(slots=True, unsafe_hash=True, init=False)(cls)


class _Contents:
    """What every pass over a tree asks of a node. These are the answers of a leaf."""

    __slots__ = ()

    parts: tuple["Node", ...] = ()  # the children
    held: frozenset[str] = _NO_NAMES  # the names of the symbols in it
    features: int = 0  # whether there is a DECIMAL, a SIGNAL and so on anywhere in it


@_node
class Node(_Contents):
    at: int = field(compare=False, repr=False, kw_only=True)


class _Branch(Node):
    __slots__ = ("features", "held", "parts")

    def _adopt(self, parts: tuple[Node, ...], at: int, features: int = 0) -> None:
        held = _NO_NAMES
        for part in parts:
            if type(part) is not Integer:
                features |= part.features
                if (names := part.held) is not held and names:
                    held = held | names if held else names
        self.at, self.parts = at, parts
        self.held, self.features = held, features


@_node
class Integer(Node):
    """Never negative: `-3` is `Neg(Integer(3))`."""

    value: Final[int]

    def __init__(self, value: int, at: int = -1) -> None:
        self.value, self.at = value, at


@_node
class Decimal(Node):
    """As typed (`0.50`, `1e-3`), since the digits say how it was rounded. The mark is always a point."""

    text: Final[str]
    features = DECIMAL

    def __init__(self, text: str, at: int = -1) -> None:
        self.text, self.at = text, at

    @property
    def value(self) -> Fraction:
        return Fraction(self.text)


@_node
class Constant(Node):
    """`pi`, `E`, `j` or `inf`."""

    name: Final[str]

    def __init__(self, name: str, at: int = -1) -> None:
        self.name, self.at = name, at


class _Holder(Node):
    __slots__ = ("held",)


@_node
class Symbol(_Holder):
    """Greek letters are spelled out, and a subscript is joined on: `omega`, `C1`, `omega0`, `y_p`."""

    name: Final[str]

    def __init__(self, name: str, at: int = -1) -> None:
        self.name, self.at, self.held = name, at, _VARIABLES.get(name) or frozenset((name,))


@_node
class Indexed(_Branch):
    """A sequence at an index: `y[n-1]`. The step is `u` and the impulse is `delta`."""

    name: Final[str]
    index: Final[Node]

    def __init__(self, name: str, index: Node, at: int = -1) -> None:
        self.name, self.index = name, index
        self._adopt((index,), at, SIGNAL if name in SIGNALS else UNKNOWN)


@_node
class Call(_Branch):
    """A function of `FUNCTIONS`. In prose only: `Y(z)`, or an operator of `DISPLAY_FUNCTIONS`."""

    name: Final[str]
    args: Final[tuple[Node, ...]]

    def __init__(self, name: str, args: tuple[Node, ...], at: int = -1) -> None:
        self.name, self.args = name, args
        self._adopt(args, at, CALL)


@_node
class Derivative(Node):
    """`y'` or `y''`."""

    name: Final[str]
    order: Final[int]

    def __init__(self, name: str, order: int, at: int = -1) -> None:
        self.name, self.order, self.at = name, order, at


@_node
class Neg(_Branch):
    operand: Final[Node]

    def __init__(self, operand: Node, at: int = -1) -> None:
        self.operand, self.parts, self.at = operand, (operand,), at
        self.held, self.features = operand.held, operand.features


@_node
class PlusMinus(_Branch):
    """`±x`, or `∓x` when `flipped`. `a ± b` is `Add((a, PlusMinus(b)))`."""

    operand: Final[Node]
    flipped: Final[bool]

    def __init__(self, operand: Node, flipped: bool = False, at: int = -1) -> None:
        self.operand, self.flipped = operand, flipped
        self._adopt((operand,), at, PLUS_MINUS)


@_node
class Add(_Branch):
    """`a - b*c` is `Add((a, Neg(Mul((b, c)))))`, and `-b*c` is `Neg(Mul((b, c)))`."""

    terms: Final[tuple[Node, ...]]

    def __init__(self, terms: tuple[Node, ...], at: int = -1) -> None:
        self.terms = terms
        self._adopt(terms, at)


@_node
class Mul(_Branch):
    factors: Final[tuple[Node, ...]]

    def __init__(self, factors: tuple[Node, ...], at: int = -1) -> None:
        self.factors = factors
        self._adopt(factors, at)


@_node
class Div(_Branch):
    """`a*b/c*d` is `Mul((Div(Mul((a, b)), c), d))`."""

    numerator: Final[Node]
    denominator: Final[Node]

    def __init__(self, numerator: Node, denominator: Node, at: int = -1) -> None:
        self.numerator, self.denominator = numerator, denominator
        self._adopt((numerator, denominator), at)


@_node
class Pow(_Branch):
    base: Final[Node]
    exponent: Final[Node]

    def __init__(self, base: Node, exponent: Node, at: int = -1) -> None:
        self.base, self.exponent = base, exponent
        self._adopt((base, exponent), at)


@_node
class Relation(_Branch):
    """A chain such as `a < b <= c`. Operators: `=`, `!=`, `<`, `<=`, `>`, `>=`, and in prose `->`, `~=`."""

    operands: Final[tuple[Node, ...]]
    operators: Final[tuple[str, ...]]

    def __init__(self, operands: tuple[Node, ...], operators: tuple[str, ...], at: int = -1) -> None:
        self.operands, self.operators = operands, operators
        self._adopt(operands, at)


@_node
class Listing(_Branch):
    """Entries joined by `separator`: `,`, or between relations `and` or `or`."""

    entries: Final[tuple[Node, ...]]
    separator: Final[str]

    def __init__(self, entries: tuple[Node, ...], separator: str = ",", at: int = -1) -> None:
        self.entries, self.separator = entries, separator
        self._adopt(entries, at)


@_node
class Words(Node):
    """Words where a formula could stand: `none`, `all z`, `empty`, `linear`, `...`."""

    text: Final[str]

    def __init__(self, text: str, at: int = -1) -> None:
        self.text, self.at = text, at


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
    if not node.parts:
        return node
    parts, at = tuple([change(part) for part in node.parts]), node.at
    if isinstance(node, Add | Mul):
        return type(node)(parts, at)
    if isinstance(node, Div | Pow):
        return type(node)(parts[0], parts[1], at)
    if isinstance(node, Indexed):
        return Indexed(node.name, parts[0], at)
    if isinstance(node, Call):
        return Call(node.name, parts, at)
    if isinstance(node, PlusMinus):
        return PlusMinus(parts[0], node.flipped, at)
    if isinstance(node, Relation):
        return Relation(parts, node.operators, at)
    return Listing(parts, node.separator, at) if isinstance(node, Listing) else Neg(parts[0], at)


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
    if not node.features & UNKNOWN:
        return []
    return [part for part in walk(node) if isinstance(part, Indexed) and is_unknown(part)]


def has_signal(node: Node) -> bool:
    return bool(node.features & SIGNAL)


def unsigned(node: Node) -> Node:
    return node.operand if isinstance(node, Neg) else node


def rational(value: Fraction | int) -> Node:
    """The tree of an exact number."""
    size: Node = Integer(abs(value.numerator))
    if value.denominator != 1:
        size = Div(size, Integer(value.denominator))
    return Neg(size) if value < 0 else size
