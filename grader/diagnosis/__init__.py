"""What a wrong answer shows: its cause, an error carried forward, the first wrong line of its working.

Nothing here changes a verdict, and every computation has a budget. Where credit hangs on what cannot be
settled, `Unsettled` is raised. A fault of our own is raised too: marking knows what is at stake.
"""

from collections.abc import Sequence
from contextlib import suppress

from grader.checking import Verdict
from grader.diagnosis.carrying import follows_from
from grader.diagnosis.catalog import TITLES
from grader.diagnosis.naming import Diagnosis, authors_answer, name_mistake
from grader.diagnosis.setting import UNREADABLE, Unsettled
from grader.diagnosis.working import wrong_line
from grader.exercises.variant import Part, Problem

__all__ = ["TITLES", "Diagnosis", "Unsettled", "diagnose", "first_wrong_line", "follows_from"]


def diagnose(problem: Problem, part: Part, typed: str, verdict: Verdict) -> Diagnosis | None:
    """What went wrong with an incorrect answer. None if there is nothing to add to the verdict's message."""
    if verdict.verdict != "incorrect":
        return None
    if found := authors_answer(part, typed):
        return found
    with suppress(*UNREADABLE):
        return name_mistake(problem, part, typed, verdict)
    return None


def first_wrong_line(problem: Problem, part: Part, lines: Sequence[str]) -> int | None:
    """The first line, counted from 0, that is sure not to follow. The last line is the answer."""
    with suppress(*UNREADABLE):
        return wrong_line(problem, part, lines) if lines else None
    return None
