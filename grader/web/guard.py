"""What every request passes through: a limit on its size, security headers, and a log without secrets."""

import logging
import re
import time
from datetime import UTC, datetime

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from grader.web.limits import BODY_BYTES

log = logging.getLogger("grader.web.requests")

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def security_headers(scope: Scope) -> dict[str, str]:
    """A route widens the policy through `request.state.frame_ancestors` and `request.state.form_action`."""
    state = scope.get("state", {})
    policy = {
        "default-src": "'none'",
        "script-src": "'self'",
        "style-src": "'self'",
        "img-src": "'self'",
        "connect-src": "'self'",
        "base-uri": "'none'",
        "form-action": state.get("form_action") or "'self'",
        "frame-ancestors": state.get("frame_ancestors") or "'none'",
    }
    return _HEADERS | {"Content-Security-Policy": "; ".join(map(" ".join, policy.items()))}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        state = scope.setdefault("state", {})
        started = time.perf_counter()
        declared = Headers(scope=scope).get("content-length", "")
        received = 0

        def check(size: int) -> None:
            limit = state.get("body_limit", BODY_BYTES)
            if size > limit:
                amount = f"{limit >> 20} MB" if limit >> 20 else f"{limit >> 10} kB"
                raise HTTPException(413, f"That is more than the {amount} that can be sent at once.")

        async def timed() -> Message:
            message = await receive()
            state["arrived"] = datetime.now(UTC)
            return message

        # A deadline is judged by when the body arrived, however long the request then waits its turn.
        early = [await timed()] if scope["method"] == "POST" else []

        async def limited() -> Message:
            nonlocal received
            check(int(declared) if declared.isdecimal() else 0)
            message = early.pop() if early else await timed()
            received += len(message.get("body", b""))
            check(received)
            return message

        async def secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in security_headers(scope).items():
                    headers.setdefault(name, value)
                elapsed = 1000 * (time.perf_counter() - started)
                log.info("%s %s %d %.0f ms", scope["method"], _loggable(scope), message["status"], elapsed)
            await send(message)

        await self.app(scope, limited, secured)


def _loggable(scope: Scope) -> str:
    """The path without its query, or anything that could be a secret or a piece of one."""
    return re.sub(r"[0-9a-fA-F]{12,}|[^ -~]", "*", re.sub(r"(?i)(sign-in/).*", r"\1*", scope["path"]))[:200]
