"""Sign-in links, API tokens and sessions. Only a hash of each secret is stored."""

import hashlib
import secrets
from datetime import timedelta
from typing import Literal

from sqlalchemy import bindparam, delete, or_, select
from sqlalchemy.orm import Session, joinedload

from grader.web.tables import Credential, Member, now

Kind = Literal["link", "token", "session"]

# Built once, like the other queries that every keystroke needs: building one costs as much as running it.
_IN_FORCE = (
    select(Credential)
    .options(joinedload(Credential.member).joinedload(Member.course))
    .where(Credential.kind == bindparam("kind"), Credential.digest.in_(bindparam("digests", expanding=True)))
    .where(or_(Credential.expires.is_(None), Credential.expires > bindparam("now")))
    .order_by(Credential.id.desc())
)


def digest(secret: str) -> str:
    # A secret is 192 random bits, so a slow or salted hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(
    db: Session,
    member: Member,
    kind: Kind,
    *,
    label: str = "",
    lifetime: timedelta | None = None,
    parent: Credential | None = None,
    frame_ancestors: str | None = None,
) -> str:
    """A new secret. This is the only time it can be read."""
    secret = secrets.token_hex(24)
    db.add(
        Credential(
            member_id=member.id,
            kind=kind,
            digest=digest(secret),
            label=label,
            expires=now() + lifetime if lifetime else None,
            parent_id=parent.id if parent else None,
            frame_ancestors=frame_ancestors,
        )
    )
    return secret


def find(db: Session, kind: Kind, *candidates: str) -> list[Credential]:
    """Those of the secrets that are in force, newest first, each with its member and course."""
    if not candidates:
        return []
    wanted = {"kind": kind, "digests": [digest(secret) for secret in candidates], "now": now()}
    return [credential for credential in db.scalars(_IN_FORCE, wanted) if credential.member.active]


def revoke_all(db: Session, member: Member) -> None:
    """End the member's links, sessions and tokens: whoever held one could have made the others."""
    db.execute(delete(Credential).where(Credential.member_id == member.id))


def replace_link(db: Session, member: Member) -> str:
    revoke_all(db, member)
    return issue(db, member, "link")


def forget_expired(db: Session) -> None:
    db.execute(delete(Credential).where(Credential.expires < now()))


def link_address(site_url: str, secret: str) -> str:
    return f"{site_url}/sign-in/{secret}"
