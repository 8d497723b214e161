"""From a valid launch to a course and a member of it. Both are made when first met."""

import secrets
from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.lms.identity import EMAIL, NUMBER, address_of
from grader.web import courses, credentials
from grader.web.lti import outbox
from grader.web.lti.logins import Refusal
from grader.web.lti.messages import Launch
from grader.web.lti.tables import Account, Context, Platform
from grader.web.tables import Course, Homework, Member


def lock_context(db: Session, context_id: int) -> Context:
    return db.get_one(Context, context_id, with_for_update={"key_share": True}, populate_existing=True)


def context_of(db: Session, platform: Platform, launch: Launch) -> Context:
    """The launch's context, locked."""
    query = select(Context.id).filter_by(platform_id=platform.id, lms_id=launch.context.id)
    if db.scalar(query) is None:
        db.get_one(Platform, platform.id, with_for_update={"key_share": True})  # first launches take turns
    if context_id := db.scalar(query):
        return lock_context(db, context_id)
    title = launch.context.title or launch.context.label or f"A course of {platform.name}"[:200]
    course = courses.add_course(db, title)
    context = Context(platform_id=platform.id, lms_id=launch.context.id, title=title, course_id=course.id)
    db.add(context)
    db.flush()
    return context


def _is_same(student: Student, launch: Launch) -> bool:
    """By email where the roster has one, else by student number. A name proves nothing."""
    if address := address_of(student):
        return address.casefold() == launch.email.casefold()
    number = launch.records.person_sourcedid
    return bool(number) and number.casefold() == student.identifiers.get(NUMBER, student.id).casefold()


def _on_roster(db: Session, students: Sequence[Member], launch: Launch) -> Member | None:
    """The one student whom the launch describes, unless another user of an LMS is that student already."""
    fitting = [member for member in students if _is_same(member.student, launch)]
    if len(fitting) != 1 or db.scalar(select(Account.id).filter_by(member_id=fitting[0].id).limit(1)):
        return None
    return fitting[0]


def _student(db: Session, course_id: int, launch: Launch) -> Member:
    db.get_one(Course, course_id, with_for_update={"key_share": True})  # as `enrol` does
    students = db.scalars(select(Member).filter_by(course_id=course_id, role="student")).all()
    if member := _on_roster(db, students, launch):
        return member
    number, taken = launch.records.person_sourcedid, {member.student.id.casefold() for member in students}
    # Never the bare subject: Moodle's is a small number, which a later roster may give to somebody else.
    choices = (number, launch.email, f"lti-{launch.subject}", f"lti-{secrets.token_hex(8)}")
    student_id = next(choice for choice in choices if choice and choice.casefold() not in taken)
    identifiers = {kind: value for kind, value in ((NUMBER, number), (EMAIL, launch.email)) if value}
    return courses.enrol(db, course_id, [Student(student_id, launch.full_name, identifiers)])[0]


def member_of(db: Session, context: Context, launch: Launch) -> Member:
    """The member that the user is in the role of this launch. The context is locked."""
    theirs = select(Account).filter_by(context_id=context.id, subject=launch.subject)
    accounts = {account.role: account for account in db.scalars(theirs)}
    role = launch.role
    if role != "instructor" and "instructor" in accounts:
        credentials.revoke_all(db, accounts["instructor"].member)  # the LMS has taken that role away
    if role is None:
        raise Refusal(
            "The launch has neither a learner's nor an instructor's role in the course.",
            "This is for the students and instructors of the course.",
        )
    if role in accounts:
        member = accounts[role].member
    else:
        if role == "student":
            member = _student(db, context.course_id, launch)
        else:
            member = courses.add_instructor(db, context.course_id, launch.full_name or "Instructor")
        account = Account(context_id=context.id, subject=launch.subject, role=role, member_id=member.id)
        db.add(account)
        db.flush()
        outbox.queue_account(db, account)
    if not member.active:
        raise Refusal(
            "An instructor has removed this person on the People page.",
            "You have been removed from this course's homework. Ask your instructor.",
        )
    member.name = launch.full_name or member.name
    return member


def connect(db: Session, context_id: int, course: Course) -> None:
    """Let an LMS course use a course that the site had before, in place of the one that its launch made."""
    context = lock_context(db, context_id)
    made = context.course
    if db.scalar(select(Homework.id).filter_by(course_id=made.id).limit(1)):
        raise InputError(f"“{made.title}” has assignments, so it stays with its LMS course.")
    if made is course:
        return
    context.course = course
    launched = select(Account.member_id).filter_by(context_id=context.id)
    by_hand = select(Member.id).where(Member.course_id == made.id, Member.id.not_in(launched))
    if not db.scalar(by_hand.limit(1)) and not db.scalar(select(Context.id).filter_by(course_id=made.id)):
        db.delete(made)
    # At their next launch, each is looked for on the other course's roster.
    db.execute(delete(Account).filter_by(context_id=context.id))
