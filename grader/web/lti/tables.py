"""The LTI tables. They tie an LMS's ids to the site's courses, members and homeworks."""

import secrets
from datetime import datetime
from typing import Literal

from sqlalchemy import JSON, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from grader.web.tables import Base, Course, Homework, Json, Member, Role, now, owned_by

# "superseded" is a refusal because the LMS holds a score with a timestamp that is no older.
State = Literal["waiting", "arrived", "refused", "superseded"]


class Platform(Base):
    """An LMS, as its administrator registered us. Hosted Canvas sites share an issuer, not a client id."""

    __tablename__ = "lti_platforms"
    __table_args__ = (UniqueConstraint("issuer", "client_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    issuer: Mapped[str]
    client_id: Mapped[str]
    deployments: Mapped[list[str]] = mapped_column(JSON)
    auth_url: Mapped[str]
    token_url: Mapped[str]
    keys_url: Mapped[str]
    audience: Mapped[str]  # of a token request, where it is not the token URL
    addresses: Mapped[list[str]] = mapped_column(JSON)  # its origins beyond those of the URLs above
    active: Mapped[bool] = mapped_column(default=True)
    key_set: Mapped[Json] = mapped_column(default=dict)  # its public keys by id, as last fetched
    keys_fetched: Mapped[datetime | None]
    paused_until: Mapped[datetime | None]  # no score is sent before this
    trouble: Mapped[str] = mapped_column(default="")  # the cause of the last pause, until a score arrives


class SigningKey(Base):
    __tablename__ = "lti_keys"

    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    private: Mapped[str]  # PEM
    public: Mapped[Json]  # JWK


class SpentNonce(Base):
    __tablename__ = "lti_nonces"

    nonce: Mapped[str] = mapped_column(primary_key=True)
    spent: Mapped[datetime] = mapped_column(default=now)


class Context(Base):
    """A course of the LMS. Lock this row to change its accounts or links."""

    __tablename__ = "lti_contexts"
    __table_args__ = (UniqueConstraint("platform_id", "lms_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    platform_id: Mapped[int] = owned_by("lti_platforms")
    lms_id: Mapped[str]
    title: Mapped[str]
    course_id: Mapped[int] = owned_by("courses", index=True)
    # Goes into its deep links, so that one copied from another course or site never opens the wrong homework.
    tag: Mapped[str] = mapped_column(default=lambda: secrets.token_hex(6))

    platform: Mapped[Platform] = relationship()
    course: Mapped[Course] = relationship()


class Account(Base):
    """A user of the LMS, in one role in one of its courses."""

    __tablename__ = "lti_accounts"
    __table_args__ = (UniqueConstraint("context_id", "subject", "role"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    context_id: Mapped[int] = owned_by("lti_contexts")
    subject: Mapped[str]
    role: Mapped[Role]
    member_id: Mapped[int] = owned_by("members", index=True)

    member: Mapped[Member] = relationship()


class Link(Base):
    """A place in the LMS's course that launches us. We learn of it when it is first opened."""

    __tablename__ = "lti_links"
    __table_args__ = (UniqueConstraint("context_id", "lms_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    context_id: Mapped[int] = owned_by("lti_contexts")
    lms_id: Mapped[str]
    title: Mapped[str] = mapped_column(default="")
    homework_id: Mapped[int | None] = owned_by("homeworks", index=True)
    line_item: Mapped[str] = mapped_column(default="")  # the URL of its gradebook column, if it has one

    context: Mapped[Context] = relationship()
    homework: Mapped[Homework | None] = relationship()


class Pick(Base):
    """An instructor's open choice of a homework: for a deep link, or for a link that names none."""

    __tablename__ = "lti_picks"
    __table_args__ = ({"sqlite_autoincrement": True},)  # a stale page must not answer a newer request

    id: Mapped[int] = mapped_column(primary_key=True)
    member_id: Mapped[int] = owned_by("members")
    context_id: Mapped[int] = owned_by("lti_contexts")
    link_id: Mapped[int | None] = owned_by("lti_links")
    deployment: Mapped[str]
    settings: Mapped[Json | None]  # the deep linking settings, as the LMS sent them
    expires: Mapped[datetime]

    context: Mapped[Context] = relationship()


class Delivery(Base):
    """The outbox. There is one row for a student and a link, so a new score replaces an unsent one."""

    __tablename__ = "lti_deliveries"
    __table_args__ = (UniqueConstraint("link_id", "account_id"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    link_id: Mapped[int] = owned_by("lti_links")
    account_id: Mapped[int] = owned_by("lti_accounts")
    score: Mapped[Json]  # the message for the LMS, without its user and timestamp
    handed_in: Mapped[bool]  # it reports work of the student's that the LMS has not heard of
    version: Mapped[int]  # rises whenever a score is queued
    state: Mapped[State] = mapped_column(Text)
    due: Mapped[datetime | None] = mapped_column(index=True)  # the next try; None unless waiting
    tries: Mapped[int]  # of this version
    stamp: Mapped[datetime | None]  # the timestamp of the last try, of whichever version
    leased_until: Mapped[datetime | None]  # a worker is sending it
    reason: Mapped[str]  # why the last try failed

    link: Mapped[Link] = relationship()
    account: Mapped[Account] = relationship()
