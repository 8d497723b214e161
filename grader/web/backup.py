"""Backup and restore. A backup is one SQLite file, whichever database it was taken from."""

import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, func, inspect, select
from sqlalchemy.exc import DBAPIError

from grader.errors import InputError
from grader.web.database import Database, sqlite_url
from grader.web.tables import Base, Course


def _copy(source: Connection, target: Connection) -> None:
    for table in reversed(Base.metadata.sorted_tables):
        target.execute(table.delete())
    for table in Base.metadata.sorted_tables:
        # In key order, since a row may refer to an earlier one of its own table.
        query = table.select().order_by(*table.primary_key).execution_options(yield_per=200)
        for rows in source.execute(query).mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
        if target.dialect.name == "postgresql" and (key := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, key.name)
            target.execute(select(func.setval(sequence, func.coalesce(func.max(key), 0) + 1, False)))


def back_up(database: Database, path: Path) -> None:
    """Write one moment of the database to a new file. The site may be running."""
    if path.exists():
        raise InputError("this file exists already. Choose a new name for the backup.", path)
    if not path.parent.is_dir():
        raise InputError("there is no such folder.", path.parent)
    with TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        draft = Path(folder) / "backup.db"
        draft.touch(mode=0o600)
        with closing(Database(sqlite_url(draft))) as copy:
            copy.migrate()
            with database.snapshot() as source, copy.write() as target:
                _copy(source, target.connection())
        draft.replace(path)


def restore(database: Database, path: Path) -> None:
    """Fill a database that has no course yet from a backup, which may be of an earlier release."""
    with TemporaryDirectory() as folder:
        scratch = shutil.copyfile(path, Path(folder) / "backup.db")
        with closing(Database(sqlite_url(scratch))) as backup:
            _open_backup(backup, path)
            with backup.snapshot() as source, database.write() as target:
                if target.scalar(select(func.count(Course.id))):
                    raise InputError(
                        "this site already has a course. Restore into a new data folder or empty database.",
                        database,
                    )
                _copy(source, target.connection())


def _open_backup(backup: Database, path: Path) -> None:
    try:
        with backup.snapshot() as connection:
            whole = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
            ours = whole and inspect(connection).has_table(Course.__tablename__)
    except DBAPIError:
        ours = False
    if not ours:
        raise InputError('this is not a backup made by "grader site backup", or it is damaged.', path)
    try:
        backup.migrate()
    except InputError as error:
        raise InputError(error.message, path) from None
