"""What a student is shown of their work. The pages and the API both go through here."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import update
from starlette.exceptions import HTTPException

from grader.exercises.variant import Part, Problem
from grader.marking import Mark
from grader.web.access import homework_for
from grader.web.issuing import work_for
from grader.web.site import Site
from grader.web.standing import Standing, find_work, standing_of
from grader.web.tables import Member, Work, now


@dataclass(frozen=True, slots=True)
class PartState:
    part: Part
    latest: Mark | None  # of the last answer given
    counted: Mark | None  # the one that counts, with any override
    spent: int
    left: int | None
    refusal: str  # why it takes no answer now; empty if it does


@dataclass(frozen=True, slots=True)
class ProblemView:
    problem: Problem
    parts: dict[str, PartState]
    answers: bool  # whether keys and witnesses may be shown
    solution: bool


def open_work(site: Site, student: Member, homework_id: int, course_id: int | None = None) -> Work:
    """The student's own work, if the homework has been opened to them."""
    with site.database.read() as db:
        work = find_work(db, homework_id, student.id)
        opens = homework_for(db, student, homework_id, course_id).policy.opens
    if opens and now() < opens:
        raise HTTPException(403, "This assignment has not opened yet.")
    if work:
        return work
    work_for(site, homework_id, student.id)
    return open_work(site, student, homework_id, course_id)


def open_standing(site: Site, student: Member, homework_id: int, course_id: int | None = None) -> Standing:
    # The work is read first: should an answer land in between, its revision is stale, and so is not trusted.
    work = open_work(site, student, homework_id, course_id)
    with site.database.read() as db:
        return standing_of(db, work)


def problem_view(standing: Standing, problem: Problem, time: datetime) -> ProblemView:
    counted = {mark.label: mark for mark in standing.marks.marks}
    parts = {}
    for part in problem.parts:
        label, entries = part.label, standing.entries[part.label]
        parts[label] = PartState(
            part,
            latest=entries[-1].mark if entries else None,
            counted=counted.get(label) if entries or label in standing.overrides else None,
            spent=standing.spent(label),
            left=standing.attempts_left(label),
            refusal=standing.why_refused(label, time),
        )
    return ProblemView(
        problem, parts, standing.shows_answers(problem, time), standing.shows_solution(problem, time)
    )


def note_keys_seen(site: Site, standing: Standing, views: Iterable[ProblemView]) -> None:
    """So that an instructor who gives more time or attempts knows whether the answers are out."""
    states = (state for view in views if view.answers for state in view.parts.values())
    learnt = any(not state.counted or state.counted.verdict.verdict != "correct" for state in states)
    if learnt and standing.work.key_seen is None:
        with site.database.write() as db:
            db.execute(update(Work).where(Work.id == standing.work.id).values(key_seen=now()))
