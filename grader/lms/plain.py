"""Tables that no LMS wrote: one shaped like key.csv, and one with a column for each part."""

from collections import defaultdict
from collections.abc import Sequence

from grader.files import Row, Table, heading
from grader.lms.answers import Reading, misplaced
from grader.lms.identity import Who, identity_columns, is_identity
from grader.lms.labels import Labels, label_in
from grader.lms.questions import BROKEN, COMPUTED, find_questions
from grader.lms.work import Export, Work

_PART = ("part", "label", "question", "problem")
_ANSWER = ("answer", "response", "answers")
_TIME = ("submitted", "submitted at", "submission time", "timestamp", "time", "date")
_YES = ("yes", "y", "true", "1", "1.0", "late", "x")


def is_long(headings: Sequence[str]) -> bool:
    return any(map(is_identity, headings)) and all(set(names) & set(headings) for names in (_PART, _ANSWER))


def is_wide(cells: Sequence[str]) -> bool:
    return any(map(is_identity, cells)) and any(
        label_in(cell, anywhere=True) or heading(cell) in _ANSWER for cell in cells
    )


def read_long(table: Table, labels: Labels) -> Export:
    identity, details = identity_columns(table), _Details(table)
    part, answer = table.column(*_PART), table.column(*_ANSWER)
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    whose = (*identity.positions, table.column("attempt"))
    for row in table.rows:
        groups[tuple(row[column] for column in whose)].append(row)
    parts = {
        cell: labels.named(label_in(cell.removesuffix(".0")) or "")
        for cell in {row[part] for row in table.rows}
    }
    works = tuple(
        details.work(identity.who(rows[0]), rows, _gather(table, rows, part, answer, parts, labels))
        for rows in groups.values()
    )
    unknown = ", ".join(f'"{cell}"' for cell in sorted(parts) if len(parts[cell]) != 1)
    notes = (
        (f"The homework has no part {unknown[:300]}. Its parts are {', '.join(labels.all)}.",)
        if unknown
        else ()
    )
    return Export(works, notes, pieces=True)


def _gather(
    table: Table,
    rows: list[Row],
    part: int | None,
    answer: int | None,
    parts: dict[str, tuple[str, ...]],
    labels: Labels,
) -> Reading:
    lines: dict[str, list[str]] = defaultdict(list)
    damage: dict[str, str] = {}
    doubted: dict[str, str] = {}
    notes = []
    width = table.width
    # Cells beyond the last heading are the rest of an answer only where a typed separator can have cut it.
    # In a table that a spreadsheet wrote, they may as well be the instructor's own column.
    runs_on = table.separator in (",", ";") and answer == len(table.header.raw) - 1
    for row in rows:
        text = row[answer]
        beyond = [row[column] for column in range(width, len(row.raw)) if row[column]]
        if beyond and runs_on:  # `s001,3,1, 2, 4`, typed without quotes
            text, beyond = table.separator.join([text, *beyond]), []
        if len(named := parts[row[part]]) != 1:
            if text:
                notes.append(f'{table.place(row)}: no part has the label "{row[part]}": {text}')
                doubted |= dict.fromkeys(
                    labels.of_problem(label_in(row[part]) or "") or labels.all, misplaced(row[part], text)
                )
            continue
        label = named[0]
        if text and lines[label] and lines[label][-1] != text:
            notes.append(f"{table.place(row)}: {label} has several rows. The last is marked.")
        if text and lines[label][-1:] != [text]:
            lines[label].append(text)
        lines.setdefault(label, [])
        if row.broken or beyond or answer in row.computed:
            damage[label] = (
                BROKEN if row.broken else "The row has more cells than the header." if beyond else COMPUTED
            )
    damage |= {label: why for label, why in doubted.items() if not lines.get(label)}
    return Reading({label: "\n".join(typed) for label, typed in lines.items()}, damage, tuple(notes))


def read_wide(table: Table, labels: Labels) -> Export:
    identity, details = identity_columns(table), _Details(table)
    titles = {
        column: title
        for column, title in enumerate(table.header)
        if title and not is_identity(title) and column not in details.positions
    }
    questions = find_questions(table, titles, labels)
    works = []
    for row in table.rows:
        work = details.work(identity.who(row), [row], questions.read(row, exported=False))
        # A class list with empty cells beside a name records no submission.
        if work.time or any(work.reading.answers.values()):
            works.append(work)
    return Export(tuple(works), questions.notes)


class _Details:
    """The optional columns `submitted`, `attempt` and `late`."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._time, self._attempt, self._late = (
            table.column(*_TIME),
            table.column("attempt"),
            table.column("late"),
        )
        self.positions = (self._time, self._attempt, self._late)

    def work(self, who: Who, rows: list[Row], reading: Reading) -> Work:
        return Work(
            who,
            self._table.place(rows[0]),
            reading,
            time=next((row[self._time] for row in reversed(rows) if row[self._time]), ""),
            attempt=attempt_number(rows[0][self._attempt]),
            late=any(row[self._late].lower() in _YES for row in rows),
            encoding=self._table.encoding,
        )


def attempt_number(cell: str) -> int | None:
    whole = cell.removesuffix(".0")
    return int(whole) if whole.isdecimal() and len(whole) < 6 else None
