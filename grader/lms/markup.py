"""The text of a submitted web page, line by line as a browser would show it."""

import re
from html.parser import HTMLParser

PICTURE = "\ufffc"  # stands where something was drawn instead of typed

_BLOCKS = frozenset(
    ["p", "div", "br", "hr", "pre", "blockquote", "section", "ul", "ol", "li", "dt", "table", "tr"]
) | {f"h{level}" for level in range(1, 7)}
_UNSEEN = frozenset(["title", "script", "style", "s", "strike", "del", "math", "svg"])
_DRAWN = frozenset(["math", "svg", "img", "object", "embed", "iframe", "video", "canvas"])
_AROUND = {"sup": ("^(", ")"), "sub": ("_{", "}")}
_ATTRIBUTE = r"""\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]+)"""
# In `-1<a<1` and `0<a and b>1` the "<" is mathematics that a parser would swallow as a tag.
_NOT_A_TAG = re.compile(
    rf"<(?![!?]|/?[a-z][\w:-]*(?:\s*/?>|(?:\s+[\w-]+){{0,3}}{_ATTRIBUTE}))", re.IGNORECASE
)
_PAGE = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|body|p|div)[\s>]", re.IGNORECASE)


def is_html(text: str) -> bool:
    return _PAGE.match(text) is not None


def html_text(html: str) -> str:
    parser = _Text()
    parser.feed(_NOT_A_TAG.sub("&lt;", html))
    parser.close()
    return "".join(parser.pieces).replace("\u00a0", " ")


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._unseen: list[str] = []
        self._lists: list[int | None] = []  # the next number of each open list; None for bullets
        self._preformatted = False
        self._joined = False  # inside a list item or a table row, until its first text

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag in _DRAWN:
            self._add(attributes.get("data-equation-content") or PICTURE)  # Canvas keeps an equation's LaTeX
        if tag in _UNSEEN:
            self._unseen.append(tag)
        if tag in _BLOCKS and not self._joined:
            self._add("\n")
        if tag in _AROUND:
            self._add(_AROUND[tag][0])
        elif tag in ("td", "th"):
            self._add(" ")
        elif tag == "pre":
            self._preformatted = True
        elif tag in ("ol", "ul"):
            start = attributes.get("start", "")
            self._lists.append(None if tag == "ul" else int(start) if re.fullmatch(r"\d{1,3}", start) else 1)
        elif tag == "li" and self._lists and (number := self._lists[-1]) is not None:
            # Editors turn a typed "1." into a list, and a list within it stands for the parts.
            self._add(f"{number}) " if len(self._lists) == 1 else f"\n{chr(ord('a') + (number - 1) % 26)}) ")
            self._lists[-1] = number + 1
            self._joined = True

    def handle_endtag(self, tag: str) -> None:
        if self._unseen and self._unseen[-1] == tag:
            self._unseen.pop()
        elif tag in _AROUND:
            self._add(_AROUND[tag][1])
        elif tag in _BLOCKS:
            self._add("\n")
            self._joined = False
            self._preformatted &= tag != "pre"
            if tag in ("ol", "ul") and self._lists:
                self._lists.pop()

    def handle_data(self, data: str) -> None:
        if not self._preformatted:
            # A line break in the source is a space, unless a label or a comment follows it.
            data = re.sub(r"[\r\n]+(?!\s*(?:\d{1,3}[a-z]{0,2}:|#))", " ", data)
        self._add(data)
        self._joined &= not data.strip()

    def _add(self, text: str) -> None:
        if not self._unseen:
            self.pieces.append(text)
