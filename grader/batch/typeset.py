"""Statements and worked solutions as HTML, set once when a homework is issued and not at every grading.

The archive only saves time. Whatever is missing from it, damaged, or set by another release is set again.
"""

import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from markupsafe import Markup

from grader.batch.executor import Executor, Track
from grader.exercises.issued import Issued
from grader.exercises.stored import MALFORMED
from grader.exercises.variant import Problem
from grader.reports import feedback
from grader.reports.feedback import ProblemPiece

TYPESET = ".typeset.zip"

_UNUSABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, *MALFORMED)


def write_typeset(path: Path, issued: Issued, folder: Path, executor: Executor, track: Track) -> None:
    """`folder` may hold the archive of an earlier run, whose work is not done again."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def add(identity: str, entry: bytes) -> None:
            with archive.open(identity, "w") as file:  # which, unlike `writestr`, records no time
                file.write(entry)

        archive.comment = version("zgrader").encode()
        earlier = set()
        for identity, entry in _entries(folder, issued.stored_ids):
            earlier.add(identity)
            add(identity, entry)
        new = [identity for identity in issued.stored_ids if identity not in earlier]
        entries = executor.map(_entry, map(issued.problem, new), lost=lambda problem, reason: b"")
        for identity, entry in zip(new, track(entries, "Setting solutions", len(new)), strict=True):
            if entry:
                add(identity, entry)


def read_typeset(folder: Path, identities: Iterable[str]) -> dict[str, ProblemPiece]:
    """Those of these problems that the archive in an issued folder has."""
    pieces = {}
    with suppress(*_UNUSABLE):
        for identity, entry in _entries(folder, identities):
            title, statement, solution, *prompts = map(Markup, json.loads(entry))
            pieces[identity] = ProblemPiece(title, statement, tuple(prompts), solution)
    return pieces


def _entry(problem: Problem) -> bytes:
    piece = feedback.problem_piece(problem, solution=True)
    return json.dumps([piece.title, piece.statement, piece.solution, *piece.prompts]).encode()


def _entries(folder: Path, identities: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    with suppress(*_UNUSABLE), zipfile.ZipFile(folder / TYPESET) as archive:
        if archive.comment == version("zgrader").encode():
            stored = set(archive.namelist())
            yield from ((identity, archive.read(identity)) for identity in identities if identity in stored)
