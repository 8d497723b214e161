"""Posting one score with Assignment and Grade Services, and what the platform's answer means."""

import re
import secrets
import time
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from grader.web.database import Database
from grader.web.lti import keys
from grader.web.lti.calls import NoAnswer, Reply, call
from grader.web.lti.platforms import why_foreign
from grader.web.lti.tables import Platform, State
from grader.web.lti.tool import SCORE_SCOPE
from grader.web.tables import Json

_MEDIA_TYPE = "application/vnd.ims.lis.v1.score+json"
# How Canvas and Open edX word a 400 for a timestamp that is not new. Moodle answers 409.
_STALE = re.compile(r"before last updated timestamp|later point in time|already exists for the provided")
# Each token with its expiry. They stay in a worker's memory, so no backup holds one.
_tokens: WeakKeyDictionary[Database, dict[tuple[str, str], tuple[str, float]]] = WeakKeyDictionary()


@dataclass(frozen=True, slots=True)
class Outcome:
    state: State
    reason: str = ""
    pause: float | None = None  # where the whole platform is in trouble, the seconds that it asked for


class _NoToken(Exception):
    def __init__(self, reply: Reply) -> None:
        self.reply = reply


def _request_token(database: Database, platform: Platform) -> tuple[str, float]:
    claims = {
        "iss": platform.client_id,
        "sub": platform.client_id,
        "aud": platform.audience or platform.token_url,
        "jti": secrets.token_hex(16),
    }
    form = {
        "grant_type": "client_credentials",
        "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        "client_assertion": keys.sign(database, claims),
        "scope": SCORE_SCOPE,
    }
    reply = call(platform, "POST", platform.token_url, data=form, headers={"Accept": "application/json"})
    token, seconds = reply.json.get("access_token"), str(reply.json.get("expires_in"))
    if not reply.ok:
        raise _NoToken(reply)
    if not isinstance(token, str) or not re.fullmatch("[!-~]+", token):
        raise _NoToken(Reply(reply.status, "the reply holds no usable token"))
    lifetime = int(seconds) if re.fullmatch("[0-9]{1,9}", seconds) else 300
    return token, time.monotonic() + 0.9 * lifetime


def _post(database: Database, platform: Platform, address: str, score: Json, *, renew: bool) -> Reply:
    held, name = _tokens.setdefault(database, {}), (platform.token_url, platform.client_id)
    if renew or name not in held or held[name][1] <= time.monotonic():
        held[name] = _request_token(database, platform)
    headers = {"Authorization": f"Bearer {held[name][0]}", "Content-Type": _MEDIA_TYPE}
    return call(platform, "POST", address, json=score, headers=headers)


def _meaning(reply: Reply) -> Outcome:
    if reply.ok:
        return Outcome("arrived")
    if reply.status == 429 or (reply.status == 403 and "rate limit" in reply.text.lower()):
        return Outcome("waiting", f"The LMS asked us to slow down ({reply}).", reply.retry_after)
    if reply.status in (502, 503, 504):
        return Outcome("waiting", f"The LMS is unavailable ({reply}).", reply.retry_after)
    if reply.status >= 500 or reply.status in (408, 425):
        return Outcome("waiting", f"The LMS failed on this score ({reply}).", reply.retry_after or None)
    if reply.status == 409 or (reply.status == 400 and _STALE.search(reply.text)):
        return Outcome("superseded", f"The LMS holds a score that is at least as new ({reply}).")
    return Outcome("refused", f"The LMS refused it ({reply}).")


def post_score(database: Database, platform: Platform, line_item: str, score: Json) -> Outcome:
    if reason := why_foreign(platform, line_item):
        return Outcome("refused", reason)
    path, mark, query = line_item.partition("#")[0].partition("?")  # Moodle's has a query
    address = f"{path.rstrip('/')}/scores{mark}{query}"
    try:
        reply = _post(database, platform, address, score, renew=False)
        if reply.status == 401:
            reply = _post(database, platform, address, score, renew=True)
    except NoAnswer as error:
        return Outcome("waiting", str(error), 0)
    except _NoToken as error:
        # This is tried again too: it ends without our help once the registration in the LMS is mended.
        return Outcome("waiting", f"The LMS gave no access token ({error.reply}).", error.reply.retry_after)
    return _meaning(reply)
