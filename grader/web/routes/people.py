"""The roster, the instructors, and their sign-in links."""

from fastapi import APIRouter
from sqlalchemy import select
from sqlalchemy.orm import Session
from starlette.responses import Response

from grader.errors import GraderError, InputError
from grader.exercises.variant import Student
from grader.files import table_text
from grader.lms import read_roster
from grader.phrases import counted
from grader.web import courses, credentials
from grader.web.access import AsInstructor, Id, Visit, member_of
from grader.web.issuing import issue
from grader.web.pages import embedded, page, redirect
from grader.web.site import site_url
from grader.web.tables import Credential, Member
from grader.web.uploads import saved

router = APIRouter(prefix="/courses/{course_id}/people")


def _linked(db: Session, visit: Visit) -> set[int]:
    query = select(Member.id).join(Credential).where(Member.course_id == visit.course.id)
    return set(db.scalars(query.where(Credential.kind == "link")))


def _people(visit: Visit, error: str = "") -> Response:
    with visit.site.database.read() as db:
        members = db.scalars(
            select(Member).where(Member.course_id == visit.course.id).order_by(Member.id)
        ).all()
        linked = _linked(db, visit)
    status = 400 if error else 200
    return page(visit.request, "site/people.html", status, members=members, linked=linked, error=error)


def _back(visit: Visit, notice: str) -> Response:
    return redirect(f"{visit.home}/people", notice)


def _new_links(db: Session, visit: Visit, members: list[Member]) -> Response:
    linked = _linked(db, visit)
    for member in members:
        if member.id in linked:  # a first link ends nothing: they may be signed in from their LMS
            credentials.revoke_all(db, member)
    rows = [
        (
            member.student_id or "",
            member.name,
            member.identifiers.get("email", ""),
            credentials.link_address(site_url(visit.request), credentials.issue(db, member, "link")),
        )
        for member in members
    ]
    # The secrets are not stored, so the file travels inside the page that shows them.
    table = embedded(table_text(("student", "name", "email", "link"), rows).encode("utf-8-sig"))
    return page(visit.request, "site/links.html", rows=rows, table=table)


@router.get("")
def people(visit: AsInstructor) -> Response:
    return _people(visit)


@router.post("/students")
def add_students(visit: AsInstructor) -> Response:
    try:
        if visit.text("student"):
            email = {"email": visit.text("email")} if visit.text("email") else {}
            students: tuple[Student, ...] = (Student(visit.text("student"), visit.text("name"), email),)
        else:
            with saved(visit.required_file("roster")) as path:
                students = visit.site.processes.run_long(read_roster, path)
        with visit.site.database.write() as db:
            before = len(courses.students_of(db, visit.course.id))
            courses.enrol(db, visit.course.id, students)
            added = len(courses.students_of(db, visit.course.id)) - before
    except GraderError as error:
        return _people(visit, str(error))
    visit.site.wake(issue)
    known = f" The course knew {len(students) - added} already." if added < len(students) else ""
    return _back(visit, f"Added {counted(added, 'student')}.{known}")


@router.post("/instructors")
def add_instructor(visit: AsInstructor) -> Response:
    with visit.site.database.write() as db:
        return _new_links(db, visit, [courses.add_instructor(db, visit.course.id, visit.text("name"))])


@router.post("/links")
def make_links(visit: AsInstructor) -> Response:
    with visit.site.database.write() as db:
        kept = set() if visit.text("replace") else _linked(db, visit)
        members = [member for member in courses.students_of(db, visit.course.id) if member.id not in kept]
        if not members:
            return _back(visit, "Every student has a link already. A link is shown only when it is made.")
        return _new_links(db, visit, members)


def _other(db: Session, visit: Visit, member_id: int) -> Member:
    if member_id == visit.member.id:
        raise InputError("To change your own access, go to your account page.")
    return member_of(db, visit.course, member_id)


@router.post("/{member_id}/link")
def replace_link(visit: AsInstructor, member_id: Id) -> Response:
    with visit.site.database.write() as db:
        return _new_links(db, visit, [_other(db, visit, member_id)])


@router.post("/{member_id}/access")
def set_access(visit: AsInstructor, member_id: Id) -> Response:
    with visit.site.database.write() as db:
        member = _other(db, visit, member_id)
        member.active = visit.text("active") == "yes"
        if member.active:
            return _back(visit, f"{member.called} is back in the course, and needs a new link.")
        credentials.revoke_all(db, member)
    return _back(visit, f"{member.called} can no longer sign in. Their work is kept.")
