"""Setting an assignment in a course, and changing its rules."""

import secrets
from collections.abc import Sequence

import yaml
from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.errors import InputError
from grader.exercises import bank
from grader.exercises.policy import Policy
from grader.web import courses, jobs
from grader.web.issuing import issue
from grader.web.locks import lock_homework, lock_works
from grader.web.results import settle
from grader.web.site import Site
from grader.web.tables import Attempt, HandIn, Homework, Ruling, Work

OUTLINE_SECONDS = 45.0  # well below the limit of a student's draw, so that an accepted assignment meets that


def outline_of(site: Site, course_id: int, text: str, name: str) -> jobs.Outline:
    """A course has one assignment tried out at a time, since one may keep the solver busy."""
    with site.turns.take(("outline", course_id)):
        return site.processes.run_long(jobs.outline, text, name, limit=OUTLINE_SECONDS)


def add_homework(site: Site, course_id: int, text: str, name: str, *, published: bool = True) -> Homework:
    outline = outline_of(site, course_id, text, name)
    homework = Homework(
        course_id=course_id,
        title=outline.title,
        instructions=outline.instructions,
        seed=outline.seed,
        source=outline.source,
        rules=outline.policy.model_dump(mode="json"),
        out_of=outline.sample.out_of,
        published=published,
    )
    with site.database.write() as db:
        db.add(homework)
    site.wake(issue)
    return homework


def assignment_of(title: str, template_ids: Sequence[str]) -> str:
    """The text of an assignment made of bank templates."""
    if not template_ids:
        raise InputError("Tick at least one problem.")
    if not set(template_ids) <= set(bank.template_ids()):
        raise InputError("One of those problems is not in the bank. Reload the page.")
    document = {
        "title": courses.required_name(title, "the assignment a title"),
        "seed": secrets.token_hex(8),
        "problems": [{"use": template_id} for template_id in template_ids],
    }
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)


def set_policy(db: Session, homework: Homework, policy: Policy, member_id: int | None = None) -> int:
    """Put the rules in force on a locked homework. Returns how many scores they moved.

    `member_id` says that the change concerns that student alone.
    """
    rules = policy.model_dump(mode="json")
    if rules == homework.rules:
        return 0
    homework.rules = rules
    homework.revision += 1
    concerned = [Work.member_id == member_id] if member_id else []
    return sum(settle(db, work) for work in lock_works(db, Work.homework_id == homework.id, *concerned))


def delete_homework(db: Session, homework_id: int) -> None:
    homework = lock_homework(db, homework_id)
    works = [work.id for work in lock_works(db, Work.homework_id == homework_id)]
    for table in (Attempt, HandIn, Ruling):
        if db.scalar(select(table.id).where(table.work_id.in_(works)).limit(1)):
            raise InputError("This assignment holds students' work, so it stays. You can hide it from them.")
    db.delete(homework)
