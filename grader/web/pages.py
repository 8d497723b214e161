"""Rendering pages, on the same templates and filters as the sheets and the feedback."""

import hashlib
from base64 import b64encode
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from jinja2 import Environment
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from grader.phrases import counted
from grader.reports.feedback import part_piece
from grader.reports.pages import environment, stylesheet
from grader.reports.sheets import TYPING_HINT
from grader.resources import TEMPLATES
from grader.web.sessions import set_cookie
from grader.web.site import Site, site_of

_NOTICES = ("zgrader-notice", "__Host-zgrader-notice-framed")  # a frame takes only the second
_STYLESHEETS = ("style.css", "results.css", "site/site.css")


def overrides_of(site: Site) -> Path | None:
    return Path(site.settings.templates) if site.settings.templates else None


@cache
def static_files(overrides: Path | None) -> dict[str, bytes]:
    folders = [root / "site" / "static" for root in (TEMPLATES, overrides) if root]
    files = {path.name: path.read_bytes() for folder in folders for path in folder.glob("*.*")}
    return files | {"site.css": "\n".join(stylesheet(overrides, name) for name in _STYLESHEETS).encode()}


@cache
def _environment(overrides: Path | None) -> Environment:
    versions = {name: hashlib.sha256(data).hexdigest()[:8] for name, data in static_files(overrides).items()}
    pages = environment(overrides).overlay(auto_reload=False)
    pages.filters = pages.filters | {"counted": counted}
    pages.globals = pages.globals | {
        "static": lambda name: f"/static/{name}?v={versions[name]}",
        "marked": partial(part_piece, overrides=overrides),
        "typing_hint": TYPING_HINT,
    }
    return pages


def page(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    visit = getattr(request.state, "visit", None)
    course = visit and visit.held_course
    notices = [name for name in _NOTICES if request.cookies.get(name) and not is_fetch(request)]
    common = {
        "me": visit and visit.member,
        "csrf_token": visit and visit.session.csrf,
        "framed": visit and visit.session.credential.frame_ancestors,
        "course": course,
        "home": f"/courses/{course.id}" if course else "",
        "path": request.url.path,
        "notice": unquote(request.cookies[notices[0]]) if notices else "",
        "error": "",
    }
    html = _environment(overrides_of(site_of(request))).get_template(template).render(common | context)
    response = HTMLResponse(html, status)
    for name in notices:
        set_cookie(response, name, "", timedelta(0))
    return response


def is_fetch(request: Request) -> bool:
    """Whether the page's script sent the request, and not the browser itself."""
    return request.headers.get("x-requested-with") == "fetch"


def redirect(path: str, notice: str = "") -> RedirectResponse:
    """Go to a page after a form, with a sentence to show there once."""
    response = RedirectResponse(path, 303)
    for name in _NOTICES if notice else ():
        set_cookie(response, name, quote(notice[:300]), timedelta(seconds=30))
    return response


def download(name: str, data: bytes | str) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    kind = {".csv": "text/csv", ".zip": "application/zip"}.get(Path(name).suffix, "application/octet-stream")
    return Response(data, media_type=kind, headers={"Content-Disposition": disposition})


def embedded(data: bytes) -> str:
    """A file as an address, for a page that offers what the site does not keep."""
    return f"data:application/octet-stream;base64,{b64encode(data).decode()}"
