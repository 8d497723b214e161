"""Migrations, backup and restore, on both databases."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from click.testing import CliRunner
from sqlalchemy import text

from grader.cli.main import main
from grader.errors import InputError
from grader.web.database import Database, sqlite_url
from grader.web.tables import Base
from tests.web.school import Person, School, contents


def site_command(*arguments):
    return CliRunner().invoke(main, ["site", *map(str, arguments)])


def test_the_migrations_build_exactly_the_tables(database_url):
    with closing(Database(database_url)) as database:
        database.migrate()
        with database.snapshot() as connection:
            assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_workers_that_start_together_migrate_once(postgres_url):
    def start(_):
        with closing(Database(postgres_url)) as database:
            database.migrate()
            return contents(database)["courses"]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(start, range(3))) == [[], [], []]


def test_a_newer_database_is_refused(database_url):
    with closing(Database(database_url)) as database:
        database.migrate()
        with database.write() as db:
            db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
        with pytest.raises(InputError, match="newer zgrader"):
            database.migrate()


def test_another_programs_database_is_left_alone(database_url):
    with closing(Database(database_url)) as database:
        with database.write() as db:
            db.execute(text("CREATE TABLE invoices (id INTEGER)"))
        with pytest.raises(InputError, match="another program"):
            database.migrate()


@pytest.mark.parametrize("direction", ["from", "into"])
def test_a_backup_of_a_running_site_restores_on_either_database(
    open_school, make_app, database_url, tmp_path, direction
):
    other = sqlite_url(tmp_path / "other.db")
    source, target = (database_url, other) if direction == "from" else (other, database_url)
    with open_school(source) as school:
        student, homework = school.student(name="学生 四号"), school.assign()
        student.answer(homework, "1a", "1, 2")
        school.teacher().post(
            f"{school.address(homework)}/students/{student.member.id}/overrides", part="2", score="1/3"
        )
        assert site_command("backup", tmp_path / "backup.db", "--database", source).exit_code == 0
        before = contents(school.site.database)
    assert before["attempts"] and before["rulings"]
    assert site_command("restore", tmp_path / "backup.db", "--database", target).exit_code == 0
    school.app = make_app(target)
    school.site, school.portal = school.app.state.site, None
    with closing(school.site):
        assert contents(school.site.database) == before
        assert "学生 四号" in Person(school).get(student.link).text
        assert (
            Person(school, student.member).answer(homework, "1a", "3, 4").status_code == 200
        )  # new ids are free


def test_neither_command_overwrites_anything(school, tmp_path):
    backup = tmp_path / "backup.db"
    assert site_command("backup", backup, "--data", school.data).exit_code == 0
    assert backup.stat().st_mode & 0o077 == 0
    assert "exists already" in site_command("backup", backup, "--data", school.data).output
    school.enrol("s009")
    assert "already has a course" in site_command("restore", backup, "--data", school.data).output
    assert school.member("s009")


@pytest.mark.parametrize("damage", ["text", "empty", "cut", "newer"])
def test_a_bad_backup_is_refused_by_name(school, tmp_path, damage):
    backup = tmp_path / "backup.db"
    site_command("backup", backup, "--data", school.data)
    if damage == "newer":
        with closing(sqlite3.connect(backup)) as connection, connection:
            connection.execute("UPDATE alembic_version SET version_num = '9999'")
    else:
        backup.write_bytes(
            {"text": b"student,name\n" * 99, "empty": b"", "cut": backup.read_bytes()[:20_000]}[damage]
        )
    result = site_command("restore", backup, "--data", tmp_path / "new")
    assert result.exit_code == 1
    assert "backup.db: this" in result.output


def test_the_link_command_signs_the_owner_in_and_revokes_the_rest(school):
    earlier = Person(school, school.owner)
    link = site_command("link", "--data", school.data, "--url", "https://grader.test").output.strip()
    assert earlier.get(school.home).status_code == 401
    assert "Add an assignment" in Person(school).get(link.removeprefix("https://grader.test")).text


def test_a_database_of_the_first_release_still_opens(make_app, database_url):
    """The file is never made anew: every later release must restore it, and mark its students alike."""
    first = Path(__file__).parents[1] / "fixtures" / "site-1.db"
    assert site_command("restore", first, "--database", database_url).exit_code == 0
    app = make_app(database_url)
    with closing(app.state.site):
        school, here = School(app), "/courses/1/assignments/1"
        owner, student = Person(school, school.owner), Person(school, school.member("s001"))
        assert [grade["score"] for grade in owner.api("/assignments/1/grades").json()] == [1.5, 1]
        assert "stranger" in owner.get(f"{here}/files").text
        page = student.get(here).text
        assert "Mind the brackets." in page and ">2^n</textarea>" in page
        source = contents(school.site.database)["homeworks"][0].source
        assert "no mark would change" in owner.post(f"{here}/regrade", source=source).text
