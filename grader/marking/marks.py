"""The result of marking."""

from dataclasses import dataclass
from fractions import Fraction

from grader.checking.verdict import Verdict
from grader.exercises.variant import Student


@dataclass(frozen=True, slots=True)
class Mark:
    """One part's result."""

    label: str
    answer: str  # as typed
    verdict: Verdict
    score: Fraction | None  # None while it is undecided: that is never a zero
    out_of: Fraction
    diagnosis: str = ""  # a stable code; empty where no cause was found
    message: str = ""  # prose for the student, which does not give the answer away


@dataclass(frozen=True, slots=True)
class Marks:
    """One student's result."""

    student: Student
    status: str  # "graded", "review" (a part needs a person) or "missing"
    marks: tuple[Mark, ...]
    score: Fraction | None  # None if missing
    out_of: Fraction
