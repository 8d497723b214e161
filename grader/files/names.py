"""File names made from text that we do not control."""

import hashlib
import re
import unicodedata

_HARMLESS = re.compile(r"[a-z0-9_](?:[a-z0-9_.@+-]{0,98}[a-z0-9_])?")
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?")


def safe_name(student_id: str) -> str:
    """A file name, without a suffix, that stays inside its folder on any system.

    A harmless id is its own name. Any other gets a readable stem, "~" and a digest, so two ids share a
    name only if they differ in nothing but case. A roster with such a pair is refused.
    """
    lower = student_id.lower()
    if student_id.isascii() and _HARMLESS.fullmatch(lower) and not _DEVICE.fullmatch(lower):
        return student_id
    stem = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", student_id)).strip("_")[:40]
    digest = hashlib.sha256(student_id.encode("utf-8", "surrogatepass")).hexdigest()[:12]
    return f"{stem or 'student'}~{digest}"
