"""Formulas as MathML Core, which browsers draw and screen readers speak with no script.

Browsers do not break MathML over lines. So a long formula is cut into rows, and the stylesheet wraps them.
"""

from collections.abc import Sequence
from html import escape

from grader.notation.layout import lay_out
from grader.notation.lines import groups, is_chain, width
from grader.notation.style import Chunk, Edge, Piece, Style
from grader.notation.tree import Node

# In ems: what fits any phone, and what fits a page.
_NARROW, _WIDE = 13, 32
_THIN = '<mspace width="0.17em"></mspace>'
_SPACE = '<mspace width="0.33em"></mspace>'
_QUAD = '<mspace width="0.8em"></mspace>'


def mathml(node: Node, block: bool = False, stop: str = "") -> str:
    """One `<math>` element. `stop` is the punctuation that ends a displayed formula."""
    piece = lay_out(node, _MATHML, inline=not block)
    # At the size of a line of text, a rational function would be too small to read.
    attributes = ' display="block"' if block else ' displaystyle="true"' if piece.height > 1 else ""
    ending = _MATHML.words(stop) if stop else ""
    if piece.width <= _NARROW:
        return f"<math{attributes}>{piece.markup}{ending}</math>"
    last = piece.chunks[-1]
    chunks = [*piece.chunks[:-1], Chunk(last.markup + ending, last.width, last.joint)]
    runs = groups(chunks)
    kind, left = "wraps", width(runs[0])
    if block and is_chain(chunks) and piece.width > _WIDE:
        kind = "chain short" if left <= _NARROW / 3 else "chain aligned" if left <= _WIDE / 3 else "chain"
    elif is_chain(chunks) and left <= _NARROW / 2:
        runs[:2] = [runs[0] + runs[1]]  # or `y[n]` would be left alone on its line
    if max(chunk.width for chunk in chunks) > _NARROW:
        kind += " wide"
        attributes += ' tabindex="0"'  # it may scroll sideways, and that must work by keyboard
    rows = "".join(_row("".join(_row(chunk.markup) for chunk in run)) for run in runs)
    return f'<math{attributes} class="{kind}">{rows}</math>'


def _row(markup: str) -> str:
    return f"<mrow>{markup}</mrow>"


class _MathML(Style):
    def number(self, text: str) -> str:
        return f"<mn>{escape(text)}</mn>"

    def name(self, stem: str, subscript: str = "") -> str:
        upright = ' mathvariant="normal"' if "Α" <= stem <= "Ω" else ""
        markup = f"<mi{upright}>{escape(stem)}</mi>"
        if not subscript:
            return markup
        return (
            f"<msub>{markup}{self.number(subscript) if subscript.isdigit() else self.name(subscript)}</msub>"
        )

    def function(self, name: str) -> str:
        return self.name("log", "10") if name == "log10" else self.name(name)

    def words(self, text: str) -> str:
        return f"<mtext>{escape(text)}</mtext>"

    def operator(self, symbol: str, infix: bool = True) -> str:
        if symbol in (",", ", "):
            return "<mo>,</mo>" + (_THIN if symbol == "," else _QUAD)
        if symbol.isalpha():
            return _QUAD + self.words(symbol) + _QUAD
        if not infix or symbol == "/":
            return f'<mo lspace="0" rspace="0">{symbol.replace("′′", "″")}</mo>'
        # At the start of a wrapped row it would otherwise be spaced as a sign.
        return f'<mo form="infix">{escape(symbol.replace("·", "⋅"))}</mo>'

    def beside(self, left: Piece, right: Piece) -> str:
        edges = (left.closes, right.opens)
        if Edge.WORD in edges:
            return _SPACE
        apart = Edge.FUNCTION in edges or (
            left.closes in (Edge.SCRIPT, Edge.BRACKET) and right.opens is Edge.LETTER
        )
        return '<mo rspace="0.17em">\u2062</mo>' if apart else "<mo>\u2062</mo>"

    def fence(self, pair: str, body: str, tall: bool) -> str:
        fixed = ' stretchy="false"' if not tall else ' stretchy="true" symmetric="true"' * (pair == "||")
        return f"<mrow><mo{fixed}>{pair[0]}</mo>{body}<mo{fixed}>{pair[1]}</mo></mrow>"

    def power(self, base: str, exponent: Piece) -> str:
        return f"<msup>{_row(base)}{_row(self.index(exponent.markup, 0))}</msup>"

    def index(self, body: str, space: float = 0.1) -> str:
        return body.replace(' form="infix"', f' lspace="{space}em" rspace="{space}em"')

    def construct(self, name: str, parts: Sequence[str]) -> str:
        rows = "".join(map(_row, parts))
        if name == "fraction":
            return f"<mfrac>{rows}</mfrac>"
        if name == "sqrt":
            return f"<msqrt>{parts[0]}</msqrt>"
        if name == "binomial":
            return self.fence("()", f'<mfrac linethickness="0">{rows}</mfrac>', True)
        below = _row(self.index(parts[0] + self.operator("=" if name == "sum" else "→") + parts[1], 0))
        if name == "sum":
            return f"<munderover><mo>∑</mo>{below}{_row(self.index(parts[2], 0))}</munderover>"
        return f"<munder><mi>lim</mi>{below}</munder>{_THIN}"


_MATHML = _MathML()
