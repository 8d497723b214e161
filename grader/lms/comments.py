"""Marks in plain text, for a comment box in an LMS. Nothing here gives an answer away."""

from grader.marking.marks import Mark, Marks, percent_text, score_text
from grader.marking.working import working_note
from grader.notation import prose

_VERDICTS = {"correct": "Correct.", "incorrect": "Not correct.", "invalid": "Not readable."}


def part_comment(mark: Mark) -> str:
    if mark.basis == "override":
        sentences = ["Marked by your instructor."]
    elif mark.score is None:
        sentences = ["This could not be marked automatically."]
    elif mark.is_blank:
        sentences = ["No answer."]
    else:
        verdict, message = (
            _VERDICTS.get(mark.verdict.verdict, ""),
            " ".join(prose.to_text(mark.message).split()),
        )
        sentences = [verdict, "" if message == verdict else message]
    return " ".join(filter(None, [*sentences, working_note(mark), mark.comment]))


def late_comment(marks: Marks) -> str:
    return f"Handed in late: {percent_text(marks.penalty)} was taken off." if marks.penalty else ""


def _points(mark: Mark) -> str:
    return f"{score_text(mark.score, 2) or '?'}/{score_text(mark.out_of, 2)}"


def comment(marks: Marks) -> str:
    """A line for each part."""
    lines = [f"{mark.label} ({_points(mark)}): {part_comment(mark)}" for mark in marks.marks]
    return "\n".join(filter(None, [*lines, late_comment(marks), marks.comment]))
