"""Labels typed without their colon, or behind a #. They get it back only where the file leaves no doubt."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise

from grader.lms.labels import Labels, joined

_BARE = re.compile(r"\s*(\d{1,3})([a-z]{1,2})?(?:\s*([=;])|\s+([-–—])\s|\s|$)(.*)", re.IGNORECASE)
_CONTINUES_FORMULA = re.compile(r"\s*[-−+*/^·×<>=]")


def _bare(line: str, labels: Labels) -> tuple[str, str, str] | None:
    """The label that a line may start with, the sign after it, and the rest."""
    found = _BARE.fullmatch(line)
    if not found or (label := joined(found[1], found[2])) not in labels.all:
        return None
    return label, found[3] or ("-" if found[4] else " " if found[5].strip() else ""), found[5]


def with_colons_throughout(lines: list[str], labels: Labels) -> list[str]:
    """For a file with no usual label: `1a 2, 3`, `1a = 2, 3` or `1a - 2, 3` are labels if they are all
    written one way, each once and in order."""
    styles: dict[str, dict[int, tuple[str, str]]] = defaultdict(dict)
    for at, line in enumerate(lines):
        if bare := _bare(line, labels):
            styles[bare[1]][at] = bare[0], bare[2]
    sign, found = max(styles.items(), key=lambda style: len(style[1]), default=("", {}))
    names = [label for label, _ in found.values()]
    in_order = all(labels.all.index(one) < labels.all.index(other) for one, other in pairwise(names))
    # Numbers alone may be the answers themselves.
    plainly_labels = not all(map(str.isdigit, names)) or (sign in ("=", ";") and len(names) > 1)
    answered = sign or not any(at + 1 in found or at + 1 == len(lines) for at in found)
    if len(names) < 2 or not (in_order and plainly_labels and answered):
        return lines
    return [": ".join(found[at]) if at in found else line for at, line in enumerate(lines)]


def slipped_label(line: str, labels: Labels, absent: Collection[str]) -> tuple[str, str | None] | None:
    """The `absent` part whose label may start this line, and the rest of the line if it surely does."""
    bare = _bare(line, labels)
    if bare is None or bare[0] not in absent:
        return None
    label, sign, rest = bare
    if sign == " " and _CONTINUES_FORMULA.match(rest) and rest.lstrip()[0] not in "-−":
        return None  # `2a + 3b = 2`
    sure = not label.isdigit() and sign in ("", " ", ";") and not _CONTINUES_FORMULA.match(rest)
    return label, rest if sure else None
