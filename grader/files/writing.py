"""Writing files whole or not at all, and tables that a spreadsheet will not run."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

# A signed number or a dash is no formula. A cell that starts with the marker gets another, to read back.
_NEEDS_MARKER = re.compile(r"(?!(?:[+-]\d+(?:[.,]\d+)?|-)\Z)[\s\x00-\x1f\ufeff\u200b]*[=+\-@'＝＋－＠]")


@contextmanager
def open_atomically(path: Path | str) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends well. Folders are made."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with draft.open("xb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        if error.filename is None or str(error.filename) == str(draft):
            error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path | str, data: str | bytes) -> None:
    """Text is written as UTF-8, with its line ends as they are."""
    with open_atomically(path) as file:
        file.write(_utf8(data) if isinstance(data, str) else data)


def _as_text_cell(value: object) -> str:
    """A cell that a spreadsheet shows instead of running. Reading a table takes the marker off again."""
    text = "" if value is None else str(value)
    return "'" + text if _NEEDS_MARKER.match(text) else text


def csv_text(rows: Iterable[Iterable[object]], separator: str = ",", quote_all: bool = False) -> str:
    """Rows in the dialect that another program wants, with "\\r\\n" after each."""
    buffer = io.StringIO()
    writer = csv.writer(
        buffer, delimiter=separator, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    )
    writer.writerows(map(_as_text_cell, row) for row in rows)
    return buffer.getvalue()


def table_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """One of our own tables, as CSV. None is an empty cell."""
    return _line(header) + "".join(map(_line, rows))


@contextmanager
def open_table(path: Path | str, header: Sequence[str]) -> Iterator[Callable[[Iterable[object]], object]]:
    """`write_table` for rows that arrive one by one: gives a function that adds a row."""
    with open_atomically(path) as file:
        file.write(_utf8(_line(header)))
        yield lambda row: file.write(_utf8(_line(row)))


def write_table(path: Path | str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, header) as add:
        for row in rows:
            add(row)


def _line(cells: Iterable[object]) -> str:
    # The terminator is changed afterwards, since the writer quotes only the line breaks that its own holds.
    return csv_text([cells])[:-2] + "\n"


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "replace")  # a lone surrogate must not cost a whole report
