"""YAML as authors write it, with the line of every value.

Every scalar is read as text, so `no` is not a boolean, `0.1` not a float and `007` not seven. The models
that take the data say what each value means.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from grader.errors import GraderError, InputError, NotationError
from grader.files import read_text

LONGEST = 500_000  # characters, with every alias written out
_MOST_VALUES = 50_000
_DEEPEST = 20

Keys = tuple[str | int, ...]

_ENTRY = re.compile(r"(?P<lead>\s*(?:- +)*(?:[\w.-]+: +)?)(?P<value>.*?)\s*")
_CURLY_QUOTED = re.compile(r"[“„]([^“”]*)[”“]|‘([^‘’]*)’")
_ESCAPED_BY_MISTAKE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")


@dataclass(frozen=True, slots=True)
class Document:
    """Lists, mappings and text, and the file and line that each came from."""

    data: Any
    places: Mapping[Keys, tuple[str, int]]

    def place(self, *keys: str | int) -> tuple[str, int]:
        """Of a value, or else of the nearest one that holds it."""
        while keys not in self.places:
            keys = keys[:-1]
        return self.places[keys]

    def error(self, message: str, *keys: str | int) -> InputError:
        return InputError(message, *self.place(*keys))

    def below(self, *keys: str | int) -> "Document":
        data = self.data
        for key in keys:
            data = data[key]
        depth = len(keys)
        return Document(data, {at[depth:]: place for at, place in self.places.items() if at[:depth] == keys})


@contextmanager
def faults_at(document: Document, *keys: str | int, text: str = "") -> Iterator[None]:
    """Gives the file and line to any error that has none."""
    try:
        yield
    except GraderError as error:
        if isinstance(error, InputError) and error.line is not None:
            raise
        unreadable = f'cannot read "{text}". ' if text and isinstance(error, NotationError) else ""
        raise document.error(f"{unreadable}{error}", *keys) from None


def as_yaml(data: Any) -> str:
    return yaml.safe_dump(data, sort_keys=False, allow_unicode=True, width=LONGEST)


def load_document(path: Path) -> Document:
    if not path.is_file():
        raise InputError("this is a folder, not a file." if path.is_dir() else "no such file.", path)
    if path.stat().st_size > 4 * LONGEST:
        raise InputError(f"the file is longer than {LONGEST:,} characters.", path)
    return read_document(read_text(path), path)


def read_document(text: str, source: object) -> Document:
    if len(text) > LONGEST:
        raise InputError(f"the file is longer than {LONGEST:,} characters.", source)
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
    # Word processors and web pages leave no-break spaces, and editors tabs at the ends of lines.
    text = re.sub(r"[\u00a0\u2007\u202f]", " ", text).replace("\u200b", "")
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    text = re.sub(r"\A(\n*)```\w*(\n.*)\n```\n*\Z", r"\1\2\n", text, flags=re.DOTALL)  # copied with its fence
    reader = _Reader(text, str(source))
    try:
        return reader.document()
    except yaml.MarkedYAMLError as error:
        raise reader.syntax_error(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError("there is a control character in this line. Retype it.", source, line) from None


class _Reader:
    """Builds values from the parser's events, so that depth and size are bounded as they grow."""

    def __init__(self, text: str, source: str) -> None:
        self._text = text
        self._source = source
        self._anchors: dict[str, list[Any]] = {}
        self._places: dict[Keys, tuple[str, int]] = {}
        self._values = self._characters = 0

    def document(self) -> Document:
        events = self._expanded(yaml.parse(self._text, yaml.BaseLoader))
        document = None
        for event in events:
            if isinstance(event, yaml.NodeEvent):
                if getattr(event, "value", None) == "":
                    continue
                if document is not None:
                    raise self._error('a second document starts here. Remove the "---" line.', event)
                self._places[()] = (self._source, _line(event))
                document = Document(self._value(event, events, ()), self._places)
        if document is None:
            raise InputError('the file is empty. "grader init" writes an example.', self._source, 1)
        return document

    def _expanded(self, events: Iterator[Any]) -> Iterator[Any]:
        """The events, with those of its anchor in place of each alias."""
        open_anchors: list[tuple[str, int, list[Any]]] = []
        depth = 0
        for written in events:
            if isinstance(written, yaml.AliasEvent):
                if written.anchor not in self._anchors:
                    raise self._error(f'"*{written.anchor}" names no anchor. Put text in quotes.', written)
                run = self._anchors[written.anchor]
            else:
                run = [written]
                if getattr(written, "anchor", None):
                    open_anchors.append((written.anchor, depth, []))
            for event in run:
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
                self._values += 1
                self._characters += len(getattr(event, "value", ""))
                if self._values > _MOST_VALUES or self._characters > LONGEST or depth > _DEEPEST:
                    raise self._error("the file is too large or too deeply nested by this line.", written)
                for _, _, recorded in open_anchors:
                    recorded.append(event)
                yield event
            while open_anchors and open_anchors[-1][1] == depth:
                name, _, self._anchors[name] = open_anchors.pop()

    def _value(self, event: Any, events: Iterator[Any], keys: Keys) -> Any:
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._error('YAML tags are not read. Put a value that starts with "!" in quotes.', event)
        if isinstance(event, yaml.ScalarEvent):
            return self._scalar(event)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(event, events, keys)
        entries: list[Any] = []
        while not isinstance(entry := next(events), yaml.SequenceEndEvent):
            self._places[*keys, len(entries)] = (self._source, _line(entry))
            entries.append(self._value(entry, events, (*keys, len(entries))))
        return entries

    def _scalar(self, event: Any) -> str | None:
        text: str = event.value
        if event.style == '"' and (_ESCAPED_BY_MISTAKE.search(text) or re.search("[\ud800-\udfff]", text)):
            raise self._error("in double quotes a backslash starts an escape. Use single quotes.", event)
        if event.style:
            return text
        if quoted := _CURLY_QUOTED.fullmatch(text):
            return quoted[1] or quoted[2] or ""
        return None if text in ("", "~", "null") else text

    def _mapping(self, start: Any, events: Iterator[Any], keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines: dict[str, int] = {}
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error('a value that starts with "{" must be in quotes.', key)
            name = key.value
            if name in lines:
                raise self._error(f'duplicate key "{name}": it is on line {lines[name]} too. Keep one.', key)
            lines[name] = _line(key)
            self._places[*keys, name] = (self._source, _line(key))
            event = next(events)
            value = self._value(event, events, (*keys, name))
            if start.flow_style and value is None and not event.value:
                raise self._error(
                    f'"{name}" has no value. Inside {{ }}, put a value with commas in quotes,'
                    " and a space after each colon.",
                    key,
                )
            if name == "<<" and isinstance(value, dict):
                merged = value
            else:
                mapping[name] = value
        return merged | mapping

    def _error(self, message: str, event: Any) -> InputError:
        return InputError(message, self._source, _line(event))

    def syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        lines = self._text.split("\n")
        problem, context = error.problem or "", error.context or ""
        # A bracket or a quote that is never closed shows itself only further down.
        from_start = any(word in context for word in ("flow", "quoted scalar", "simple key"))
        mark = (error.context_mark if from_start else None) or error.problem_mark
        number = min(mark.line if mark else 0, len(self._text.rstrip().split("\n")) - 1)
        return InputError(_explain(lines[number], problem, context), self._source, number + 1)


def _line(event: Any) -> int:
    line: int = event.start_mark.line + 1
    return line


def _is_yaml(text: str) -> bool:
    try:
        return bool(list(yaml.parse(text[:500])))
    except yaml.YAMLError:
        return False


def _explain(line: str, problem: str, context: str) -> str:
    entry = _ENTRY.fullmatch(line[:500])
    lead, value = (entry["lead"].lstrip(), entry["value"]) if entry else ("", line)
    quoted = lead + (f"'{value}'" if '"' in value or "\\" in value else f'"{value}"')
    if "\t" in line:
        return "YAML does not allow a tab here. Use spaces."
    if "escape" in problem:
        return "in double quotes a backslash starts an escape. Use single quotes."
    if "quoted scalar" in context:
        return "this quote is never closed. Add the closing one."
    if value.startswith(("|", ">", "*", "&", "%", "@", "`", "{{")):
        return f'YAML misreads a value that starts with "{value[0]}". Put it in quotes: {quoted}'
    if "flow" in context:
        if line.count("[") != line.count("]") or line.count("{") != line.count("}"):
            return "a bracket that opens here is never closed. Add the closing one."
        return "inside [ ] or { }, a value with brackets, bars or commas must be in quotes."
    if "simple key" in context:
        return 'this line is not "key: value". Put a colon and a space after the key, or indent the line.'
    if "mapping values" in problem and ": " in value:
        return f'YAML misreads ": " inside a value. Put it in quotes: {quoted}'
    if "block" in context and _is_yaml(line.strip()):
        return "this line is not indented like the keys that it belongs with. Line it up with them."
    if value.startswith(("[", "{", '"', "'")):
        return f"there is text after the closing bracket or quote. Put the whole value in quotes: {quoted}"
    return f"this is not valid YAML ({problem}). Check the indentation and colons of this line and the last."
