"""Queueing scores for the LMS, in the transaction that changes them.

A student's work is always locked before its deliveries. So a launch that adds a link or an account either
sees a new score, or is seen by the transaction that writes it.
"""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from grader.marking import marks_from_json
from grader.web.locks import lock_works
from grader.web.lti.tables import Account, Delivery, Link
from grader.web.tables import Json, Work, now

CANVAS_SUBMISSION = "https://canvas.instructure.com/lti/submission"

_TARGETS = (
    select(Link.id, Account.id)
    .join(Account, Account.context_id == Link.context_id)
    .where(Link.homework_id == bindparam("homework"), Account.member_id == bindparam("member"))
    .where(Link.line_item != "")
)
_PROGRESS = {
    "graded": ("Completed", "FullyGraded"),
    "review": ("Submitted", "PendingManual"),
    "missing": ("Initialized", "NotReady"),
}


def _score_of(work: Work) -> Json:
    """Only a settled score is given. A message without one clears the LMS's, which no longer holds."""
    activity, grading = _PROGRESS[work.status]
    score: Json = {"activityProgress": activity, "gradingProgress": grading}
    if work.status == "graded" and work.score is not None and work.out_of:
        score |= {"scoreGiven": float(work.score), "scoreMaximum": float(work.out_of)}
    if work.marks and (submitted := marks_from_json(work.marks).submitted):
        # Canvas would otherwise judge lateness by when our message arrives.
        moment = min(work.homework.policy.aware(submitted), now())
        score[CANVAS_SUBMISSION] = {"submitted_at": moment.isoformat(timespec="milliseconds")}
    return score


def after(stamp: datetime) -> datetime:
    """The first timestamp that every platform takes as later. Moodle compares whole seconds."""
    return stamp.replace(microsecond=0) + timedelta(seconds=1)


def queue_score(db: Session, work: Work, *conditions: Any, handed_in: bool = False) -> None:
    """Queue a locked work's score for those of its links and accounts that meet the conditions."""
    query = _TARGETS.where(*conditions) if conditions else _TARGETS
    whose = {"homework": work.homework_id, "member": work.member_id}
    for link_id, account_id in db.execute(query, whose).all():
        theirs = select(Delivery).filter_by(link_id=link_id, account_id=account_id)
        delivery = db.scalar(theirs.with_for_update().execution_options(populate_existing=True))
        if delivery is None and work.status == "missing":
            continue
        score = _score_of(work)
        if delivery is None:
            first = CANVAS_SUBMISSION in score
            delivery = Delivery(link_id=link_id, account_id=account_id, version=0, handed_in=first)
            db.add(delivery)
        delivery.score, delivery.handed_in = score, delivery.handed_in or handed_in
        delivery.version += 1
        delivery.state, delivery.tries, delivery.reason = "waiting", 0, ""
        # Waiting for the next second keeps timestamps from running ahead of the clock.
        delivery.due = min(after(delivery.stamp), after(now())) if delivery.stamp else now()


def queue_link(db: Session, link: Link) -> None:
    for work in lock_works(db, Work.homework_id == link.homework_id):
        queue_score(db, work, Link.id == link.id)


def queue_account(db: Session, account: Account) -> None:
    for work in lock_works(db, Work.member_id == account.member_id):
        queue_score(db, work, Account.id == account.id)


def forget_link(db: Session, link: Link) -> None:
    lock_works(db, Work.homework_id == link.homework_id)
    db.execute(delete(Delivery).where(Delivery.link_id == link.id))


def send_again(db: Session, homework_id: int, *conditions: Any) -> int:
    """Queue afresh the homework's deliveries that meet the conditions. Returns how many they are."""
    works = {work.member_id: work for work in lock_works(db, Work.homework_id == homework_id)}
    query = select(Delivery.link_id, Delivery.account_id, Account.member_id).join(Link).join(Delivery.account)
    chosen = db.execute(query.where(Link.homework_id == homework_id, *conditions)).all()
    for link_id, account_id, member_id in chosen:
        queue_score(db, works[member_id], Link.id == link_id, Account.id == account_id)
    return len(chosen)
