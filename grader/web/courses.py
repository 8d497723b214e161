"""Courses and their members."""

from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.web.tables import Course, Homework, Member


def required_name(text: str, what: str) -> str:
    name = " ".join(text.split())
    if not name or len(name) > 200:
        raise InputError(f"Give {what}, of at most 200 characters.")
    return name


def add_course(db: Session, title: str) -> Course:
    course = Course(title=required_name(title, "the course a title"))
    db.add(course)
    db.flush()
    return course


def owner(db: Session) -> Member:
    """The owner of the site, made when first asked for."""
    member = db.scalars(select(Member).where(Member.role == "owner").order_by(Member.id)).first()
    if member is None:
        member = Member(role="owner", name="Instructor")
        db.add(member)
        db.flush()
    return member


def add_instructor(db: Session, course_id: int, name: str) -> Member:
    member = Member(course_id=course_id, role="instructor", name=required_name(name, "the instructor a name"))
    db.add(member)
    db.flush()
    return member


def enrol(db: Session, course_id: int, students: Iterable[Student]) -> list[Member]:
    """The students as members. Newcomers are added; the others gain any new name and identifiers."""
    db.get(Course, course_id, with_for_update={"key_share": True})  # two enrolments at once take turns
    known = {
        member.student.id.casefold(): member
        for member in db.scalars(
            select(Member).where(Member.course_id == course_id, Member.role == "student")
        )
    }
    members = []
    for student in students:
        if not 0 < len(student.id) <= 300:
            raise InputError("A student's id must have from 1 to 300 characters.")
        member = known.get(student.id.casefold())
        if member is None:
            member = Member(
                course_id=course_id, role="student", student_id=student.id, name="", identifiers={}
            )
            known[student.id.casefold()] = member
            db.add(member)
        member.name = student.name or member.name
        member.identifiers = member.identifiers | dict(student.identifiers)
        members.append(member)
    db.flush()
    return members


def homeworks_of(db: Session, course_id: int) -> list[Homework]:
    return list(db.scalars(select(Homework).filter_by(course_id=course_id).order_by(Homework.id)))


def students_of(db: Session, course_id: int) -> list[Member]:
    query = select(Member).where(Member.course_id == course_id, Member.role == "student", Member.active)
    return list(db.scalars(query.order_by(Member.id)))
