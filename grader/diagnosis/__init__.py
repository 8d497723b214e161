"""What a wrong answer shows: its cause, an error carried forward, the first wrong line of its working.

Nothing here changes a verdict or raises, and every computation has a budget.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from grader.checking import Verdict
from grader.diagnosis.carrying import sources_of
from grader.diagnosis.catalog import TITLES
from grader.diagnosis.naming import Diagnosis, name_mistake
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.working import wrong_line
from grader.exercises.variant import Part, Problem

__all__ = ["TITLES", "Diagnosis", "diagnose", "first_wrong_line", "follows_from"]

T = TypeVar("T")

_log = logging.getLogger(__name__)


def diagnose(problem: Problem, part: Part, typed: str, verdict: Verdict) -> Diagnosis | None:
    """What went wrong with an incorrect answer. None if there is nothing to add to the verdict's message."""
    return _or_nothing(lambda: name_mistake(problem, part, typed, verdict), part, typed)


def follows_from(problem: Problem, part: Part, typed: str, earlier: Mapping[str, str]) -> tuple[str, ...]:
    """The labels of those `earlier` wrong answers from which an incorrect answer follows rightly.

    Empty if it follows from none, or if the earlier answer made it trivial.
    """
    return _or_nothing(lambda: sources_of(problem, part, typed, earlier), part, typed) or ()


def first_wrong_line(problem: Problem, part: Part, lines: Sequence[str]) -> int | None:
    """The first line, counted from 0, that is sure not to follow. The last line is the answer."""
    return _or_nothing(lambda: wrong_line(problem, part, lines), part, lines) if lines else None


def _or_nothing(question: Callable[[], T], part: Part, typed: object) -> T | None:
    try:
        return question()
    except UNREADABLE:
        return None
    except Exception:  # noqa: BLE001 - our own fault: it is logged, and the verdict stands
        _log.exception("Diagnosing %.200r against %r failed", typed, part.key.text)
        return None
