"""Brightspace's grades export and import."""

import re
from collections.abc import Sequence
from dataclasses import replace

from grader.errors import InputError
from grader.files import Row, Table, csv_text
from grader.lms import identity
from grader.lms.gradebook import Request, Upload, choose_item, decimal_mark, items_of, place_scores
from grader.lms.identity import Who

_ITEM = re.compile(r"(.*) Points Grade(?: <.*?(?:MaxPoints:([\d.,]+).*)?>)?", re.IGNORECASE | re.DOTALL)


def is_gradebook(headings: Sequence[str]) -> bool:
    return bool({"orgdefinedid", "endoflineindicator"} & set(headings))


def people(table: Table) -> list[tuple[Row, Who]]:
    """The export puts a "#" before each id and username."""
    return [
        (
            row,
            replace(
                who,
                identifiers={kind: v.removeprefix("#") for kind, v in who.identifiers.items() if v != "#"},
            ),
        )
        for row, who in identity.people(table)
    ]


def upload(table: Table, request: Request) -> Upload:
    items = items_of(table, _ITEM)
    item = choose_item(table, items, request)
    keys = {
        name: column for name in ("OrgDefinedId", "Username") if (column := table.column(name)) is not None
    }
    if not keys:
        raise InputError('Brightspace needs the column "OrgDefinedId" or "Username".', table.source)
    lines, notes = place_scores(table, people(table), item, request)
    mark = decimal_mark(table, items)
    rows = [[*keys, f"{item.title} Points Grade", "End-of-Line Indicator"]]
    rows += (
        [*(line.row[column] for column in keys.values()), line.score.replace(".", mark), "#"]
        for line in lines
    )
    advice = "In Brightspace: Grades, Enter Grades, Import."
    return Upload("brightspace-grades.csv", csv_text(rows).encode(), len(lines), tuple(notes), advice)
