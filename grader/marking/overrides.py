"""The instructor's own marks and comments, which win over the grader's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from grader.checking import check
from grader.errors import InputError, did_you_mean
from grader.exercises.variant import Part
from grader.files import Table, read_number, read_table, read_text
from grader.marking.marks import Mark, score_text
from grader.marking.working import lines_of

COLUMNS = ("student", "part", "score", "comment", "answer")
TOTAL = ""  # in place of a part's label
EVERYONE = "*"  # in place of a student's id: all who handed something in
_QUOTE = "Text that holds a comma goes between double quotes."


@dataclass(frozen=True, slots=True)
class Override:
    score: Fraction | None = None  # in points
    comment: str = ""  # plain text, which the student sees
    answer: str | None = None  # to be marked in place of what was handed in


Overrides = Mapping[str, Override]  # one student's, by label


def overridden(mark: Mark, override: Override) -> Mark:
    if override.score is None:
        return replace(mark, comment=override.comment)
    waiting = mark.verdict.verdict == "undecided"
    message = "" if waiting else mark.message
    return replace(mark, score=override.score, basis="override", comment=override.comment, message=message)


def overrides_for(student: str, everyones: Mapping[str, Overrides], submitted: bool) -> Overrides:
    """A student's own rows, over those for everyone."""
    merged = dict(everyones.get(EVERYONE, {})) if submitted else {}
    for label, own in everyones.get(student, {}).items():
        general = merged.get(label, Override())
        keeps_general_score = own.score is None and own.answer is None
        score = general.score if keeps_general_score else own.score
        merged[label] = Override(score, own.comment or general.comment, own.answer)
    return merged


def read_overrides(
    path: Path, students: list[str], parts_of: Callable[[str], Sequence[Part]]
) -> Mapping[str, Overrides]:
    """The overrides of a table, by student.

    A faulty row stops the run: to pass over it would hand out a mark that the instructor has corrected.
    """
    if not read_text(path).strip():
        return {}
    table = read_table(path, COLUMNS[:2])
    columns = [table.column(name) for name in COLUMNS]
    _require_columns(table, columns)
    known = {EVERYONE, *students}
    found: dict[str, dict[str, Override]] = {}
    lines: dict[tuple[str, str], int] = {}
    for row in table.rows:
        student, label, score, comment, answer = (row[column] for column in columns)
        if not (score or comment or answer):
            continue
        try:
            if row.broken or any(list(row)[table.width :]):
                raise ValueError(f"this row does not fit the columns. {_QUOTE}")
            if student not in known:
                raise ValueError(f'there is no student "{student}".{_meant(student, students)}')
            parts = {part.label: part for part in parts_of(students[0] if student == EVERYONE else student)}
            label = _label(label, parts)
            if (student, label) in lines:
                raise ValueError(f"line {lines[student, label]} is for the same student and part. Keep one.")
            if answer and (label == TOTAL or student == EVERYONE):
                raise ValueError(f"an answer needs one student and one part. {_QUOTE}")
            if answer and comment:
                _require_readable(answer, parts[label])
            most = sum((part.points for part in parts.values() if label in (TOTAL, part.label)), Fraction(0))
            override = Override(read_score(score, most), comment, answer or None)
        except ValueError as error:
            raise InputError(str(error), path, row.line) from None
        lines[student, label] = row.line
        found.setdefault(student, {})[label] = override
    return found


def _require_columns(table: Table, columns: list[int | None]) -> None:
    """Other columns are the instructor's own business, unless one looks like a slip for ours."""
    absent = [name for name, column in zip(COLUMNS, columns, strict=True) if column is None]
    for at, name in enumerate(table.headings):
        if at not in columns and (hint := did_you_mean(name, absent)):
            raise InputError(f'unknown column "{table.header[at]}".{hint}', table.source, table.header.line)
    if absent == list(COLUMNS[2:]):
        raise InputError(f"the columns should be {', '.join(COLUMNS)}.", table.source, table.header.line)


def _require_readable(answer: str, part: Part) -> None:
    """The tail of a comment with a bare comma would otherwise replace the student's answer."""
    key = part.key
    if check(lines_of(answer)[-1], key.text, kind=key.check, **key.options).verdict == "invalid":
        raise ValueError(f'"{answer}" is in the column "answer", but cannot be read as one. {_QUOTE}')


def _meant(student: str, students: list[str]) -> str:
    for known in students:
        if known.lstrip("0") == student:
            return f' If you meant "{known}", a spreadsheet has dropped its zeros: format the column as text.'
    return did_you_mean(student, students)


def _label(text: str, parts: Mapping[str, Part]) -> str:
    label = text.lower()
    if label in (TOTAL, "total"):
        return TOTAL
    if label not in parts:
        raise ValueError(f'there is no part "{text}". The parts are {", ".join(parts)}, or "total".')
    return label


def read_score(text: str, most: Fraction) -> Fraction | None:
    """Points (`1.5`, `1,5`, `3/2`) or a share of `most` (`50%`); None if empty. Raises ValueError."""
    if not text:
        return None
    number = read_number(text.removesuffix("%"))
    if number is None:
        raise ValueError(f'"{text}" is not a score. Write points, as in 1.5, or a share, as in 50%.')
    score = number * most / 100 if text.endswith("%") else number
    # Full marks of 2/3 are written 0.6667 in our own tables.
    if abs(score - most) < Fraction(1, 10_000):
        return most
    if not 0 <= score <= most:
        raise ValueError(f"the score {text} is not between 0 and {score_text(most)}.")
    return score
