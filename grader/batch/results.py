"""The folder of results: it is replaced whole or not at all, and nothing of the user's is lost from it.

A run writes into `.incoming/`. Only when all is there does it move the entries into place, which takes a
few renames and no disk space. If it is killed among those, the next run finishes them. `.record/` holds the
marks, for regrading, and a checksum of each file that we wrote, which tells ours from the user's.
"""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from grader.batch.folders import KEPT, locked, require_folder
from grader.errors import InputError
from grader.exercises.issued import Issued
from grader.exercises.stored import MALFORMED, require_known_version
from grader.files import safe_name, table_text, write_atomically
from grader.marking import Marks, marks_from_json
from grader.marking.overrides import COLUMNS
from grader.phrases import some

GRADES = "grades.csv"
MARKS = "marks.csv"
FEEDBACK = "feedback"
SUMMARY = "summary.html"
UNMATCHED = "unmatched.csv"
CHANGES = "changes.csv"
OVERRIDES = "overrides.csv"
RECORD = ".record/marks.jsonl"

VERSION = 1
_MANIFEST = ".record/manifest.json"
_INCOMING = ".incoming"
_COMPLETE = "complete"  # in `.incoming`: the names that are to go, beside the entries that are to come
_REPORTS = (FEEDBACK, SUMMARY, UNMATCHED, CHANGES, MARKS, GRADES)
_OURS = (*_REPORTS, ".record")


class _Manifest(NamedTuple):
    title: str
    issued: str  # the name of its folder
    files: dict[str, int]  # checksums


def page_name(student: str) -> str:
    return f"{FEEDBACK}/{safe_name(student)}.html"


def read_results(out: Path) -> Iterator[Marks]:
    """Each student's marks from the last run into this folder."""
    read_title(out)
    return (read_marks(line, out / RECORD) for line in recorded_lines(out).values())


def read_title(out: Path) -> str:
    """The title of the homework whose results these are."""
    manifest = _manifest(out)
    if manifest is None:
        raise InputError('there are no results here. Give the folder that "grader grade --out" wrote.', out)
    return manifest.title


def read_marks(line: bytes, source: Path) -> Marks:
    return marks_from_json(json.loads(line), source)


def recorded_lines(out: Path) -> dict[str, bytes]:
    """By student, the stored marks of the last run, unread: regrading reads only those that differ."""
    path = _latest(out, RECORD)
    try:
        with path.open("rb") as file:
            return {json.loads(line)["student"]["id"]: line for line in file}
    except FileNotFoundError:
        return {}
    except MALFORMED as error:
        raise _damaged(path) from error


class Results:
    """The results folder of one homework. Making this value changes nothing on disk."""

    def __init__(self, out: Path, issued: Issued) -> None:
        self.out = out
        self.notices: list[str] = []
        self._incoming = out / _INCOMING
        self._title, self._issued = issued.title, issued.path.resolve().parent.name
        self._written: dict[str, int] = {}
        require_folder(out)
        self._checksums()

    def _checksums(self) -> dict[str, int]:
        """Of the files of the last run. A folder that is not this homework's is refused."""
        manifest = _manifest(self.out)
        if manifest is None:
            for name in _OURS:
                if any(_files(self.out, name)):
                    advice = "Move it, or choose another --out."
                    raise InputError(
                        f"this was not written by grading, and is in the way. {advice}", self.out / name
                    )
            return {}
        # A title may be corrected and a folder renamed, but hardly both at once.
        if manifest.title != self._title and manifest.issued != self._issued:
            raise InputError(
                f'these are the results of "{manifest.title}". Choose another --out for "{self._title}".',
                self.out,
            )
        return manifest.files

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """A folder to write into, whose entries become the results if the block ends well."""
        with locked(self.out):
            try:
                self._finish()
                (self._incoming / FEEDBACK).mkdir(parents=True)
                (self._incoming / RECORD).parent.mkdir()
                yield self._incoming
                self._seal()
            except OSError as error:
                why = error.strerror or error
                raise InputError(
                    f"could not write the results ({why}). Any earlier ones are unchanged.", self.out
                ) from None
            finally:
                try:
                    self._finish()
                except KeyboardInterrupt:
                    self._finish()
                    raise

    def write(self, name: str, text: str) -> None:
        """Add a file, inside `replacing`."""
        data = text.encode("utf-8", "replace")
        (self._incoming / name).write_bytes(data)
        self._written[name] = zlib.crc32(data)

    def _seal(self) -> None:
        ours = {
            name: self._written.get(name) or _checksum(self._incoming / name)
            for entry in _REPORTS
            for name in _files(self._incoming, entry)
        }
        self._spare_users_files(ours)
        manifest = {"version": VERSION, **_Manifest(self._title, self._issued, ours)._asdict()}
        (self._incoming / _MANIFEST).write_text(json.dumps(manifest), "utf-8")
        if not os.path.lexists(self.out / OVERRIDES):
            write_atomically(self.out / OVERRIDES, table_text(COLUMNS, []))
        self._require_writable()
        stale = [name for name in _OURS if not (self._incoming / name).exists()]
        write_atomically(self._incoming / _COMPLETE, "\n".join(stale))

    def _require_writable(self) -> None:
        """Windows does not let a table be replaced while a spreadsheet has it open: learn that in time."""
        for name in _OURS:
            try:
                if (self.out / name).is_file():
                    (self.out / name).open("ab").close()
            except PermissionError:
                raise InputError(
                    "this file is open in another program, or read-only.", self.out / name
                ) from None

    def _spare_users_files(self, ours: dict[str, int]) -> None:
        earlier = self._checksums()
        edited = []
        for name in (name for entry in _REPORTS for name in _files(self.out, entry)):
            if name not in earlier and name not in ours and name.startswith(f"{FEEDBACK}/"):
                _copy(self.out / name, self._incoming / name)
            elif _checksum(self.out / name) != earlier.get(name):
                edited.append(name)
        if not edited:
            return
        kept = next(place for number in count(1) if not (place := self.out / KEPT / str(number)).exists())
        for name in edited:
            _copy(self.out / name, kept / name)
        self.notices.append(
            f"Edited since the last run, and now replaced: {some(edited)}. Your version is in {kept}."
            f" Marks and comments that are to last go in {self.out / OVERRIDES}."
        )

    def _finish(self) -> None:
        """Move a complete run into place, or throw an incomplete one away. Safe to repeat."""
        complete = self._incoming / _COMPLETE
        if complete.exists():
            stale = complete.read_text("utf-8").split()
            for name in _OURS:
                new, place = self._incoming / name, self.out / name
                if name in stale or (new.exists() and (new.is_dir() or place.is_dir())):
                    with suppress(FileNotFoundError):
                        place.rename(self._incoming / f"old-{name}")
                if new.exists():
                    new.replace(place)
            complete.unlink()
        shutil.rmtree(self._incoming, ignore_errors=True)


def _manifest(out: Path) -> _Manifest | None:
    path = _latest(out, _MANIFEST)
    if not path.exists():
        return None
    try:
        data = json.loads(path.read_bytes())
        require_known_version(data, path, VERSION)
        return _Manifest(data["title"], data["issued"], dict(data["files"]))
    except MALFORMED as error:
        raise _damaged(path) from error


def _latest(out: Path, name: str) -> Path:
    """Where a file of the last complete run is, even if that run was killed while moving into place."""
    waiting = out / _INCOMING / name
    return waiting if (out / _INCOMING / _COMPLETE).exists() and waiting.exists() else out / name


def _files(folder: Path, entry: str) -> Iterator[str]:
    """The entry if it is a file, else the files under it, as paths from `folder`."""
    if (folder / entry).is_file():
        yield entry
    for inner, folders, names in os.walk(folder / entry):
        folders.sort()
        prefix = Path(inner).relative_to(folder).as_posix()
        yield from (f"{prefix}/{name}" for name in sorted(names))


def _checksum(path: Path) -> int:
    return zlib.crc32(path.read_bytes())


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(source, target, follow_symlinks=False)


def _damaged(path: Path) -> InputError:
    return InputError(
        f"this record is damaged. Grade into a new folder, and copy {OVERRIDES} there first.", path
    )
