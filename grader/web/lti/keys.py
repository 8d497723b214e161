"""Our signing keys. Three are published: the previous one, the one in use, and the next.

A platform caches the set. Since a key is published a rotation before it is used, no cache is ever behind.
"""

import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError

from grader.web.database import Database
from grader.web.lti.tables import SigningKey
from grader.web.tables import Json

ALGORITHM = "RS256"
_LIFETIME = 300  # seconds


def _new_key(number: int) -> SigningKey:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    pem = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    jwk = RSAAlgorithm.to_jwk(key.public_key(), as_dict=True)
    public = {name: jwk[name] for name in ("kty", "n", "e")}
    public |= {"kid": secrets.token_hex(12), "alg": ALGORITHM, "use": "sig"}
    return SigningKey(number=number, private=pem.decode(), public=public)


def _add(database: Database, numbers: Sequence[int], keep_from: int) -> None:
    keys = [_new_key(number) for number in numbers]
    # A number that is taken means that another worker has just done the same.
    with suppress(IntegrityError), database.write() as db:
        db.add_all(keys)
        db.execute(delete(SigningKey).where(SigningKey.number < keep_from))


def _keys(database: Database) -> Sequence[SigningKey]:
    """Oldest first. The first two are made when first asked for."""
    while True:
        with database.read() as db:
            if keys := db.scalars(select(SigningKey).order_by(SigningKey.number)).all():
                return keys
        _add(database, (1, 2), keep_from=1)


def key_set(database: Database) -> Json:
    return {"keys": [key.public for key in _keys(database)]}


def key_in_use(database: Database) -> SigningKey:
    return _keys(database)[-2]


def rotate(database: Database, *, discard: bool = False) -> None:
    """Start to use the next key. With `discard`, for keys that have leaked, replace them all."""
    last = _keys(database)[-1].number
    if discard:
        _add(database, (last + 1, last + 2), keep_from=last + 1)
    else:
        _add(database, (last + 1,), keep_from=last - 1)


@lru_cache(maxsize=2)
def _loaded(pem: str) -> rsa.RSAPrivateKey:
    key = serialization.load_pem_private_key(pem.encode(), None)
    assert isinstance(key, rsa.RSAPrivateKey)
    return key


def sign(database: Database, claims: Json) -> str:
    """A short-lived token."""
    key, moment = key_in_use(database), int(time.time())
    times = {"iat": moment - 5, "exp": moment + _LIFETIME}  # a platform's clock may be a little behind
    return jwt.encode(claims | times, _loaded(key.private), ALGORITHM, {"kid": key.public["kid"]})
