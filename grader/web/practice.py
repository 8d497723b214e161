"""Practice problems, which are never a problem that somebody is graded on."""

import secrets
from datetime import timedelta
from functools import cache, lru_cache

from sqlalchemy import select

from grader.exercises import bank
from grader.exercises.schema import TemplateSpec
from grader.exercises.variant import Problem
from grader.web import jobs
from grader.web.issuing import fingerprints, issue, pending
from grader.web.processes import Processes
from grader.web.site import Site
from grader.web.tables import Homework, Member, Question, Work, now

NUMBERS = 10**9
_DRAWS = 12
_RETIRED_AFTER = timedelta(days=180)  # from the due time; else past years would use up the bank
_HEADINGS = {
    "formula": "Sequences",
    "classify": "Classifying equations",
    "rewrite": "Rewriting equations",
    "iterate": "Iteration",
    "discretize": "From differential equations",
    "verify_solution": "Verifying a solution",
    "general_solution": "General solutions",
    "z_transform": "The z-transform",
    "inverse_z": "Inverse transforms",
    "limits": "Initial and final values",
    "solve": "Solving equations",
    "convolution": "Convolution",
    "system": "Systems and stability",
    "block_diagram": "Block diagrams",
    "frequency_response": "Frequency response",
    "sampling": "Sampling",
}


@lru_cache(maxsize=512)
def _drawn(processes: Processes, template_id: str, number: int) -> Problem:
    return processes.run_long(jobs.draw_from_bank, template_id, number)


def problem_for(site: Site, member: Member, template_id: str, number: int) -> Problem | None:
    """That variant of the template. None if it is, or could be about to become, somebody's homework."""
    problem = _drawn(site.processes, template_id, number)
    if member.teaches:
        return problem  # a preview of the bank
    issue(site, Member.id == member.id)
    with site.database.read() as db:
        if db.execute(pending(Homework.source.contains(template_id, autoescape=True)).limit(1)).first():
            return None
        asking = (
            select(Work.homework_id).join(Question).where(Question.fingerprint.in_(fingerprints([problem])))
        )
        for homework in db.scalars(select(Homework).where(Homework.id.in_(asking))):
            due = homework.policy.due
            if due is None or now() < due + _RETIRED_AFTER:
                return None
    return problem


@cache
def topics() -> dict[str, dict[str, TemplateSpec]]:
    """The bank's templates by their ids, easiest first, under headings in the order of a course."""
    specs = dict(zip(bank.template_ids(), bank.catalogue(), strict=True))
    grouped: dict[str, dict[str, TemplateSpec]] = {heading: {} for heading in _HEADINGS.values()}
    for template_id, spec in sorted(specs.items(), key=lambda item: item[1].level or 0):
        kind = template_id.partition("/")[0]
        grouped.setdefault(_HEADINGS.get(kind, kind.replace("_", " ").capitalize()), {})[template_id] = spec
    return {heading: group for heading, group in grouped.items() if group}


def fresh_number(site: Site, member: Member, template_id: str) -> int | None:
    for _ in range(_DRAWS):
        number = secrets.randbelow(NUMBERS)
        if problem_for(site, member, template_id, number):
            return number
    return None
