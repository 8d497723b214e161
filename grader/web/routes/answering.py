"""A student's homework page, and answering on it."""

from fastapi import APIRouter
from starlette.exceptions import HTTPException
from starlette.responses import Response

from grader.web.access import AsMember, AsStudent, Id, Visit, part_in, whole_number
from grader.web.attempts import Receipt, drafts_of, save_draft, submit
from grader.web.disclosure import note_keys_seen, open_standing, open_work, problem_view
from grader.web.issuing import variant_of
from grader.web.limits import ANSWER_CHARACTERS
from grader.web.pages import is_fetch, page, redirect
from grader.web.reading import reading_of
from grader.web.standing import Standing
from grader.web.tables import Work, now

router = APIRouter(prefix="/courses/{course_id}/assignments/{homework_id}")


def _show(visit: Visit, standing: Standing, label: str = "", receipt: Receipt | None = None) -> Response:
    """The whole page; or, for the script, only the problem that has just been answered."""
    time = now()
    found = standing.find(label) if is_fetch(visit.request) else None
    problems = [found[0]] if found else standing.variant.problems
    views = [problem_view(standing, problem, time) for problem in problems]
    note_keys_seen(visit.site, standing, views)
    with visit.site.database.read() as db:
        drafts = {label: draft.text for label, draft in drafts_of(db, standing.work.id).items()}
    context = {
        "homework": standing.work.homework,
        "standing": standing,
        "views": views,
        "drafts": drafts,
        "notes": {label: receipt.note} if receipt else {},
        "time": time,
    }
    status = 409 if receipt and receipt.mark is None else 200
    return page(visit.request, "site/answered.html" if found else "site/homework.html", status, **context)


def _keep(visit: Visit, work: Work, label: str, text: str) -> None:
    if len(text) > ANSWER_CHARACTERS:
        raise HTTPException(413, f"An answer may have {ANSWER_CHARACTERS:,} characters.")
    with visit.site.database.write() as db:
        save_draft(db, work.id, label, text, visit.request.state.arrived)


@router.get("")
def homework(visit: AsMember, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    if visit.member.teaches:
        return redirect(f"{visit.request.url.path}/summary")
    opens = homework.policy.opens
    if opens and now() < opens:
        return page(visit.request, "site/not_yet.html", homework=homework)
    return _show(visit, open_standing(visit.site, visit.member, homework_id, visit.course.id))


@router.post("/parts/{label}/draft")
def draft(visit: AsStudent, homework_id: Id, label: str) -> Response:
    """Keep what has been typed so far, and show how it is read."""
    work = open_work(visit.site, visit.member, homework_id, visit.course.id)
    key, text = part_in(variant_of(work).parts, label).key, visit.text("answer")
    _keep(visit, work, label, text)
    return page(visit.request, "site/reading.html", reading=reading_of(text, key))


@router.post("/parts/{label}")
def answer(visit: AsStudent, homework_id: Id, label: str) -> Response:
    standing = open_standing(visit.site, visit.member, homework_id, visit.course.id)
    part_in(standing.variant.parts, label)
    text, seen = visit.text("answer"), whole_number(visit.text("seen"))
    receipt = submit(visit.site, standing, label, text, visit.request.state.arrived, seen)
    if receipt.mark is None and text:
        _keep(visit, standing.work, label, text)
    if receipt.mark is None or is_fetch(visit.request):
        return _show(visit, receipt.standing, label, receipt)
    return redirect(f"{visit.path_of(homework_id)}#part-{label}")
