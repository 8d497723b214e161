"""Moodle: a quiz's Responses report, and an assignment's grading worksheet and zips."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.errors import InputError
from grader.files import Row, Table, csv_text, heading, read_number
from grader.files.archives import Entry
from grader.lms import identity
from grader.lms.answers import Reading, read_answers
from grader.lms.documents import Origin
from grader.lms.gradebook import Item, Request, Upload, place_scores
from grader.lms.identity import PARTICIPANT, Who
from grader.lms.labels import Labels
from grader.lms.questions import BROKEN, find_questions, split_lines
from grader.lms.work import Export, Work

_RESPONSE = re.compile(r"response(\d+)")
_UNFINISHED = ("inprogress", "overdue", "neversubmitted", "notstarted")
_FOLDER = re.compile(r"(?P<name>.*?)_(?P<participant>\d+)_assignsubmission_[a-z]+(?:_.*)?", re.DOTALL)
_LINE_BREAK = re.compile(r"(?<! ) {3,}")
_OUR_COMMENT = "Automatic marking:"


def is_responses(headings: Sequence[str]) -> bool:
    return "response1" in headings and any(map(identity.is_identity, headings))


def read_responses(table: Table, labels: Labels) -> Export:
    titles = {
        column: f"Response {found[1]}"
        for column, title in enumerate(table.headings)
        if (found := _RESPONSE.fullmatch(title))
    }
    questions = find_questions(table, titles, labels)
    status, completed = table.column("status", "state"), table.column("completed")
    works = []
    for row, who in identity.people(table):
        reading = _doubt_spacing(questions.read(row, _split_cloze, _restore_lines))
        time = _filled(row[completed])
        if any(reading.answers.values()) or time or heading(row[status]) in ("finished", "submitted"):
            unfinished = heading(row[status]) in _UNFINISHED
            withheld = f'The attempt was not handed in: it is "{row[status]}".' if unfinished else ""
            works.append(
                Work(
                    who,
                    table.place(row),
                    reading,
                    time,
                    encoding=table.encoding,
                    one_text=questions.share_cells,
                    withheld=withheld,
                )
            )
    return Export(tuple(works), questions.notes, loses_tags=True)


def _filled(cell: str) -> str:
    return "" if cell == "-" else cell


def _restore_lines(cell: str) -> str:
    """A download has three spaces for each line break. Spaces beside an operator are the student's own."""
    text = ""
    for piece in _LINE_BREAK.split(_filled(cell).replace("\u00a0", " ")):
        label = re.match(r"#|\d+[a-z]*:", piece)
        continues = text.endswith(tuple("+-*/,;^(=<>")) or re.match(r"[+*/,;^)<>]|- ", piece)
        text += (" " if continues and not label else "\n") + piece
    return text.strip()


def _doubt_spacing(reading: Reading) -> Reading:
    """`1   2   4` may be a list or three lines of working."""
    why = "Moodle's download does not show whether these numbers are a list or lines of working."
    doubted = {
        label: why
        for label, answer in reading.answers.items()
        if "\n" in answer and all(read_number(line) is not None for line in answer.split("\n"))
    }
    return replace(reading, damage={**doubted, **reading.damage})


def _split_cloze(cell: str, parts: tuple[str, ...]) -> Reading:
    """A question with embedded answers is summed up as `part 1: ...; part 2: ...`."""
    before, *fields = re.split(r"(?:^|; )part \d+:", cell)
    if before or len(fields) != len(parts):
        return _doubt_glue(split_lines(cell, parts))
    return Reading({part: field.strip() for part, field in zip(parts, fields, strict=True)})


def _doubt_glue(reading: Reading) -> Reading:
    """A download drops `<br>`, which runs `1: 2^n` and `2: 4` together as `1: 2^n2: 4`."""
    blank = [label for label, answer in reading.answers.items() if not answer]
    glued = [
        label
        for label, answer in reading.answers.items()
        if any(f"{other}:" in answer.lower() for other in blank)
    ]
    why = "Moodle's download has run this student's lines together. Grade the zip of submissions instead."
    return (
        replace(reading, damage={**reading.damage, **dict.fromkeys(glued + blank, why)}) if glued else reading
    )


def is_worksheet(headings: Sequence[str]) -> bool:
    return "identifier" in headings and bool(
        {"maximumgrade", "lastmodifiedgrade", "gradecanbechanged"} & set(headings)
    )


def people(table: Table) -> list[tuple[Row, Who]]:
    """The worksheet's rows, with the number in "Participant 201" as one more identifier."""
    column = table.column("identifier")
    return [
        (row, replace(who, identifiers={**who.identifiers, PARTICIPANT: found[0]}))
        if (found := re.search(r"\d+$", row[column]))
        else (row, who)
        for row, who in identity.people(table, {"identifier": None})
    ]


def read_worksheet(table: Table, labels: Labels) -> Export:
    text, status = table.column("online text"), table.column("status")
    if text is None:
        raise InputError('this worksheet has no "Online text". Grade the zip of submissions.', table.source)
    modified = table.column("last modified (submission)")
    works = []
    for row, who in people(table):
        state, typed = row[status].lower(), _restore_lines(row[text])
        if not typed and not state.startswith("submitted"):
            continue
        reading = _doubt_spacing(_doubt_glue(read_answers(typed, labels)))
        if row.broken or (table.separator and len(row.raw) <= text):
            reading = replace(reading, damage=dict.fromkeys(labels.all, BROKEN))
        works.append(
            Work(
                who,
                table.place(row),
                reading,
                time=_filled(row[modified]),
                late=re.search(r"\blate\b", state) is not None,
                encoding=table.encoding,
                one_text=True,
                unreadable=""
                if typed
                else "There is no online text. If a file was handed in, grade the zip.",
                withheld="This is a draft that was not handed in." if state.startswith("draft") else "",
            )
        )
    return Export(tuple(works), loses_tags=True)


def origin_of(entry: Entry) -> Origin | None:
    found = next(filter(None, map(_FOLDER.fullmatch, entry.path)), None)
    return Origin(Who(found["name"], {PARTICIPANT: found["participant"]})) if found else None


def upload_worksheet(table: Table, request: Request) -> Upload:
    grade, comments = table.column("grade"), table.column("feedback comments")
    if grade is None or table.column("last modified (grade)") is None:
        raise InputError('Moodle needs the columns "Grade" and "Last modified (grade)".', table.source)
    if table.column("scale") is not None:
        raise InputError("this assignment is graded on a scale. Set its grade type to Point.", table.source)
    maximum, changeable = table.column("maximum grade"), table.column("grade can be changed")
    item = Item(grade, "Grade", next((read_number(row[maximum]) for row in table.rows), None))
    lines, notes = place_scores(table, people(table), item, request)
    rows = [list(table.header)[: table.width]]
    for line in lines:
        if line.row[changeable].lower() == "no":
            notes.append(f"{line.grade.student.id} is left out: the grade is locked in Moodle.")
            continue
        cells = [line.row[column] for column in range(table.width)]
        cells[grade] = line.score
        if comments is not None and line.grade.comment:
            cells[comments] = _comment(cells[comments], line.grade.comment)
        rows.append(cells)
    advice = "In the Moodle assignment: Submissions, Actions, Upload grading worksheet."
    return Upload(
        "moodle-worksheet.csv", csv_text(rows).encode("utf-8-sig"), len(rows) - 1, tuple(notes), advice
    )


def _comment(present: str, ours: str) -> str:
    """Moodle shows a comment as HTML. What the instructor wrote stays; our own earlier one is replaced."""
    lines = [present.partition(_OUR_COMMENT)[0].strip(), _OUR_COMMENT, *ours.splitlines()]
    return "".join(f"<p>{html.escape(line)}</p>" for line in lines if line)


def is_list(headings: Sequence[str]) -> bool:
    """The participants list, a quiz report or a gradebook export."""
    return "firstname" in headings and bool({"emailaddress", "idnumber"} & set(headings))


def upload_list(table: Table, request: Request) -> Upload:
    """For the gradebook's own import, in which the instructor maps the columns."""
    keys = [column for name in ("id number", "email address") if (column := table.column(name)) is not None]
    # A quiz report has a row for each attempt, and one of averages.
    everyone = {str(who): (row, who) for row, who in identity.people(table) if who.identifiers}
    lines, notes = place_scores(table, list(everyone.values()), None, request)
    rows = [[*(table.header[column] for column in keys), request.column or request.title or "Grade"]]
    rows += ([*(line.row[column] for column in keys), line.score] for line in lines)
    advice = "In Moodle: Grades, Import, CSV file. Map the address to the user, and the last column."
    return Upload("moodle-grades.csv", csv_text(rows).encode("utf-8-sig"), len(lines), tuple(notes), advice)


def feedback_names(who: Who, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Files under the path at which "Upload multiple feedback files in a zip" finds their student."""
    name = " ".join(re.sub(r"[\W_]+", " ", who.name).split())[:60] or "Participant"
    folder = f"{name}_{who.identifiers[PARTICIPANT]}_assignsubmission_file_"
    return {f"{folder}/{file}": data for file, data in files.items()}
