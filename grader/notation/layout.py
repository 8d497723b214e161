"""How a lecturer sets a formula: where it needs brackets, where a product needs a dot, where it may break.

These choices are made once, here. A `Style` only spells them, as text, MathML or Typst.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Any

from grader.notation import tree
from grader.notation.fold import fold
from grader.notation.plain import ATOM, LIST, POWER, PRODUCT, QUOTIENT, RELATION, SUM, digits
from grader.notation.tree import GREEK, Node


class Edge(Enum):
    """What a factor begins or ends with. Two edges decide what stands between two factors."""

    NUMBER = auto()
    LETTER = auto()
    FUNCTION = auto()
    BRACKET = auto()
    BRACKETED_NUMBER = auto()
    FRACTION = auto()
    SCRIPT = auto()
    WORD = auto()
    OPEN = auto()  # a sum or a limit, which would swallow a factor after it


@dataclass(slots=True)
class Chunk:
    """A run that stays on one line. `joint` is the rank of the operator at which it was cut off."""

    markup: str
    width: float
    joint: int = ATOM


@dataclass
class Piece:
    """Pieces are shared, and never changed."""

    markup: str
    width: float  # an estimate, in ems
    opens: Edge = Edge.LETTER
    closes: Edge = Edge.LETTER
    rank: int = ATOM  # without the sign
    sign: str = ""  # kept apart, so that a sum can use it as its operator
    height: int = 0  # 1 with a fraction of two numbers or letters, 2 with anything taller
    chunks: tuple[Chunk, ...] = ()


def replace(piece: Piece, **changes: Any) -> Piece:
    """As `dataclasses.replace`, which would take a quarter of the time of a layout."""
    return Piece(**piece.__dict__ | changes)


class Style(ABC):
    """The spelling of a layout. Markup is joined by concatenation."""

    stacks = True  # whether it can put one thing over another

    @abstractmethod
    def number(self, text: str) -> str: ...
    @abstractmethod
    def name(self, stem: str, subscript: str = "") -> str: ...
    @abstractmethod
    def function(self, name: str) -> str: ...
    @abstractmethod
    def words(self, text: str) -> str: ...
    @abstractmethod
    def operator(self, symbol: str, infix: bool = True) -> str: ...
    @abstractmethod
    def beside(self, left: Piece, right: Piece) -> str:
        """What stands between two factors that need no dot."""

    @abstractmethod
    def fence(self, pair: str, body: str, tall: bool) -> str: ...
    @abstractmethod
    def power(self, base: str, exponent: Piece) -> str: ...
    @abstractmethod
    def index(self, body: str) -> str:
        """The inside of `y[...]`."""

    @abstractmethod
    def construct(self, name: str, parts: Sequence[str]) -> str:
        """A `fraction`, `sqrt`, `binomial`, `sum` or `lim`. The last two come without their term."""


_CONSTANTS = {"pi": "π", "E": "e", "inf": "∞"}
_LETTERS = {**GREEK, "pi": "π"}
_RELATIONS = {"!=": "≠", "<=": "≤", ">=": "≥", "->": "→", "~=": "≈"}
_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}
_SPELLINGS = {"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "re": "Re", "im": "Im"}
_TRIGONOMETRIC = frozenset(("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh"))
_NAME = re.compile(r"(.+?)(?:_(.+)|(\d+))?", re.DOTALL)
_SCRIPT = 0.72
_OPERATOR = 1.3


def lay_out(node: Node, style: Style, inline: bool = False) -> Piece:
    """The whole formula, with its sign written and its `chunks` filled in."""
    match node:
        case tree.Div(tree.Call(_, (tree.Symbol(),)), tree.Symbol()) if inline:
            layout = _layout(style, True)  # `X(z)/z`, in a sentence
        case _:
            layout = _layout(style, not style.stacks)
    piece = layout.signed(layout.run(node))
    return replace(piece, chunks=_chunks(piece))


@cache
def _layout(style: Style, flat: bool) -> "_Layout":
    return _Layout(style, flat)


def _chunks(piece: Piece) -> tuple[Chunk, ...]:
    return piece.chunks or (Chunk(piece.markup, piece.width),)


def _prefixed(markup: str, width: float, chunks: Sequence[Chunk], joint: int) -> list[Chunk]:
    return [Chunk(markup + chunks[0].markup, width + chunks[0].width, joint), *chunks[1:]]


class _Layout:
    def __init__(self, style: Style, flat: bool) -> None:
        self.style = style
        self.flat = flat  # fractions take a slash: in text, and in exponents
        # Half of all nodes are leaves, and the same few come again and again.
        self.number = lru_cache(maxsize=512)(self._number)
        self.name = lru_cache(maxsize=512)(self._name)

    def run(self, node: Node) -> Piece:
        return fold(node, self.combine, self.parts) if node.parts else self.combine(node, [])

    def parts(self, node: Node) -> Sequence[Node]:
        match node:
            case tree.Pow(tree.Call(name, args), tree.Integer()) if name in _TRIGONOMETRIC:
                return args
            case tree.Neg(tree.Mul(factors)):
                return factors
            case tree.Pow() if not self.flat:
                return (node.base,)
            case tree.Call("exp") if not self.flat:
                return ()
        return node.parts

    def small(self, node: Node) -> Piece:
        return _layout(self.style, True).run(node)

    def combine(self, node: Node, parts: list[Piece]) -> Piece:
        match node:
            case tree.Integer():
                return self.number(digits(node.value))
            case tree.Decimal():
                return self.number(node.text)
            case tree.Symbol():
                return self.name(node.name)
            case tree.Add():
                return self.sum(parts)
            case tree.Mul():
                return self.product(parts)
            case tree.Div():
                return self.quotient(*parts)
            case tree.Neg(tree.Mul()):
                return replace(self.product([self.at_least(PRODUCT, parts[0]), *parts[1:]]), sign="−")
            case tree.Neg():
                return replace(self.at_least(QUOTIENT, parts[0]), sign="−")
            case tree.Constant():
                return self.name(_CONSTANTS.get(node.name, node.name))
            case tree.Indexed():
                index = self.signed(parts[0])
                index = replace(index, markup=self.style.index(index.markup))
                return self.applied(self.name(node.name), self.fenced(index, "[]"))
            case tree.Derivative():
                name = self.name(node.name)
                return replace(name, markup=name.markup + self.style.operator("′" * node.order, False))
            case tree.PlusMinus():
                return replace(self.at_least(QUOTIENT, parts[0]), sign="∓" if node.flipped else "±")
            case tree.Pow(tree.Call(name), tree.Integer()) if name in _TRIGONOMETRIC:
                raised = self.power(self.function(name), self.small(node.exponent))
                return replace(self.applied(raised, self.fenced(parts[0])), rank=POWER)
            case tree.Pow():
                return self.power(parts[0], parts[1] if self.flat else self.small(node.exponent))
            case tree.Call("exp"):
                return self.power(self.name("e"), parts[0] if self.flat else self.small(node.args[0]))
            case tree.Call():
                return self.call(node.name, parts)
            case tree.Relation():
                return self.relation(node.operators, parts)
            case tree.Listing():
                return self.listing(node.separator, parts)
            case tree.Words():
                return self.words(node.text)
        raise TypeError(f"{type(node).__name__} cannot be laid out")

    def _number(self, text: str) -> Piece:
        rank = POWER if "e" in text.lower() else ATOM
        return Piece(self.style.number(text), 0.5 * len(text), Edge.NUMBER, Edge.NUMBER, rank)

    def _name(self, name: str) -> Piece:
        found = _NAME.fullmatch(name)
        stem, subscript = (found[1], found[2] or found[3] or "") if found else (name, "")
        stem, subscript = _LETTERS.get(stem, stem), _LETTERS.get(subscript, subscript)
        edge = Edge.LETTER if len(stem) == 1 else Edge.FUNCTION
        return Piece(self.style.name(stem, subscript), 0.6 * len(stem) + 0.4 * len(subscript), edge, edge)

    def function(self, name: str) -> Piece:
        return Piece(self.style.function(name), 0.5 * len(name), Edge.FUNCTION)

    def words(self, text: str) -> Piece:
        if text == "...":
            return Piece(self.style.name("…"), 1.2, Edge.FUNCTION, Edge.FUNCTION)
        if text.startswith("all ") and len(text) == len("all z"):
            return replace(self.product([self.words("all"), self.name(text[-1])]), rank=ATOM)
        return Piece(self.style.words(text), 0.5 * len(text), Edge.WORD, Edge.WORD)

    def signed(self, piece: Piece) -> Piece:
        """The piece with its sign written out."""
        if not piece.sign:
            return piece
        sign = self.style.operator(piece.sign, False)
        chunks = tuple(_prefixed(sign, 0.8, _chunks(piece), ATOM))
        rank = min(piece.rank, QUOTIENT)
        return replace(
            piece, markup=sign + piece.markup, width=piece.width + 0.8, rank=rank, sign="", chunks=chunks
        )

    def fenced(self, piece: Piece, pair: str = "()") -> Piece:
        numeric = pair == "()" and piece.rank > SUM and piece.opens in (Edge.NUMBER, Edge.FRACTION)
        piece = self.signed(piece)
        markup = self.style.fence(pair, piece.markup, piece.height > 0)
        opens = Edge.BRACKETED_NUMBER if numeric else Edge.BRACKET
        return Piece(
            markup, piece.width + (1.4 if piece.height else 0.8), opens, Edge.BRACKET, height=piece.height
        )

    def at_least(self, rank: int, piece: Piece) -> Piece:
        return piece if piece.rank >= rank and not piece.sign else self.fenced(piece)

    def applied(self, head: Piece, argument: Piece) -> Piece:
        markup, width = head.markup + argument.markup, head.width + argument.width
        return Piece(markup, width, head.opens, Edge.BRACKET, height=argument.height)

    def joined(self, rank: int, parts: Sequence[Piece], chunks: Sequence[Chunk], sign: str = "") -> Piece:
        markup, width = "".join(chunk.markup for chunk in chunks), sum(chunk.width for chunk in chunks)
        height = max(part.height for part in parts)
        return Piece(markup, width, parts[0].opens, parts[-1].closes, rank, sign, height, tuple(chunks))

    def sum(self, terms: list[Piece]) -> Piece:
        terms = [term if term.rank >= SUM else self.fenced(term) for term in terms]
        chunks = list(_chunks(terms[0]))
        for term in terms[1:]:
            chunks += _prefixed(self.style.operator(term.sign or "+"), _OPERATOR, _chunks(term), SUM)
        return self.joined(SUM, terms, chunks, terms[0].sign)

    def relation(self, operators: Sequence[str], sides: list[Piece]) -> Piece:
        sides = [self.signed(side) if side.rank >= SUM else self.fenced(side) for side in sides]
        chunks = list(_chunks(sides[0]))
        for operator, side in zip(operators, sides[1:], strict=True):
            markup = self.style.operator(_RELATIONS.get(operator, operator))
            chunks += _prefixed(markup, _OPERATOR, _chunks(side), RELATION)
        return self.joined(RELATION, sides, chunks)

    def listing(self, separator: str, entries: list[Piece]) -> Piece:
        if not entries:
            return self.words("none")
        entries = [self.signed(entry) for entry in entries]
        wide = any(entry.rank <= RELATION for entry in entries)
        markup = self.style.operator(", " if separator == "," and wide else separator)
        chunks = list(_chunks(entries[0]))
        for entry in entries[1:]:
            last = chunks[-1]
            chunks[-1] = Chunk(last.markup + markup, last.width + (_OPERATOR if wide else 0.6), last.joint)
            chunks += _prefixed("", 0, _chunks(entry), LIST)
        return self.joined(LIST, entries, chunks)

    def lifted(self, piece: Piece) -> tuple[str, Piece]:
        """The sign of a first factor or a numerator can stand before the whole."""
        return (piece.sign, replace(piece, sign="")) if piece.sign and piece.rank > SUM else ("", piece)

    def product(self, factors: list[Piece]) -> Piece:
        sign, first = self.lifted(factors[0])
        whole = self.at_least(PRODUCT, first)
        for factor in factors[1:]:
            if whole.closes is Edge.OPEN:
                whole = self.fenced(whole)
            factor = self.at_least(PRODUCT, factor)
            dot = _needs_dot(whole.closes, factor.opens)
            joint = self.style.operator("·") if dot else self.style.beside(whole, factor)
            whole = Piece(
                whole.markup + joint + factor.markup,
                whole.width + factor.width + (0.7 if dot else 0.1),
                whole.opens,
                factor.closes,
                PRODUCT,
                height=max(whole.height, factor.height),
            )
        return replace(whole, sign=sign) if sign else whole

    def quotient(self, top: Piece, bottom: Piece) -> Piece:
        sign, top = self.lifted(top)
        if self.flat:
            top, bottom = self.at_least(PRODUCT, top), self.at_least(POWER, bottom)
            markup = top.markup + self.style.operator("/") + bottom.markup
            return Piece(markup, top.width + bottom.width + 0.5, top.opens, bottom.closes, QUOTIENT, sign)
        top, bottom = self.signed(top), self.signed(bottom)
        simple = all(
            part.rank >= PRODUCT and not part.height and part.closes in (Edge.NUMBER, Edge.LETTER)
            for part in (top, bottom)
        )
        markup = self.style.construct("fraction", (top.markup, bottom.markup))
        width = max(top.width, bottom.width) + 0.3
        return Piece(markup, width, Edge.FRACTION, Edge.FRACTION, POWER, sign, 1 if simple else 2)

    def power(self, base: Piece, exponent: Piece) -> Piece:
        base = self.at_least(ATOM, base)
        written = replace(self.signed(exponent), rank=exponent.rank)
        width = base.width + _SCRIPT * written.width
        return Piece(
            self.style.power(base.markup, written), width, base.opens, Edge.SCRIPT, POWER, "", base.height
        )

    def call(self, name: str, args: list[Piece]) -> Piece:
        if name in _FENCES:
            return self.fenced(args[0], _FENCES[name])
        if name == "factorial":
            inner = self.at_least(ATOM, args[0])
            markup = inner.markup + self.style.operator("!", False)
            return replace(inner, markup=markup, width=inner.width + 0.3, closes=Edge.SCRIPT, rank=POWER)
        if name == "conv":
            left, right = (self.at_least(PRODUCT, arg) for arg in args)
            markup = left.markup + self.style.operator("∗") + right.markup
            width, height = left.width + right.width + _OPERATOR, max(left.height, right.height)
            return Piece(markup, width, left.opens, right.closes, QUOTIENT, height=height)
        if name in ("Ztransform", "Zinverse"):
            head = self.name("𝒵")
            if name == "Zinverse":
                head = self.power(head, replace(self.number("1"), sign="−"))
            return replace(self.applied(head, self.fenced(args[0], "{}")), opens=Edge.FUNCTION)
        if self.style.stacks and name in ("sqrt", "binomial", "sum", "lim"):
            return self.stacked(name, args)
        known = name in tree.FUNCTIONS or name in tree.DISPLAY_FUNCTIONS
        head = self.function(_SPELLINGS.get(name, name)) if known else self.name(name)
        if name in ("sum", "lim"):
            limits = self.style.construct(name, [self.signed(arg).markup for arg in args[1:]])
            return self.applied(replace(head, markup=limits), self.fenced(args[0]))
        return self.applied(head, self.fenced(self.listing(",", args)))

    def stacked(self, name: str, args: list[Piece]) -> Piece:
        written = [self.signed(arg) for arg in args]
        if name in ("sqrt", "binomial"):
            markup = self.style.construct(name, [arg.markup for arg in written])
            width = max(arg.width for arg in written) + 1
            if name == "sqrt":
                return Piece(markup, width, Edge.LETTER, Edge.FUNCTION, POWER, height=written[0].height)
            return Piece(markup, width, Edge.BRACKET, Edge.BRACKET, height=2)
        term = self.at_least(PRODUCT, args[0])
        markup = self.style.construct(name, [arg.markup for arg in written[1:]]) + term.markup
        return Piece(markup, term.width + 2, Edge.FUNCTION, Edge.OPEN, PRODUCT, height=2)


def _needs_dot(closes: Edge, opens: Edge) -> bool:
    """Whether two factors side by side could be misread: as one number, or as a mixed number."""
    if Edge.WORD in (closes, opens):
        return False
    if opens is Edge.NUMBER:
        return True
    if opens is Edge.FRACTION:
        return closes in (Edge.NUMBER, Edge.FRACTION)
    return opens is Edge.BRACKETED_NUMBER and closes is Edge.NUMBER
