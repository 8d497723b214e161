"""What a student handed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True, slots=True)
class Submission:
    """One attempt at the whole homework."""

    student: str  # the roster's id
    answers: Mapping[str, str]  # by part label, as typed; several lines are working, and the last is marked
    source: str = ""  # where it was found, for messages: "responses.csv:7"
    submitted: datetime | None = None  # naive where the export names no time zone
    attempt: int | None = None
    late: bool = False  # flagged so by the LMS
    # Why a part's answer cannot be trusted (a date made of `1/2`, a scanned page). It is marked undecided.
    damage: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # for the instructor: text that belongs to no part, and the like
