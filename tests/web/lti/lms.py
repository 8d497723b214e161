"""An LMS on loopback. Open edX's `LtiAdvantageConsumer` makes and checks every message; this file serves it.

The consumer has no gradebook outside Open edX, so the one here is ours. It is as strict as Moodle, which
compares timestamps in whole seconds. The consumer is imported late, so that tests can skip without it.
"""

import html
import json
import secrets
import threading
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from grader.web.lti.platforms import Registration

SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"


@cache
def key_handler(key_id):
    from lti_consumer.lti_1p3.key_handlers import PlatformKeyHandler

    key = rsa.generate_private_key(65537, 2048)
    pem = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return PlatformKeyHandler(pem.decode(), key_id)


@dataclass
class Click:
    """Somebody opens a link of a course, or (with no link) the picker."""

    user: str = "u1"
    role: str = "student"
    name: str = "Student One"
    email: str = ""
    course: str = "signals"
    link: str | None = "hw1"
    item: dict = field(default_factory=dict)  # what deep linking gave the link
    graded: bool = True
    claims: dict = field(default_factory=dict)


class Lms:
    def __init__(self, tool_url, client_id="client-1", key_id="first", host="127.0.0.1", tls=None):
        self.tool_url, self.client_id, self.key_id = tool_url, client_id, key_id
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.lms = self
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = self.issuer = f"{'https' if tls else 'http'}://{host}:{self.server.server_port}"
        self.audience = f"{self.url}/token"
        self.tool_keys_url = f"{tool_url}/lti/jwks"
        self.clicks, self.requests, self.picked, self.assertions = {}, [], [], []
        self.posted, self.gradebook = [], {}  # every score that came; the one held, by link and user
        self.faults = {}  # by the last step of a path, replies (or functions) for the next requests
        self.lock = threading.Lock()
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()

    def registration(self, **changes):
        given = {
            "name": f"LMS of {self.client_id}",
            "issuer": self.issuer,
            "client_id": self.client_id,
            "deployments": ["1"],
            "auth_url": f"{self.url}/auth",
            "token_url": f"{self.url}/token",
            "keys_url": f"{self.url}/keys",
        }
        return Registration(**given | changes)

    def relay_keys(self, key_set):
        self.tool_key_set, self.tool_keys_url = key_set, f"{self.url}/tool-keys"

    def consumer(self, click=None):
        from lti_consumer.lti_1p3.consumer import LtiAdvantageConsumer

        launch = f"{self.tool_url}/lti/launch"
        consumer = LtiAdvantageConsumer(
            iss=self.issuer,
            lti_oidc_url=f"{self.tool_url}/lti/login",
            lti_launch_url=launch,
            client_id=self.client_id,
            deployment_id="1",
            rsa_key=None,
            rsa_key_id=None,
            redirect_uris=[launch],
            tool_keyset_url=self.tool_keys_url,
        )
        consumer.key_handler = key_handler(self.key_id)  # read once, since reading a key is slow
        consumer.enable_deep_linking(launch, f"{self.url}/return")
        if click:
            consumer.set_user_data(click.user, click.role, click.name, click.email)
            consumer.set_context_claim(click.course, context_title=click.course.capitalize())
            consumer.set_resource_link_claim(click.link)
            consumer.set_dl_content_launch_parameters(click.item.get("url"), click.item.get("custom"))
            column = f"{self.url}/columns/{click.link}?type_id=7" if click.graded else None
            consumer.enable_ags(f"{self.url}/columns", column)
            consumer.set_extra_claim(click.claims)
        return consumer

    def login_url(self, click):
        from lti_consumer.data import Lti1p3LaunchData

        kind = "LtiResourceLinkRequest" if click.link else "LtiDeepLinkingRequest"
        data = Lti1p3LaunchData(click.user, click.role, "config", secrets.token_hex(4), message_type=kind)
        address = self.consumer(click).prepare_preflight_url(data)
        self.clicks[dict(parse_qsl(urlsplit(address).query))["lti_message_hint"]] = click
        return address

    def authenticate(self, query):
        """The fields of the launch. Like Moodle, it honours a hint once."""
        click = self.clicks.pop(query["lti_message_hint"])
        fixed = {
            "scope": "openid",
            "response_type": "id_token",
            "response_mode": "form_post",
            "prompt": "none",
        }
        assert (fixed | {"login_hint": click.user}).items() <= query.items()
        return self.consumer(click).generate_launch_request(query)

    def take_deep_link(self, token):
        items = self.consumer().check_and_decode_deep_linking_token(token)
        claims = jwt.decode(token, options={"verify_signature": False})
        assert (claims["iss"], claims["aud"]) == (self.client_id, self.issuer)
        assert claims["https://purl.imsglobal.org/spec/lti/claim/deployment_id"] == "1"
        self.picked.append(items)
        return items

    def issue_token(self, form):
        reply = self.consumer().access_token(form)
        # The consumer checks the signature and the times, and leaves the rest to us.
        claims = jwt.decode(form["client_assertion"], options={"verify_signature": False})
        fresh = claims["jti"] not in [earlier["jti"] for earlier in self.assertions]
        self.assertions.append(claims | jwt.get_unverified_header(form["client_assertion"]))
        if fresh and (claims["iss"], claims["sub"], claims["aud"]) == (*[self.client_id] * 2, self.audience):
            return 200, reply
        return 400, {"error": "invalid_request", "error_description": "the 'aud' is invalid"}

    def take_score(self, link, headers, score):
        try:
            assert self.consumer().check_token(
                headers["Authorization"].removeprefix("Bearer "), [SCORE_SCOPE]
            )
        except jwt.InvalidTokenError:
            return 401, {}
        assert headers["Content-Type"] == "application/vnd.ims.lis.v1.score+json"
        with self.lock:
            held = self.gradebook.get((link, score["userId"]))
            if held and second_of(held) >= second_of(score):
                return 409, "Refusing score with an earlier timestamp"
            self.gradebook[link, score["userId"]] = score
        return 200, {}

    def score(self, user="u1", link="hw1"):
        return self.gradebook.get((link, user), {}).get("scoreGiven")


def second_of(score):
    moment = datetime.fromisoformat(score["timestamp"])
    assert moment.tzinfo and "." in score["timestamp"]
    return int(moment.timestamp())


def _page(body):
    return 200, f"<!DOCTYPE html><html lang=en><title>LMS</title><h1>The LMS</h1>{body}"


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def _answer(self, path, query, body):
        lms = self.server.lms
        if path == "/keys":
            return 200, lms.consumer().get_public_keyset()
        if path == "/tool-keys":
            return 200, lms.tool_key_set()
        if path == "/token":
            return lms.issue_token(dict(parse_qsl(body)))
        if path.endswith("/scores") and query == {"type_id": "7"}:
            return lms.take_score(path.split("/")[2], self.headers, json.loads(body))
        if path == "/return":
            return _page(f"Took {len(lms.take_deep_link(dict(parse_qsl(body))['JWT']))} link")
        if path == "/course":
            source = html.escape(query["tool"])
            return _page(f'<iframe title=tool src="{source}" style="width:98%;height:640px"></iframe>')
        if path == "/auth":
            fields = "".join(f"<input name={n} value={v} hidden>" for n, v in lms.authenticate(query).items())
            form = f"<form method=post action={query['redirect_uri']}>{fields}</form>"
            return _page(f"{form}<script>document.forms[0].submit()</script>")
        return 404, "Not found"

    def do_GET(self):
        lms, address = self.server.lms, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        step = address.path.rpartition("/")[2]
        with lms.lock:
            lms.requests.append(step)
            lms.posted += [json.loads(body)] if step == "scores" else []
            fault = lms.faults[step].pop(0) if lms.faults.get(step) else None

        def answer():
            return self._answer(address.path, dict(parse_qsl(address.query)), body)

        reply = fault(self, answer) if callable(fault) else fault or answer()
        if reply is None:
            return  # the connection closes with no reply
        status, content, headers = (*reply, {})[:3]
        data = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        kind = "text/html" if isinstance(content, str) else "application/json"
        for name, value in ({"Content-Type": kind, "Content-Length": len(data)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    do_POST = do_GET
