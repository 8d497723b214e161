"""Recognising what the instructor downloaded, and reading it."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from grader.errors import InputError, did_you_mean
from grader.exercises.issued import ISSUED
from grader.exercises.variant import Student
from grader.files import Table, find_table, heading
from grader.files.archives import Entry, archive_entries, folder_entries, open_archive
from grader.lms import blackboard, brightspace, canvas, forms, moodle, plain
from grader.lms.documents import Origin, read_files
from grader.lms.identity import is_identity
from grader.lms.intake import Intake, VariantOf, assemble
from grader.lms.labels import Labels
from grader.lms.work import Export

_Recognise = Callable[[Sequence[str]], bool]
# The most particular first. A table with a column for each part is what is left.
_TABLES: dict[str, tuple[_Recognise, Callable[[Table, Labels], Export]]] = {
    "canvas-quiz": (canvas.is_analysis, canvas.read_analysis),
    "moodle-worksheet": (moodle.is_worksheet, moodle.read_worksheet),
    "moodle-quiz": (moodle.is_responses, moodle.read_responses),
    "microsoft-forms": (forms.is_microsoft, forms.read_microsoft),
    "rows": (plain.is_long, plain.read_long),
    "google-forms": (forms.is_google, forms.read_google),
    "columns": (lambda headings: False, plain.read_wide),
}
_ARCHIVES: dict[str, Callable[[Entry], Origin | None]] = {
    "moodle-zip": moodle.origin_of,
    "canvas-zip": canvas.origin_of,
    "files": lambda entry: None,
}
FORMATS = (*_TABLES, *_ARCHIVES)
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")


def read_submissions(
    path: Path | str,
    students: Iterable[Student],
    labels: Iterable[str],
    *,
    system: str | None = None,
    variant_of: VariantOf | None = None,
) -> Intake:
    """Every attempt in a table, folder, zip or single answer file.

    `system` is one of FORMATS, for when recognition fails. `variant_of` gives a student's variant by id:
    with the key at hand more damage is noticed, such as `2<|z|<4` cut down to `2`.
    """
    if system is not None and system not in FORMATS:
        raise InputError(f'there is no format "{system}".{did_you_mean(system, FORMATS)}')
    students, parts = tuple(students), Labels(labels)
    name, export = _read(Path(path), parts, system, students)
    return assemble(name, export, students, parts, variant_of)


def _read(path: Path, labels: Labels, system: str | None, students: Sequence[Student]) -> tuple[str, Export]:
    if path.is_dir():
        return _read_entries(folder_entries(path), path, labels, system, students)
    with path.open("rb") as file:
        zipped = file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")  # the second is an empty archive
    if zipped:
        with open_archive(path, path) as archive:
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return _read_entries(archive_entries(archive), path, labels, system, students)
    lone = [Entry((path.name,), path.read_bytes)]
    if system in _ARCHIVES:
        return system, read_files(lone, "", labels, _ARCHIVES[system])
    try:
        return _read_table(path.read_bytes(), str(path), labels, system)
    except InputError:
        if system is None and path.suffix.lower() not in _TABLE_SUFFIXES:
            export = read_files(lone, "", labels, _ARCHIVES["files"])
            if any(work.reading.student or any(work.reading.answers.values()) for work in export.works):
                return "files", export
        raise


def _read_entries(
    entries: list[Entry], path: Path, labels: Labels, system: str | None, students: Sequence[Student]
) -> tuple[str, Export]:
    if not entries:
        raise InputError("there are no files in it.", path)
    if any(entry.path == (ISSUED,) for entry in entries):
        raise InputError("this is the issued homework, not the students' answers.", path)
    system = system or _system_of(entries, students)
    # Google zips its one table.
    if len(entries) == 1 and system not in _ARCHIVES and entries[0].name.lower().endswith(_TABLE_SUFFIXES):
        return _read_table(entries[0].read(), f"{path}/{entries[0].name}", labels, system)
    if system in _TABLES:
        raise InputError(f'the format "{system}" is a table, but this holds several files.', path)
    system = system or "files"
    return system, read_files(entries, str(path), labels, _ARCHIVES[system])


def _system_of(entries: list[Entry], students: Sequence[Student]) -> str | None:
    if any(map(moodle.origin_of, entries)):
        return "moodle-zip"
    # `s001_2026_09_answers.txt` looks like Canvas's naming, but Canvas starts with a name, not an id.
    ids = {student.id for student in students}
    like_canvas = [
        entry for entry in entries if canvas.origin_of(entry) and entry.path[-1].split("_")[0] not in ids
    ]
    return "canvas-zip" if len(like_canvas) >= len(entries) / 2 else None


def _read_table(data: bytes, source: str, labels: Labels, system: str | None) -> tuple[str, Export]:
    def format_of(cells: Sequence[str]) -> str | None:
        if system is not None:
            return system if any(map(is_identity, cells)) else None
        headings = [heading(cell) for cell in cells]
        known = (name for name, (recognises, _) in _TABLES.items() if recognises(headings))
        name = next(known, "columns" if plain.is_wide(cells) else None)
        if name is None and any(lms.is_gradebook(headings) for lms in (canvas, brightspace, blackboard)):
            raise InputError("this is a gradebook, which holds no answers. Download the submissions.", source)
        return name

    wanted = (
        f'the columns "student", "part" and "answer", or "student" and the parts ({", ".join(labels.all)})'
    )
    table = find_table(data, source, lambda cells: format_of(cells) is not None, wanted)
    name = format_of(tuple(table.header)) or "columns"
    if name == "rows" and not plain.is_long(table.headings):
        raise InputError('the columns "part" and "answer" are needed.', source, table.header.line)
    return name, _TABLES[name][1](table, labels)
