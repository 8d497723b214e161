"""Emptying the outbox. Any number of workers may do so at once, and any of them may die.

A worker leases a delivery, so a student's scores travel one at a time. Each version gets its timestamp when
it is first leased, later than the one before, and keeps it through every retry. Should a request outlive its
lease and arrive after a newer one, the platform refuses it by that timestamp.
"""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Select, or_, select, update

from grader.web.database import Database
from grader.web.lti.outbox import CANVAS_SUBMISSION, after
from grader.web.lti.scores import Outcome, post_score
from grader.web.lti.tables import Context, Delivery, Link, Platform
from grader.web.site import Site, log
from grader.web.tables import Json, now

LEASE = timedelta(seconds=60)  # more than the four calls that one try can take
FIRST_WAIT = 5  # seconds, doubled with each try
LONGEST_WAIT = 30 * 60
_LONGEST_PAUSE = 6 * 3600  # whatever Retry-After says


@dataclass(frozen=True, slots=True)
class Parcel:
    """A delivery as it was when it was leased."""

    delivery_id: int
    version: int
    leased_until: datetime
    platform: Platform
    line_item: str
    score: Json


def _next_due() -> Select[Delivery]:
    moment = now()
    return (
        select(Delivery)
        .join(Link)
        .join(Context)
        .join(Platform)
        .where(Delivery.due <= moment, or_(Delivery.leased_until.is_(None), Delivery.leased_until < moment))
        .where(Platform.active, or_(Platform.paused_until.is_(None), Platform.paused_until <= moment))
        .order_by(Delivery.due)
        .limit(1)
    )


def lease(database: Database) -> Parcel | None:
    with database.read() as db:  # an idle site must not take SQLite's write lock every second
        if db.scalar(_next_due()) is None:
            return None
    with database.write() as db:
        delivery = db.scalar(_next_due().with_for_update(skip_locked=True, of=Delivery))
        if delivery is None:
            return None
        if delivery.tries == 0 or delivery.stamp is None:
            delivery.stamp = max(now(), after(delivery.stamp)) if delivery.stamp else now()
        delivery.tries += 1
        delivery.leased_until = now() + LEASE
        score = delivery.score | {
            "userId": delivery.account.subject,
            "timestamp": delivery.stamp.isoformat(timespec="milliseconds"),
            # Canvas counts each message as an attempt of the student's, unless it is told otherwise.
            CANVAS_SUBMISSION: delivery.score.get(CANVAS_SUBMISSION, {})
            | {"new_submission": delivery.handed_in},
        }
        link = delivery.link
        return Parcel(
            delivery.id, delivery.version, delivery.leased_until, link.context.platform, link.line_item, score
        )


def _back_off(tries: int) -> timedelta:
    wait = min(LONGEST_WAIT, FIRST_WAIT * 2 ** min(tries - 1, 20))
    return timedelta(seconds=wait * random.uniform(0.8, 1))


def _note_health(database: Database, platform: Platform, outcome: Outcome) -> None:
    """A platform that is down or throttling is left alone for a while, and holds up no other."""
    if outcome.pause is not None:
        until = now() + timedelta(seconds=min(max(outcome.pause, FIRST_WAIT), _LONGEST_PAUSE))
        sooner = or_(Platform.paused_until.is_(None), Platform.paused_until < until)
        change = update(Platform).where(sooner).values(paused_until=until, trouble=outcome.reason)
    elif platform.trouble:
        change = update(Platform).values(trouble="")
    else:
        return
    with database.write() as db:
        db.execute(change.where(Platform.id == platform.id))


def record(database: Database, parcel: Parcel, outcome: Outcome) -> None:
    _note_health(database, parcel.platform, outcome)
    with database.write() as db:
        delivery = db.get(Delivery, parcel.delivery_id, with_for_update=True)
        if delivery is None or delivery.leased_until != parcel.leased_until:
            return  # the link is gone, or another worker has taken over
        delivery.leased_until = None
        if delivery.version != parcel.version:
            return  # a newer score is waiting
        delivery.state, delivery.reason = outcome.state, outcome.reason
        delivery.due = now() + _back_off(delivery.tries) if outcome.state == "waiting" else None
        delivery.handed_in = delivery.handed_in and outcome.state != "arrived"


def send_due(site: Site) -> None:
    """The background task."""
    while not site.stopping.is_set() and (parcel := lease(site.database)):
        try:
            outcome = post_score(site.database, parcel.platform, parcel.line_item, parcel.score)
        except Exception:  # noqa: BLE001 - one score must not hold up the others
            log.exception("Could not send score %d.", parcel.delivery_id)
            outcome = Outcome("waiting", "A fault of this site, which has been logged.")
        if outcome.reason:
            log.warning(
                "Score %d did not reach %s. %s", parcel.delivery_id, parcel.platform.name, outcome.reason
            )
        record(site.database, parcel, outcome)
