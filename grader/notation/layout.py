"""How a lecturer sets a formula: where it needs brackets, where a product needs a dot, where it may break.

These choices are made once, here. A `Style` only spells them, as text, MathML or Typst.
"""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from grader.notation import tree
from grader.notation.plain import ATOM, LIST, POWER, PRODUCT, QUOTIENT, RELATION, SUM, digits
from grader.notation.style import Chunk, Edge, Piece, Style
from grader.notation.tree import GREEK, Node

_CONSTANTS = {"pi": "π", "E": "e", "inf": "∞"}
_LETTERS = {**GREEK, "pi": "π"}
_RELATIONS = {"!=": "≠", "<=": "≤", ">=": "≥", "->": "→", "~=": "≈"}
_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}
_SPELLINGS = {"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "re": "Re", "im": "Im"}
_TRIGONOMETRIC = frozenset(("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh"))
_NAME = re.compile(r"(.+?)(?:_(.+)|(\d+))?", re.DOTALL)
_SCRIPT = 0.72
_OPERATOR = 1.3
_LONGEST_SHARED = 2000  # characters of markup


def lay_out(node: Node, style: Style, inline: bool = False) -> Piece:
    """The whole formula, with its sign written."""
    layout = _layout(style, not style.stacks or (inline and _is_slashed(node)))
    return layout.signed(layout.run(node))


def _is_slashed(node: Node) -> bool:
    """Whether it is like `X(z)/z`, which keeps its slash in a sentence."""
    match node:
        case tree.Div(tree.Call(_, (tree.Symbol(),)), tree.Symbol()):
            return True
    return False


@cache
def _layout(style: Style, flat: bool) -> "_Layout":
    return _Layout(style, flat)


def _prefixed(markup: str, width: float, chunks: Sequence[Chunk], joint: int) -> list[Chunk]:
    return [Chunk(markup + chunks[0].markup, width + chunks[0].width, joint), *chunks[1:]]


# What a layout depends on besides the kind of node and its parts; those parts; and an exponent, if any.
_Shape = tuple[Hashable, Sequence[Node], Node | None]


def _power_shape(node: tree.Pow) -> _Shape:
    base = node.base
    if type(base) is tree.Call and base.name in _TRIGONOMETRIC and type(node.exponent) is tree.Integer:
        return base.name, base.args, node.exponent  # `cos^2(x)`
    return "", (base,), node.exponent


def _negative_shape(node: tree.Neg) -> _Shape:
    is_product = type(node.operand) is tree.Mul
    return is_product, (node.operand if is_product else node).parts, None


_SHAPES: dict[type, Callable[[Any], _Shape]] = {
    **dict.fromkeys((tree.Add, tree.Mul, tree.Div), lambda node: (None, node.parts, None)),
    tree.Pow: _power_shape,
    tree.Neg: _negative_shape,
    tree.Indexed: lambda node: (node.name, node.parts, None),
    tree.Call: lambda node: ("exp", (), node.args[0]) if node.name == "exp" else (node.name, node.args, None),
    tree.PlusMinus: lambda node: (node.flipped, node.parts, None),
    tree.Relation: lambda node: (node.operators, node.parts, None),
    tree.Listing: lambda node: (node.separator, node.parts, None),
}


class _Layout:
    def __init__(self, style: Style, flat: bool) -> None:
        self.style = style
        self.flat = flat  # fractions take a slash: in text, and in exponents
        # The same few leaves, powers and fractions come again and again, in one formula and in the next.
        self.integer = lru_cache(maxsize=512)(lambda value: self.number(digits(value)))
        self.name = lru_cache(maxsize=512)(self._name)
        self.shared = lru_cache(maxsize=4096)(self.branch)

    def run(self, root: Node) -> Piece:
        """From the leaves up, without recursion: typed formulas can be very deep."""
        order, stack = [], [root]
        while stack:
            node = stack.pop()
            shape = _SHAPES[type(node)](node) if node.parts else None
            order.append((node, shape))
            if shape:
                stack += shape[1]
        pieces: list[Piece] = []
        for node, shape in reversed(order):
            if shape is None:
                pieces.append(self.integer(node.value) if type(node) is tree.Integer else self.leaf(node))
                continue
            detail, below, exponent = shape
            start, size = len(pieces) - len(below), 0
            if exponent is not None:
                small = _layout(self.style, True)
                pieces.append(small.leaf(exponent) if type(exponent) is tree.Symbol else small.run(exponent))
            parts = pieces[start:]
            for part in parts:
                size += len(part.markup)
            branch: Callable[..., Piece] = self.shared if size <= _LONGEST_SHARED else self.branch
            pieces[start:] = (branch(type(node), detail, *parts),)
        return pieces[0]

    def leaf(self, node: Node) -> Piece:
        if type(node) is tree.Symbol:
            return self.name(node.name)
        match node:
            case tree.Decimal():
                return self.number(node.text)
            case tree.Constant():
                return self.name(_CONSTANTS.get(node.name, node.name))
            case tree.Derivative():
                name = self.name(node.name)
                return replace(name, markup=name.markup + self.style.operator("′" * node.order, False))
            case tree.Listing():
                return self.words("none")
            case tree.Words():
                return self.words(node.text)
        raise TypeError(f"{type(node).__name__} cannot be laid out")

    def branch(self, kind: type[Node], detail: Any, *parts: Piece) -> Piece:
        """`detail` is what `_SHAPES` takes from the node."""
        match kind:
            case tree.Add:
                return self.sum(parts)
            case tree.Mul:
                return self.product(parts)
            case tree.Div:
                return self.quotient(*parts)
            case tree.Neg if detail:
                return self.product([self.at_least(PRODUCT, parts[0]), *parts[1:]]).with_sign("−")
            case tree.Neg:
                return self.at_least(QUOTIENT, parts[0]).with_sign("−")
            case tree.PlusMinus:
                return self.at_least(QUOTIENT, parts[0]).with_sign("∓" if detail else "±")
            case tree.Pow if detail:
                raised = self.power(self.function(detail), parts[-1])
                return replace(self.applied(raised, self.fenced(parts[0])), rank=POWER)
            case tree.Pow:
                return self.power(*parts)
            case tree.Indexed:
                index = self.signed(parts[0])
                index = replace(index, markup=self.style.index(index.markup))
                return self.applied(self.name(detail), self.fenced(index, "[]"))
            case tree.Call:
                return self.call(detail, parts)
            case tree.Relation:
                return self.relation(detail, parts)
        return self.listing(detail, parts)

    def number(self, text: str) -> Piece:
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
        chunks = tuple(_prefixed(sign, 0.8, piece.chunks, ATOM))
        rank = min(piece.rank, QUOTIENT)
        markup, width = sign + piece.markup, piece.width + 0.8
        return Piece(markup, width, piece.opens, piece.closes, rank, "", piece.height, chunks)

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
        markup, width = "".join([chunk.markup for chunk in chunks]), sum([chunk.width for chunk in chunks])
        height = max([part.height for part in parts])
        return Piece(markup, width, parts[0].opens, parts[-1].closes, rank, sign, height, tuple(chunks))

    def sum(self, terms: Sequence[Piece]) -> Piece:
        terms = [term if term.rank >= SUM else self.fenced(term) for term in terms]
        chunks = list(terms[0].chunks)
        for term in terms[1:]:
            chunks += _prefixed(self.style.operator(term.sign or "+"), _OPERATOR, term.chunks, SUM)
        return self.joined(SUM, terms, chunks, terms[0].sign)

    def relation(self, operators: Sequence[str], sides: Sequence[Piece]) -> Piece:
        sides = [self.signed(side) if side.rank >= SUM else self.fenced(side) for side in sides]
        chunks = list(sides[0].chunks)
        for operator, side in zip(operators, sides[1:], strict=True):
            markup = self.style.operator(_RELATIONS.get(operator, operator))
            chunks += _prefixed(markup, _OPERATOR, side.chunks, RELATION)
        return self.joined(RELATION, sides, chunks)

    def listing(self, separator: str, entries: Sequence[Piece]) -> Piece:
        entries = [self.signed(entry) for entry in entries]
        wide = any(entry.rank <= RELATION for entry in entries)
        markup = self.style.operator(", " if separator == "," and wide else separator)
        chunks = list(entries[0].chunks)
        for entry in entries[1:]:
            last = chunks[-1]
            chunks[-1] = Chunk(last.markup + markup, last.width + (_OPERATOR if wide else 0.6), last.joint)
            chunks += _prefixed("", 0, entry.chunks, LIST)
        return self.joined(LIST, entries, chunks)

    def lifted(self, piece: Piece) -> tuple[str, Piece]:
        """The sign of a first factor or a numerator can stand before the whole."""
        return (piece.sign, piece.with_sign("")) if piece.sign and piece.rank > SUM else ("", piece)

    def product(self, factors: Sequence[Piece]) -> Piece:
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
        return whole.with_sign(sign) if sign else whole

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
        written = replace(self.signed(exponent), rank=exponent.rank) if exponent.sign else exponent
        width = base.width + _SCRIPT * written.width
        return Piece(
            self.style.power(base.markup, written), width, base.opens, Edge.SCRIPT, POWER, "", base.height
        )

    def call(self, name: str, args: Sequence[Piece]) -> Piece:
        if name == "exp":
            return self.power(self.name("e"), args[0])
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
                head = self.power(head, self.integer(1).with_sign("−"))
            return replace(self.applied(head, self.fenced(args[0], "{}")), opens=Edge.FUNCTION)
        if self.style.stacks and name in ("sqrt", "binomial", "sum", "lim"):
            return self.stacked(name, args)
        known = name in tree.FUNCTIONS or name in tree.DISPLAY_FUNCTIONS
        head = self.function(_SPELLINGS.get(name, name)) if known else self.name(name)
        if name in ("sum", "lim"):
            limits = self.style.construct(name, [self.signed(arg).markup for arg in args[1:]])
            return self.applied(replace(head, markup=limits), self.fenced(args[0]))
        return self.applied(head, self.fenced(self.listing(",", args)))

    def stacked(self, name: str, args: Sequence[Piece]) -> Piece:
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
