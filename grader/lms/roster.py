"""The class list, from any system's export or from a plain table."""

import re
from dataclasses import replace
from pathlib import Path

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.files import Row, Table, find_table, heading
from grader.files.text import warn_if_unsure
from grader.lms import brightspace, canvas, identity, moodle
from grader.lms.identity import KINDS, STUDENT, Who
from grader.lms.matching import fold

_TOTALS = ("total", "totals", "average", "overallaverage")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d+", re.IGNORECASE)


def read_roster(path: Path | str, *, id_column: str | None = None) -> tuple[Student, ...]:
    """The students in the file's order. `id_column` names the column to take their ids from."""
    data = Path(path).read_bytes()
    if id_column is None:
        wanted = 'a column of ids, such as "student", "id" or "email"'
        table = find_table(data, path, identity.has_identifier, wanted)
    else:
        wanted = f'the column "{id_column}"'
        table = find_table(data, path, lambda cells: heading(id_column) in map(heading, cells), wanted)
    column = None if id_column is None else table.column(id_column)
    students: dict[str, tuple[Student, int]] = {}
    warned = False
    for row, who in _people(table):
        if _is_footer(row):
            continue
        student = _student(table, row, who, column)
        earlier, line = students.setdefault(fold(student.id), (student, row.line))
        if earlier != student:
            same = "is also" if earlier.id == student.id else f'differs only in case from "{earlier.id}"'
            message = f'the id "{student.id}" {same} on line {line}. Each student needs an id of their own.'
            raise InputError(message, path, row.line)
        warned = warned or warn_if_unsure(str(who), table.encoding, table.place(row))
    if not students:
        raise InputError("there are no students below the header.", path, table.header.line)
    return tuple(student for student, _ in students.values())


def _people(table: Table) -> list[tuple[Row, Who]]:
    if canvas.is_gradebook(table.headings):
        return canvas.people(table)
    if moodle.is_worksheet(table.headings):
        return moodle.people(table)
    if brightspace.is_gradebook(table.headings):
        return brightspace.people(table)
    return identity.people(table)


def _is_footer(row: Row) -> bool:
    """A rule or a row of totals that somebody added to the list."""
    words = [word for word in map(heading, row) if word]
    return not words or (words[0] in _TOTALS and all(word.isdigit() for word in words[1:]))


def _student(table: Table, row: Row, who: Who, id_column: int | None) -> Student:
    if row.broken:
        raise InputError('a quotation mark (") is not closed.', table.source, row.line)
    width = table.width
    if beyond := [cell for cell in tuple(row)[width:] if cell]:
        if who.name != row[width - 1]:
            raise InputError("this row has more cells than the header.", table.source, row.line)
        who = replace(who, name=", ".join([who.name, *beyond]))  # `s001,One, Student`, typed without quotes
    if id_column is None:
        student_id = next((who.identifiers[kind] for kind in KINDS if kind in who.identifiers), "")
    else:
        # A system's reader may have taken a prefix off the cell.
        cell = row[id_column]
        student_id = next((value for value in who.identifiers.values() if cell == "#" + value), cell)
    if not student_id:
        raise InputError(f'"{who.name or next(filter(None, row))}" has no id.', table.source, row.line)
    if _ROUNDED.fullmatch(student_id):
        message = f'a spreadsheet has rounded the id "{student_id}". Use the file as it was downloaded.'
        raise InputError(message, table.source, row.line)
    if any(character < " " for character in student_id):
        raise InputError("this id has a line break or a control character in it.", table.source, row.line)
    return Student(student_id, who.name, {kind: v for kind, v in who.identifiers.items() if kind != STUDENT})
