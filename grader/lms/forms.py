"""Responses from Google Forms and Microsoft Forms."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.files import Table
from grader.lms.identity import EMAIL, OTHER_ID, USERNAME, identity_columns, is_identity
from grader.lms.labels import Labels
from grader.lms.questions import find_questions
from grader.lms.work import Export, Work

# What a form adds around its questions, above all when it is a quiz.
_GOOGLE_OWN = re.compile(r"timestamp|(?:total )?score|.* \[(?:score|feedback)\]", re.IGNORECASE | re.DOTALL)
_MICROSOFT_OWN = re.compile(
    r"(?:start|completion|last modified|grade posted)[ _]time|total points|quiz feedback"
    r"|(?:points|feedback) - .*",
    re.IGNORECASE | re.DOTALL,
)


def is_google(headings: Sequence[str]) -> bool:
    return "timestamp" in headings and any(map(is_identity, headings))


def is_microsoft(headings: Sequence[str]) -> bool:
    return {"starttime", "completiontime"} <= set(headings)


def read_google(table: Table, labels: Labels) -> Export:
    return _read(table, labels, "timestamp", _GOOGLE_OWN, {})


def read_microsoft(table: Table, labels: Labels) -> Export:
    # Its own "ID" counts the responses. A question with the title of one of its own columns gets a 2.
    special = {"id": None, "id2": OTHER_ID, "email2": USERNAME, "name2": "name"}
    return _read(table, labels, "completion time", _MICROSOFT_OWN, special)


def _read(
    table: Table, labels: Labels, time: str, own: re.Pattern[str], special: Mapping[str, str | None]
) -> Export:
    identity, submitted = identity_columns(table, special), table.column(time)
    titles = {
        column: title
        for column, title in enumerate(table.header)
        if title and column not in identity.positions and not is_identity(title) and not own.fullmatch(title)
    }
    questions = find_questions(table, titles, labels)
    works = []
    for row in table.rows:
        who = identity.who(row)
        if who.identifiers.get(EMAIL) == "anonymous":
            who = replace(who, identifiers={kind: v for kind, v in who.identifiers.items() if kind != EMAIL})
        works.append(
            Work(who, table.place(row), questions.read(row), row[submitted], encoding=table.encoding)
        )
    return Export(tuple(works), questions.notes)
