"""Which homework a link in the LMS opens, and telling the LMS of an instructor's choice."""

import re
import secrets
from datetime import timedelta
from urllib.parse import parse_qs

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.web.database import Database
from grader.web.lti import keys, outbox
from grader.web.lti.logins import Refusal
from grader.web.lti.messages import CLAIM, DEEP_LINKING_CLAIM, VERSION, DeepLinking, Launch
from grader.web.lti.platforms import why_foreign
from grader.web.lti.tables import Context, Link, Pick
from grader.web.lti.tool import LAUNCH, SCORE_SCOPE
from grader.web.tables import Homework, Json, Member, now

_PARAMETER = "assignment"
_RESOURCE_LINK = "ltiResourceLink"
_PICK_LIFETIME = timedelta(hours=2)


def _named_homework(db: Session, context: Context, launch: Launch) -> int | None:
    """A deep link names its homework twice, since a platform may keep only the URL or only the parameter."""
    in_url = parse_qs(launch.target.partition("?")[2]).get(_PARAMETER, [])
    for reference in (launch.custom.get(_PARAMETER), *in_url):
        if match := re.fullmatch(rf"([0-9]{{1,9}})-{context.tag}", str(reference)):
            return db.scalar(select(Homework.id).filter_by(id=int(match[1]), course_id=context.course_id))
    return None


def point(db: Session, link: Link, homework_id: int | None, line_item: str) -> None:
    """Set what the link opens and where its scores go. Scores that exist already are queued for it."""
    if (homework_id, line_item) == (link.homework_id, link.line_item):
        return
    if homework_id != link.homework_id:
        outbox.forget_link(db, link)
    link.homework_id, link.line_item = homework_id, line_item
    db.flush()
    # An LMS may replace a link and keep its column, which must then get no more of the earlier homework.
    sharing = select(Link).filter_by(context_id=link.context_id, line_item=line_item)
    for replaced in db.scalars(sharing).all() if line_item else ():
        if replaced.homework_id != homework_id:
            outbox.forget_link(db, replaced)
            replaced.line_item = ""
    outbox.queue_link(db, link)


def link_of(db: Session, context: Context, launch: Launch) -> Link:
    """The launch's link, brought up to date. The context is locked."""
    assert launch.link is not None
    link = db.scalar(select(Link).filter_by(context_id=context.id, lms_id=launch.link.id))
    if link is None:
        link = Link(context_id=context.id, lms_id=launch.link.id)
        db.add(link)
        db.flush()
    link.title = launch.link.title or link.title
    # A launch that names no column does not take it away: a platform may name it to students only.
    line_item = launch.grades.lineitem if SCORE_SCOPE in launch.grades.scope else ""
    point(db, link, _named_homework(db, context, launch) or link.homework_id, line_item or link.line_item)
    return link


def open_pick(db: Session, context: Context, member: Member, launch: Launch, link: Link | None) -> Pick:
    settings = None if link else launch.deep_linking
    if settings:
        if not member.teaches:
            raise Refusal("A student sent a deep linking request.", "Only an instructor can choose homework.")
        if _RESOURCE_LINK not in settings.accept_types:
            advice = "Add zgrader as an assignment or an activity instead."
            raise Refusal("This place in the LMS does not accept an LTI link.", advice)
        if reason := why_foreign(context.platform, settings.deep_link_return_url):
            raise Refusal(
                reason, "The choice could not be sent back to your LMS. Tell the owner of this site."
            )
    db.execute(delete(Pick).where(Pick.member_id == member.id, Pick.expires < now()))
    pick = Pick(
        member_id=member.id,
        context_id=context.id,
        link_id=link.id if link else None,
        deployment=launch.deployment,
        settings=settings.model_dump() if settings else None,
        expires=now() + _PICK_LIFETIME,
    )
    db.add(pick)
    db.flush()
    return pick


def _content_item(site_url: str, context: Context, settings: DeepLinking, homework: Homework) -> Json:
    reference, title = f"{homework.id}-{context.tag}", homework.title[:255]
    item: Json = {
        "type": _RESOURCE_LINK,
        "title": title,
        "url": f"{site_url}{LAUNCH}?{_PARAMETER}={reference}",
        "custom": {_PARAMETER: reference},
    }
    if homework.out_of and settings.accept_lineitem is not False:
        item["lineItem"] = {"label": title, "scoreMaximum": float(homework.out_of), "resourceId": reference}
    return item


def deep_link(database: Database, site_url: str, pick: Pick, homework: Homework | None) -> str:
    """The signed answer to a deep linking request. With no homework it says that nothing was chosen."""
    settings, platform = DeepLinking.model_validate(pick.settings), pick.context.platform
    items = [_content_item(site_url, pick.context, settings, homework)] if homework else []
    claims: Json = {
        "iss": platform.client_id,
        "aud": platform.issuer,
        "nonce": secrets.token_hex(16),
        CLAIM + "deployment_id": pick.deployment,
        CLAIM + "message_type": "LtiDeepLinkingResponse",
        CLAIM + "version": VERSION,
        DEEP_LINKING_CLAIM + "content_items": items,
    }
    if settings.data is not None:
        claims[DEEP_LINKING_CLAIM + "data"] = settings.data
    return keys.sign(database, claims)
