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

_RECORD = ".written.json"
_DRAFTS = ".drafts"


class Stage:
    def __init__(self, out: Path, drafts: Path, first_run: bool) -> None:
        self._out, self._drafts, self._first_run = out, drafts, first_run
        self._names: list[str] = []
        self._obsolete: set[str] = set()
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
        self._obsolete.add(name)

    def prepare(self) -> None:
        """All of the update that takes time or disk space. Nothing is replaced yet."""
        new = {name: _digest(self._drafts / name) for name in self._names}
        # Where we have nothing new to say, an edit can stay.
        self._names = [
            name for name in new if new[name] != self.written.get(name) or not (self._out / name).exists()
        ]
        self._obsolete -= new.keys()
        for name in (*self._names, *sorted(self._obsolete)):
            self._keep_if_edited(name, new.get(name, ""))
        files = {name: digest for name, digest in (self.written | new).items() if name not in self._obsolete}
        (self._drafts / _RECORD).write_text(json.dumps({"version": VERSION, "files": files}), "utf-8")
        for folder in {(self._out / name).parent for name in self._names}:
            folder.mkdir(exist_ok=True)

    def move_in(self) -> None:
        """In the order written. Safe to repeat; and if the run is killed, the same command completes it."""
        for name in self._obsolete:
            (self._out / name).unlink(missing_ok=True)
        for name in (*self._names, _RECORD):
            if (self._drafts / name).exists():
                (self._drafts / name).replace(self._out / name)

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
    try:
        try:
            drafts.mkdir()
            stage = Stage(out, drafts, first_run)
            yield stage
            stage.prepare()
        except OSError as error:
            why = error.strerror or error
            raise InputError(f"could not write the homework ({why}). The folder is unchanged.", out) from None
        try:
            stage.move_in()
        except KeyboardInterrupt:
            stage.move_in()
            raise
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
