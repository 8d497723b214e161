"""Finding the roster's student behind a row or a file. Where there is doubt there is no match."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from grader.exercises.variant import Student
from grader.files import heading, safe_name
from grader.lms.identity import CANVAS_ID, EMAIL, PARTICIPANT, STUDENT, Who, address_of
from grader.phrases import some

# Numbers that mean something inside one system only, and may equal some other student's number.
_PRIVATE = (CANVAS_ID, PARTICIPANT)
_ANY = "any"
_NAME = "name"


@dataclass(frozen=True, slots=True)
class Match:
    student: Student | None
    reason: str = ""  # why there is none
    by: str = "identifier"  # or "name", or "mailbox": the part of an address before its @


def fold(identifier: str) -> str:
    return unicodedata.normalize("NFKC", identifier).casefold()


class Directory:
    def __init__(self, students: Iterable[Student]) -> None:
        self._students = {student.id: student for student in students}
        self._index: dict[tuple[str, str], set[str]] = defaultdict(set)
        for student in self._students.values():
            for key in _keys(student):
                self._index[key].add(student.id)

    def match(self, people: Sequence[Who]) -> list[Match]:
        """Everyone in one export together, because the others show what a failed look-up means."""
        shared = {
            kind for who in people for kind, value in who.identifiers.items() if self._find(kind, value)
        }
        domains = Counter(_domain(who) for who in people if _domain(who))
        home = {domain for domain, count in domains.items() if count > domains.total() / 2}
        matches = [self._match(who, shared, home) for who in people]
        # Two people of the export who both fit one student by name cannot both be that student.
        claims: dict[tuple[str, str], set[str]] = defaultdict(set)
        for who, match in zip(people, matches, strict=True):
            for kind, value in who.identifiers.items():
                if match.student:
                    claims[match.student.id, kind].add(fold(value))
        contested = {student for (student, _), values in claims.items() if len(values) > 1}
        return [
            Match(None, "Several people in this file have that name.")
            if match.student and match.by == _NAME and match.student.id in contested
            else match
            for match in matches
        ]

    def _match(self, who: Who, shared: set[str], home: set[str]) -> Match:
        found = [self._find(kind, value) for kind, value in who.identifiers.items()]
        found += map(self._follow, who.clues)
        named = self._get(_NAME, heading(who.name))
        if not any(found) and CANVAS_ID in who.identifiers:
            # A plain roster's ids may be Canvas's. The name has to bear that out, if there is one.
            same_number = self._get(STUDENT, who.identifiers[CANVAS_ID])
            found = [{one for one in same_number if one in named or not self._students[one].name}]
        by = "identifier"
        if not any(found) and _domain(who) in home:
            mailbox = self._get(_ANY, fold(who.identifiers[EMAIL]).partition("@")[0])
            found, by = [{one for one in mailbox if not address_of(self._students[one])}], "mailbox"
        if not any(found):
            return self._by_name(who, named, shared)
        candidates = [students for students in (*found, named) if students]
        agreed = set.intersection(*candidates)
        if len(agreed) == 1:
            return Match(self._students[agreed.pop()], by=by)
        if agreed:
            return Match(None, f"This fits several students: {_listed(agreed)}.")
        return Match(None, f"Its details belong to different students: {_listed(set.union(*candidates))}.")

    def _by_name(self, who: Who, named: set[str], shared: set[str]) -> Match:
        if len(named) > 1:
            return Match(None, f"Several students have that name: {_listed(named)}.")
        if not named:
            return Match(None, "No student on the roster has this id, address or name." + self._hint(who))
        student = self._students[next(iter(named))]
        known = {_unpadded(value) for value in (student.id, *student.identifiers.values())}
        for kind, value in who.identifiers.items():
            # A participant number is new in every Moodle assignment, so the roster's may be another's.
            comparable = kind in shared or (kind in student.identifiers and kind != PARTICIPANT)
            if comparable and _unpadded(value) not in known:
                return Match(None, f'{student.id} has that name, but "{value}" is not on the roster.')
        return Match(student, by=_NAME)

    def _find(self, kind: str, value: str) -> set[str]:
        if kind == STUDENT and value in self._students:
            return {value}
        found = self._get(kind, fold(value))
        if not found and kind not in _PRIVATE:
            found = self._get(_ANY, fold(value))
        if not found and kind == STUDENT:
            found = self._get(_NAME, heading(value))
        return found

    def _follow(self, clue: str) -> set[str]:
        """The students that a file's or folder's name stands for: `s001`, `Student One`, `hw1_s001 (2)`."""
        if whole := self._find(STUDENT, clue):
            return whole
        words = {*re.split(r"[\s_()]+", clue), *re.split(r"[\s_().,-]+", clue)}
        # A short number in a name is the homework's or the copy's, not a student's.
        telling = (word for word in words if len(word) > (4 if word.isdigit() else 1))
        by_id = set().union(*(self._get(_ANY, fold(word)) for word in telling))
        return by_id or set().union(*(self._get(_NAME, heading(piece)) for piece in clue.split(" - ")))

    def _get(self, kind: str, key: str) -> set[str]:
        return self._index.get((kind, key), set())

    def _hint(self, who: Who) -> str:
        for value in (*who.identifiers.values(), *who.clues):
            if value.isdigit() and (padded := self._get("unpadded", _unpadded(value))):
                return f" It differs from {_listed(padded)} in leading zeros, which spreadsheets drop."
        return ""


def _keys(student: Student) -> Iterator[tuple[str, str]]:
    yield from ((STUDENT, fold(student.id)), (_ANY, fold(student.id)), (STUDENT, fold(safe_name(student.id))))
    yield "unpadded", _unpadded(student.id)
    for kind, value in student.identifiers.items():
        yield kind, fold(value)
        if kind not in _PRIVATE:
            yield _ANY, fold(value)
    # Family name first or last, and with or without spaces, as Canvas writes it in file names.
    words = [word for word in map(heading, re.split(r"[\s,]+", student.name)) if word]
    for at in range(len(words)):
        yield _NAME, "".join(words[at:] + words[:at])


def _domain(who: Who) -> str:
    return fold(who.identifiers.get(EMAIL, "")).partition("@")[2]


def _unpadded(value: str) -> str:
    return fold(value).lstrip("0")


def _listed(students: set[str]) -> str:
    return some(sorted(students))
