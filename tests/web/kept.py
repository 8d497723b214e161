"""What takes longer to set up than most tests take to run, and so is lent from one to the next."""

import copy
import pickle
from contextlib import contextmanager

from sqlalchemy import text

from grader.web import jobs
from grader.web.database import Database
from grader.web.processes import Processes
from grader.web.tables import Base

_RESTART_IDS = {
    "sqlite": "DELETE FROM sqlite_sequence",
    "postgresql": "SELECT setval(oid, 1, false) FROM pg_class"
    " WHERE relkind = 'S' AND relnamespace = current_schema()::regnamespace",
}


class KeptDatabase(Database):
    """It keeps its tables, its connections and its compiled queries."""

    def __init__(self, address):
        super().__init__(address)
        self.address = address
        super().migrate()

    def emptied(self):
        with self.write() as db:
            for table in reversed(Base.metadata.sorted_tables):
                db.execute(table.delete())
            db.execute(text(_RESTART_IDS[self.engine.dialect.name]))
        return copy.copy(self)  # another object, since an LMS's tokens are remembered for each

    def migrate(self):
        pass

    def close(self):
        pass


@contextmanager
def kept_database(address):
    database = KeptDatabase(address)
    yield database
    Database.close(database)


class KeptProcesses(Processes):
    """They stay alive, and solve each assignment for each student once. Every answer is marked anew."""

    def __init__(self):
        super().__init__()
        self._solved = {}

    def run_long(self, function, *arguments, **options):
        if function not in (jobs.outline, jobs.draw):
            return super().run_long(function, *arguments, **options)
        call = pickle.dumps((function, arguments))
        if call not in self._solved:
            self._solved[call] = super().run_long(function, *arguments, **options)
        return self._solved[call]

    def close(self):
        pass
