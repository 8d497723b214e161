"""Tables with a row for each attempt: which column answers which part."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from grader.errors import InputError
from grader.files import Row, Table
from grader.lms.answers import Reading, read_answers
from grader.lms.labels import Labels, label_in

# Reads a cell that answers several parts.
Splitter = Callable[[str, tuple[str, ...]], Reading]


def split_lines(cell: str, parts: tuple[str, ...]) -> Reading:
    if len(parts) > 1 and parts[0][:-1] == parts[-1][:-1] != "" and not parts[0].isdigit():
        cell = f"{parts[0][:-1]}:\n{cell}"  # within one problem, "a:" and "b:" are enough
    return read_answers(cell, Labels(parts))


@dataclass(frozen=True, slots=True)
class Questions:
    table: Table
    columns: Mapping[int, tuple[str, ...]]  # the parts that each column answers
    absent: tuple[str, ...]  # parts that have no column
    notes: tuple[str, ...]

    @property
    def share_cells(self) -> bool:
        return any(len(parts) > 1 for parts in self.columns.values())

    def read(
        self, row: Row, split: Splitter = split_lines, tidy: Callable[[str], str] = str, exported: bool = True
    ) -> Reading:
        """`exported` says that a program wrote the table, so that a short row has lost its end."""
        answers: dict[str, str] = {}
        damage = dict.fromkeys(self.absent, "The table has no column for this part.")
        notes: list[str] = []
        for column, parts in self.columns.items():
            cell = tidy(row[column])
            reading = _single(cell, parts[0]) if len(parts) == 1 else split(cell, parts)
            answers |= reading.answers
            damage |= reading.damage
            notes += reading.notes
            if column in row.computed:
                damage |= dict.fromkeys(parts, COMPUTED)
            if exported and self.table.separator and column >= len(row.raw):
                damage |= dict.fromkeys(parts, "The row ends before this answer: the file may be cut short.")
        if row.broken:
            damage |= dict.fromkeys(answers, BROKEN)
        elif any(tuple(row)[self.table.width :]):
            why = "The row has more cells than the header, so the answers may be in the wrong columns: "
            damage |= dict.fromkeys(answers, why + ", ".join(row)[:300])
        return Reading(answers, damage, tuple(notes))


BROKEN = "A quotation mark in this row is not closed, so the answer may be cut or in the wrong column."
COMPUTED = "The spreadsheet took the answer for a formula, and may have changed it."


def _single(cell: str, label: str) -> Reading:
    """Students often repeat the label in the box that already has it."""
    return Reading({label: cell[len(label) + 1 :].strip() if cell.lower().startswith(label + ":") else cell})


def find_questions(table: Table, titles: Mapping[int, str], labels: Labels) -> Questions:
    """Columns go to parts by the labels in their titles. Failing that, and if their number fits, by order."""
    each_part = [(label,) for label in labels.all]
    counted = [label_in(title) for title in titles.values()] == [str(at + 1) for at in range(len(titles))]
    # "Response 1" to "Response 3" are the parts 1a, 1b and 2, whatever "1" and "2" would name.
    if counted and len(titles) == len(each_part):
        return _in_order(table, titles, each_part)
    if len(titles) == 1 and any(_holds_several(row[next(iter(titles))], labels) for row in table.rows):
        return _in_order(table, titles, [labels.all])
    for anywhere in (True, False):
        found = {column: labels.named(label_in(title, anywhere) or "") for column, title in titles.items()}
        named = {column: parts for column, parts in found.items() if parts}
        covered = [label for parts in named.values() for label in parts]
        if sorted(covered) == sorted(labels.all):
            break
    if not named:
        for groups in (each_part, labels.problems, [labels.all]):
            if len(groups) == len(titles):
                return _in_order(table, titles, groups)
    if not named or len(set(covered)) < len(covered) or (counted and len(named) < len(titles)):
        shown = ", ".join(f'"{title[:40]}"' for title in list(titles.values())[:12]) or "none"
        raise InputError(
            f"cannot tell which column answers which part. The parts are {', '.join(labels.all)}; "
            f"the columns are {shown}. Give each part one column, with its label in the heading.",
            table.source,
            table.header.line,
        )
    absent = tuple(label for label in labels.all if label not in covered)
    unused = [title for column, title in titles.items() if column not in named]
    notes = [f"No column answers {', '.join(absent)}."] if absent else []
    if unused:
        notes.append(
            "Columns that name no part were not marked: " + ", ".join(f'"{t[:40]}"' for t in unused) + "."
        )
    return Questions(table, named, absent, tuple(notes))


def _holds_several(cell: str, labels: Labels) -> bool:
    return sum(map(bool, read_answers(cell, labels).answers.values())) > 1


def _in_order(table: Table, titles: Mapping[int, str], groups: Sequence[tuple[str, ...]]) -> Questions:
    columns = dict(zip(titles, groups, strict=True))
    if all((label_in(titles[column]),) == parts for column, parts in columns.items()):
        return Questions(table, columns, (), ())
    pairs = "; ".join(f'"{titles[column][:40]}" is {", ".join(parts)}' for column, parts in columns.items())
    return Questions(table, columns, (), (f"The columns were taken in order: {pairs}.",))
