"""Following a class: the summary, what needs a person, and one student's work."""

from fastapi import APIRouter
from sqlalchemy import func, select
from starlette.responses import Response

from grader.errors import InputError
from grader.marking import Tally, mark_from_json
from grader.marking.stored import submission_from_json
from grader.web import homeworks, results
from grader.web.access import AsInstructor, Id, Visit, member_of, not_found, whole_number
from grader.web.attempts import drafts_of
from grader.web.disclosure import problem_view
from grader.web.issuing import pending, work_for
from grader.web.locks import lock_homework, lock_work
from grader.web.pages import page, redirect
from grader.web.rules import time_field, with_extension
from grader.web.standing import load_standing
from grader.web.tables import Homework, Member, Work, now

router = APIRouter(prefix="/courses/{course_id}/assignments/{homework_id}")

_REVIEW_PAGE = 30  # students


def _work(visit: Visit, homework_id: int, member_id: int) -> tuple[Member, int]:
    visit.homework(homework_id)
    with visit.site.database.read() as db:
        member = member_of(db, visit.course, member_id)
    if member.teaches:
        raise not_found()
    return member, work_for(visit.site, homework_id, member_id)


@router.get("/summary")
def summary(visit: AsInstructor, homework_id: Id) -> Response:
    homework, tally, links = visit.homework(homework_id), Tally(), {}
    with visit.site.database.read() as db:
        for work, variant, marks in results.class_results(db, homework):
            tally.add(variant, marks)
            links[variant.student.id] = f"{visit.path_of(homework_id)}/students/{work.member_id}"
        waiting = db.scalar(select(func.count()).select_from(pending(Homework.id == homework_id).subquery()))
        failed = (
            select(Member, Work.fault).join(Work).where(Work.homework_id == homework_id, Work.fault != "")
        )
        faults = db.execute(failed.where(Member.active)).all()
    context = {"summary": tally.summary(), "link": links.get, "undrawn": waiting, "faults": faults}
    return page(visit.request, "site/summary.html", 200, homework=homework, **context)


@router.get("/review")
def review(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    with visit.site.database.read() as db:
        waiting = list(results.class_results(db, homework, Work.needs_person > 0))
    waiting.sort(key=lambda result: result[0].status != "review")  # an undecided answer holds up a grade
    items = [
        (work.member, problem, part, mark)
        for work, variant, marks in waiting[:_REVIEW_PAGE]
        for problem in variant.problems
        for part in problem.parts
        for mark in marks.marks
        if mark.label == part.label and mark.needs_person
    ]
    count = sum(work.needs_person for work, _, _ in waiting)
    return page(visit.request, "site/review.html", homework=homework, items=items, count=count)


@router.get("/students/{member_id}")
def student(visit: AsInstructor, homework_id: Id, member_id: Id) -> Response:
    member, work_id = _work(visit, homework_id, member_id)
    with visit.site.database.read() as db:
        standing = load_standing(db, work_id)
        drafts = drafts_of(db, work_id)
    policy, extended = standing.policy, standing.student_id in standing.policy.extensions
    return page(
        visit.request,
        "site/student.html",
        homework=standing.work.homework,
        student=member,
        standing=standing,
        views=[problem_view(standing, problem, now()) for problem in standing.variant.problems],
        history=[(attempt, mark_from_json(attempt.mark)) for attempt in standing.attempts],
        hand_ins=[submission_from_json(row.submission) for row in standing.hand_ins],
        drafts=drafts,
        extension=time_field(policy.due_for(standing.student_id), policy) if extended else "",
    )


@router.post("/students/{member_id}/overrides")
def override(visit: AsInstructor, homework_id: Id, member_id: Id) -> Response:
    member, work_id = _work(visit, homework_id, member_id)
    label = visit.text("part")
    with visit.site.database.write() as db:
        results.override(db, work_id, label, visit.text("score"), visit.text("comment"), visit.member)
    back = (
        "review" if visit.text("reviewing") else f"students/{member_id}" + (f"#part-{label}" if label else "")
    )
    return redirect(
        f"{visit.path_of(homework_id)}/{back}", f"Saved for {member.called}: {label or 'the total'}."
    )


@router.post("/students/{member_id}/extension")
def extend(visit: AsInstructor, homework_id: Id, member_id: Id) -> Response:
    member, work_id = _work(visit, homework_id, member_id)
    extra = whole_number(visit.text("extra_attempts") or "0")
    if extra is None or extra > 999:
        raise InputError("Extra attempts must be a whole number from 0 to 999.")
    with visit.site.database.write() as db:
        homework = lock_homework(db, homework_id)
        policy = with_extension(homework.policy, member.student.id, visit.text("due"))
        homeworks.set_policy(db, homework, policy, member_id)
        work = lock_work(db, work_id)
        work.extra_attempts = extra
        work.revision += 1
    return redirect(f"{visit.path_of(homework_id)}/students/{member_id}", f"Saved for {member.called}.")
