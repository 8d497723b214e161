"""Formulas in Typst's mathematics, for paper."""

import re
from collections.abc import Sequence

from grader.notation.layout import Edge, Piece, Style, lay_out
from grader.notation.lines import break_lines
from grader.notation.tree import Node

_ROOM = 35  # ems in a displayed line
_OPERATORS = {
    "·": "dot.op",
    "/": r"\/",
    ",": r"\, thin",
    ", ": r"\, quad",
    "and": 'quad "and" quad',
    "or": 'quad "or" quad',
}
_CONSTRUCTS = {
    "fraction": "frac({}, {}) ",
    "sqrt": "sqrt({}) ",
    "binomial": "binom({}, {}) ",
    "sum": "attach(sum, b: {} = {}, t: {}) ",
    "lim": "attach(lim, b: {} → {}) ",
}
_UNPRINTABLE = re.compile(r'[\\"\x00-\x1f\x7f]')


def typst(node: Node, block: bool = False, stop: str = "") -> str:
    """An equation, with its dollar signs. `stop` is the punctuation that ends a displayed one."""
    piece = lay_out(node, _TYPST)
    ending = string(stop) if stop else ""
    body = piece.markup.rstrip() + ending
    if not block:
        return f"$display({body})$" if piece.height > 1 else f"${body}$"
    if piece.width > _ROOM and len(piece.chunks) > 1:
        left, lines = break_lines(piece.chunks, _ROOM)
        rows = (f"& {'wide ' * line.continues}{line.markup}" for line in lines)
        body = left + "\\ ".join(rows).rstrip() + ending
    return f"$ {body} $"


def string(text: str) -> str:
    """A Typst string literal. Whatever the text holds, it stays text."""
    return '"' + _UNPRINTABLE.sub(lambda found: f"\\u{{{ord(found[0]):x}}}", text) + '"'


class _Typst(Style):
    def number(self, text: str) -> str:
        return f"{text} " if re.fullmatch(r"\d+(\.\d+)?", text) else string(text) + " "

    def name(self, stem: str, subscript: str = "") -> str:
        markup = stem if len(stem) == 1 and (stem.isalpha() or stem in "∞…") else f"upright({string(stem)})"
        if not subscript:
            return markup + " "
        return (
            f"attach({markup}, b: {self.number(subscript) if subscript.isdigit() else self.name(subscript)}) "
        )

    def function(self, name: str) -> str:
        return "attach(log, b: 10) " if name == "log10" else f"op({string(name)}) "

    def words(self, text: str) -> str:
        return string(text) + " "

    def operator(self, symbol: str, infix: bool = True) -> str:
        if symbol.startswith("′"):
            return f"attach(zws, tr: primes(#{len(symbol)})) "
        return _OPERATORS.get(symbol, symbol) + " "

    def beside(self, left: Piece, right: Piece) -> str:
        if left.closes is Edge.FUNCTION or (
            left.closes in (Edge.SCRIPT, Edge.BRACKET) and right.opens is Edge.LETTER
        ):
            return "thin "
        return ""

    def fence(self, pair: str, body: str, tall: bool) -> str:
        if pair == "||":
            return f"abs({body}) "
        # Escaped brackets keep their size, and cannot be taken for a call.
        markup = f"\\{pair[0]} {body}\\{pair[1]}"
        return f"lr({markup}) " if tall else f"lr({markup}, size: #1em) "

    def power(self, base: str, exponent: Piece) -> str:
        return f"attach({base}, t: {exponent.markup}) "

    def index(self, body: str) -> str:
        return body

    def construct(self, name: str, parts: Sequence[str]) -> str:
        return _CONSTRUCTS[name].format(*parts)


_TYPST = _Typst()
