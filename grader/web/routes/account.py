"""A member's own sign-in link and API tokens."""

from typing import Any

from fastapi import APIRouter
from sqlalchemy import delete, func, select, update
from starlette.responses import Response

from grader.errors import InputError
from grader.web import credentials
from grader.web.access import AsInstructor, AsMember, Id, Visit, not_found
from grader.web.courses import required_name
from grader.web.pages import page, redirect
from grader.web.site import site_url
from grader.web.tables import Credential

router = APIRouter(prefix="/courses/{course_id}/account")

_MOST_TOKENS = 20


def _tokens(visit: Visit) -> Any:
    return (Credential.member_id == visit.member.id) & (Credential.kind == "token")


def _account(visit: Visit, new_token: str = "", new_link: str = "") -> Response:
    with visit.site.database.read() as db:
        tokens = db.scalars(select(Credential).where(_tokens(visit)).order_by(Credential.id)).all()
    return page(visit.request, "site/account.html", tokens=tokens, new_token=new_token, new_link=new_link)


@router.get("")
def account(visit: AsMember) -> Response:
    return _account(visit)


@router.post("/link")
def replace_own_link(visit: AsInstructor) -> Response:
    """A new link, which ends the earlier ones and every session but this."""
    this = Credential.id == visit.session.credential.id
    with visit.site.database.write() as db:
        db.execute(update(Credential).where(this).values(parent_id=None))
        db.execute(delete(Credential).where(Credential.member_id == visit.member.id, ~this, ~_tokens(visit)))
        secret = credentials.issue(db, visit.member, "link")
    return _account(visit, new_link=credentials.link_address(site_url(visit.request), secret))


@router.post("/tokens")
def add_token(visit: AsMember) -> Response:
    label = required_name(visit.text("label"), "the token a name")
    with visit.site.database.write() as db:
        if db.scalars(select(func.count()).where(_tokens(visit))).one() >= _MOST_TOKENS:
            raise InputError(f"You have {_MOST_TOKENS} tokens. Revoke one first.")
        secret = credentials.issue(db, visit.member, "token", label=label)
    return _account(visit, new_token=secret)


@router.post("/tokens/{token_id}/revoke")
def revoke_token(visit: AsMember, token_id: Id) -> Response:
    with visit.site.database.write() as db:
        token = db.scalar(select(Credential).where(_tokens(visit), Credential.id == token_id))
        if token is None:
            raise not_found()
        db.delete(token)
    return redirect(f"{visit.home}/account", f"The token “{token.label}” is revoked.")
