"""Reading the markup of statements, steps and messages into blocks. Nothing in it is ever an error."""

import re
from collections.abc import Iterator
from itertools import cycle, groupby
from typing import NamedTuple


class Span(NamedTuple):
    """`kind` is `text`, `code`, `formula`, `display`, or the start or end of a style: `strong`, `/em`, ..."""

    kind: str
    text: str = ""


Spans = tuple[Span, ...]


class Block(NamedTuple):
    """`kind` is `paragraph`, `display`, `list` or `table`. Only a table has several cells in a row."""

    kind: str
    rows: tuple[tuple[Spans, ...], ...]


_TOKEN = re.compile(
    r"""\\(?P<literal>[!-/:-@\[-`{-~\n])
      | \$\$(?P<display>[^$]+)\$\$
      | \$(?P<formula>(?:[^$\n]|\n(?![ \t]*\n))+)\$(?!\d)   # "$5 and $10" is no formula
      | `(?P<code>[^`\n]+)`
      | (?P<stars>\*\*?) | (?P<pipe>\|) | (?P<newline>\r?\n)
      | (?P<text>[^\\$`*|\r\n]+|.)""",
    re.VERBOSE | re.DOTALL,
)
_SENTENCES = re.compile(r"\w(?:[^\\$`*|\r\n]++|\$[^$\n]++\$(?![\d$]))*+(?<=\S)")
_RULE = re.compile(r"[-:| ]+")
_STOP = re.compile(r"[.,;:?](?!\S)")


def read(prose: str) -> list[Block]:
    if _SENTENCES.fullmatch(prose):  # words and formulas on one line, as most messages are
        texts = zip(cycle(("text", "formula")), prose.split("$"))
        return [Block("paragraph", ((tuple([Span(kind, text) for kind, text in texts if text]),),))]
    lines: list[list[Span]] = [[]]
    for found in _TOKEN.finditer(prose):
        kind = str(found.lastgroup)
        if kind == "newline":
            lines.append([])
        else:
            lines[-1].append(Span(kind, found[kind]))
    blocks: list[Block] = []
    for filled, run in groupby(map(_stripped, lines), bool):
        if filled:
            for tabular, group in groupby(run, _is_row):
                rows = list(group)
                blocks += [_table(rows)] if tabular and len(rows) > 1 else _running_text(rows)
    return _with_stops(blocks)


def _stripped(spans: list[Span]) -> list[Span]:
    spans = list(spans)
    for end, strip in ((0, str.lstrip), (-1, str.rstrip)):
        while spans and spans[end].kind == "text":
            spans[end] = Span("text", strip(spans[end].text))
            if spans[end].text:
                break
            del spans[end]
    return spans


def _is_row(line: list[Span]) -> bool:
    return len(line) > 1 and line[0].kind == line[-1].kind == "pipe"


def _table(lines: list[list[Span]]) -> Block:
    rows = []
    for line in lines:
        source = "".join(span.text for span in line)
        if "--" in source and _RULE.fullmatch(source):
            continue
        cells: list[list[Span]] = []
        for span in line[:-1]:
            if span.kind == "pipe":
                cells.append([])
            else:
                cells[-1].append(span)
        rows.append([_styled(cell) for cell in cells])
    columns = max(map(len, rows), default=0)
    return Block("table", tuple((*row, *[()] * (columns - len(row))) for row in rows))


def _running_text(lines: list[list[Span]]) -> Iterator[Block]:
    """A paragraph, and the list that may follow it."""
    runs: list[list[Span]] = [[]]
    for line in lines:
        if line[0].kind == "text" and line[0].text.startswith("- "):
            runs.append([Span("text", line[0].text[2:]), *line[1:]])
        else:
            runs[-1] += [Span("text", " "), *line]
    paragraph, *items = runs
    yield from _around_displays(paragraph)
    if items:
        yield Block("list", tuple((_styled(item),) for item in items))


def _around_displays(spans: list[Span]) -> Iterator[Block]:
    for displayed, group in groupby(spans, lambda span: span.kind == "display"):
        run = list(group)
        if displayed:
            yield from (Block("display", (((span,),),)) for span in run)
        elif styled := _styled(run):
            yield Block("paragraph", ((styled,),))


def _with_stops(blocks: list[Block]) -> list[Block]:
    """Punctuation after a displayed formula moves into its block, as a second span."""
    joined: list[Block] = []
    for block in blocks:
        if block.kind == "paragraph" and joined and joined[-1].kind == "display":
            first, *rest = block.rows[0][0]
            if first.kind == "text" and _STOP.match(first.text):
                joined[-1] = Block("display", (((joined[-1].rows[0][0][0], Span("text", first.text[0])),),))
                rest = _stripped([Span("text", first.text[1:]), *rest])
                joined += [Block("paragraph", ((tuple(rest),),))] if rest else []
                continue
        joined.append(block)
    return joined


def _styled(spans: list[Span]) -> Spans:
    """Stars that pair up become styles. All else that is not code or a formula becomes text."""
    spans = _stripped(spans)
    opened: list[int] = []
    for place, span in enumerate(spans):
        if span.kind != "stars":
            continue
        before = spans[place - 1] if place else Span("text", " ")
        after = spans[place + 1] if place + 1 < len(spans) else Span("text", " ")
        if opened and spans[opened[-1]] == span and opened[-1] < place - 1 and not before.text[-1:].isspace():
            style = "em" if span.text == "*" else "strong"
            spans[opened.pop()], spans[place] = Span(style), Span("/" + style)
        elif not after.text[:1].isspace() and not re.fullmatch(r"[\w)\]]", before.text[-1:]):
            opened.append(place)
    merged: list[Span] = []
    for textual, group in groupby(spans, lambda span: span.kind in ("text", "literal", "pipe", "stars")):
        run = list(group)
        merged += [Span("text", "".join(span.text for span in run))] if textual else run
    return tuple(merged)
