"""What a platform calls, or sends a browser to. These need no session."""

from collections.abc import Mapping
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request
from sqlalchemy.orm import Session
from starlette.responses import JSONResponse, RedirectResponse, Response

from grader.web.lti import admission, keys, links, logins, tool
from grader.web.lti.logins import Login, Refusal, is_framed, quoted
from grader.web.lti.messages import Launch
from grader.web.lti.platforms import origins
from grader.web.lti.tables import Context, Platform
from grader.web.lti.validation import validate
from grader.web.pages import page, redirect
from grader.web.sessions import start_session
from grader.web.site import log, site_of
from grader.web.tables import Member

router = APIRouter()

_PROBE = "cookie_test"


async def _fields(request: Request) -> dict[str, str]:
    if request.method == "GET":
        return dict(request.query_params)
    async with request.form(max_files=0) as form:
        return {name: value for name, value in form.items() if isinstance(value, str)}


Fields = Annotated[dict[str, str], Depends(_fields)]


def _refused(request: Request, refusal: Refusal) -> Response:
    log.warning("A launch was refused. %s", refusal)
    request.state.frame_ancestors = "*"  # the page offers nothing to click, and must be seen in any LMS
    return page(request, "site/lti/refused.html", refusal.status, refusal=refusal)


@router.get(tool.KEYS)
def key_set(request: Request) -> Response:
    return JSONResponse(keys.key_set(site_of(request).database), headers={"Cache-Control": "max-age=300"})


def _log_in(request: Request, fields: Mapping[str, str]) -> Response:
    parameters = {name: fields[name] for name in logins.PARAMETERS if name in fields}
    with site_of(request).database.read() as db:
        platform = logins.platform_for(db, parameters)
    again = f"{tool.LOGIN}?{urlencode(parameters)}"
    if _PROBE in fields:
        if login := Login.held_by(request, fields[_PROBE]):
            return RedirectResponse(logins.authentication_url(request, platform, login, parameters), 302)
        request.state.frame_ancestors = " ".join(origins(platform))
        return page(request, "site/lti/new_window.html", address=again)
    login = Login.begin(platform)
    # In a frame, first see whether the cookie holds. Afterwards is too late: Moodle honours a hint only once.
    if is_framed(request):
        response = RedirectResponse(f"{again}&{_PROBE}={login.state}", 302)
    else:
        response = RedirectResponse(logins.authentication_url(request, platform, login, parameters), 302)
    login.keep(request, response)
    return response


@router.api_route(tool.LOGIN, methods=["GET", "POST"])
def log_in(request: Request, fields: Fields) -> Response:
    try:
        return _log_in(request, fields)
    except Refusal as refusal:
        return _refused(request, refusal)


def _destination(db: Session, context: Context, member: Member, launch: Launch) -> str:
    home = f"/courses/{context.course_id}"
    link = None if launch.is_deep_linking else links.link_of(db, context, launch)
    if link and link.homework_id:
        return f"{home}/assignments/{link.homework_id}"
    if link and not member.teaches:
        raise Refusal(
            "The link names no assignment of this course. An instructor who opens it can choose one.",
            "Your instructor has not chosen the homework for this link yet. Please tell them.",
            404,
        )
    return f"{home}/lms/choices/{links.open_pick(db, context, member, launch, link).id}"


def _launch(request: Request, fields: Mapping[str, str]) -> Response:
    site = site_of(request)
    if "error" in fields:
        raise Refusal(
            f"The LMS did not sign you in: {quoted(fields.get('error_description', fields['error']))}."
        )
    if not fields.get("id_token"):
        raise Refusal('The launch has no "id_token". An LMS must start it, with LTI 1.3.', status=400)
    login = Login.held_by(request, fields.get("state", ""))
    if login is None:
        raise Refusal(
            "The state is not one that this browser holds. The launch began elsewhere, has been used already "
            "or is over ten minutes old, or else the browser blocks cookies."
        )
    with site.database.read() as db:
        platform = db.get(Platform, login.platform_id)
    if platform is None or not platform.active:
        raise Refusal("This LMS is not registered here and switched on.")
    launch = validate(site, login, platform, fields["id_token"])
    with site.database.write() as db:
        try:
            context = admission.context_of(db, platform, launch)
            member = admission.member_of(db, context, launch)
            response: Response = redirect(_destination(db, context, member, launch))
        except Refusal as refusal:
            response = _refused(request, refusal)  # what the launch told us is still kept
        else:
            ancestors = " ".join(origins(platform)) if is_framed(request) else None
            start_session(db, request, response, member, frame_ancestors=ancestors)
    login.end(request, response)
    return response


@router.api_route(tool.LAUNCH, methods=["GET", "POST"])
def launch(request: Request, fields: Fields) -> Response:
    try:
        # A token in an address would be logged along the way, so a GET is only ever told what is missing.
        return _launch(request, fields if request.method == "POST" else {})
    except Refusal as refusal:
        return _refused(request, refusal)
