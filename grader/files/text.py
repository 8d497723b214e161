"""Bytes to text, whatever they were saved as."""

import codecs
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from grader.errors import InputError
from grader.files.codepages import MATHEMATICS, likeliest

log = logging.getLogger(__name__)

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNATURES = (
    (b"%PDF-", "a PDF"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"GIF8", "a picture"),
    (b"II*\x00", "a picture"),
    (b"MM\x00*", "a picture"),
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Office document"),
    (b"PK\x03\x04", "an Office document or an archive"),
    (b"Rar!", "a RAR archive"),
    (b"7z\xbc\xaf", "a 7z archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"{\\rtf", "a rich text (RTF) document"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True, slots=True)
class Encoding:
    """How a file was saved, as far as can be told."""

    name: str = "utf-8"
    bom: bool = False
    rivals: tuple[str, ...] = ()  # code pages that fit the file just as well

    @property
    def is_unicode(self) -> bool:
        return self.name.startswith("utf")

    def rival_reading(self, fragment: str) -> str | None:
        """What else this piece of the file may have said, or None if that is certain."""
        if fragment.isascii():
            return None
        data = fragment.encode(self.name, "replace")
        return next(
            (text for page in self.rivals if (text := data.decode(page, "replace")) != fragment), None
        )

    def may_have_changed(self, formula: str) -> bool:
        """Whether a formula from this file may differ from what was typed."""
        if self.is_unicode:
            return "\ufffd" in formula
        if formula.isascii():
            return False
        data = formula.encode(self.name, "replace")
        readings = {data.decode(page, "replace") for page in (self.name, *self.rivals)}
        return {text for text in readings if all(c.isascii() or c in MATHEMATICS for c in text)} != {formula}

    def encode(self, text: str) -> bytes:
        return ("\ufeff" * self.bom + text).encode(self.name)


def read_text(path: Path | str) -> str:
    """A text file in any encoding, with its line ends made "\\n"."""
    return decode(Path(path).read_bytes(), path)


def decode(data: bytes, source: object) -> str:
    """As `read_text`, for bytes. `source` names them in messages."""
    text, encoding = detect(data, source)
    text = re.sub(r"\r+\n|\r", "\n", text)
    for number, line in enumerate(text.split("\n"), 1):
        if warn_if_unsure(line, encoding, f"{source}:{number}"):
            break
    return text


def warn_if_unsure(text: str, encoding: Encoding, place: str) -> bool:
    """Tell the user if the file's encoding leaves `text` open to doubt."""
    other = encoding.rival_reading(text)
    if other is None and "\ufffd" not in text:
        return False
    log.warning(
        '%s: the file is not clean UTF-8, so "%s" is a guess%s. If it is wrong, save the file as UTF-8.',
        place,
        text.strip()[:80],
        "" if other is None else f' (it could be "{other.strip()[:80]}")',
    )
    return True


def detect(data: bytes, source: object) -> tuple[str, Encoding]:
    """The text with its line ends as they are, and how it was saved. What is not text is refused."""
    for signature, kind in _SIGNATURES:
        if data.startswith(signature):
            raise InputError(f"this is {kind}, not plain text.", source)
    encoding = _encoding_of(data)
    # Some editors leave a second mark at the start, and old ones an end-of-file character.
    text = data.decode(encoding.name, "replace").lstrip("\ufeff").rstrip("\x00\x1a")
    start = text[:4096]
    if len(_CONTROL.findall(start)) > 2 + len(start) // 50:
        raise InputError("this is not a text file.", source)
    return text, encoding


def _encoding_of(data: bytes) -> Encoding:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return Encoding(name, bom=True)
    start = data[:4096].rstrip(b"\x00")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    as_utf8 = data.decode("utf-8", "replace")
    bad = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    good = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - bad
    if good >= 4 * bad:  # UTF-8, at worst with a stray byte
        return Encoding()
    name, *rivals = likeliest(data)
    return Encoding(name, rivals=tuple(rivals))
