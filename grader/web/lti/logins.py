"""The login that precedes a launch, which ties the launch to one browser.

A cookie holds a random secret, and the state and the nonce are hashes of it. So nothing is stored until a
platform has signed a launch, and a state or a token that is seen in passing is of no use in another browser.
"""

import hmac
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import httpx
from sqlalchemy import select
from sqlalchemy.orm import Session
from starlette.requests import Request
from starlette.responses import Response

from grader.errors import GraderError
from grader.web.credentials import digest
from grader.web.lti.tables import Platform
from grader.web.lti.tool import LAUNCH
from grader.web.sessions import set_cookie
from grader.web.site import is_secure, site_url

PARAMETERS = ("iss", "client_id", "lti_deployment_id", "login_hint", "lti_message_hint", "target_link_uri")
_LIFETIME = timedelta(minutes=10)


class Refusal(GraderError):
    """A launch that is turned away. Its text is for the LMS's administrator; `advice` is for the visitor."""

    def __init__(self, cause: str, advice: str = "", status: int = 403) -> None:
        super().__init__(cause)
        self.advice = (
            advice or "Open the assignment from your LMS again. If that fails, tell your instructor."
        )
        self.status = status


def quoted(value: object) -> str:
    """A value from outside, short and plain enough for a page and the log."""
    return ascii(str(value)[:120])


def is_framed(request: Request) -> bool:
    return request.headers.get("sec-fetch-dest") in ("iframe", "frame")


@dataclass(frozen=True, slots=True)
class Login:
    platform_id: int
    secret: str

    @classmethod
    def begin(cls, platform: Platform) -> Self:
        return cls(platform.id, secrets.token_hex(24))

    @classmethod
    def held_by(cls, request: Request, state: str) -> Self | None:
        """The login of this state, if it began in this browser."""
        number, _, secret = request.cookies.get(_cookie_name(request, state), "").partition("-")
        if not (state.isascii() and re.fullmatch("[0-9]{1,9}", number)):
            return None
        login = cls(int(number), secret)
        return login if hmac.compare_digest(login.state, state) else None

    @property
    def state(self) -> str:
        return digest(f"state {self.platform_id} {self.secret}")

    @property
    def nonce(self) -> str:
        return digest(f"nonce {self.platform_id} {self.secret}")

    def keep(self, request: Request, response: Response) -> None:
        set_cookie(
            response, _cookie_name(request, self.state), f"{self.platform_id}-{self.secret}", _LIFETIME
        )

    def end(self, request: Request, response: Response) -> None:
        set_cookie(response, _cookie_name(request, self.state), "", timedelta(0))


def _cookie_name(request: Request, state: str) -> str:
    """One for each login, so that several tabs can launch at once."""
    name = f"zgrader-login-{state[:12]}"
    # A launch is a POST from another site, so even outside a frame it needs a frame's kind of cookie. That
    # is Secure. Browsers send Sec-Fetch-Dest just where they take such cookies, which includes loopback.
    return f"__Host-{name}-framed" if is_secure(request) or "sec-fetch-dest" in request.headers else name


def platform_for(db: Session, parameters: Mapping[str, str]) -> Platform:
    """A platform need not send its client id or deployment, unless its issuer alone fits several."""
    for name in ("iss", "login_hint"):
        if not parameters.get(name):
            raise Refusal(f'The login has no "{name}". An LMS must start it, with LTI 1.3.', status=400)
    issuer, client_id = parameters["iss"], parameters.get("client_id")
    found = [
        platform
        for platform in db.scalars(select(Platform).where(Platform.issuer == issuer, Platform.active))
        if not client_id or platform.client_id == client_id
    ]
    if len(found) > 1:
        found = [
            platform for platform in found if parameters.get("lti_deployment_id") in platform.deployments
        ]
        if len(found) != 1:
            raise Refusal(f"The issuer {quoted(issuer)} has several registrations, and sent no client id.")
    if not found:
        raise Refusal(
            f"No LMS with the issuer {quoted(issuer)} and the client id {quoted(client_id or '')} "
            "is registered here and switched on.",
            "This site does not know your LMS yet. Tell your instructor.",
        )
    return found[0]


def authentication_url(
    request: Request, platform: Platform, login: Login, parameters: Mapping[str, str]
) -> str:
    query = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        "redirect_uri": site_url(request) + LAUNCH,
        "state": login.state,
        "nonce": login.nonce,
    }
    hints = {name: parameters[name] for name in ("login_hint", "lti_message_hint") if name in parameters}
    return str(httpx.URL(platform.auth_url).copy_merge_params(query | hints))
