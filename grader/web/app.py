"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from anyio import to_thread
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, Response

from grader.errors import GraderError
from grader.web import credentials
from grader.web.guard import Guard, security_headers
from grader.web.issuing import issue
from grader.web.lti.logins import is_framed
from grader.web.lti.sending import send_due
from grader.web.lti.validation import forget_nonces
from grader.web.pages import is_fetch, page
from grader.web.routes import ROUTERS, api
from grader.web.site import Settings, Site, log
from grader.web.tables import storable
from grader.web.threads import limit_threads

_TITLES = {
    401: "Please sign in",
    403: "Not allowed",
    404: "Not found",
    413: "Too large",
    429: "Slow down a little",
    500: "Something went wrong",
    503: "The site is busy",
}


def _refusal(request: Request, status: int, message: str) -> Response:
    message = storable(message)
    if request.url.path.startswith("/api/") or is_fetch(request):
        return JSONResponse({"detail": message}, status)
    if status == 401 and is_framed(request):
        request.state.frame_ancestors = "*"  # nothing here is private, and an LMS would show a blank frame
    title = _TITLES.get(status, "That did not work")
    return page(request, "site/refusal.html", status, title=title, message=message)


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        message = "There is no such page." if error.detail == "Not Found" else error.detail
        response = _refusal(request, error.status_code, message)
        response.headers.update(error.headers or {})
        return response
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        if fault["loc"][0] == "path":
            return _refusal(request, 404, "There is no such page.")
        place = ".".join(map(str, fault["loc"]))
        return _refusal(request, 422, f"{place}: {fault['msg']}")
    if isinstance(error, OperationalError | PoolTimeout):
        log.error("The database did not answer: %s", error)
        return _refusal(request, 503, "The database did not answer. Try again in a moment.")
    return _refusal(request, 400, str(error))


def _apologise(request: Request, error: Exception) -> Response:
    response = _refusal(request, 500, "The fault is ours, and has been logged. Go back and try again.")
    response.headers.update(security_headers(request.scope))  # this one is sent from outside the Guard
    return response


def _forget_expired(site: Site) -> None:
    with site.database.write() as db:
        credentials.forget_expired(db)


# Each runs in a thread of every worker, with the seconds between its runs.
TASKS = {issue: 30, send_due: 1, _forget_expired: 3600, forget_nonces: 3600}


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    site: Site = app.state.site
    limit_threads()
    site.database.migrate()
    for task, seconds in TASKS.items():
        site.repeat(task, seconds)
    yield
    await to_thread.run_sync(site.close)


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(
        title="zgrader",
        version=version("zgrader"),
        description=api.__doc__ or "",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # the ready-made viewers load scripts from other hosts
        redoc_url=None,
        lifespan=_lifespan,
    )
    app.state.site = Site(settings)
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.include_router(api.router)
    expected = (HTTPException, RequestValidationError, GraderError, ClientDisconnect)
    for kind in (*expected, OperationalError, PoolTimeout):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(Exception, _apologise)
    app.add_middleware(Guard)
    return app
