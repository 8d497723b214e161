"""An instructor chooses the homework that a link in the LMS opens."""

from fastapi import APIRouter
from sqlalchemy import delete
from sqlalchemy.orm import joinedload
from starlette.exceptions import HTTPException
from starlette.responses import Response

from grader.errors import InputError
from grader.exercises import bank
from grader.files import read_text
from grader.web import catalogue, homeworks
from grader.web.access import AsInstructor, Id, Visit, whole_number
from grader.web.courses import homeworks_of
from grader.web.locks import lock_homework
from grader.web.lti import links
from grader.web.lti.admission import lock_context
from grader.web.lti.platforms import origins
from grader.web.lti.tables import Context, Link, Pick
from grader.web.pages import page, redirect
from grader.web.site import site_url
from grader.web.tables import Homework, now

router = APIRouter(prefix="/courses/{course_id}/lms/choices/{pick_id}")


def _pick(visit: Visit, pick_id: int) -> Pick:
    with visit.site.database.read() as db:
        pick = db.get(Pick, pick_id, options=[joinedload(Pick.context).joinedload(Context.platform)])
    is_theirs = pick and (pick.member_id, pick.context.course_id) == (visit.member.id, visit.course.id)
    if pick is None or not is_theirs or pick.expires < now():
        raise HTTPException(404, "This choice has been made, or has run out. Start again from your LMS.")
    return pick


@router.get("")
def picker(visit: AsInstructor, pick_id: Id) -> Response:
    pick = _pick(visit, pick_id)
    with visit.site.database.read() as db:
        listed = homeworks_of(db, visit.course.id)
    titles = {homework.title for homework in listed}
    ready = {name: entry for name, entry in catalogue.ready_assignments().items() if entry[0] not in titles}
    return page(visit.request, "site/lti/picker.html", pick=pick, homeworks=listed, ready=ready)


def _chosen(visit: Visit) -> Homework:
    if homework_id := whole_number(visit.text("homework")):
        return visit.homework(homework_id)
    if path := bank.ready_assignments().get(visit.text("ready")):
        return homeworks.add_homework(visit.site, visit.course.id, read_text(path), path.name)
    raise InputError("Choose an assignment.")


@router.post("")
def choose(visit: AsInstructor, pick_id: Id) -> Response:
    pick = _pick(visit, pick_id)
    homework = None if pick.settings and visit.text("cancel") else _chosen(visit)
    with visit.site.database.write() as db:
        lock_context(db, pick.context_id)
        if homework:
            lock_homework(db, homework.id).published = True
        if homework and pick.link_id:
            link = db.get_one(Link, pick.link_id)
            links.point(db, link, homework.id, link.line_item)
        db.execute(delete(Pick).where(Pick.id == pick.id))
    if pick.settings is None:
        assert homework is not None
        address = f"{visit.path_of(homework.id)}/settings"
        return redirect(address, "The link now opens this assignment.")
    visit.request.state.form_action = " ".join(origins(pick.context.platform))
    return page(
        visit.request,
        "site/lti/returning.html",
        homework=homework,
        address=pick.settings["deep_link_return_url"],
        token=links.deep_link(visit.site.database, site_url(visit.request), pick, homework),
    )
