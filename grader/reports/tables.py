"""The rows of the result tables."""

from collections.abc import Iterator

from grader.marking import Change, Mark, Marks
from grader.marking.marks import score_text
from grader.marking.working import working_note
from grader.notation import prose

GRADES = ("student", "name", "status", "score", "out_of")
MARKS = ("student", "part", "answer", "verdict", "score", "out_of", "diagnosis", "message")
CHANGES = ("student", "name", "before", "after", "why")


def grade_row(marks: Marks) -> tuple[str, ...]:
    return (
        marks.student.id,
        marks.student.name,
        marks.status,
        score_text(marks.score),
        score_text(marks.out_of),
    )


def mark_rows(marks: Marks) -> Iterator[tuple[str, ...]]:
    for mark in marks.marks:
        scores = score_text(mark.score), score_text(mark.out_of)
        verdict = mark.verdict.verdict
        yield (
            marks.student.id,
            mark.label,
            mark.answer,
            verdict,
            *scores,
            mark.diagnosis,
            feedback_text(mark),
        )


def change_row(change: Change) -> tuple[str, ...]:
    scores = score_text(change.before), score_text(change.after)
    return (change.student.id, change.student.name, *scores, "; ".join(change.reasons))


def feedback_text(mark: Mark) -> str:
    """One line that is fit for the student: it states neither the key nor a witness."""
    sentences = [prose.to_text(mark.message), working_note(mark)]
    # Why it is undecided, unless that would quote the key.
    if mark.score is None and mark.verdict.reason != "faulty-key":
        sentences.append(mark.verdict.message)
    if mark.basis == "override":
        sentences.append("Marked by the instructor.")
    return " ".join(" ".join([*sentences, mark.comment]).split())
