"""The one place that calls another server: only a registered platform, and within a time limit."""

import asyncio
import json
import re
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from functools import cache
from importlib.metadata import version
from ssl import SSLContext
from typing import Any

import httpx

from grader.errors import GraderError
from grader.web.lti.platforms import is_loopback, why_foreign
from grader.web.lti.tables import Platform
from grader.web.tables import Json, now
from grader.web.threads import waiting

TIME_LIMIT = 10.0  # seconds for a whole call, so that a reply that trickles in is cut off too
_LARGEST_REPLY = 1024 * 1024


class ForeignAddress(GraderError):
    """An address that is not the platform's. It was not called."""


class NoAnswer(GraderError):
    """The platform could not be reached, or did not answer in time. It may have had the request."""


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    text: str
    retry_after: float = 0  # seconds

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def json(self) -> Json:
        """Empty unless the body is a JSON object."""
        try:
            data = json.loads(self.text)
        except (ValueError, RecursionError):
            return {}
        return data if isinstance(data, dict) else {}

    def __str__(self) -> str:
        """The status and the platform's own words, for the instructor."""
        words = " ".join(_sentences(self.json)) if self.json else self.text
        words = "" if words.lstrip().startswith("<") else " ".join(words.split())[:300].rstrip(".")
        return f"HTTP {self.status}: {words}" if words else f"HTTP {self.status}"


def _sentences(data: object, depth: int = 0) -> list[str]:
    """Each platform nests its error in its own way. What has a space in it is what a person can read."""
    if isinstance(data, dict | list) and depth < 5:
        values = data.values() if isinstance(data, dict) else data
        found = [text for value in values for text in _sentences(value, depth + 1)]
        return [text for text in found if " " in text] or found
    return [data] if isinstance(data, str) else []


def _seconds(retry_after: str) -> float:
    if re.fullmatch(r"[0-9]{1,9}", retry_after):
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return max(0, (moment.replace(tzinfo=moment.tzinfo or UTC) - now()).total_seconds())


@cache
def _certificates() -> SSLContext:
    return httpx.create_ssl_context()


@cache
def _user_agent() -> str:
    return f"zgrader/{version('zgrader')}"


async def _exchange(method: str, url: httpx.URL, options: dict[str, Any]) -> Reply:
    client = httpx.AsyncClient(
        verify=_certificates(),
        timeout=None,
        follow_redirects=False,  # a redirect could lead anywhere
        trust_env=not is_loopback(url.host),  # for HTTPS_PROXY
        headers={"User-Agent": _user_agent(), "Accept-Encoding": "identity"},
    )
    async with asyncio.timeout(TIME_LIMIT), client, client.stream(method, url, **options) as response:
        body = b""
        async for chunk in response.aiter_bytes():
            body += chunk
            if len(body) > _LARGEST_REPLY:
                break
    wait = _seconds(response.headers.get("retry-after", ""))
    return Reply(response.status_code, body.decode(errors="replace"), wait)


def call(platform: Platform, method: str, address: str, **options: Any) -> Reply:
    """The options are those of an `httpx` request. Never call inside a transaction."""
    if reason := why_foreign(platform, address):
        raise ForeignAddress(reason)
    url = httpx.URL(address)
    try:
        with waiting():
            return asyncio.run(_exchange(method, url, options))
    except TimeoutError:
        raise NoAnswer(f"{url.host} did not answer within {TIME_LIMIT:g} s.") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise NoAnswer(f"{url.host} could not be reached ({cause}).") from None
