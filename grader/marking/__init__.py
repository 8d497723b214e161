"""A submission against a variant: points, carried errors, statistics."""

from grader.marking.changes import Change, compare
from grader.marking.credit import mark_part, unsettled
from grader.marking.homework import counting, mark, mark_attempts, total
from grader.marking.marks import Mark, Marks
from grader.marking.overrides import Override, overridden
from grader.marking.stored import (
    mark_from_json,
    mark_to_json,
    marks_from_json,
    marks_to_json,
    submission_from_json,
    submission_to_json,
)
from grader.marking.submission import Submission
from grader.marking.summary import Summary, Tally

__all__ = [
    "Change",
    "Mark",
    "Marks",
    "Override",
    "Submission",
    "Summary",
    "Tally",
    "compare",
    "counting",
    "mark",
    "mark_attempts",
    "mark_from_json",
    "mark_part",
    "mark_to_json",
    "marks_from_json",
    "marks_to_json",
    "overridden",
    "submission_from_json",
    "submission_to_json",
    "total",
    "unsettled",
]
