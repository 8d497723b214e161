"""Gradescope: the submission that its autograder is given, and the results that it expects."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from grader.errors import InputError
from grader.exercises.issued import Issued
from grader.exercises.variant import Student
from grader.files import read_text
from grader.files.archives import folder_entries
from grader.lms.comments import late_comment, part_comment
from grader.lms.documents import Origin, read_files
from grader.lms.identity import EMAIL, NUMBER, STUDENT, Who
from grader.lms.intake import assemble
from grader.lms.labels import Labels
from grader.lms.matching import Directory
from grader.marking.marks import Mark, Marks
from grader.marking.submission import Submission


def read_submission(root: Path, issued: Issued) -> Submission:
    """The files in `submission/`, as the work of whoever the metadata says handed them in."""
    users, submitted = _metadata(root / "submission_metadata.json")
    student = _submitter(users, issued)
    labels = Labels(part.label for part in issued.variant(student.id).parts)
    origin = Origin(Who(identifiers={STUDENT: student.id}))
    export = read_files(folder_entries(root / "submission"), "", labels, lambda entry: origin)
    intake = assemble("gradescope", export, [student], labels, issued.variant)
    if not intake.submissions:
        raise InputError("The submission holds no answer file.")
    return replace(intake.submissions[0], submitted=submitted)


def _metadata(path: Path) -> tuple[list[Who], datetime]:
    try:
        metadata = json.loads(read_text(path))
        users = [
            Who(
                user.get("name") or "",
                {kind: str(user[key]) for kind, key in ((EMAIL, "email"), (NUMBER, "sid")) if user.get(key)},
            )
            for user in metadata["users"]
        ]
        # Not the time of this run: Gradescope runs the grader again on old submissions.
        return users, datetime.fromisoformat(metadata["created_at"])
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"Gradescope's {path.name} cannot be read ({error!r}).") from None


def _submitter(users: list[Who], issued: Issued) -> Student:
    if len(users) != 1:
        raise InputError(
            f"Each student has their own variant, but this submission has {len(users)} students."
        )
    [match] = Directory(issued.students).match(users)
    if match.student is None:
        print(match.reason)  # only the instructor sees this, and it may name other students
        raise InputError(f"No single variant of this homework was issued to {users[0]}.")
    return match.student


def results(marks: Marks) -> dict[str, Any]:
    lines = [late_comment(marks), *marks.notes]
    if waiting := [mark.label for mark in marks.marks if mark.score is None]:
        lines.insert(
            0,
            f"PROVISIONAL. {', '.join(waiting)} could not be marked automatically, and is not in the score. "
            "Hand in a plain text answer file, or ask your instructor to mark it.",
        )
    return {
        **_outcome(float(marks.score or 0), marks.status, "\n".join(filter(None, lines))),
        "tests": [_test(mark) for mark in marks.marks],
    }


def not_graded(reason: str) -> dict[str, Any]:
    """Gradescope insists on a score, so the text has to say that this one is none."""
    advice = (
        "This score is not your mark. Your work is saved. If you cannot put this right, tell your instructor."
    )
    return _outcome(0, "not graded", f"NOT GRADED. {reason}\n{advice}")


def _outcome(score: float, status: str, output: str) -> dict[str, Any]:
    # The default formats render HTML, which would swallow `|z|<a` and run a student's markup.
    formats = dict.fromkeys(("output_format", "test_output_format", "test_name_format"), "text")
    return {"score": round(score, 4), "output": output, **formats, "extra_data": {"status": status}}


def _test(mark: Mark) -> dict[str, Any]:
    read_as = mark.verdict.read_as
    shown = f"Read as: {read_as}" if read_as else mark.answer and f"You typed: {mark.answer}"
    test: dict[str, Any] = {
        "name": f"Question {mark.label}",
        "number": mark.label,
        "output": f"{shown[:2000]}\n{part_comment(mark)}".strip(),
    }
    if mark.score is not None:
        test["score"], test["max_score"] = round(float(mark.score), 4), round(float(mark.out_of), 4)
        test["status"] = "passed" if mark.score >= mark.out_of else "failed"
    return test
