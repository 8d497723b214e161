"""Signing in and out, the list of courses, and what needs no session."""

from pathlib import PurePosixPath

from fastapi import APIRouter, Request
from sqlalchemy import select, true
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from grader.web import courses, credentials
from grader.web.access import AsMember, AsOwner, identify, not_found
from grader.web.pages import overrides_of, page, redirect, static_files
from grader.web.sessions import end_sessions, sessions_of, start_session
from grader.web.site import site_of
from grader.web.tables import Course

router = APIRouter()

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".png": "image/png"}


@router.get("/healthz")
async def health() -> Response:
    return JSONResponse({"status": "ok"})


@router.get("/static/{name}")
async def static(request: Request, name: str) -> Response:
    data = static_files(overrides_of(site_of(request))).get(name)
    if data is None:
        raise not_found()
    kind = _MEDIA_TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
    return Response(data, media_type=kind, headers={"Cache-Control": "max-age=86400"})


@router.get("/sign-in/{secret}")
def sign_in(request: Request, secret: str) -> Response:
    site = site_of(request)
    with site.database.write() as db:
        for link in credentials.find(db, "link", secret):
            site.requests.spend(link.member_id)
            known = db.scalars(select(Course.id).limit(2)).all()
            course_id = link.member.course_id or (len(known) == 1 and known[0])
            response = redirect(f"/courses/{course_id}" if course_id else "/")
            # Revoking a link ends its sessions, but they outlive one that merely runs out.
            start_session(db, request, response, link.member, link=None if link.expires else link)
            return response
    site.failed_sign_ins.spend(request.client and request.client.host)
    raise HTTPException(
        401, "This link does not work. It may be cut short, or have been replaced. Ask for a new one."
    )


@router.post("/sign-out")
def sign_out(visit: AsMember) -> Response:
    response = redirect("/", "You are signed out.")
    with visit.site.database.write() as db:
        end_sessions(db, response, sessions_of(db, visit.request))
    return response


@router.get("/")
def front(request: Request) -> Response:
    with site_of(request).database.read() as db:
        members = [session.member for session in sessions_of(db, request)]
        is_owner = any(member.role == "owner" for member in members)
        theirs = true() if is_owner else Course.id.in_([member.course_id for member in members])
        listed = db.scalars(select(Course).where(theirs).order_by(Course.id.desc())).all()
    if not members:
        return page(request, "site/welcome.html")
    if len(listed) == 1 and not is_owner:
        return redirect(f"/courses/{listed[0].id}")
    identify(request)
    return page(request, "site/courses.html", courses=listed)


@router.post("/courses")
def add_course(visit: AsOwner) -> Response:
    with visit.site.database.write() as db:
        course = courses.add_course(db, visit.text("title"))
    return redirect(f"/courses/{course.id}")
