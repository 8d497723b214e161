"""Formulas for terminals and text files: `y[n+2] - 5y[n+1] + 6y[n]`."""

from collections.abc import Sequence
from dataclasses import replace

from grader.notation.layout import lay_out
from grader.notation.lines import break_lines
from grader.notation.plain import ATOM
from grader.notation.style import Edge, Piece, Style
from grader.notation.tree import Node

# Signs are spelled as a keyboard has them.
_TYPED = {"−": "-", "≠": "!=", "≤": "<=", "≥": ">=", "→": "->", "∗": "*"}
_UNSPACED = {"·": "·", "/": "/", ",": ", ", ", ": ", "}


def readable(node: Node) -> str:
    return lay_out(node, _TEXT).markup


def readable_lines(node: Node, columns: int) -> list[str]:
    """The formula on one line if it fits, else with its relations under one another."""
    piece = lay_out(node, _TEXT)
    if len(piece.markup) <= columns:
        return [piece.markup]
    left, lines = break_lines([replace(chunk, width=len(chunk.markup)) for chunk in piece.chunks], columns)
    margins = [left, *(" " * (len(left) + 2 * line.continues) for line in lines[1:])]
    return [(margin + line.markup).rstrip() for margin, line in zip(margins, lines, strict=True)]


class _Text(Style):
    stacks = False

    def number(self, text: str) -> str:
        return text

    def name(self, stem: str, subscript: str = "") -> str:
        stem = {"𝒵": "Z", "…": "..."}.get(stem, stem)
        return stem + subscript if not subscript or subscript.isdigit() else f"{stem}_{subscript}"

    def function(self, name: str) -> str:
        return name

    def words(self, text: str) -> str:
        return text

    def operator(self, symbol: str, infix: bool = True) -> str:
        symbol = _TYPED.get(symbol, symbol).replace("′", "'")
        return _UNSPACED.get(symbol, f" {symbol} ") if infix else symbol

    def beside(self, left: Piece, right: Piece) -> str:
        last, first = left.markup[-1:], right.markup[:1]
        if {left.closes, right.opens} & {Edge.WORD, Edge.FUNCTION, Edge.SCRIPT} or "|" in (last, first):
            return " "
        if left.closes is Edge.NUMBER:
            return " " if first in "eE" else ""  # `2e-3` is a number
        if first == "(":
            # `a(n+1)` would be a sequence; nobody reads `z(z+1)` or `n(n+1)` so.
            return "" if last in ")znk" else "·"
        if last == ")":
            return "" if left.opens is Edge.BRACKETED_NUMBER and left.rank == ATOM else " "
        return " " if last.isdigit() or last == "]" or (last + first).isascii() else ""

    def fence(self, pair: str, body: str, tall: bool) -> str:
        if pair == "||" and "|" in body:
            return f"abs({body})"  # nested bars could pair up in several ways
        return pair[0] + body + pair[1]

    def power(self, base: str, exponent: Piece) -> str:
        bare = exponent.rank == ATOM and exponent.closes in (Edge.NUMBER, Edge.LETTER)
        return f"{base}^{exponent.markup}" if bare else f"{base}^({self.index(exponent.markup)})"

    def index(self, body: str) -> str:
        return body.replace(" + ", "+").replace(" - ", "-")

    def construct(self, name: str, parts: Sequence[str]) -> str:
        limits = "{}={}..{}" if name == "sum" else "{}->{}"
        return f"{name}[{self.index(limits.format(*parts))}]"


_TEXT = _Text()
