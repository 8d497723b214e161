"""Starting the server."""

import gc
import json
import os
import signal
import socket
import threading
from contextlib import suppress
from dataclasses import asdict
from datetime import timedelta
from ipaddress import ip_address
from typing import Any

import uvicorn
from fastapi import FastAPI
from sqlalchemy import delete, select

from grader.batch.executor import collect_seldom
from grader.errors import InputError
from grader.web import courses, credentials, jobs
from grader.web.app import create_app
from grader.web.database import Database
from grader.web.site import Settings
from grader.web.tables import Credential

_SETTINGS = "_GRADER_WORKER_SETTINGS"  # how they reach the workers, which are new processes
_FIRST_LINK = "printed at start"
_LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(message)s", "datefmt": "%Y-%m-%d %H:%M:%S"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"grader.web": {"level": "INFO"}},
}


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "Unknown host"
        raise InputError(
            f"Cannot listen on {host}, port {port}. {cause}. Try another --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def is_private(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def local_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def owner_link(database: Database, always: bool) -> str | None:
    """A link that works for a day; unless `always`, only for an owner who has no other way in."""
    with database.write() as db:
        owner = courses.owner(db)
        credentials.forget_expired(db)
        theirs = Credential.member_id == owner.id
        signed_in = db.scalar(select(Credential.id).where(theirs, Credential.label != _FIRST_LINK).limit(1))
        if signed_in and not always:
            return None
        db.execute(delete(Credential).where(theirs, Credential.label == _FIRST_LINK))
        return credentials.issue(db, owner, "link", label=_FIRST_LINK, lifetime=timedelta(days=1))


def worker_app() -> FastAPI:
    app = create_app(Settings(**json.loads(os.environ[_SETTINGS])))
    gc.freeze()  # or each full collection walks all that has been imported
    collect_seldom()
    # One marking process is ready before a student is waiting for it.
    threading.Thread(target=app.state.site.processes.run, args=(jobs.warm_up,), daemon=True).start()
    return app


def run(settings: Settings, listener: socket.socket, workers: int) -> None:
    os.environ[_SETTINGS] = json.dumps(asdict(settings))
    options: dict[str, Any] = {
        "app": f"{__name__}:worker_app",
        "factory": True,
        "log_config": _LOGGING,
        "access_log": False,  # it would record sign-in links; the Guard keeps a log that does not
        "server_header": False,
        "ws": "none",
        "timeout_keep_alive": 75,  # longer than a proxy keeps a connection, so we never close one in use
        "timeout_graceful_shutdown": 30,
    }
    # Uvicorn raises the signal again once it has stopped. This way our callers still tidy up.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        if workers == 1:
            uvicorn.Server(uvicorn.Config(workers=1, **options)).run([listener])
        else:
            host, port = listener.getsockname()[:2]
            listener.close()
            uvicorn.run(host=host, port=port, workers=workers, **options)
