"""Formulas in Typst's mathematics, for paper."""

import re
from collections.abc import Sequence

from grader.notation.layout import lay_out
from grader.notation.lines import break_lines
from grader.notation.plain import RELATION, SUM
from grader.notation.style import Edge, Piece, Style
from grader.notation.tree import Node

_ROOM = 39  # ems in a displayed line
_UNBROKEN = 10  # ems: a formula in a line of text that is shorter stays whole
_TALL = '#box(text(top-edge: "bounds", bottom-edge: "bounds", $display({})$))'  # so that lines make room
_NOTHING = "#box() "  # before a leading `+`, so that it is spaced as an operator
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
    """Markup for an equation. `stop` is the punctuation that ends it."""
    piece = lay_out(node, _TYPST, inline=not block)
    ending = string(stop) if stop else ""
    if not block:
        # Left to itself, Typst would break a line even inside `u[n-1]`.
        runs = [_NOTHING * (chunk.joint in (RELATION, SUM)) + chunk.markup for chunk in piece.chunks]
        runs = runs if piece.width > _UNBROKEN else [piece.markup]
        runs[-1] = runs[-1].rstrip() + ending
        form = _TALL if piece.height > 1 else "#box(${}$)"
        return "".join(form.format(run.rstrip()) for run in runs)
    body = piece.markup
    if piece.width > _ROOM and len(piece.chunks) > 1:
        left, lines = break_lines(piece.chunks, _ROOM)
        rows = ((f"& quad {_NOTHING}" if line.continues else "& ") + line.markup for line in lines)
        body = left + "\\ ".join(rows)
    return f"$ {body.rstrip()}{ending} $"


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
        size = "" if tall else ", size: #1em"
        return f"abs({body}) " if pair == "||" else f"lr(\\{pair[0]} {body}\\{pair[1]}{size}) "

    def power(self, base: str, exponent: Piece) -> str:
        return f"attach({base}, t: {exponent.markup}) "

    def index(self, body: str) -> str:
        return body

    def construct(self, name: str, parts: Sequence[str]) -> str:
        return _CONSTRUCTS[name].format(*parts)


_TYPST = _Typst()
