"""Registering an LMS, and which addresses are its own."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from ipaddress import ip_address

import httpx
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.errors import InputError
from grader.web.courses import required_name
from grader.web.lti.tables import Account, Context, Platform
from grader.web.tables import Credential

_SECURE = "must be an https:// address. Plain http:// is for this machine alone"


@dataclass(frozen=True, slots=True)
class Registration:
    """What the LMS's administrator gives back."""

    name: str
    issuer: str
    client_id: str
    deployments: Sequence[str]
    auth_url: str
    token_url: str
    keys_url: str
    audience: str = ""
    addresses: Sequence[str] = ()


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def origin_of(address: str) -> str | None:
    """The scheme, host and port; None unless it is an address that secrets may be sent to."""
    if not re.fullmatch(r"[^\s\\]{1,2000}", address) or not address.isprintable():
        return None
    try:
        url = httpx.URL(address)  # read as the client that calls it will read it
        secure = url.scheme == "https" or (url.scheme == "http" and is_loopback(url.host))
    except (httpx.InvalidURL, UnicodeError):
        return None
    # An origin goes into a content security policy, so it may hold no punctuation of that.
    if not secure or url.userinfo or not re.fullmatch(rb"[\w.:-]+", url.raw_host):
        return None
    return f"{url.scheme}://{url.netloc.decode()}" if 0 < (url.port or 443) < 65536 else None


def origins(platform: Platform) -> list[str]:
    """All that may frame the site, be given a deep link, or be called."""
    named = (platform.issuer, platform.auth_url, platform.token_url, platform.keys_url, *platform.addresses)
    return sorted({origin for address in named if (origin := origin_of(address))})


def why_foreign(platform: Platform, address: str) -> str:
    """Why the address may not be used for this platform; empty if it may."""
    origin = origin_of(address)
    if origin is None:
        return f"The address that the LMS gave {_SECURE}."
    if origin not in origins(platform):
        return (
            f"{origin} is not a registered address of {platform.name}. "
            "The owner of this site can add it to the registration."
        )
    return ""


def _origin(address: str, what: str) -> str:
    if origin := origin_of(address):
        return origin
    raise InputError(f'The {what} "{address}" {_SECURE}.' if address else f"Give the {what}.")


def _identifier(text: str, what: str) -> str:
    if not re.fullmatch(r"\S{1,255}", text) or not text.isprintable():
        raise InputError(f"Give the {what}, without spaces and of at most 255 characters.")
    return text


def _checked(given: Registration) -> Registration:
    _identifier(given.issuer, "issuer")
    _identifier(given.client_id, "client id")
    deployments = [_identifier(each, "deployment id") for each in given.deployments or [""]]
    _origin(given.auth_url, "authentication URL")
    _origin(given.token_url, "token URL")
    _origin(given.keys_url, "key set URL")
    return replace(
        given,
        name=required_name(given.name, "the LMS a name"),
        deployments=list(dict.fromkeys(deployments)),
        audience=given.audience and _identifier(given.audience, "token audience"),
        addresses=sorted({_origin(address, "address") for address in given.addresses}),
    )


def all_platforms(db: Session) -> Sequence[Platform]:
    return db.scalars(select(Platform).order_by(Platform.id)).all()


def register(db: Session, given: Registration, platform: Platform | None = None) -> Platform:
    """Add a platform, or change the one that is passed. Its courses and students stay tied to it."""
    given = _checked(given)
    for other in set(all_platforms(db)) - {platform}:
        if (other.issuer, other.client_id) == (given.issuer, given.client_id):
            raise InputError(f'"{other.name}" has that issuer and client id already. Change that one.')
        if other.name == given.name:
            raise InputError(f'Another LMS is called "{other.name}". Choose another name.')
    platform = platform or Platform()
    for field, value in asdict(given).items():
        setattr(platform, field, value)
    platform.key_set, platform.keys_fetched, platform.paused_until = {}, None, None
    db.add(platform)
    db.flush()
    return platform


def set_active(db: Session, platform: Platform, active: bool) -> None:
    """One that is off launches nobody and is sent nothing, and those who came from it are signed out."""
    if platform.active and not active:
        theirs = select(Account.member_id).join(Context).where(Context.platform_id == platform.id)
        db.execute(delete(Credential).where(Credential.kind == "session", Credential.member_id.in_(theirs)))
    platform.active = active
