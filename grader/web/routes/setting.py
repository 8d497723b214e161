"""A course's assignments: adding them, their rules, and regrading."""

from collections import Counter, defaultdict
from typing import Any
from zoneinfo import available_timezones

from fastapi import APIRouter
from sqlalchemy import func, select
from starlette.responses import Response

from grader.errors import GraderError, InputError
from grader.exercises import bank
from grader.exercises.policy import Policy
from grader.files import decode, read_text
from grader.phrases import counted
from grader.web import catalogue, courses, homeworks, jobs, regrading
from grader.web.access import AsInstructor, AsMember, Id, Visit
from grader.web.locks import lock_homework
from grader.web.pages import page, redirect
from grader.web.rules import fields_of, policy_from
from grader.web.tables import Course, Homework, Member, Work, now
from grader.web.uploads import name_of

router = APIRouter(prefix="/courses/{course_id}")

_ONE = "/assignments/{homework_id}"
_LARGEST_ASSIGNMENT = 1024 * 1024


def _student_home(visit: Visit) -> Response:
    with visit.site.database.read() as db:
        listed = [homework for homework in courses.homeworks_of(db, visit.course.id) if homework.published]
        works = {
            work.homework_id: work for work in db.scalars(select(Work).filter_by(member_id=visit.member.id))
        }
    return page(visit.request, "site/student_home.html", homeworks=listed, works=works, time=now())


def _instructor_home(visit: Visit) -> Response:
    query = (
        select(Work.homework_id, Work.status, func.count(), func.sum(Work.needs_person))
        .join(Member)
        .where(Member.course_id == visit.course.id, Member.active)
        .group_by(Work.homework_id, Work.status)
    )
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    with visit.site.database.read() as db:
        listed = courses.homeworks_of(db, visit.course.id)
        for homework_id, status, students, parts in db.execute(query):
            counts[homework_id].update(started=0 if status == "missing" else students, waiting=parts)
        size = len(courses.students_of(db, visit.course.id))
    return page(visit.request, "site/instructor_home.html", homeworks=listed, counts=counts, size=size)


@router.get("")
def course(visit: AsMember) -> Response:
    return _instructor_home(visit) if visit.member.teaches else _student_home(visit)


@router.post("")
def change_course(visit: AsInstructor) -> Response:
    with visit.site.database.write() as db:
        course = db.get_one(Course, visit.course.id)
        course.title = courses.required_name(visit.text("title"), "the course a title")
        course.practice = bool(visit.text("practice"))
    return redirect(f"/courses/{course.id}", "The course's settings are saved.")


def _posted_assignment(visit: Visit) -> tuple[str, str]:
    """The YAML and a name for it, from a file, or else from the text box."""
    text, name = visit.text("source"), "assignment"
    if upload := visit.file("file"):
        name = name_of(upload)
        text = decode(upload.file.read(_LARGEST_ASSIGNMENT + 1), name)
    if ((upload and upload.size) or len(text)) > _LARGEST_ASSIGNMENT:
        raise InputError("an assignment may be 1 MB at most.", name)
    if not text.strip():
        raise InputError("Choose a file that holds an assignment.")
    return text, name


def _chooser(visit: Visit, error: str = "") -> Response:
    context = {"ready": catalogue.ready_assignments(), "topics": catalogue.topics(), "error": error}
    chosen = {"title": visit.text("title"), "ticked": visit.texts("template")}
    return page(visit.request, "site/new_homework.html", 400 if error else 200, **context, **chosen)


@router.get("/assignments/new")
def chooser(visit: AsInstructor) -> Response:
    return _chooser(visit)


@router.post("/assignments")
def add(visit: AsInstructor) -> Response:
    try:
        if ready := bank.ready_assignments().get(visit.text("ready")):
            text, name = read_text(ready), ready.name
        elif "title" in visit.form:
            text, name = homeworks.assignment_of(visit.text("title"), visit.texts("template")), "assignment"
        else:
            text, name = _posted_assignment(visit)
        published = not visit.text("hidden")
        homework = homeworks.add_homework(visit.site, visit.course.id, text, name, published=published)
    except GraderError as error:
        return _chooser(visit, str(error))
    seen = "Students can see it" if published else "Students cannot see it yet"
    return redirect(f"{visit.path_of(homework.id)}/settings", f"Added. {seen}.")


@router.get(_ONE + "/preview")
def preview(visit: AsInstructor, homework_id: Id, sample: int = 1) -> Response:
    homework = visit.homework(homework_id)
    variant = visit.site.processes.run_long(jobs.draw, homework.source, jobs.sample_student(sample))
    return page(visit.request, "site/preview.html", homework=homework, variant=variant, sample=sample)


def _settings(visit: Visit, homework: Homework, fields: dict[str, str], error: str = "") -> Response:
    with visit.site.database.read() as db:
        students = courses.students_of(db, visit.course.id)
    extended = [member for member in students if member.student_id in homework.policy.extensions]
    context: dict[str, Any] = {"fields": fields, "zones": sorted(available_timezones()), "extended": extended}
    return page(
        visit.request, "site/settings.html", 400 if error else 200, homework=homework, error=error, **context
    )


@router.get(_ONE + "/settings")
def settings(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    return _settings(visit, homework, fields_of(homework.policy))


@router.post(_ONE + "/settings")
def change_settings(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    fields = {name: visit.text(name) for name in fields_of(Policy())}
    try:
        with visit.site.database.write() as db:
            locked = lock_homework(db, homework_id)
            locked.published = bool(visit.text("published"))
            moved = homeworks.set_policy(db, locked, policy_from(fields, locked.policy))
    except InputError as error:
        return _settings(visit, homework, fields, str(error))
    return redirect(
        visit.request.url.path, "Saved." + (f" That moved {counted(moved, 'score')}." if moved else "")
    )


@router.post(_ONE + "/delete")
def delete(visit: AsInstructor, homework_id: Id) -> Response:
    title = visit.homework(homework_id).title
    with visit.site.database.write() as db:
        homeworks.delete_homework(db, homework_id)
    return redirect(visit.home, f"“{title}” is deleted.")


@router.get(_ONE + "/regrade")
def regrade_form(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    return page(visit.request, "site/regrade.html", homework=homework, source=homework.source, regrade=None)


@router.post(_ONE + "/regrade")
def regrade(visit: AsInstructor, homework_id: Id) -> Response:
    """Shows what would change. With `apply`, which names the revision that was previewed, changes it."""
    homework, source = visit.homework(homework_id), visit.text("source")
    try:
        source, name = _posted_assignment(visit)
        if visit.text("apply") not in ("", str(homework.revision)):
            raise InputError("The assignment was changed since that preview. Preview it again.")
        plan = regrading.plan(visit.site, homework, source, name)
        if visit.text("apply"):
            regrading.apply(visit.site, plan)
            notice = f"Regraded. The marks of {counted(len(plan.changes), 'student')} changed."
            return redirect(f"{visit.path_of(homework_id)}/summary", notice)
    except GraderError as error:
        context = {"homework": homework, "source": source, "regrade": None, "error": str(error)}
        return page(visit.request, "site/regrade.html", 400, **context)
    students = f"{visit.path_of(homework_id)}/students"
    links = {each.student_id: f"{students}/{each.work.member_id}" for each in plan.standings.values()}
    return page(
        visit.request, "site/regrade.html", homework=homework, source=source, regrade=plan, link=links.get
    )
