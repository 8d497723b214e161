"""Practice problems, which are never a problem that somebody is graded on."""

import secrets
from datetime import timedelta
from functools import lru_cache

from sqlalchemy import select

from grader.exercises.variant import Problem
from grader.web import jobs
from grader.web.catalogue import neighbours
from grader.web.issuing import fingerprints, issue, pending
from grader.web.processes import Processes
from grader.web.site import Site
from grader.web.tables import Homework, Member, Question, Work, now

# A large class is issued every variant of a template. So the numbers from WIDE on draw from wider ranges.
WIDE = 10**9
NUMBERS = 2 * WIDE
_TRIES = (0,) * 4 + (WIDE,) * 12  # the first number that each may draw
_MOST_NEIGHBOURS = 3
_RETIRED_AFTER = timedelta(days=180)  # from the due time; else past years would use up the bank


@lru_cache(maxsize=512)
def _drawn(processes: Processes, template_id: str, number: int) -> Problem:
    return processes.run_long(jobs.draw_from_bank, template_id, number, number >= WIDE)


def _is_being_issued(site: Site, student: Member, template_id: str) -> bool:
    issue(site, Member.id == student.id)
    with site.database.read() as db:
        undrawn = pending(Homework.source.contains(template_id, autoescape=True))
        return db.execute(undrawn.limit(1)).first() is not None


def _is_graded(site: Site, problem: Problem) -> bool:
    asking = select(Work.homework_id).join(Question).where(Question.fingerprint.in_(fingerprints([problem])))
    with site.database.read() as db:
        dues = [
            homework.policy.due for homework in db.scalars(select(Homework).where(Homework.id.in_(asking)))
        ]
    return any(due is None or now() < due + _RETIRED_AFTER for due in dues)


def problem_for(site: Site, member: Member, template_id: str, number: int) -> Problem | None:
    """That variant of the template. None if it is, or could be about to become, somebody's homework."""
    if member.teaches:
        return _drawn(site.processes, template_id, number)  # a preview of the bank
    if _is_being_issued(site, member, template_id):
        return None
    problem = _drawn(site.processes, template_id, number)
    return None if _is_graded(site, problem) else problem


def fresh(site: Site, member: Member, template_id: str) -> tuple[str, int] | None:
    """A template and the number of a free variant of it: the one that is asked for, or else a neighbour."""
    for candidate in (template_id, *neighbours(template_id)[:_MOST_NEIGHBOURS]):
        for first in _TRIES:
            number = first + secrets.randbelow(WIDE)
            if problem_for(site, member, candidate, number):
                return candidate, number
    return None
