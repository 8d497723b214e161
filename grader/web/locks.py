"""Row locks. So that no two transactions wait for each other, a homework is locked before its works."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, bindparam, select
from sqlalchemy.orm import Session

from grader.web.tables import Homework, Work

_LOCKED = select(Work).with_for_update(key_share=True).execution_options(populate_existing=True)
_ONE = _LOCKED.where(Work.id == bindparam("work"))


def lock_homework(db: Session, homework_id: int) -> Homework:
    return db.get_one(Homework, homework_id, with_for_update={"key_share": True}, populate_existing=True)


def lock_work(db: Session, work_id: int) -> Work:
    return db.scalars(_ONE, {"work": work_id}).one()


def lock_works(db: Session, *conditions: ColumnElement[bool]) -> Sequence[Work]:
    """Those that have a variant, always in one order."""
    return db.scalars(_LOCKED.where(Work.fault == "", *conditions).order_by(Work.id)).all()
