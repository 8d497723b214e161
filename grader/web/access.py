"""Who may do what. Every page takes one of the dependencies at the end, which also check CSRF."""

import hmac
import re
from collections.abc import AsyncIterator, Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Path, Request
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException

from grader.errors import InputError
from grader.exercises.variant import Part
from grader.web.limits import UPLOAD_BYTES
from grader.web.sessions import BrowserSession, sessions_of
from grader.web.site import Site, site_of, site_url
from grader.web.tables import Course, Homework, Member, storable

Id = Annotated[int, Path(ge=1, lt=2**31)]


def whole_number(text: str) -> int | None:
    """None unless it is one, and small enough for a database to look up."""
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


@dataclass(frozen=True, slots=True)
class Visit:
    """A request by a member. Its rows are detached: to change one, get it again in a transaction."""

    request: Request
    session: BrowserSession
    held_course: Course | None
    tokens: tuple[bytes, ...]  # the CSRF tokens that its forms may carry
    form: FormData = field(default_factory=FormData)

    @property
    def site(self) -> Site:
        return site_of(self.request)

    @property
    def member(self) -> Member:
        return self.session.member

    @property
    def course(self) -> Course:
        assert self.held_course is not None, "the route has no {course_id}"
        return self.held_course

    @property
    def home(self) -> str:
        return f"/courses/{self.course.id}"

    def path_of(self, homework_id: int) -> str:
        return f"{self.home}/assignments/{homework_id}"

    def homework(self, homework_id: int) -> Homework:
        with self.site.database.read() as db:
            return homework_for(db, self.member, homework_id, self.course.id)

    def text(self, name: str) -> str:
        """A field of the posted form; empty if it is absent."""
        value = self.form.get(name)
        return storable(value).replace("\r\n", "\n").strip() if isinstance(value, str) else ""

    def texts(self, name: str) -> list[str]:
        return [value for value in self.form.getlist(name) if isinstance(value, str)]

    def file(self, name: str) -> UploadFile | None:
        value = self.form.get(name)
        return value if isinstance(value, UploadFile) and value.filename else None

    def required_file(self, name: str) -> UploadFile:
        if upload := self.file(name):
            return upload
        raise InputError("Choose a file first.")


def not_found() -> HTTPException:
    return HTTPException(404, "There is no such page, or it is not yours to see.")


def homework_for(db: Session, member: Member, homework_id: int, course_id: int | None = None) -> Homework:
    """The homework, if the member may know of it."""
    homework = db.get(Homework, homework_id)
    if homework is None or {member.course_id, course_id} - {None, homework.course_id}:
        raise not_found()
    if not (homework.published or member.teaches):
        raise not_found()
    return homework


def member_of(db: Session, course: Course, member_id: int) -> Member:
    member = db.get(Member, member_id)
    if member is None or member.course_id != course.id:
        raise not_found()
    return member


def part_in(parts: Iterable[Part], label: str) -> Part:
    for part in parts:
        if part.label == label:
            return part
    raise HTTPException(404, f'There is no part "{label}".')


def identify(request: Request) -> Visit:
    site = site_of(request)
    named = request.path_params.get("course_id")
    with site.database.read() as db:
        sessions = sessions_of(db, request)
        if not sessions:
            raise HTTPException(401, "Open your private link to sign in, or come here from your LMS.")
        course = None
        if named is None:
            sessions.sort(key=lambda session: session.member.role != "owner")
        else:
            course_id = whole_number(named) or 0
            sessions = [session for session in sessions if session.member.course_id in (None, course_id)]
            course = db.get(Course, course_id)
            if not sessions or course is None:
                raise not_found()
    site.requests.spend(sessions[0].member.id)
    request.state.frame_ancestors = sessions[0].credential.frame_ancestors
    # Outside a course (signing out), the form may come from a page of any of the browser's sessions.
    tokens = tuple(session.csrf.encode() for session in (sessions[:1] if course else sessions))
    visit = request.state.visit = Visit(request, sessions[0], course, tokens)
    return visit


def _refuse_other_origins(request: Request) -> None:
    origin = request.headers.get("origin", "null")
    ours = (urlsplit(site_url(request)).netloc, request.headers.get("host"))
    if origin != "null" and origin.partition("://")[2] not in ours:
        raise HTTPException(403, "That request came from another site.")


def _admitting(allowed: Callable[[Member], bool], refusal: str) -> Callable[[Request], AsyncIterator[Visit]]:
    async def admit(request: Request) -> AsyncIterator[Visit]:
        visit = await run_in_threadpool(identify, request)
        if not allowed(visit.member):
            raise HTTPException(403, refusal)
        if request.method in ("GET", "HEAD"):
            yield visit
            return
        _refuse_other_origins(request)
        if visit.member.teaches:
            request.state.body_limit = UPLOAD_BYTES
        async with request.form(max_files=2) as form:
            visit = replace(visit, form=form)
            if not any(hmac.compare_digest(visit.text("csrf").encode(), token) for token in visit.tokens):
                raise HTTPException(403, "This page is out of date. Reload it and try again.")
            yield visit

    return admit


AsMember = Annotated[Visit, Depends(_admitting(lambda member: True, ""))]
AsStudent = Annotated[Visit, Depends(_admitting(lambda member: not member.teaches, "This is for students."))]
AsInstructor = Annotated[
    Visit, Depends(_admitting(lambda member: member.teaches, "This is for instructors."))
]
AsOwner = Annotated[
    Visit, Depends(_admitting(lambda member: member.role == "owner", "This is for the owner of the site."))
]
