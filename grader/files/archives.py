"""Zip archives and folders as lists of files, within limits. Nothing is ever unpacked to disk."""

import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from grader.errors import InputError

MAX_ENTRIES = 100_000
MAX_TOTAL_BYTES = 2 * 1024**3  # as unpacked
MAX_FILE_BYTES = 20 * 1024**2
_LITTER = re.compile(r"__MACOSX|thumbs\.db|desktop\.ini|\.[^./].*|~\$.*|.*~", re.IGNORECASE | re.DOTALL)
_UTF8_NAMES = 0x800
_ENCRYPTED = 0x1


@dataclass(frozen=True, slots=True)
class Entry:
    path: tuple[str, ...]  # its folders, then its name
    read: Callable[[], bytes]  # raises InputError

    @property
    def name(self) -> str:
        return "/".join(self.path)


def open_archive(file: Path | IO[bytes], source: object) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("the file is damaged or was cut short. Download it again.", source) from None
    try:
        _check_count(len(archive.infolist()), source)
        if sum(member.file_size for member in archive.infolist()) > MAX_TOTAL_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_TOTAL_BYTES >> 30} GB.", source)
    except InputError:
        archive.close()
        raise
    return archive


def archive_entries(archive: zipfile.ZipFile) -> list[Entry]:
    members = (member for member in archive.infolist() if not member.filename.endswith(("/", "\\")))
    return _without_litter(Entry(_path(member), partial(_unpack, archive, member)) for member in members)


def folder_entries(folder: Path) -> list[Entry]:
    entries = []
    for path in _files(folder):
        parts = tuple(unicodedata.normalize("NFC", part) for part in path.relative_to(folder).parts)
        entries.append(Entry(parts, partial(_read, path)))
        _check_count(len(entries), folder)
    return _without_litter(entries)


def zip_bytes(files: Mapping[str, bytes] | Iterable[tuple[str, bytes]]) -> bytes:
    """An archive that depends on its contents alone. A file that starts with `#!` is executable."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items() if isinstance(files, Mapping) else files:
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, or the permissions are ignored
            member.external_attr = (0o100755 if data.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _files(folder: Path) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.is_symlink() or not path.is_dir():
            yield path
        elif not _LITTER.fullmatch(path.name):
            yield from _files(path)


def _without_litter(entries: Iterable[Entry]) -> list[Entry]:
    kept = (entry for entry in entries if entry.path and not any(map(_LITTER.fullmatch, entry.path)))
    return sorted(kept, key=lambda entry: entry.path)


def _path(member: zipfile.ZipInfo) -> tuple[str, ...]:
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES:
        # Many programs write UTF-8 names without saying so.
        recoded = name.encode("cp437", "replace").decode("utf-8", "replace")
        name = name if "\ufffd" in recoded or "?" in recoded else recoded
    return tuple(
        part for part in re.split(r"[/\\]", unicodedata.normalize("NFC", name)) if part not in ("", ".")
    )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _ENCRYPTED:
        raise InputError("the file is protected by a password.")
    _check_size(member.file_size)
    try:
        with archive.open(member) as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        NotImplementedError,
        EOFError,
        OSError,
        ValueError,
    ):
        raise InputError("the file is damaged in the archive.") from None


def _read(path: Path) -> bytes:
    # A link in a student's upload could point at the key.
    if path.is_symlink() or not path.is_file():
        raise InputError("this is a link or a device, not a file.")
    try:
        _check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be opened ({error.strerror}).") from None


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")


def _check_count(count: int, source: object) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"it holds more than the limit of {MAX_ENTRIES:,} files.", source)
