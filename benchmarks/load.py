"""A class at a deadline, against a real `grader serve` on loopback.

    python -m benchmarks.load [--students 300] [--pause 0] [--workers 1] [--database postgresql://...]

Each student signs in, opens the homework, and at each part saves a draft and submits, a third of the time
wrongly first. With no pause they all do so as fast as the server lets them, which finds its throughput. Then
the same clients send as many requests to /healthz, with no pause. The exit status is 1 if any request failed,
or any acknowledged answer is not in the database.

A database that is given must be empty.
"""

import os
import random
import re
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

import click
from sqlalchemy import select

from grader.exercises.variant import Student
from grader.web import courses, credentials, homeworks
from grader.web.database import Database, sqlite_url
from grader.web.issuing import work_for
from grader.web.site import Settings, Site
from grader.web.standing import load_standing
from grader.web.tables import Attempt

ASSIGNMENT = """
title: Deadline
seed: load
attempts: 3
problems:
  - use: solve/second-order-distinct-roots
  - use: z_transform/two-geometric-terms
  - use: inverse_z/distinct-poles
"""


@dataclass
class Client:
    """One student's browser, on one connection."""

    link: str
    page: str
    work_id: int
    answers: list[tuple[str, str]]
    acknowledged: list[tuple[int, str, str]] = field(default_factory=list)
    times: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    error: str = ""
    cookie: str = ""

    def send(self, connection: HTTPConnection, kind: str, path: str, **form: object) -> str:
        headers = {"Cookie": self.cookie}
        if form:
            headers |= {"Content-Type": "application/x-www-form-urlencoded", "X-Requested-With": "fetch"}
        start = time.perf_counter()
        connection.request("POST" if form else "GET", path, urlencode(form).encode() or None, headers)
        response = connection.getresponse()
        body = response.read().decode()
        self.times[kind].append(time.perf_counter() - start)
        if response.status not in (200, 303):
            raise HTTPException(f"{kind}: status {response.status}")
        self.cookie = response.getheader("set-cookie", self.cookie).partition(";")[0]
        return body

    def do_homework(self, connection: HTTPConnection, pause: float = 0) -> None:
        chance = random.Random(self.work_id)
        time.sleep(chance.uniform(0, 2 * pause))
        self.send(connection, "sign in", self.link)
        csrf = re.findall(r'name="csrf" value="(\w+)"', self.send(connection, "page", self.page))[0]
        for label, text in self.answers:
            time.sleep(chance.uniform(0, 2 * pause))
            self.send(connection, "draft", f"{self.page}/parts/{label}/draft", csrf=csrf, answer=text)
            self.send(connection, "submit", f"{self.page}/parts/{label}", csrf=csrf, answer=text)
            self.acknowledged.append((self.work_id, label, text))

    def ask_health(self, connection: HTTPConnection) -> None:
        for _ in range(2 + 2 * len(self.answers)):
            self.send(connection, "/healthz", "/healthz")


def enrol(site: Site, students: int, assignment: str = ASSIGNMENT) -> list[Client]:
    site.database.migrate()
    with site.database.write() as db:
        course = courses.add_course(db, "Load")
        members = courses.enrol(db, course.id, [Student(f"s{number:04}") for number in range(students)])
        links = [credentials.replace_link(db, member) for member in members]
    homework = homeworks.add_homework(site, course.id, assignment, "assignment")
    clients = []
    for member, link in zip(members, links, strict=True):
        work_id = work_for(site, homework.id, member.id)
        with site.database.read() as db:
            parts = load_standing(db, work_id).variant.parts
        answers = []
        for number, part in enumerate(parts, member.id):
            wrong = [] if number % 3 else [(part.label, re.sub(r"\d", r"1\g<0>", part.key.text, count=1))]
            answers += [pair for pair in wrong if pair[1] != part.key.text] + [(part.label, part.key.text)]
        page = f"/courses/{course.id}/assignments/{homework.id}"
        clients.append(Client(credentials.link_address("", link), page, work_id, answers))
    return clients


@dataclass
class Server:
    process: subprocess.Popen[str]
    port: int
    printed: str

    def kill(self) -> None:
        """With its workers, and with no chance to finish anything."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)


@contextmanager
def serving(log: Path, *options: str) -> Iterator[Server]:
    command = [sys.executable, "-m", "grader", "serve", "--port", "0", *options]
    with (
        log.open("a") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, start_new_session=True
        ) as process,
    ):
        server = Server(process, 0, "")
        try:
            assert process.stdout is not None
            while "Ctrl-C" not in server.printed:
                line = process.stdout.readline()
                if not line:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                server.printed += line
            server.port = int(re.findall(r"http://127\.0\.0\.1:(\d+)", server.printed)[0])
            _await_health(server.port)
            yield server
        finally:
            server.kill()


def _await_health(port: int) -> None:
    for _ in range(600):
        with suppress(ConnectionError), closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("GET", "/healthz")
            if connection.getresponse().status == 200:
                return
        time.sleep(0.1)
    raise RuntimeError("The server does not answer.")


def together(clients: Sequence[Client], port: int, task: Callable[[Client, HTTPConnection], None]) -> float:
    """Run the task for every client at once. Returns the seconds until the last has finished."""

    def run(client: Client) -> None:
        try:
            with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
                task(client, connection)
        except (OSError, HTTPException) as error:
            client.error = repr(error)

    start = time.perf_counter()
    with ThreadPoolExecutor(len(clients)) as threads:
        list(threads.map(run, clients))
    return time.perf_counter() - start


def stored(database: Database) -> list[tuple[int, str, str]]:
    with database.read() as db:
        return [(row.work_id, row.label, row.answer) for row in db.scalars(select(Attempt))]


def _row(name: str, times: list[float], seconds: float) -> str:
    times = sorted(times) or [float("nan")]
    median, p95 = (1000 * times[int(share * len(times))] for share in (0.5, 0.95))
    return f"{name:<14}{len(times):>9}{len(times) / seconds:>11.0f}{median:>11.0f}{p95:>9.0f}"


@click.command(help=__doc__)
@click.option("--students", type=click.IntRange(1, 1000), default=300)
@click.option("--pause", type=click.FloatRange(0, 30), default=0, help="Mean seconds before each answer.")
@click.option("--workers", type=click.IntRange(1, 16), default=1)
@click.option("--database")
def main(students: int, pause: float, workers: int, database: str | None) -> None:
    with TemporaryDirectory() as folder:
        url = database or sqlite_url(Path(folder) / "site.db")
        with closing(Site(Settings(url))) as site:
            clients = enrol(site, students)
            with serving(Path(folder) / "log", "--database", url, "--workers", str(workers)) as server:
                busy = together(clients, server.port, partial(Client.do_homework, pause=pause))
                idle = together(clients, server.port, Client.ask_health)
            kept = stored(site.database)

    def times(*kinds: str) -> list[float]:
        return [seconds for client in clients for kind in kinds for seconds in client.times[kind]]

    kinds = ("sign in", "page", "draft", "submit")
    click.echo(
        f"{students} students; pause {pause:g} s; {'PostgreSQL' if database else 'SQLite'}; workers {workers}"
    )
    click.echo(f"{'':<14}{'requests':>9}{'a second':>11}{'median ms':>11}{'p95 ms':>9}")
    for kind in kinds:
        click.echo(_row(kind, times(kind), busy))
    click.echo(_row("all of these", times(*kinds), busy))
    click.echo(_row("/healthz", times("/healthz"), idle))
    errors = [client.error for client in clients if client.error]
    acknowledged = [answer for client in clients for answer in client.acknowledged]
    lost = set(acknowledged) - set(kept)
    click.echo(f"The class took {busy:.0f} s, and /healthz {idle:.1f} s.")
    click.echo(
        f"{len(acknowledged)} answers acknowledged, {len(kept)} kept, {len(lost)} lost; {len(errors)} errors."
    )
    if errors or lost or len(kept) != len(acknowledged):
        raise click.ClickException(
            errors[0] if errors else "The database does not hold what was acknowledged."
        )


if __name__ == "__main__":
    main()
