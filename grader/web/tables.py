"""The tables. Every change here needs a revision in `migrations/versions`; a test compares the two."""

import json
import re
from datetime import UTC, datetime
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, Literal

from sqlalchemy import JSON, DateTime, Dialect, ForeignKey, MetaData, Text, TypeDecorator, UniqueConstraint
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from grader.exercises.policy import Policy
from grader.exercises.variant import Student

Json = dict[str, Any]
Role = Literal["owner", "instructor", "student"]


def now() -> datetime:
    return datetime.now(UTC)


def storable(text: str) -> str:
    """The text without what a database or UTF-8 cannot hold: NUL and lone surrogates."""
    return re.sub("[\x00\ud800-\udfff]", "\ufffd", text)


class _Text(TypeDecorator[str]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and storable(value)


class _Moment(TypeDecorator[datetime]):
    """Stored in UTC, since SQLite keeps no time zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class _Points(TypeDecorator[Fraction]):
    """Stored as text such as `1/3`, so that nothing is rounded."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Fraction | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Fraction | None:
        return None if value is None else Fraction(value)


class Base(DeclarativeBase):
    # Named constraints can be altered by a later migration, on SQLite too.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        str: _Text,
        Role: _Text,
        datetime: _Moment,
        Fraction: _Points,
        Json: JSON(none_as_null=True),
    }


def owned_by(table: str, **options: Any) -> Mapped[Any]:
    """A column that names a row of another table, and goes when that row does."""
    return mapped_column(ForeignKey(f"{table}.id", ondelete="CASCADE"), **options)


@lru_cache(maxsize=256)
def _policy(rules: str) -> Policy:
    return Policy.model_validate(json.loads(rules))


class Course(Base):
    __tablename__ = "courses"

    id: Mapped[int] = mapped_column(primary_key=True)
    title: Mapped[str]
    practice: Mapped[bool] = mapped_column(default=True)


class Member(Base):
    """A role in one course. Only the site's owner has no course, and is an instructor in all."""

    __tablename__ = "members"
    __table_args__ = (UniqueConstraint("course_id", "student_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    course_id: Mapped[int | None] = owned_by("courses")
    role: Mapped[Role]
    student_id: Mapped[str | None]  # the roster's id, which decides the draws; None unless a student
    name: Mapped[str]
    identifiers: Mapped[Json] = mapped_column(default=dict)
    active: Mapped[bool] = mapped_column(default=True)  # one who leaves keeps their work

    course: Mapped[Course | None] = relationship()

    @property
    def teaches(self) -> bool:
        return self.role != "student"

    @property
    def student(self) -> Student:
        return Student(self.student_id or "", self.name, self.identifiers)

    @property
    def called(self) -> str:
        return self.name or self.student_id or self.role.capitalize()


class Credential(Base):
    __tablename__ = "credentials"
    __table_args__ = ({"sqlite_autoincrement": True},)  # a stale Revoke button must not hit a newer row

    id: Mapped[int] = mapped_column(primary_key=True)
    member_id: Mapped[int] = owned_by("members", index=True)
    kind: Mapped[str]  # link, token or session
    digest: Mapped[str] = mapped_column(unique=True)
    label: Mapped[str]
    created: Mapped[datetime] = mapped_column(default=now)
    expires: Mapped[datetime | None]
    parent_id: Mapped[int | None] = owned_by("credentials", index=True)  # the link that began a session
    frame_ancestors: Mapped[str | None]

    member: Mapped[Member] = relationship()


class Homework(Base):
    """An assignment as it is set in a course."""

    __tablename__ = "homeworks"
    __table_args__ = ({"sqlite_autoincrement": True},)  # an LMS may keep the address of a deleted one

    id: Mapped[int] = mapped_column(primary_key=True)
    course_id: Mapped[int] = owned_by("courses", index=True)
    title: Mapped[str]
    instructions: Mapped[str]
    seed: Mapped[str]
    source: Mapped[str]  # the YAML, from which newcomers are drawn
    rules: Mapped[Json]  # the policy in force, which starts as that of the YAML
    out_of: Mapped[Fraction]
    published: Mapped[bool]
    revision: Mapped[int] = mapped_column(default=0)  # rises when the rules or the source change
    served_as: Mapped[str | None]  # its folder's title, by which it is known again when a regrade renames it

    @property
    def policy(self) -> Policy:
        return _policy(json.dumps(self.rules))


class Work(Base):
    """One student's variant of a homework, and where they stand. Lock this row to change any of it."""

    __tablename__ = "works"
    __table_args__ = (UniqueConstraint("homework_id", "member_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    homework_id: Mapped[int] = owned_by("homeworks")
    member_id: Mapped[int] = owned_by("members", index=True)
    variant: Mapped[Json | None] = mapped_column(deferred=True)
    fault: Mapped[str] = mapped_column(default="")  # why no variant could be drawn
    extra_attempts: Mapped[int] = mapped_column(default=0)
    key_seen: Mapped[datetime | None]  # when a right answer that was not their own was first shown
    revision: Mapped[int] = mapped_column(default=0)  # rises whenever the result is worked out anew
    # The result, which `results.settle` derives from the attempts, hand-ins and overrides.
    marks: Mapped[Json | None] = mapped_column(deferred=True)
    status: Mapped[str] = mapped_column(default="missing")
    score: Mapped[Fraction | None]
    out_of: Mapped[Fraction]
    needs_person: Mapped[int] = mapped_column(default=0)  # how many parts do

    homework: Mapped[Homework] = relationship()
    member: Mapped[Member] = relationship()


class Question(Base):
    """The fingerprint of a problem that somebody is graded on. Practice never shows one of these."""

    __tablename__ = "questions"

    work_id: Mapped[int] = owned_by("works", primary_key=True)
    fingerprint: Mapped[str] = mapped_column(primary_key=True, index=True)


class Draft(Base):
    __tablename__ = "drafts"

    work_id: Mapped[int] = owned_by("works", primary_key=True)
    label: Mapped[str] = mapped_column(primary_key=True)
    text: Mapped[str]
    saved: Mapped[datetime | None]  # so that one typed after the key was shown cannot pass for an earlier one


class Attempt(Base):
    """An answer to one part, given on the site. Only a regrade or a carried error changes its mark."""

    __tablename__ = "attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    work_id: Mapped[int] = owned_by("works", index=True)
    label: Mapped[str]
    answer: Mapped[str]
    received: Mapped[datetime]
    spent: Mapped[bool]  # an unreadable or undecided answer costs no attempt
    mark: Mapped[Json]


class HandIn(Base):
    """An attempt at the whole homework, from an LMS export."""

    __tablename__ = "hand_ins"

    id: Mapped[int] = mapped_column(primary_key=True)
    work_id: Mapped[int] = owned_by("works", index=True)
    import_id: Mapped[int] = owned_by("imports", index=True)
    submission: Mapped[Json]
    marks: Mapped[Json]


class Ruling(Base):
    """An instructor's override. The newest for a label holds; the others are its history."""

    __tablename__ = "rulings"

    id: Mapped[int] = mapped_column(primary_key=True)
    work_id: Mapped[int] = owned_by("works", index=True)
    label: Mapped[str]  # empty for the total
    score: Mapped[Fraction | None]
    comment: Mapped[str]
    author: Mapped[str]
    made: Mapped[datetime] = mapped_column(default=now)


class Import(Base):
    """What became of an uploaded export, with the work in it that matched no student."""

    __tablename__ = "imports"

    id: Mapped[int] = mapped_column(primary_key=True)
    homework_id: Mapped[int] = owned_by("homeworks", index=True)
    name: Mapped[str]
    made: Mapped[datetime] = mapped_column(default=now)
    report: Mapped[Json]
    withdrawn: Mapped[bool] = mapped_column(default=False)  # its hand-ins are kept, and do not count
