"""Serving the folders that `grader generate` wrote. Doing it again adds only the newcomers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from grader.errors import InputError
from grader.exercises.issued import Issued, open_issued
from grader.exercises.variant import Variant
from grader.web import courses, jobs
from grader.web.database import Database
from grader.web.issuing import store_variant
from grader.web.locks import lock_homework
from grader.web.tables import Course, Homework, Member, Work


def _course(db: Session, title: str | None) -> Course:
    known = db.scalars(select(Course)).all()
    fitting = [course for course in known if title in (None, course.title)]
    if len(fitting) > 1:
        titles = ", ".join(f'"{course.title}"' for course in fitting)
        raise InputError(f"Say with --course which course the folders belong to: {titles}.")
    return fitting[0] if fitting else courses.add_course(db, title or "My course")


def _homework(db: Session, course_id: int, issued: Issued) -> Homework | None:
    named = or_(Homework.title == issued.title, Homework.served_as == issued.title)
    query = select(Homework).where(Homework.course_id == course_id, Homework.seed == issued.seed, named)
    return db.scalars(query.order_by(Homework.id)).first()


def _served(db: Session, homework: Homework) -> set[str]:
    members = db.scalars(select(Member).join(Work).where(Work.homework_id == homework.id))
    return {member.student.id.casefold() for member in members}


def _amended(issued: Issued, source: str, served: set[str]) -> dict[str, Variant]:
    """The newcomers' own questions with the site's keys and points, so that the class is marked alike."""
    variants = {}
    for student in issued.students:
        if student.id.casefold() not in served:
            with suppress(InputError):  # the site asks other questions, and will draw theirs itself
                variants[student.id] = jobs.amend(source, issued.variant(student.id))
    return variants


def _add_homework(db: Session, course_id: int, issued: Issued) -> Homework:
    homework = Homework(
        course_id=course_id,
        title=issued.title,
        instructions=issued.instructions,
        seed=issued.seed,
        source=issued.source,
        rules=issued.policy.model_dump(mode="json"),
        out_of=max((variant.out_of for variant in issued.variants()), default=0),
        published=True,
    )
    db.add(homework)
    db.flush()
    return homework


def _adopt(database: Database, course_id: int, issued: Issued) -> Homework:
    with database.read() as db:
        known = _homework(db, course_id, issued)
        served = _served(db, known) if known else set()
    source = known.source if known else issued.source
    amended = None if source == issued.source else _amended(issued, source, served)
    with database.write() as db:
        known = _homework(db, course_id, issued)
        homework = lock_homework(db, known.id) if known else _add_homework(db, course_id, issued)
        if homework.source != source:
            raise InputError(f'"{homework.title}" was regraded just now. Serve the folder again.')
        homework.served_as = issued.title
        served = _served(db, homework)
        for student, member in zip(
            issued.students, courses.enrol(db, course_id, issued.students), strict=True
        ):
            if student.id.casefold() in served:
                continue
            if variant := issued.variant(student.id) if amended is None else amended.get(student.id):
                store_variant(db, Work(homework_id=homework.id, member_id=member.id), variant)
    return homework


def take_in(database: Database, folders: Sequence[Path], title: str | None) -> Iterator[str]:
    """Make the first course, and add the folders to it. Yields what to tell the owner."""
    with database.write() as db:
        if not folders and not title and db.scalar(select(Course.id).limit(1)):
            return
        course = _course(db, title)
    for issued in map(open_issued, folders):
        homework = _adopt(database, course.id, issued)
        yield f'Serving "{homework.title}" to {len(issued)} students of "{course.title}".'
        if homework.source != issued.source:
            yield "  The folder and the site hold different versions. To correct the site's, use Regrade."
