"""From a folder of results or of issued homework to what an LMS is given."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from grader.batch.results import page_name, read_results
from grader.errors import InputError
from grader.exercises.issued import STUDENTS, open_issued
from grader.files import safe_name
from grader.lms import Grade, Upload, write_back
from grader.lms.comments import comment
from grader.lms.uploads import Handouts, mail_merge, moodle_zip
from grader.marking import Marks

_REMARKS = {
    "review": "Held back until you settle their undecided parts",
    "missing": "No submission, so no grade",
    "unreadable": "Written, with no points for an unreadable answer that summary.html shows",
}


def grades_upload(
    everyone: Iterable[Marks], export: Path, title: str, column: str | None = None, scale: bool | None = None
) -> Upload:
    """Only settled scores are written. The notes name the students who are held back."""
    grades = []
    named: dict[str, list[str]] = {remark: [] for remark in _REMARKS}
    for marks in everyone:
        settled = marks.status == "graded"
        grades.append(Grade(marks.student, marks.score if settled else None, marks.out_of, comment(marks)))
        if not settled:
            named[marks.status].append(marks.student.id)
        elif not marks.overridden and any(mark.needs_person for mark in marks.marks):
            named["unreadable"].append(marks.student.id)
    upload = write_back(export, grades, column=column, title=title, scale=scale)
    notes = tuple(
        f"{_REMARKS[remark]}: {', '.join(students)}." for remark, students in named.items() if students
    )
    return replace(upload, notes=notes + upload.notes)


def feedback_upload(results: Path, moodle: Path | None) -> Upload:
    """A student who handed in nothing gets no page: it could show answers to work that is still owed."""
    handouts = [
        (marks.student, {"feedback.html": results / page_name(marks.student.id)})
        for marks in read_results(results)
        if marks.status != "missing"
    ]
    return _hand_out(handouts, moodle, "feedback")


def sheets_upload(folder: Path, moodle: Path | None) -> Upload:
    issued = open_issued(folder)
    handouts = []
    for student in issued.students:
        page, paper, answers = (
            issued.path.parent / STUDENTS / (safe_name(student.id) + suffix)
            for suffix in (".html", ".pdf", ".txt")
        )
        sheet = paper if paper.exists() else page
        handouts.append((student, {f"sheet{sheet.suffix}": sheet, "answers.txt": answers}))
    return _hand_out(handouts, moodle, "sheets")


def _hand_out(handouts: Handouts, moodle: Path | None, what: str) -> Upload:
    for _, paths in handouts:
        for path in paths.values():
            if not path.is_file():
                raise InputError("this file is missing. Run the command that wrote its folder again.", path)
    upload = mail_merge(handouts) if moodle is None else moodle_zip(moodle, handouts)
    return replace(upload, name=f"{what}-{upload.name}")
