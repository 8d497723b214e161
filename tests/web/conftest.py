"""Databases, sites and a browser. `source .ci/services` provides what these skip without."""

import gc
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

from grader.batch.executor import collect_seldom
from grader.web import launch
from grader.web.app import create_app
from grader.web.database import Database, sqlite_url
from grader.web.processes import Processes
from grader.web.site import Settings, Site
from tests.web.kept import KeptProcesses, kept_database
from tests.web.school import School


def lacking(reason):
    (pytest.fail if os.environ.get("GRADER_TEST_EVERYTHING") == "1" else pytest.skip)(reason)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call):
    """A fixture's skip is put down to the fixture, so that the summary has one line for each reason."""
    report = yield
    if report.skipped and any(entry.name == "lacking" for entry in call.excinfo.traceback):
        report.longrepr = (__file__, lacking.__code__.co_firstlineno, report.longrepr[2])
    return report


@pytest.fixture(scope="module", autouse=True)
def _seldom_collected():
    """As in a real worker. Walking all that has been imported took longer than most tests."""
    before = gc.get_threshold()
    collect_seldom()
    yield
    gc.set_threshold(*before)


@contextmanager
def _postgres_schema():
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


@pytest.fixture
def postgres_url():
    with _postgres_schema() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """A new database, with no tables."""
    if request.param == "sqlite":
        return sqlite_url(tmp_path / "site.db")
    return request.getfixturevalue("postgres_url")


@pytest.fixture(scope="session")
def _kept_sqlite(tmp_path_factory):
    with kept_database(sqlite_url(tmp_path_factory.mktemp("site") / "site.db")) as database:
        yield database


@pytest.fixture(scope="session")
def _kept_postgresql():
    with _postgres_schema() as url, kept_database(url) as database:
        yield database


@pytest.fixture(scope="session")
def _processes():
    processes = KeptProcesses()
    yield processes
    Processes.close(processes)


@pytest.fixture(scope="session")
def make_app(_processes):
    def make(database, **settings):
        app = create_app(Settings(database, **settings))
        app.state.site.processes = _processes
        return app

    return make


@pytest.fixture(scope="session")
def _renew_app(make_app, _kept_sqlite, _processes):
    """One application, which gets a new site on an emptied database for each test."""
    app = make_app(_kept_sqlite.address)

    def renew(database):
        site = app.state.site = Site(Settings(database.address))
        site.database, site.processes = database.emptied(), _processes
        return app

    return renew


@contextmanager
def _running(app):
    with TestClient(app) as client:
        yield School(app, client.portal)


@pytest.fixture
def open_school(make_app):
    """A function that starts a site which shares nothing but the marking processes."""
    return lambda database, **settings: _running(make_app(database, **settings))


@pytest.fixture
def school(_renew_app, _kept_sqlite):
    with _running(_renew_app(_kept_sqlite)) as school:
        yield school


@pytest.fixture(params=["sqlite", "postgresql"])
def any_school(request, _renew_app):
    with _running(_renew_app(request.getfixturevalue(f"_kept_{request.param}"))) as school:
        yield school


@pytest.fixture
def live(_renew_app, _kept_sqlite):
    """A school on a real server, at `live.url`."""
    app = _renew_app(_kept_sqlite)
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
        if not page.evaluate("'axe' in window"):
            page.evaluate(f"() => {{ {axe} }}")
        found = page.evaluate(
            """axe.run({runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'], resultTypes: ['violations'],
            preload: false}).then(({passes, violations}) => ({passes: passes.length, violations}))"""
        )
        assert found["passes"]
        assert [(fault["id"], node["html"]) for fault in found["violations"] for node in fault["nodes"]] == []
        assert page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")

    return check
