"""Deciding whether a launch is what it claims to be."""

import time
from datetime import timedelta

import jwt
from pydantic import ValidationError
from sqlalchemy import delete, update
from sqlalchemy.exc import IntegrityError

from grader.web.lti.calls import NoAnswer, call
from grader.web.lti.keys import ALGORITHM
from grader.web.lti.logins import Login, Refusal, quoted
from grader.web.lti.messages import Launch
from grader.web.lti.tables import Platform, SpentNonce
from grader.web.site import Site
from grader.web.tables import Json, now

_CLOCK_SKEW = 60  # seconds
_OLDEST = timedelta(hours=1)  # however late a token says that it expires, so that nonces can be forgotten
_KEYS_FRESH = timedelta(hours=1)
_KEYS_USABLE = timedelta(days=1)  # while they cannot be fetched

_FAULTS: dict[type[jwt.PyJWTError], str] = {
    jwt.InvalidSignatureError: "The token's signature does not match the LMS's key.",
    jwt.ExpiredSignatureError: "The token has expired. Check both servers' clocks.",
    jwt.ImmatureSignatureError: "The token is dated in the future. Check both servers' clocks.",
    jwt.InvalidIssuerError: "The token's issuer is not the registered one.",
    jwt.InvalidAudienceError: "The token's audience is not the registered client id.",
}


def _fetch_keys(site: Site, platform: Platform) -> Json:
    site.failed_sign_ins.spend(platform.keys_url)  # made-up key ids must not turn into a flood of calls
    reply = call(platform, "GET", platform.keys_url, headers={"Accept": "application/json"})
    listed = reply.json.get("keys")
    if not reply.ok or not isinstance(listed, list):
        raise NoAnswer(f"Its key set URL gave no key set (HTTP {reply.status}).")
    keys = {
        key["kid"]: {name: str(key.get(name)) for name in ("kty", "n", "e")}
        for key in listed
        if isinstance(key, dict) and isinstance(key.get("kid"), str) and key.get("use") != "enc"
    }
    with site.database.write() as db:
        unchanged = (Platform.id == platform.id, Platform.keys_url == platform.keys_url)
        db.execute(update(Platform).where(*unchanged).values(key_set=keys, keys_fetched=now()))
    return keys


def _public_key(site: Site, platform: Platform, key_id: str) -> jwt.PyJWK:
    """An id that we do not know may mean that the platform has rotated its keys."""
    keys = platform.key_set
    age = now() - platform.keys_fetched if platform.keys_fetched and key_id in keys else timedelta.max
    if age > _KEYS_FRESH:
        try:
            keys = _fetch_keys(site, platform)
        except NoAnswer as error:
            if age > _KEYS_USABLE:
                advice = "Your LMS is not answering this site. Try again in a few minutes."
                raise Refusal(f"The LMS's keys could not be fetched. {error}", advice, 502) from None
    if key_id not in keys:
        raise Refusal(f"The token names the key {quoted(key_id)}, which is not in the LMS's key set.")
    try:
        return jwt.PyJWK(keys[key_id], ALGORITHM)
    except (jwt.PyJWTError, ValueError):
        raise Refusal(f"The LMS's key {quoted(key_id)} is not an RSA key.") from None


def _signed_claims(site: Site, platform: Platform, token: str) -> Json:
    try:
        header = jwt.get_unverified_header(token)
        if header.get("alg") != ALGORITHM:
            raise Refusal(f"The token is not signed with {ALGORITHM}.")
        claims = jwt.decode(
            token,
            _public_key(site, platform, header.get("kid", "")),
            [ALGORITHM],
            audience=platform.client_id,
            issuer=[platform.issuer],
            leeway=_CLOCK_SKEW,
            options={"require": ["iss", "aud", "exp", "iat"]},
        )
    except jwt.PyJWTError as error:
        raise Refusal(_FAULTS.get(type(error), f"The token is not valid: {quoted(error)}.")) from None
    several = isinstance(claims["aud"], list) and len(claims["aud"]) > 1
    if claims.get("azp", None if several else platform.client_id) != platform.client_id:
        raise Refusal("The token's authorised party (azp) is not the registered client id.")
    if int(claims["iat"]) < time.time() - _OLDEST.total_seconds():
        raise Refusal(_FAULTS[jwt.ExpiredSignatureError])
    return claims


def _read(claims: Json) -> Launch:
    try:
        launch = Launch.model_validate(claims)
    except ValidationError as error:
        fault = error.errors()[0]
        claim = ".".join(str(step).rpartition("/")[2] for step in fault["loc"])
        if fault["type"] == "missing":
            raise Refusal(f'The launch has no "{claim}" claim.') from None
        raise Refusal(f'The "{claim}" claim of the launch is not supported: {fault["msg"]}.') from None
    if (launch.deep_linking if launch.is_deep_linking else launch.link) is None:
        claim = "deep_linking_settings" if launch.is_deep_linking else "resource_link"
        raise Refusal(f'The launch has no "{claim}" claim.')
    return launch


def _spend(site: Site, nonce: str) -> None:
    try:
        with site.database.write() as db:
            db.add(SpentNonce(nonce=nonce))
    except IntegrityError:
        raise Refusal("This launch has been used already: its nonce is spent.") from None


def validate(site: Site, login: Login, platform: Platform, token: str) -> Launch:
    """Succeeds at most once for a login."""
    launch = _read(_signed_claims(site, platform, token))
    if launch.nonce != login.nonce:
        raise Refusal("The token's nonce is not the one of this login.")
    if launch.deployment not in platform.deployments:
        raise Refusal(
            f"The deployment {quoted(launch.deployment)} is not registered for {platform.name}.",
            "This site does not know this installation of the tool yet. Tell your instructor.",
        )
    _spend(site, launch.nonce)
    return launch


def forget_nonces(site: Site) -> None:
    with site.database.write() as db:
        db.execute(delete(SpentNonce).where(SpentNonce.spent < now() - 2 * _OLDEST))
