"""`grader site`: what the owner of a site does from a terminal."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from grader.errors import InputError, MissingExtra

if TYPE_CHECKING:
    from grader.web.database import Database

Command = TypeVar("Command", bound=Callable[..., object])

DEFAULT_PORT = 8000
_WEB_MODULES = ("alembic", "fastapi", "httpx", "jwt", "python_multipart", "sqlalchemy", "uvicorn")

url_option = click.option(
    "--url",
    envvar="GRADER_URL",
    show_envvar=True,
    metavar="URL",
    help="The site's public address, such as https://grader.example.edu.",
)


def database_options(command: Command) -> Command:
    data = click.option(
        "--data",
        type=click.Path(file_okay=False, path_type=Path),
        default="grader-data",
        show_default=True,
        envvar="GRADER_DATA",
        show_envvar=True,
        help="The folder of the SQLite database.",
    )
    database = click.option(
        "--database",
        envvar="GRADER_DATABASE_URL",
        show_envvar=True,
        metavar="URL",
        help="Use PostgreSQL instead: postgresql://user:password@host/name.",
    )
    return data(database(command))


def require_web() -> None:
    if not all(map(find_spec, _WEB_MODULES)):
        raise MissingExtra("The site", "web")


@contextmanager
def open_database(data: Path, url: str | None, *, create: bool = False) -> Iterator["Database"]:
    """The site's database, brought up to date. A data folder is made only with `create`."""
    require_web()
    from grader.web.database import Database, sqlite_url

    if not url:
        file = data / "site.db"
        if not file.exists():
            if not create:
                raise InputError('there is no site here. Run "grader serve" first, or give --data.', data)
            data.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)  # it holds the keys
        url = sqlite_url(file)
    with closing(Database(url)) as database:
        database.migrate()
        yield database


@click.group()
def command() -> None:
    """Manage the site. These commands work while it is running."""


@command.command()
@database_options
@url_option
def link(data: Path, database: str | None, url: str | None) -> None:
    """Print a new sign-in link for the site's owner, and revoke their earlier links, sessions and tokens."""
    with open_database(data, database) as opened:
        from grader.web import courses, credentials
        from grader.web.site import public_url

        address = public_url(url or f"http://127.0.0.1:{DEFAULT_PORT}")
        with opened.write() as db:
            secret = credentials.replace_link(db, courses.owner(db))
    click.echo(credentials.link_address(address, secret))


@command.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@database_options
def backup(file: Path, data: Path, database: str | None) -> None:
    """Write the whole site to a new FILE."""
    with open_database(data, database) as opened:
        from grader.web.backup import back_up

        back_up(opened, file)
    click.echo(f"Wrote {file}. It holds the keys and students' work: keep it private.")


@command.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@database_options
def restore(file: Path, data: Path, database: str | None) -> None:
    """Fill a new data folder or an empty database from the backup FILE."""
    with open_database(data, database, create=True) as opened:
        from grader.web.backup import restore

        restore(opened, file)
    click.echo(f"Restored {file} into {opened}.")
