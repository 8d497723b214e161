"""Canvas: the gradebook, a classic quiz's Student Analysis, and the zip of submissions."""

import re
from collections.abc import Sequence
from dataclasses import replace

from grader.errors import InputError
from grader.files import Row, Table, csv_text, heading, read_number
from grader.files.archives import Entry
from grader.lms import identity
from grader.lms.answers import Reading
from grader.lms.documents import Origin
from grader.lms.gradebook import Item, Request, Upload, choose_item, place_scores
from grader.lms.identity import CANVAS_ID, NUMBER, USERNAME, Who
from grader.lms.labels import Labels
from grader.lms.plain import attempt_number
from grader.lms.questions import find_questions, split_lines
from grader.lms.work import Export, Work

_COLUMNS = {"student": "name", "id": CANVAS_ID}
# The importer wants these first, in this order and spelling.
_LEAD = (
    "Student",
    "LastName",
    "FirstName",
    "ID",
    "SIS User ID",
    "SIS Login ID",
    "Integration ID",
    "Root Account",
    "Section",
)
_ASSIGNMENT = re.compile(r"(.*) \(\d+\)", re.DOTALL)
_QUESTION = re.compile(r"\d+: ?(.*)", re.DOTALL)
_FILE = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE)?_(?P<user>\d+)_(?:(?P<page>text|link)\.html|\d+_.+)", re.DOTALL
)
_PAGE_HEADING = re.compile(r"<h1\b.*?</h1>", re.DOTALL | re.IGNORECASE)


def is_gradebook(headings: Sequence[str]) -> bool:
    lead = [name for name in headings if name][:3]
    in_order = lead[:2] == ["student", "id"] or lead == ["lastname", "firstname", "id"]
    return {"id", "section"} <= set(headings) and (in_order or "sisloginid" in headings)


def people(table: Table) -> list[tuple[Row, Who]]:
    """The students: not the rows of points and posting policies, and not the test student."""
    return [
        (row, replace(who, name=_given_name_first(who.name)))
        for row, who in identity.people(table, _COLUMNS)
        if who.identifiers and not _is_test_student(who)
    ]


def _is_test_student(who: Who) -> bool:
    # Its name is translated. Its login is a digest.
    digest = re.fullmatch(r"[0-9a-f]{40}", who.identifiers.get(USERNAME, ""))
    return NUMBER not in who.identifiers and bool(
        digest or heading(who.name) in ("studenttest", "teststudent")
    )


def _given_name_first(name: str) -> str:
    return " ".join(reversed(name.split(", "))) if name.count(", ") == 1 else name


def upload(table: Table, request: Request) -> Upload:
    points = next((row for row in table.rows[:3] if "pointspossible" in map(heading, row)), Row(0, ()))
    items = [
        Item(column, found[1], read_number(points[column]))
        for column, title in enumerate(table.header)
        if (found := _ASSIGNMENT.fullmatch(title))
    ]
    item = choose_item(table, items, request)
    lines, notes = place_scores(table, people(table), item, request)
    lead = {name: column for name in _LEAD if (column := table.column(name)) is not None}
    rows = [[*lead, table.header[item.position]]]
    if item.maximum is not None:
        rows.append(["    Points Possible", *[""] * (len(lead) - 1), _with_point(points[item.position])])
    rows += ([*(line.row[column] for column in lead.values()), line.score] for line in lines)
    advice = "In Canvas: Grades, Import."
    return Upload("canvas-grades.csv", csv_text(rows).encode(), len(lines), tuple(notes), advice)


def _with_point(number: str) -> str:
    """`3,00` is 3.00, and `1,000.00` is 1000.00."""
    return re.sub(r"[.,](?=.*[.,])", "", number).replace(",", ".")


def is_analysis(headings: Sequence[str]) -> bool:
    return {"submitted", "sectionid"} <= set(headings) or {"ncorrect", "nincorrect"} <= set(headings)


def read_analysis(table: Table, labels: Labels) -> Export:
    columns = identity.identity_columns(table, _COLUMNS)
    if not columns.positions:
        raise InputError("this report names no students: the quiz is an anonymous survey.", table.source)
    titles = {
        column: found[1] for column, title in enumerate(table.header) if (found := _QUESTION.fullmatch(title))
    }
    # A question that is only text has no points and no answers.
    titles = {
        column: title
        for column, title in titles.items()
        if read_number(table.header[column + 1]) or any(row[column] for row in table.rows)
    }
    questions = find_questions(table, titles, labels)
    time, attempt = table.column("submitted"), table.column("attempt")
    works = tuple(
        Work(
            columns.who(row),
            table.place(row),
            questions.read(row, _split_blanks),
            time=row[time],
            attempt=attempt_number(row[attempt]),
            encoding=table.encoding,
            one_text=questions.share_cells,
        )
        for row in reversed(table.rows)  # the newest come first
    )
    return Export(works, questions.notes, loses_tags=True)


def _split_blanks(cell: str, parts: tuple[str, ...]) -> Reading:
    """A question with several blanks joins them with commas, and writes the student's own as `\\,`."""
    reading = split_lines(cell, parts)
    blanks = re.split(r"(?<!\\),", cell)
    if (
        any(reading.answers.values())
        or len(blanks) != len(parts)
        or "\n" in cell
        or re.search(r"(?<!\\), ", cell)
    ):
        return reading
    return Reading(
        {part: blank.replace("\\,", ",").strip() for part, blank in zip(parts, blanks, strict=True)}
    )


def origin_of(entry: Entry) -> Origin | None:
    found = _FILE.fullmatch(entry.path[-1])
    if found is None:
        return None
    origin = Origin(Who(found["name"], {CANVAS_ID: found["user"]}), late=bool(found["late"]))
    if found["page"] == "link":
        return replace(origin, unreadable="the student handed in a link.")
    return (
        replace(origin, trim=lambda page: _PAGE_HEADING.sub("", page, count=1)) if found["page"] else origin
    )
