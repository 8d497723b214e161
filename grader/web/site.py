"""What one running worker holds. All that must last is in the database."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.requests import Request

from grader.errors import InputError
from grader.web.database import Database
from grader.web.limits import Rate, Turns
from grader.web.processes import Processes

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Settings:
    database: str  # a URL
    url: str = ""  # the public address, where a proxy stands before the site
    templates: str = ""  # a folder whose files replace the shipped templates


def public_url(text: str) -> str:
    parts = urlsplit(text.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/") or parts.query:
        raise InputError(f'"{text}" must be a scheme and a host alone, such as https://grader.example.edu')
    return f"{parts.scheme}://{parts.netloc.lower()}"


class Site:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database)
        self.processes = Processes()
        self.requests = Rate(per_second=20, burst=300)  # for each person; typing sends about 4 a second
        self.markings = Rate(per_second=1, burst=60)  # for each student
        self.failed_sign_ins = Rate(per_second=1, burst=100)  # for each address; a good link always works
        self.turns = Turns(most_waiting=12)
        self.stopping = threading.Event()
        self._threads: list[threading.Thread] = []
        self._alarms: dict[Callable[[Site], object], threading.Event] = {}

    def repeat(self, task: Callable[["Site"], object], seconds: float) -> None:
        """Run the task in a thread of this worker: now, when woken, and otherwise at that interval."""
        alarm = self._alarms[task] = threading.Event()

        def loop() -> None:
            while not self.stopping.is_set():
                alarm.clear()
                try:
                    task(self)
                except Exception:
                    log.exception("A background task failed, and will run again.")
                if not self.stopping.is_set():
                    alarm.wait(seconds)

        self._threads.append(threading.Thread(target=loop, daemon=True))
        self._threads[-1].start()

    def wake(self, task: Callable[["Site"], object]) -> None:
        if task in self._alarms:
            self._alarms[task].set()

    def close(self) -> None:
        self.stopping.set()
        for alarm in self._alarms.values():
            alarm.set()
        for thread in self._threads:
            thread.join(timeout=10)
        self.processes.close()
        self.database.close()


def site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


def site_url(request: Request) -> str:
    """The site's address as its users know it, with no slash at the end."""
    return site_of(request).settings.url or str(request.base_url).rstrip("/")


def is_secure(request: Request) -> bool:
    return site_url(request).startswith("https:")
