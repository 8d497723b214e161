"""Folders and archives of answer files."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath

from grader.errors import InputError
from grader.files.archives import Entry
from grader.files.text import detect
from grader.lms.answers import Reading, read_answers
from grader.lms.identity import STUDENT, Who
from grader.lms.labels import Labels
from grader.lms.markup import html_text, is_html
from grader.lms.work import Export, Work

_LONGEST_TEXT = 2**21  # bytes
_OUR_PAGE = re.compile(r'<meta name="generator" content="zgrader')


@dataclass(frozen=True, slots=True)
class Origin:
    """What a system's name for a file says about it."""

    who: Who
    late: bool = False
    unreadable: str = ""
    trim: Callable[[str], str] = str  # takes the system's own text off a page


def read_files(
    entries: Iterable[Entry], source: str, labels: Labels, origin_of: Callable[[Entry], Origin | None]
) -> Export:
    """`origin_of` reads a system's file names. Any other file goes by its name and its `Student:` line."""
    works: dict[int, tuple[Entry, Work]] = {}
    sheets = set()
    for at, entry in enumerate(entries):
        if work := _read(entry, f"{source}/{entry.name}" if source else entry.name, labels, origin_of(entry)):
            works[at] = entry, work
        else:
            sheets.add(entry.name.rpartition(".")[0])
    # Answer files may come back in the folder that they went out in, beside the sheets.
    handed_in = (
        work
        for entry, work in works.values()
        if entry.name.rpartition(".")[0] not in sheets or not _is_as_issued(entry, work)
    )
    return Export(tuple(handed_in), pieces=True)


def _is_as_issued(entry: Entry, work: Work) -> bool:
    """The printed sheet, or an answer file with nothing typed into it."""
    reading = work.reading
    typed = work.unreadable or reading.notes or any(reading.answers.values())
    return entry.name.endswith(".pdf") or (entry.name.endswith(".txt") and not typed)


def _read(entry: Entry, source: str, labels: Labels, origin: Origin | None) -> Work | None:
    *folders, name = entry.path
    stem, suffix = PurePosixPath(name).stem, PurePosixPath(name).suffix.lower()
    if suffix in (".txt", ".html", ".htm"):
        stem = stem.removesuffix(".txt")  # Windows hides the suffix, so people type it again
    by_name = origin is None
    origin = origin or Origin(Who(clues=(*folders, stem)))
    try:
        if origin.unreadable:
            raise InputError(origin.unreadable)
        data = entry.read()
        text, encoding = detect(data[:_LONGEST_TEXT], None)
        if _OUR_PAGE.search(text, 0, 2000):
            if by_name:
                return None
            raise InputError("this is the sheet of questions, not a file of answers.")
        if len(data) > _LONGEST_TEXT:
            raise InputError("this is too long to be a file of answers.")
        if suffix in (".html", ".htm") or is_html(text):
            text = html_text(origin.trim(text))
    except InputError as error:
        return Work(origin.who, source, Reading(), late=origin.late, unreadable=f"{name}: {error.message}")
    reading = read_answers(text, labels)
    who = (
        Who(identifiers={STUDENT: reading.student}, clues=origin.who.clues)
        if by_name and reading.student
        else origin.who
    )
    return Work(who, source, reading, late=origin.late, encoding=encoding)
