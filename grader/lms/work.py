"""What an export holds, before it is matched to the roster."""

from dataclasses import dataclass, field

from grader.files.text import Encoding
from grader.lms.answers import Reading
from grader.lms.identity import Who


@dataclass(frozen=True, slots=True)
class Work:
    """A row, a group of rows or a file."""

    who: Who
    source: str
    reading: Reading
    time: str = ""  # as the export writes it
    attempt: int | None = None
    late: bool = False
    encoding: Encoding = field(default_factory=Encoding)
    one_text: bool = False  # all its answers stood in one cell, so a cut loses those after it too
    unreadable: str = ""  # why a file gave no text
    withheld: str = ""  # why it is no submission, though it has answers: a draft


@dataclass(frozen=True, slots=True)
class Export:
    works: tuple[Work, ...]
    notes: tuple[str, ...] = ()
    pieces: bool = False  # a student's works are pieces of one attempt, not an attempt each
    loses_tags: bool = False  # the system drops whatever looks like HTML from answers
