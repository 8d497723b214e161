"""Which of a course's scores have reached the LMS, and why the others have not."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session, contains_eager

from grader.web.lti.tables import Account, Delivery, Link
from grader.web.tables import Homework, Member, Work, now


@dataclass(frozen=True, slots=True)
class Straggler:
    """A score that is not known to be in the gradebook."""

    work: Work
    delivery: Delivery | None  # None if the LMS has not told us who the student is
    reason: str
    next_try: datetime | None = None


@dataclass(frozen=True, slots=True)
class Progress:
    homework: Homework
    links: list[Link]
    arrived: int
    undecided: int  # reported to the LMS as waiting for the instructor
    stragglers: list[Straggler]

    @property
    def has_column(self) -> bool:
        return any(link.line_item for link in self.links)


def _straggler(work: Work, delivery: Delivery) -> Straggler:
    platform = delivery.link.context.platform
    if delivery.state == "superseded":
        cause = "It was probably changed in the LMS."
        if delivery.tries > 1:
            cause = "An earlier try may have arrived, or it was changed in the LMS."
        return Straggler(work, delivery, f"{delivery.reason} {cause}")
    if delivery.due is None:
        return Straggler(work, delivery, delivery.reason)
    if not platform.active:
        return Straggler(work, delivery, f"The owner of this site has switched {platform.name} off.")
    due = max(delivery.due, platform.paused_until or delivery.due)
    reason = delivery.reason or platform.trouble or "It is on its way."
    return Straggler(work, delivery, reason, due if due > now() else None)


def progress_of(db: Session, homework: Homework) -> Progress:
    links = list(db.scalars(select(Link).filter_by(homework_id=homework.id).order_by(Link.id)))
    deliveries: dict[int, list[Delivery]] = defaultdict(list)
    query = select(Account.member_id, Delivery).join(Delivery.account).order_by(Delivery.id)
    for member_id, delivery in db.execute(query.where(Delivery.link_id.in_([link.id for link in links]))):
        deliveries[member_id].append(delivery)
    works = select(Work).join(Member).options(contains_eager(Work.member)).order_by(Member.id)
    arrived, stragglers = [], []
    for work in db.scalars(works.where(Work.homework_id == homework.id, Member.active)).all():
        theirs = deliveries[work.member_id]
        stragglers += [_straggler(work, each) for each in theirs if each.state != "arrived"]
        if theirs and all(each.state == "arrived" for each in theirs):
            arrived.append(work.status)
        elif not theirs and work.status != "missing" and any(link.line_item for link in links):
            reason = "They have not come here from the LMS yet. The score is sent when they do."
            stragglers.append(Straggler(work, None, reason))
    return Progress(homework, links, arrived.count("graded"), arrived.count("review"), stragglers)
