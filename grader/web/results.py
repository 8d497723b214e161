"""The one place where a student's score changes, and reading the class's results."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, contains_eager, undefer

from grader.errors import InputError
from grader.exercises.variant import Variant
from grader.marking import Marks, marks_from_json, marks_to_json, total
from grader.marking.overrides import TOTAL, read_score
from grader.web.issuing import variant_of
from grader.web.locks import lock_work
from grader.web.lti.outbox import queue_score
from grader.web.standing import Standing, load_standing
from grader.web.tables import Homework, Member, Ruling, Work


def settle(db: Session, work: Work, standing: Standing | None = None, *, handed_in: bool = False) -> bool:
    """Work out a locked row's result anew, unless `standing` is known to be current. True if it moved.

    `handed_in` says that the cause is new work of the student's, which an LMS may count as an attempt.
    """
    before = (work.status, work.score, work.out_of)
    marks = (standing or load_standing(db, work.id)).marks
    work.marks, work.status, work.score, work.out_of = (
        marks_to_json(marks),
        marks.status,
        marks.score,
        marks.out_of,
    )
    work.needs_person = 0 if marks.overridden else sum(mark.needs_person for mark in marks.marks)
    work.revision += 1
    moved = before != (work.status, work.score, work.out_of)
    if moved:
        queue_score(db, work, handed_in=handed_in)
    return moved


def points_by_label(variant: Variant) -> dict[str, Fraction]:
    """The most that each override can give."""
    return {part.label: part.points for part in variant.parts} | {TOTAL: variant.out_of}


def override(db: Session, work_id: int, label: str, score: str, comment: str, author: Member) -> None:
    """Record the instructor's mark and comment. With neither, the grader's mark holds again."""
    work = lock_work(db, work_id)
    most = points_by_label(variant_of(work))
    if label not in most:
        raise InputError(f'There is no part "{label}".')
    if len(comment) > 5000 or len(score) > 30:
        raise InputError("That is too long. A comment may have 5,000 characters.")
    try:
        points: Fraction | None = read_score(score, most[label])
    except ValueError as error:
        raise InputError(str(error).capitalize()) from None
    db.add(Ruling(work_id=work_id, label=label, score=points, comment=comment, author=author.called))
    settle(db, work)


def class_results(db: Session, homework: Homework, *conditions: Any) -> Iterator[tuple[Work, Variant, Marks]]:
    """Those of the students who are in the course and have a variant, in the roster's order."""
    query = (
        select(Work)
        .join(Member)
        .options(contains_eager(Work.member), undefer(Work.variant), undefer(Work.marks))
        .where(Work.homework_id == homework.id, Work.fault == "", Member.active, *conditions)
        .order_by(Member.id)
        .execution_options(yield_per=100)
    )
    policy = homework.policy
    for work in db.scalars(query):
        variant = variant_of(work)
        marks = marks_from_json(work.marks) if work.marks else total(variant, [], policy)
        yield work, variant, replace(marks, student=variant.student)
