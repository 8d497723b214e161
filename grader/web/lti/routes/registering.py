"""The owner's page: registering an LMS, its courses, and our keys."""

from dataclasses import fields

from fastapi import APIRouter
from sqlalchemy import select
from sqlalchemy.orm import Session
from starlette.responses import Response

from grader.errors import InputError
from grader.web.access import AsOwner, Id, Visit, not_found, whole_number
from grader.web.lti import admission, keys, platforms, tool
from grader.web.lti.platforms import Registration
from grader.web.lti.tables import Context, Platform
from grader.web.pages import page, redirect
from grader.web.site import site_url
from grader.web.tables import Course, Homework

router = APIRouter(prefix="/lti")

_LISTS = ("deployments", "addresses")


def _posted(visit: Visit) -> dict[str, str]:
    return {field.name: visit.text(field.name) for field in fields(Registration)}


def _registration(visit: Visit) -> Registration:
    texts = _posted(visit)
    deployments, addresses = (texts.pop(name).replace(",", " ").split() for name in _LISTS)
    return Registration(deployments=deployments, addresses=addresses, **texts)


def _platform(db: Session, platform_id: int) -> Platform:
    if platform := db.get(Platform, platform_id):
        return platform
    raise not_found()


def _overview(visit: Visit, error: str = "") -> Response:
    address, key = site_url(visit.request), keys.key_in_use(visit.site.database)
    with visit.site.database.read() as db:
        return page(
            visit.request,
            "site/lti/registration.html",
            400 if error else 200,
            address=address,
            settings=tool.tool_settings(address),
            canvas=tool.canvas_configuration(address),
            platforms=platforms.all_platforms(db),
            contexts=db.scalars(select(Context).order_by(Context.id.desc())).all(),
            set_courses=db.scalars(select(Course).where(Course.id.in_(select(Homework.course_id)))).all(),
            key_id=key.public["kid"],
            values=_posted(visit),
            error=error,
        )


@router.get("")
def overview(visit: AsOwner) -> Response:
    return _overview(visit)


@router.post("/platforms")
def add(visit: AsOwner) -> Response:
    try:
        with visit.site.database.write() as db:
            platform = platforms.register(db, _registration(visit))
    except InputError as error:
        return _overview(visit, str(error))
    return redirect(
        "/lti", f"{platform.name} is registered. Its instructors can now add zgrader to a course."
    )


@router.get("/platforms/{platform_id}")
def details(visit: AsOwner, platform_id: Id) -> Response:
    with visit.site.database.read() as db:
        platform = _platform(db, platform_id)
    values = {field.name: getattr(platform, field.name) for field in fields(Registration)}
    values |= {name: ", ".join(values[name]) for name in _LISTS}
    return page(visit.request, "site/lti/platform.html", values=values, active=platform.active)


@router.post("/platforms/{platform_id}")
def change(visit: AsOwner, platform_id: Id) -> Response:
    active = bool(visit.text("active"))
    try:
        with visit.site.database.write() as db:
            platform = platforms.register(db, _registration(visit), _platform(db, platform_id))
            platforms.set_active(db, platform, active)
    except InputError as error:
        context = {"values": _posted(visit), "active": active, "error": str(error)}
        return page(visit.request, "site/lti/platform.html", 400, **context)
    return redirect("/lti", f"{platform.name} is saved.")


@router.post("/contexts/{context_id}")
def connect(visit: AsOwner, context_id: Id) -> Response:
    with visit.site.database.write() as db:
        course = db.get(Course, whole_number(visit.text("course")) or 0)
        if course is None or db.get(Context, context_id) is None:
            raise not_found()
        admission.connect(db, context_id, course)
    return redirect("/lti", f"From its next launch, that LMS course uses “{course.title}”.")


@router.post("/keys")
def rotate(visit: AsOwner) -> Response:
    keys.rotate(visit.site.database)
    return redirect("/lti", "The next key is now in use. There is nothing to change in the LMS.")
