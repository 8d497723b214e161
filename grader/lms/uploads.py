"""The files that go back to an LMS, each made from the instructor's own export."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.files import Table, find_table, heading, table_text
from grader.files.archives import archive_entries, open_archive, zip_bytes
from grader.lms import blackboard, brightspace, canvas, moodle
from grader.lms.gradebook import Grade, Request, Upload
from grader.lms.identity import PARTICIPANT, Who, address_of
from grader.lms.matching import Directory

_Write = Callable[[Table, Request], Upload]
_GRADEBOOKS: tuple[tuple[Callable[[Sequence[str]], bool], _Write], ...] = (
    (canvas.is_gradebook, canvas.upload),
    (moodle.is_worksheet, moodle.upload_worksheet),
    (brightspace.is_gradebook, brightspace.upload),
    (blackboard.is_gradebook, blackboard.upload),
    (moodle.is_list, moodle.upload_list),
)
# Each student's files, by the name under which the student gets them.
Handouts = Sequence[tuple[Student, Mapping[str, Path]]]


def write_back(
    export: Path | str,
    grades: Iterable[Grade],
    *,
    column: str | None = None,
    title: str = "",
    scale: bool | None = None,
) -> Upload:
    """The upload for the system that `export` came from: one column, and only the students with a score."""

    def writer(cells: Iterable[str]) -> _Write | None:
        headings = [heading(cell) for cell in cells]
        return next((write for recognises, write in _GRADEBOOKS if recognises(headings)), None)

    wanted = "the columns of a Canvas, Brightspace or Blackboard gradebook, or of a Moodle worksheet or list"
    table = find_table(Path(export).read_bytes(), export, lambda cells: writer(cells) is not None, wanted)
    write = writer(table.header)
    assert write is not None
    return write(table, Request(tuple(grades), title, column, scale))


def moodle_zip(export: Path, handouts: Handouts) -> Upload:
    """Feedback files for a Moodle assignment. Its worksheet or its zip gives the participant numbers."""
    participants = _participants(export)
    files = {student.id: paths for student, paths in handouts}
    matches = Directory(student for student, _ in handouts).match(participants)
    found = Counter(match.student.id for match in matches if match.student)
    members: dict[str, bytes] = {}
    for who, match in zip(participants, matches, strict=True):
        if match.student and found[match.student.id] == 1:
            members |= moodle.feedback_names(
                who, {name: path.read_bytes() for name, path in files[match.student.id].items()}
            )
    left = [student for student in files if found[student] != 1]
    notes = (f"Not found in {export}, or found twice: {', '.join(left)}.",) if left else ()
    advice = "In the Moodle assignment: Submissions, Actions, Upload multiple feedback files in a zip."
    return Upload("moodle.zip", zip_bytes(members), len(files) - len(left), notes, advice)


def _participants(export: Path) -> list[Who]:
    if export.suffix.lower() == ".zip":
        with open_archive(export, export) as archive:
            everyone = [
                origin.who for entry in archive_entries(archive) if (origin := moodle.origin_of(entry))
            ]
        if not everyone:
            raise InputError(
                "this is not a zip of Moodle submissions. Only Moodle takes files this way.", export
            )
    else:
        wanted = "the columns of a Moodle grading worksheet (only Moodle takes files this way)"
        table = find_table(
            export.read_bytes(), export, lambda cells: moodle.is_worksheet(list(map(heading, cells))), wanted
        )
        everyone = [who for _, who in moodle.people(table)]
    return list(
        {who.identifiers[PARTICIPANT]: who for who in everyone if PARTICIPANT in who.identifiers}.values()
    )


def mail_merge(handouts: Handouts) -> Upload:
    """A table with each student's address and the full paths of their attachments."""
    most = max((len(paths) for _, paths in handouts), default=1)
    header = ["email", "name", "student", "attachment", *(f"attachment{at}" for at in range(2, most + 1))]
    rows, without = [], []
    for student, paths in handouts:
        address = address_of(student)
        if not address:
            without.append(student.id)
        attachments = [str(path.resolve()) for path in paths.values()]
        rows.append([address, student.name, student.id, *attachments, *[""] * (most - len(attachments))])
    notes = (f"The roster has no address for: {', '.join(without)}.",) if without else ()
    # Word and Excel take a file without the mark for a code page.
    data = table_text(header, rows).encode("utf-8-sig")
    return Upload(
        "mail-merge.csv", data, len(rows), notes, "Use it as the recipients of a mail merge with attachments."
    )
