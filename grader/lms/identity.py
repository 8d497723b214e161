"""Who a row or a file says it is from, and the columns that say so."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from grader.exercises.variant import Student
from grader.files import Row, Table, heading

# The kinds of identifier, in the order in which a roster takes one for the student's id.
STUDENT = "student"  # the id that we issued the variant under
NUMBER = "number"  # the institution's student number
OTHER_ID = "id"
USERNAME = "username"
EMAIL = "email"
CANVAS_ID = "canvas_id"
PARTICIPANT = "moodle_participant"
KINDS = (STUDENT, NUMBER, OTHER_ID, USERNAME, EMAIL, CANVAS_ID, PARTICIPANT)

_HEADINGS = {
    STUDENT: "student",
    NUMBER: "student id, student number, student no, id number, sis user id, sis id, org defined id, sid, "
    "your student id, your student number, matriculation number, registration number, roll number, roll no, "
    "matrikelnummer, id-nummer, numéro d'identification, número de id",
    OTHER_ID: "id, user id, identifier",
    CANVAS_ID: "canvas id, canvas user id",
    USERNAME: "username, login, login id, sis login id, netid, anmeldename",
    EMAIL: "email, email address, mail, student email, your email, your email address, e-mail-adresse, "
    "adresse de courriel, courriel, dirección de correo, correo electrónico",
}
_FULL_NAME = ("name", "full name", "student name", "your name", "vollständiger name", "nom complet")
_FIRST_NAME = ("first name", "given name", "forename", "first", "vorname", "prénom", "nombre")
_LAST_NAME = (
    "last name",
    "surname",
    "family name",
    "last",
    "nachname",
    "nom",
    "nom de famille",
    "apellido(s)",
)
_KIND_OF = {heading(name): kind for kind, names in _HEADINGS.items() for name in names.split(", ")}
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_NAMES = frozenset(map(heading, _FULL_NAME + _FIRST_NAME + _LAST_NAME))


@dataclass(frozen=True, slots=True)
class Who:
    name: str = ""
    identifiers: Mapping[str, str] = field(default_factory=dict)  # by kind
    clues: tuple[str, ...] = ()  # a file's name and folders, any of which may be an id or a name

    def __str__(self) -> str:
        known = ", ".join(dict.fromkeys(self.identifiers.values()))
        return f"{self.name} ({known})" if self.name and known else self.name or known or "/".join(self.clues)


@dataclass(frozen=True, slots=True)
class IdentityColumns:
    names: tuple[int, ...]
    identifiers: Mapping[str, int]  # by kind

    @property
    def positions(self) -> set[int]:
        return {*self.names, *self.identifiers.values()}

    def who(self, row: Row) -> Who:
        name = " ".join(_CONTROL.sub(" ", " ".join(row[column] for column in self.names)).split())
        found = {
            kind: row[column] for kind, column in self.identifiers.items() if row[column] not in ("", "-")
        }
        # Canvas's logins and Google's "Username" are often addresses.
        if "@" in found.get(USERNAME, ""):
            found.setdefault(EMAIL, found[USERNAME])
        return Who(name, found)


def address_of(student: Student) -> str:
    """The student's email address; empty if the roster has none."""
    known = (student.identifiers.get(EMAIL, ""), student.id, *student.identifiers.values())
    return next((value for value in known if "@" in value), "")


def has_identifier(cells: Sequence[str]) -> bool:
    return any(heading(cell) in _KIND_OF for cell in cells)


def is_identity(cell: str) -> bool:
    return heading(cell) in _KIND_OF or heading(cell) in _NAMES


def identity_columns(table: Table, special: Mapping[str, str | None] | None = None) -> IdentityColumns:
    """`special` gives a system's own meaning of a heading: a kind, "name", or None for no meaning."""
    meanings = {heading(name): meaning for name, meaning in (special or {}).items()}
    headings = table.headings
    identifiers: dict[str, int] = {}
    for name, kind in {**_KIND_OF, **meanings}.items():
        if kind in KINDS and name in headings:
            identifiers.setdefault(str(kind), headings.index(name))
    full = table.column(*(name for name, meaning in meanings.items() if meaning == "name"), *_FULL_NAME)
    first, last = table.column(*_FIRST_NAME), table.column(*_LAST_NAME)
    if first is not None and last is None and full == table.column("name"):
        last, full = full, None
    names = (full,) if full is not None else (first, last)
    # Beside another identifier, and with no other column of names, "Student" often holds the names.
    if not any(column is not None for column in names) and STUDENT in identifiers and len(identifiers) > 1:
        spaced = sum(" " in row[identifiers[STUDENT]] for row in table.rows)
        if spaced > len(table.rows) / 2:
            names = (identifiers.pop(STUDENT),)
    return IdentityColumns(tuple(column for column in names if column is not None), identifiers)


def people(table: Table, special: Mapping[str, str | None] | None = None) -> list[tuple[Row, Who]]:
    columns = identity_columns(table, special)
    return [(row, columns.who(row)) for row in table.rows]
