"""Giving each student their variant. Once stored, only a regrade touches it."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.exc import NoResultFound
from sqlalchemy.orm import Session

from grader.errors import GraderError
from grader.exercises.stored import digest, variant_from_json, variant_to_json
from grader.exercises.variant import Problem, Variant
from grader.web import jobs
from grader.web.locks import lock_homework
from grader.web.site import Site, log
from grader.web.tables import Homework, Member, Question, Work

# Answers of these kinds identify a problem. A number or a pair of roots is shared by many.
_TELLING = ("sequence", "expression", "general_solution", "particular", "equation")


def fingerprints(problems: Iterable[Problem]) -> set[str]:
    """Problems that share one have the same givens or the same main answer, however they are worded."""
    found = set()
    for problem in problems:
        found.add(digest(dict(problem.given)))
        found.update(
            digest([part.name, part.key.text]) for part in problem.parts if part.key.check in _TELLING
        )
    return found


def store_variant(db: Session, work: Work, variant: Variant) -> None:
    work.variant = variant_to_json(variant)
    if work.id is None:
        work.out_of = variant.out_of
        db.add(work)
    db.flush()
    known = set(db.scalars(select(Question.fingerprint).where(Question.work_id == work.id)))
    db.add_all(Question(work_id=work.id, fingerprint=each) for each in fingerprints(variant.problems) - known)


def variant_of(work: Work) -> Variant:
    """The stored variant, with the student's name and identifiers as they are today."""
    if work.variant is None:
        raise GraderError("No problems could be drawn for this student. The instructor can see why.")
    return Variant(work.member.student, variant_from_json(work.variant).problems)


def _existing(db: Session, homework_id: int, member_id: int) -> int | None:
    return db.scalar(select(Work.id).where(Work.homework_id == homework_id, Work.member_id == member_id))


def work_for(site: Site, homework_id: int, member_id: int) -> int:
    """The id of the student's work, whose variant is drawn now if it has not been."""
    with site.turns.take(("draw", homework_id, member_id)):  # so that a reload starts no second draw
        return _work_for(site, homework_id, member_id)


def _work_for(site: Site, homework_id: int, member_id: int) -> int:
    while True:
        with site.database.read() as db:
            if work_id := _existing(db, homework_id, member_id):
                return work_id
            homework, member = db.get_one(Homework, homework_id), db.get_one(Member, member_id)
        try:
            variant, fault = site.processes.run_long(jobs.draw, homework.source, member.student), ""
        except GraderError as error:
            variant, fault = None, str(error)
        except Exception:  # noqa: BLE001 - one student's draw must not hold up the class
            log.exception("A variant of assignment %d could not be drawn.", homework_id)
            variant, fault = None, "The fault is ours, and has been logged."
        with site.database.write() as db:
            current = lock_homework(db, homework_id)
            if current.revision == homework.revision and not _existing(db, homework_id, member_id):
                work = Work(homework_id=homework_id, member_id=member_id, out_of=homework.out_of, fault=fault)
                if variant:
                    store_variant(db, work, variant)
                else:
                    db.add(work)


def pending(*conditions: Any) -> Select[int, int]:
    """The homework and the member, for each student who has no variant of it yet."""
    issued = select(Work.id).where(Work.homework_id == Homework.id, Work.member_id == Member.id).exists()
    query = select(Homework.id, Member.id).join(Member, Member.course_id == Homework.course_id)
    return query.where(Member.role == "student", Member.active, ~issued, *conditions)


def issue(site: Site, *conditions: Any) -> None:
    """Draw what is pending. It also runs in the background, so that few students wait for their draw."""
    with site.database.read() as db:
        # In no fixed order, so that several workers share the drawing and do not race for each student.
        pairs = db.execute(pending(*conditions).order_by(func.random())).all()
    for homework_id, member_id in pairs:
        if site.stopping.is_set():
            return
        with suppress(NoResultFound):  # the homework has been deleted meanwhile
            work_for(site, homework_id, member_id)
