"""What the write-back to every system shares: choosing the column, and who gets which score."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.files import Row, Table, heading, read_number
from grader.lms.identity import Who
from grader.lms.matching import Directory


@dataclass(frozen=True, slots=True)
class Grade:
    student: Student
    score: Fraction | None  # None if missing or undecided: such a grade is never written
    out_of: Fraction
    comment: str = ""  # plain text


@dataclass(frozen=True, slots=True)
class Upload:
    name: str  # a file name for it
    data: bytes
    written: int  # how many students it holds
    notes: tuple[str, ...] = ()
    advice: str = ""  # where it goes


@dataclass(frozen=True, slots=True)
class Request:
    grades: Sequence[Grade]
    title: str = ""  # the homework's
    column: str | None = None
    scale: bool | None = None  # None refuses a column that is out of other points than the homework


@dataclass(frozen=True, slots=True)
class Item:
    """A column of grades."""

    position: int
    title: str
    maximum: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Line:
    """A row of the export that gets a score."""

    row: Row
    grade: Grade
    score: str


def items_of(table: Table, pattern: re.Pattern[str]) -> list[Item]:
    """The columns whose heading fits a pattern with two groups: the title and the maximum."""
    return [
        Item(column, found[1], read_number(found[2] or ""))
        for column, title in enumerate(table.header)
        if (found := pattern.fullmatch(title))
    ]


def choose_item(table: Table, items: Sequence[Item], request: Request) -> Item:
    """The column asked for, else the one with the homework's title. It is never guessed."""
    wanted = request.title if request.column is None else request.column
    fitting = [item for item in items if wanted in (table.header[item.position], item.title)] or [
        item
        for item in items
        if heading(wanted) in (heading(table.header[item.position]), heading(item.title))
    ]
    if len(fitting) == 1:
        return fitting[0]
    listed = ", ".join(f'"{table.header[item.position]}"' for item in fitting or items) or "none"
    fault = f'several columns are named "{wanted}"' if fitting else f'no column of grades is named "{wanted}"'
    raise InputError(
        f"{fault}. Its columns are: {listed}. Choose one with --column, or create the assignment in the LMS "
        "and download the file again.",
        table.source,
    )


def place_scores(
    table: Table, people: Sequence[tuple[Row, Who]], item: Item | None, request: Request
) -> tuple[list[Line], list[str]]:
    """The rows to upload, and notes on all who are left out. An empty cell could erase a grade, so a
    student without a score gets no row."""
    grades = {grade.student.id: grade for grade in request.grades}
    matches = Directory(grade.student for grade in request.grades).match([who for _, who in people])
    rows = Counter(match.student.id for match in matches if match.student)
    lines, notes = [], []
    for (row, who), match in zip(people, matches, strict=True):
        if match.student is None or rows[match.student.id] > 1 or row.broken:
            reason = match.reason or (
                "The row is damaged." if row.broken else "Several rows fit this student."
            )
            notes.append(f"{table.place(row)}: {who} is left out. {reason}")
            continue
        grade = grades[match.student.id]
        if grade.score is None:
            continue
        old = row[item.position] if item else ""
        if old.upper() in ("EX", "N/A", "EXEMPT"):
            notes.append(f'{grade.student.id} is left out: the gradebook says "{old}".')
            continue
        score = _decimal(_scaled(grade.score, grade.out_of, item, table, request))
        if read_number(old) not in (None, read_number(score)):
            notes.append(f"{grade.student.id}: {score} replaces {old}.")
        lines.append(Line(row, grade, score))
    if absent := [name for name, grade in grades.items() if grade.score is not None and name not in rows]:
        notes.append(f"Graded, but not found in {table.source}: {', '.join(absent)}.")
    return lines, notes


def _scaled(score: Fraction, out_of: Fraction, item: Item | None, table: Table, request: Request) -> Fraction:
    if item is None or item.maximum is None or request.scale is False:
        return score
    if _decimal(item.maximum) == _decimal(out_of):
        return score
    if request.scale is None or not out_of:
        raise InputError(
            f'"{item.title}" is out of {_decimal(item.maximum)}, but the homework is out of '
            f"{_decimal(out_of)}. Add --scale to convert the scores, or --no-scale to keep them.",
            table.source,
        )
    return score * item.maximum / out_of


def _decimal(value: Fraction) -> str:
    """To two places, which is what gradebooks keep; a half rounds up."""
    whole, hundredths = divmod(int(abs(value) * 100 + Fraction(1, 2)), 100)
    return f"{'-' * (value < 0)}{whole}.{hundredths:02}".rstrip("0").rstrip(".")


def decimal_mark(table: Table, items: Iterable[Item]) -> str:
    """The one that the export's own grades have."""
    cells = (row[item.position] for item in items for row in table.rows)
    return "," if any(re.search(r",\d*$", cell) and read_number(cell) is not None for cell in cells) else "."
