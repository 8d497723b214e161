"""A browser's sessions. Each course has its own cookie, so that two courses can be open side by side."""

import hmac
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete
from sqlalchemy.orm import Session
from starlette.requests import Request
from starlette.responses import Response

from grader.web import credentials
from grader.web.site import is_secure
from grader.web.tables import Credential, Member

LIFETIME = timedelta(days=30)
FRAMED_LIFETIME = timedelta(hours=12)  # the platform signs its users in again at every launch
_NAME = "zgrader-session-"
_MOST_COOKIES = 50


@dataclass(frozen=True, slots=True)
class BrowserSession:
    credential: Credential
    cookie: str
    csrf: str

    @property
    def member(self) -> Member:
        return self.credential.member


def sessions_of(db: Session, request: Request) -> list[BrowserSession]:
    """The sessions in force that the request carries, newest first."""
    prefix = _prefix(request)
    held = [
        (name, secret)
        for name, secret in request.cookies.items()
        if name.startswith((prefix, "__Host-" + _NAME))
    ][-_MOST_COOKIES:]
    by_digest = {credentials.digest(secret): (name, secret) for name, secret in held}
    found = []
    for credential in credentials.find(db, "session", *(secret for _, secret in held)):
        name, secret = by_digest[credential.digest]
        found.append(
            BrowserSession(credential, name, hmac.new(secret.encode(), b"csrf", "sha256").hexdigest())
        )
    return found


def start_session(
    db: Session,
    request: Request,
    response: Response,
    member: Member,
    *,
    link: Credential | None = None,
    frame_ancestors: str | None = None,
) -> None:
    """Sign the browser in as the member, in place of whoever it was in that course.

    With `frame_ancestors` (origins, separated by spaces) the session works inside those sites' frames.
    """
    framed = frame_ancestors is not None
    rivals = [
        session
        for session in sessions_of(db, request)
        if member.course_id is None or session.member.course_id in (None, member.course_id)
    ]
    end_sessions(db, response, rivals)
    lifetime = FRAMED_LIFETIME if framed else LIFETIME
    secret = credentials.issue(
        db, member, "session", lifetime=lifetime, parent=link, frame_ancestors=frame_ancestors
    )
    course = member.course_id or 0
    name = f"__Host-{_NAME}{course}-framed" if framed else f"{_prefix(request)}{course}"
    set_cookie(response, name, secret, lifetime)


def end_sessions(db: Session, response: Response, sessions: list[BrowserSession]) -> None:
    for session in sessions:
        db.execute(delete(Credential).where(Credential.id == session.credential.id))
        set_cookie(response, session.cookie, "", timedelta(0))


def _prefix(request: Request) -> str:
    # A browser lets no other host of the same domain set a cookie whose name starts with __Host-.
    return "__Host-" + _NAME if is_secure(request) else _NAME


def set_cookie(response: Response, name: str, value: str, lifetime: timedelta) -> None:
    """Its name decides its attributes: `__Host-` makes it secure, and `-framed` lets it live in a frame."""
    # Written out, because the standard library learns `Partitioned` only in Python 3.14.
    attributes = [f"{name}={value}", "Path=/", "HttpOnly", f"Max-Age={int(lifetime.total_seconds())}"]
    attributes += ["SameSite=None", "Partitioned"] if name.endswith("-framed") else ["SameSite=Lax"]
    if name.startswith("__Host-"):
        attributes.append("Secure")
    response.headers.append("set-cookie", "; ".join(attributes))
