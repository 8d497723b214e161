"""The result of marking."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Literal

from grader.checking.verdict import Verdict
from grader.exercises.variant import Student

Status = Literal["graded", "review", "missing"]
# Why a score is not simply all for a correct answer and nothing for any other.
Basis = Literal["", "entries", "form", "carried", "foreseen", "override"]


@dataclass(frozen=True)  # with slots it would take several times as long to send to a worker
class Mark:
    """One part's result."""

    label: str
    answer: str  # as typed
    verdict: Verdict
    score: Fraction | None  # None while it is undecided: that is never a zero
    out_of: Fraction
    diagnosis: str = ""  # a stable code; empty where no cause was found
    message: str = ""  # prose for the student, which does not give the answer away
    basis: Basis = ""
    key: str = ""  # the right answer that it was marked against
    follows: tuple[str, ...] = ()  # the earlier parts whose error it carries
    wrong_line: int | None = None  # the first line of working that does not follow, counted from 0
    comment: str = ""  # the instructor's, in plain text
    original: str | None = None  # what was handed in, where the instructor typed `answer` in its place
    signature: str = ""  # of a wrong answer: see `marking.signatures`

    @property
    def is_blank(self) -> bool:
        return self.verdict.reason == "blank"

    @property
    def needs_person(self) -> bool:
        unreadable = self.verdict.verdict == "invalid" and not self.is_blank
        return self.score is None or (unreadable and self.basis != "override")


@dataclass(frozen=True, slots=True)
class Marks:
    """One student's result."""

    student: Student
    status: Status  # "review" while a part is undecided: the score is then what is settled so far
    marks: tuple[Mark, ...]
    score: Fraction | None  # after the late penalty and overrides; None if missing
    out_of: Fraction
    late: bool = False
    lateness: timedelta = timedelta(0)  # zero too where only the LMS's flag says that it was late
    penalty: Fraction = Fraction(0)  # the share of the score that lateness cost
    submitted: datetime | None = None
    attempt: int = 1  # the one that counts
    attempts: int = 1
    source: str = ""
    overridden: bool = False  # the instructor set the total
    comment: str = ""  # the instructor's, in plain text
    notes: tuple[str, ...] = ()  # for the instructor

    @property
    def earned(self) -> Fraction:
        """The sum of the settled parts, before any penalty."""
        return sum((mark.score for mark in self.marks if mark.score), Fraction(0))

    @property
    def open_points(self) -> Fraction:
        """The points of the parts that are undecided."""
        return sum((mark.out_of for mark in self.marks if mark.score is None), Fraction(0))


def score_text(score: Fraction | None, places: int = 4) -> str:
    """A score as a decimal without trailing zeros; empty for none."""
    if score is None:
        return ""
    if score.denominator == 1:
        return str(score.numerator)
    return f"{float(score):.{places}f}".rstrip("0").rstrip(".")


def percent_text(share: Fraction) -> str:
    return score_text(share * 100, 1) + "%"
