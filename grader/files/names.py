"""File names made from text that we do not control."""

import hashlib
import re
import unicodedata

_HARMLESS = re.compile(r"\w(?:[\w .@+-]*\w)?")
_LONGEST = 150  # bytes
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?")


def safe_name(student_id: str) -> str:
    """A file name, without a suffix, that stays inside its folder on any system.

    A harmless id is its own name. Any other gets a readable stem, "~" and a digest, so two ids share a
    name only if they differ in nothing but case. A roster with such a pair is refused.
    """
    data = student_id.encode("utf-8", "surrogatepass")
    if (
        _HARMLESS.fullmatch(student_id)
        and len(data) <= _LONGEST
        and unicodedata.is_normalized("NFKC", student_id)
        and not _DEVICE.fullmatch(student_id.lower())
    ):
        return student_id
    stem = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", student_id)).strip("_")[:40]
    digest = hashlib.sha256(data).hexdigest()[:12]
    return f"{stem or 'student'}~{digest}"
