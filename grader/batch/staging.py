"""Updating the folder of an issued homework without losing anything of the user's.

New files are made aside, and moved in only when all are ready. A record of what we wrote tells our own files,
which may be replaced, from those that someone has edited, which are kept.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from grader.batch.folders import KEPT
from grader.errors import InputError
from grader.exercises.stored import MALFORMED, VERSION
from grader.files import write_atomically

_RECORD = ".written.json"
_DRAFTS = ".drafts"


class Stage:
    def __init__(self, out: Path, drafts: Path, first_run: bool) -> None:
        self._out, self._drafts, self._first_run = out, drafts, first_run
        self._names: list[str] = []
        self._obsolete: list[str] = []
        self.written: dict[str, str] = {}  # the digest of each file of earlier runs
        self.kept: list[Path] = []  # edited files, where they now are
        with suppress(FileNotFoundError, *MALFORMED):  # with no record, every file counts as edited
            self.written = dict(json.loads((out / _RECORD).read_bytes())["files"])

    def path(self, name: str) -> Path:
        """Where to write the file that is to have this name."""
        if self._first_run and (self._out / name).exists():
            raise InputError("this file is in the way. Move it, or choose another --out.", self._out / name)
        self._names.append(name)
        path = self._drafts / name
        path.parent.mkdir(exist_ok=True)
        return path

    def retire(self, name: str) -> None:
        """Remove a file of an earlier run, unless this run writes it too."""
        self._obsolete.append(name)

    def commit(self) -> None:
        """In the order written. If this is interrupted, the same command completes it."""
        try:
            self._move_in()
        finally:
            write_atomically(self._out / _RECORD, json.dumps({"version": VERSION, "files": self.written}))

    def _move_in(self) -> None:
        for name in self._names:
            draft, final = self._drafts / name, self._out / name
            new = _digest(draft)
            if final.exists() and new == self.written.get(name):
                continue  # we have nothing new to say, so an edit can stay
            self._keep_if_edited(name, new)
            final.parent.mkdir(exist_ok=True)
            draft.replace(final)
            self.written[name] = new
        for name in set(self._obsolete) - set(self._names):
            self._keep_if_edited(name, "")
            (self._out / name).unlink(missing_ok=True)
            del self.written[name]

    def _keep_if_edited(self, name: str, new: str) -> None:
        final = self._out / name
        if final.exists() and _digest(final) not in (new, self.written.get(name)):
            copies = (self._out / KEPT / f"{final.stem}.{number}{final.suffix}" for number in count(1))
            copy = next(path for path in copies if not path.exists())
            copy.parent.mkdir(exist_ok=True)
            shutil.copy2(final, copy)
            self.kept.append(copy)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


@contextmanager
def staged(out: Path, first_run: bool) -> Iterator[Stage]:
    """For a `locked` folder. If the block fails, it is as it was. A first run replaces no file."""
    drafts = out / _DRAFTS
    shutil.rmtree(drafts, ignore_errors=True)  # of a run that was killed
    drafts.mkdir()
    try:
        stage = Stage(out, drafts, first_run)
        yield stage
        stage.commit()
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
