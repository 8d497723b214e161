"""The instructor's view of the outbox."""

from fastapi import APIRouter
from sqlalchemy import ColumnElement, select
from starlette.responses import Response

from grader.errors import InputError
from grader.phrases import counted
from grader.web.access import AsInstructor, Id, whole_number
from grader.web.courses import homeworks_of
from grader.web.lti import outbox
from grader.web.lti.progress import progress_of
from grader.web.lti.sending import send_due
from grader.web.lti.tables import Context, Delivery, Pick
from grader.web.pages import page, redirect
from grader.web.tables import now

router = APIRouter(prefix="/courses/{course_id}/lms")


@router.get("")
def overview(visit: AsInstructor) -> Response:
    with visit.site.database.read() as db:
        listed = homeworks_of(db, visit.course.id)
        contexts = db.scalars(select(Context).filter_by(course_id=visit.course.id)).all()
        picks = select(Pick.id).where(Pick.member_id == visit.member.id, Pick.expires > now())
        return page(
            visit.request,
            "site/lti/outbox.html",
            contexts=contexts,
            progresses=[progress_of(db, homework) for homework in listed] if contexts else [],
            pick_id=db.scalar(picks.order_by(Pick.id.desc()).limit(1)),
        )


@router.post("/assignments/{homework_id}/send")
def send_again(visit: AsInstructor, homework_id: Id) -> Response:
    homework, which = visit.homework(homework_id), visit.text("which")
    if which == "all":
        conditions: list[ColumnElement[bool]] = []
    elif which == "stuck":  # not those that the LMS holds newer scores for: that takes a deliberate choice
        conditions = [Delivery.state.in_(["waiting", "refused"])]
    elif (delivery_id := whole_number(which)) is not None:
        conditions = [Delivery.id == delivery_id]
    else:
        raise InputError("Choose the scores to send.")
    with visit.site.database.write() as db:
        queued = outbox.send_again(db, homework.id, *conditions)
    visit.site.wake(send_due)
    return redirect(f"{visit.home}/lms", f"Sending {counted(queued, 'score')} again.")
