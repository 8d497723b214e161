"""Tables as people save them: CSV with any separator and encoding, and XLSX."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from grader.errors import InputError
from grader.files.text import Encoding, detect

HEADER_WITHIN = 30  # rows of titles and notes that may stand above the header
_SEPARATORS = ",;\t|"
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    raw: tuple[str, ...]  # as saved
    broken: bool = False  # a quote was left open, so the cells may be cut or run together
    computed: frozenset[int] = frozenset()  # cells that a workbook holds as formulas

    def __getitem__(self, column: int | None) -> str:
        """A cell without padding and without a spreadsheet's text marker; empty if there is none."""
        if column is None or column >= len(self.raw):
            return ""
        cell = self.raw[column].strip().strip(_INVISIBLE).strip()
        if "\r" in cell:
            cell = re.sub(r"\r+\n|\r", "\n", cell)
        if cell.startswith("'"):
            return cell[1:]
        return text[1] if cell.startswith("=") and (text := _TEXT_FORMULA.fullmatch(cell)) else cell

    def __iter__(self) -> Iterator[str]:
        return (self[column] for column in range(len(self.raw)))


@dataclass(frozen=True, slots=True)
class Table:
    source: str
    header: Row
    rows: tuple[Row, ...]  # below the header, without blank rows and repeats of the header
    encoding: Encoding = field(default_factory=Encoding)
    separator: str = ","  # empty for a workbook

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(heading(cell) for cell in self.header)

    @property
    def width(self) -> int:
        """Up to the last column that has a heading."""
        return next((at + 1 for at in reversed(range(len(self.header.raw))) if self.header[at]), 0)

    def column(self, *names: str) -> int | None:
        """The position of the first of `names` that heads a column, in any case and punctuation."""
        headings = self.headings
        return next((headings.index(name) for name in map(heading, names) if name in headings), None)

    def place(self, row: Row) -> str:
        return f"{self.source}:{row.line}"


def heading(text: str) -> str:
    """A header cell reduced to what matters: `Student_ID` and `student id` are both `studentid`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def read_table(path: Path | str, columns: Collection[str] = ()) -> Table:
    """The table in a file whose header has all of `columns`. With none named, its first row is the header."""
    wanted = {heading(name) for name in columns}
    return find_table(
        Path(path).read_bytes(),
        path,
        lambda cells: wanted <= {heading(cell) for cell in cells},
        "the columns " + ", ".join(columns),
    )


def find_table(data: bytes, source: object, is_header: Callable[[Sequence[str]], bool], wanted: str) -> Table:
    """The first table, under any separator or on any sheet, with a row that `is_header` accepts.

    `wanted` completes the complaint "no header row has ...".
    """
    first: Row | None = None
    for rows, encoding, separator in _readings(data, source):
        filled = (row for row in rows if any(row))
        for row in islice(filled, HEADER_WITHIN):
            first = first or row
            if is_header(tuple(row)):
                body = tuple(below for below in filled if below.raw != row.raw)
                return Table(str(source), row, body, encoding, separator)
    if first is None:
        raise InputError("the file is empty.", source)
    found = ", ".join(f'"{cell[:30]}"' for cell in islice(filter(None, first), 8))
    raise InputError(f"no header row has {wanted}. The first row holds {found}.", source, first.line)


def _readings(data: bytes, source: object) -> Iterator[tuple[Iterator[Row], Encoding, str]]:
    """Each way to take the file as rows, the likeliest first."""
    if data.startswith(b"PK\x03\x04"):
        from grader.files.workbooks import sheets

        for sheet in sheets(data, source):
            yield (Row(line, cells, computed=computed) for line, cells, computed in sheet), Encoding(), ""
        return
    try:
        text, encoding = detect(data, source)
    except InputError as error:
        raise InputError(f"{error.message} Save the table as CSV or XLSX.", source) from None
    lines = io.StringIO(text, newline="").readlines()
    if lines and (declared := re.fullmatch(r'"?sep=([,;\t|])"?[,;\s]*', lines[0], re.IGNORECASE)):
        lines[0], separators = "\n", [declared[1]]
    else:
        separators = sorted(_SEPARATORS, key=lambda mark: _regularity(lines[:200], mark), reverse=True)
    for separator in separators:
        yield _split(lines, separator), encoding, separator


def _regularity(lines: list[str], separator: str) -> tuple[int, int]:
    widths = Counter(len(row.raw) for row in _split(lines, separator) if len(row.raw) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    csv.field_size_limit(2**31 - 1)
    start = 0
    while start < len(lines):
        offset = start
        rest = (lines[at] for at in range(offset, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield Row(start + 1, tuple(cells))
                start = offset + reader.line_num
        except csv.Error:
            # A stray quote spoils its own line. It must not swallow the students below it.
            line = lines[start].rstrip("\r\n")
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            start += 1
            yield Row(start, tuple(cells), broken=line.count('"') % 2 == 1)
