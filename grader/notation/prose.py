r"""Prose with formulas in it, as HTML, text or Typst.

Blank lines part paragraphs. `$formula$` and `$$formula$$` are in our notation; `**bold**`, `*emphasis*` and
`` `code` `` style words; lines that start with `- ` make a list, and rows like `| a | b |` a table. A
backslash makes the punctuation after it literal: `\$`. A formula that cannot be read is shown as typed.
"""

import html
import re
from functools import lru_cache
from itertools import pairwise

from grader.errors import NotationError
from grader.notation import Scope, parse
from grader.notation.markup import Block, Span, Spans, read
from grader.notation.mathml import mathml
from grader.notation.readable import readable, readable_lines
from grader.notation.tree import Node
from grader.notation.typst import string, typst

# A bare `i` is shown as it is written, since it may be the index.
_DISPLAY = Scope(names=frozenset({"i"}), display=True)
_ESCAPES = {ord(special): "\\" + special for special in "\\$*|`\n"}
_OWN_STOP = re.compile(r"(.*[^.\s])\s*([.,;])\s*", re.DOTALL)
_CLINGING = re.compile(r"[.,;:?!)]+|-\w+")
_FORMULAS = ("formula", "display")
_COLUMNS = 72


def escape(text: str) -> str:
    """Prose that shows exactly `text`."""
    escaped = text.translate(_ESCAPES)
    return escaped.replace("-", "\\-", 1) if escaped.lstrip().startswith("- ") else escaped


def formulas(prose: str) -> list[str]:
    """The text of each formula, in order."""
    spans = (span for block in read(prose) for row in block.rows for cell in row for span in cell)
    return [_without_stop(span)[0] for span in spans if span.kind in _FORMULAS]


def has_stray_dollar(prose: str) -> bool:
    """Whether a bare `$` is left over beside formulas, so that the wrong ones may have paired up."""
    blocks = read(re.sub(r"\\[\\$]", "_", prose))
    spans = [span for block in blocks for row in block.rows for cell in row for span in cell]
    is_left_over = any(span.kind == "text" and "$" in span.text for span in spans)
    return is_left_over and any(span.kind in _FORMULAS for span in spans)


@lru_cache(maxsize=4096)
def read_formula(text: str) -> Node | None:
    """The tree of a formula that is to be shown; None if it cannot be read."""
    try:
        return parse(text, _DISPLAY)
    except NotationError:
        return None


def _without_stop(span: Span) -> tuple[str, str]:
    found = _OWN_STOP.fullmatch(span.text)
    text, stop = found.groups() if found else (span.text, "")
    return " ".join(text.split()), stop


def _displayed(block: Block) -> tuple[str, str]:
    formula, *after = block.rows[0][0]
    text, stop = _without_stop(formula)
    return text, after[0].text if after else stop


@lru_cache(maxsize=4096)
def formula_html(text: str, block: bool = False, stop: str = "") -> str:
    """MathML for the text of a formula."""
    node = read_formula(text)
    if node is None:
        return f"<code>{html.escape(text + stop)}</code>"
    return mathml(node, block, stop)


@lru_cache(maxsize=4096)
def to_html(prose: str, inline: bool = False) -> str:
    """With `inline`, paragraphs get no element of their own, so that it can stand in a label or a heading."""
    blocks = read(prose)
    return " ".join(_html_block(block, inline) for block in blocks)


def _html_block(block: Block, inline: bool) -> str:
    if block.kind == "display":
        text, stop = _displayed(block)
        return f'<span class="equation">{formula_html(text, True, stop)}</span>'
    rows = [[_html_spans(cell) for cell in row] for row in block.rows]
    if block.kind == "paragraph":
        return rows[0][0] if inline else f"<p>{rows[0][0]}</p>"
    if block.kind == "list":
        return "<ul>" + "".join(f"<li>{row[0]}</li>" for row in rows) + "</ul>"
    head = "".join(
        f'<th scope="col">{cell}</th>' if cell else "<td></td>" for row in rows[:1] for cell in row
    )
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows[1:])
    table = f'<table class="ruled"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return f'<div class="scroll" tabindex="0">{table}</div>'


def _html_spans(spans: Spans) -> str:
    parts: list[str] = []
    for place, span in enumerate(spans):
        if span.kind in _FORMULAS:
            text, stop = _without_stop(span)
            parts.append(formula_html(text, False, stop))
        elif span.kind == "code":
            parts.append(f"<code>{html.escape(span.text)}</code>")
        elif span.kind != "text":
            parts.append(f"<{span.kind}>")
        elif place and spans[place - 1].kind in _FORMULAS and (clinging := _CLINGING.match(span.text)):
            # A browser would let the next line start with this comma.
            formula, stop = _without_stop(spans[place - 1])
            parts[-1] = formula_html(formula, False, stop + clinging[0])
            parts.append(html.escape(span.text[clinging.end() :], quote=False))
        else:
            parts.append(html.escape(span.text, quote=False))
    return "".join(parts)


@lru_cache(maxsize=4096)
def to_text(prose: str) -> str:
    """Each paragraph is one line, for the reader's terminal or editor to wrap."""
    return "\n\n".join(map(_text_block, read(prose)))


def _text_block(block: Block) -> str:
    if block.kind == "display":
        text, stop = _displayed(block)
        node = read_formula(text)
        lines = [text] if node is None else readable_lines(node, _COLUMNS)
        return "\n".join("    " + line for line in lines) + stop
    rows = [["".join(map(_text_span, cell)) for cell in row] for row in block.rows]
    if block.kind == "paragraph":
        return rows[0][0]
    if block.kind == "list":
        return "\n".join(f"- {row[0]}" for row in rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(("    " + "   ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def _text_span(span: Span) -> str:
    if span.kind not in _FORMULAS:
        return span.text
    text, stop = _without_stop(span)
    node = read_formula(text)
    return (text if node is None else readable(node)) + stop


@lru_cache(maxsize=4096)
def formula_typst(text: str, block: bool = False, stop: str = "") -> str:
    """Typst markup for the text of a formula."""
    node = read_formula(text)
    return f"#raw({string(text + stop)})" if node is None else typst(node, block, stop)


@lru_cache(maxsize=4096)
def to_typst(prose: str) -> str:
    """Markup in which all words are string literals, so none can become a command."""
    blocks = read(prose)
    markup = [_typst_block(block) for block in blocks]
    for place, (block, following) in enumerate(pairwise(blocks)):
        if block.kind == "paragraph" and following.kind != "paragraph":
            markup[place] = (
                f"#block(sticky: true)[{markup[place]}]"  # it stays on the page of what it leads to
            )
    return "\n\n".join(markup)


def _typst_block(block: Block) -> str:
    if block.kind == "display":
        text, stop = _displayed(block)
        return formula_typst(text, True, stop)
    cells = ["".join(map(_typst_span, cell)) for row in block.rows for cell in row]
    if block.kind == "paragraph":
        return cells[0]
    contents = [f"[{cell}]" for cell in cells]
    if block.kind == "list":
        return f"#list({', '.join(contents)})"
    columns = len(block.rows[0]) if block.rows else 1
    head, body = ", ".join(contents[:columns]), ", ".join([*contents[columns:], "table.hline()"])
    return f"#table(columns: {columns}, table.header({head}), {body})"


def _typst_span(span: Span) -> str:
    if span.kind in _FORMULAS:
        text, stop = _without_stop(span)
        return formula_typst(text, False, stop)
    if span.kind == "text":
        return "#" + string(span.text)
    if span.kind == "code":
        return f"#raw({string(span.text)})"
    return {"strong": "#strong[", "em": "#emph["}.get(span.kind, "]")
