"""The labels of parts, as people write them in headings."""

import re
import unicodedata
from collections.abc import Iterable

WORD = r"(?:question|problem|exercise|part|task|answer|response|ans|no|q|p)"
# `1a`, `1 a`, `1.a`, `1(a)`. The groups are the number and the letters.
LABEL = r"(\d{1,3})(?:[ ._-]?\(?([a-z]{1,2})(?![a-z])\)?)?"
_LEAD = rf"(?:(?:your|final|to|for|{WORD})[\s._#-]*){{0,6}}"
_WHOLE = re.compile(rf"{_LEAD}\(?{LABEL}\)?[.:]?(?:[\s_]*answer)?")
_LEADING = re.compile(
    rf"{_LEAD}\(?(\d{{1,3}})(?:(?:\.|\s?\(|,? part \(?)?([a-z]))?"
    r"(?:[.:)]+\s|\s+[-–—(](?![a-z]\))|(?<=[a-z])(?:\s|$))"
)
_MENTIONED = re.compile(
    rf"\b{WORD}[\s._#]*(\d{{1,3}})(?:\s?\(([a-z]{{1,2}})\)|,? part \(?([a-z])|([a-z]{{1,2}}))?(?!\w)"
)


class Labels:
    """An assignment's part labels, in order."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.all = tuple(labels)
        self._problems: dict[str, tuple[str, ...]] = {}
        for label in self.all:
            self._problems[number_of(label)] = (*self._problems.get(number_of(label), ()), label)

    @property
    def problems(self) -> tuple[tuple[str, ...], ...]:
        return tuple(self._problems.values())

    def of_problem(self, label: str) -> tuple[str, ...]:
        return self._problems.get(number_of(label), ())

    def named(self, written: str) -> tuple[str, ...]:
        """The parts that a label stands for: itself, or all of a problem's for its bare number."""
        parts = self.of_problem(written)
        if written in parts:
            return (written,)
        return parts if written.isdigit() or (len(parts) == 1 and written == parts[0] + "a") else ()


def number_of(label: str) -> str:
    return label.rstrip("abcdefghijklmnopqrstuvwxyz")


def joined(number: str, *letters: str | None) -> str:
    return str(int(number)) + "".join(filter(None, letters)).lower()


def label_in(heading: str, anywhere: bool = False) -> str | None:
    """The label in `1a`, `Q1 (a)`, `1a. Find the roots` or `Answer to question 1a`.

    `anywhere` also takes the one in `Roots in problem 1a`, which may merely refer to that part.
    """
    text = unicodedata.normalize("NFKC", heading).strip().lower()
    found = _WHOLE.fullmatch(text) or _LEADING.match(text) or (_MENTIONED.search(text) if anywhere else None)
    return joined(*found.groups()) if found else None
