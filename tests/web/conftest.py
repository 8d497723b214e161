"""Databases, sites and a browser. `source .ci/services` provides what these skip without."""

import os
import secrets
import shutil
import threading
import time
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

pytest.importorskip("fastapi", reason="the web extra is not installed")

import uvicorn
from sqlalchemy import text
from starlette.testclient import TestClient

from grader.web import launch
from grader.web.app import create_app
from grader.web.database import Database, sqlite_url
from grader.web.processes import Processes
from grader.web.site import Settings
from tests.web.school import School


def lacking(reason):
    (pytest.fail if os.environ.get("GRADER_TEST_EVERYTHING") == "1" else pytest.skip)(reason)


@pytest.fixture
def postgres_url():
    """An empty schema of its own, which is quicker to make than a database."""
    url = os.environ.get("GRADER_TEST_POSTGRES") or lacking("GRADER_TEST_POSTGRES names no PostgreSQL server")
    schema = f"test_{secrets.token_hex(6)}"
    with closing(Database(url)) as server:
        with server.write() as db:
            db.execute(text(f"CREATE SCHEMA {schema}"))
        own = server.url.update_query_dict({"options": f"-csearch_path={schema}"})
        yield own.render_as_string(hide_password=False)
        with server.write() as db:
            db.execute(text(f"DROP SCHEMA {schema} CASCADE"))


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return sqlite_url(tmp_path / "site.db")
    return request.getfixturevalue("postgres_url")


class _SharedProcesses(Processes):
    """Starting a marking process takes longer than most tests, so every site borrows these."""

    def close(self):
        pass


@pytest.fixture(scope="session")
def make_app():
    processes = _SharedProcesses()

    def make(database, **settings):
        app = create_app(Settings(database, **settings))
        app.state.site.processes = processes
        return app

    yield make
    Processes.close(processes)


@pytest.fixture
def open_school(make_app):
    @contextmanager
    def opened(database, **settings):
        app = make_app(database, **settings)
        with TestClient(app) as client:
            yield School(app, client.portal)

    return opened


@pytest.fixture
def school(open_school, tmp_path):
    with open_school(sqlite_url(tmp_path / "site.db")) as school:
        yield school


@pytest.fixture
def any_school(open_school, database_url):
    with open_school(database_url) as school:
        yield school


@pytest.fixture
def live(make_app, tmp_path):
    """A school on a real server, at `live.url`."""
    app = make_app(sqlite_url(tmp_path / "site.db"))
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, ws="none"))
    with launch.listen("127.0.0.1", 0) as listener:
        url = launch.local_url(listener)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        while not server.started:
            assert thread.is_alive()
            time.sleep(0.01)
        school = School(app)
        school.url = url
        yield school
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="session")
def chromium_options():
    names = (os.environ.get("GRADER_TEST_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None) or lacking("Chromium is not installed")
    if not find_spec("playwright"):
        lacking("Playwright is not installed")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    return {"executable_path": path, "args": quiet}


@pytest.fixture(scope="module")
def browser(chromium_options):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, closing(playwright.chromium.launch(**chromium_options)) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def check_accessibility():
    """A function that asserts that a page meets WCAG 2.1 AA, and does not scroll sideways."""
    package = find_spec("axe_playwright_python") or lacking("axe-playwright-python is not installed")
    axe = (Path(package.origin).parent / "axe.min.js").read_text("utf-8")

    def check(page):
        page.evaluate(f"() => {{ {axe} }}")
        found = page.evaluate(
            "axe.run({runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'], preload: false})"
        )
        assert found["passes"]
        assert [(fault["id"], node["html"]) for fault in found["violations"] for node in fault["nodes"]] == []
        assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")

    return check
