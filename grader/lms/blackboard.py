"""Blackboard's Grade Center download and upload."""

import re
from collections.abc import Sequence

from grader.files import Table, csv_text
from grader.files.text import Encoding
from grader.lms import identity
from grader.lms.gradebook import Request, Upload, choose_item, decimal_mark, items_of, place_scores

# `Homework 1 [Total Pts: 3 Score] |60001`: the upload finds the column by the number at the end.
_ITEM = re.compile(r"(.*?)(?: \[[^\[\]\d]*([\d.,]*)[^\[\]]*\])? ?\|\d+", re.DOTALL)
_LEAD = ("Last Name", "First Name", "Username", "Student ID", "Last Access", "Availability")


def is_gradebook(headings: Sequence[str]) -> bool:
    return "username" in headings and any(
        name in ("lastaccess", "availability") or "totalpts" in name for name in headings
    )


def upload(table: Table, request: Request) -> Upload:
    items = items_of(table, _ITEM)
    item = choose_item(table, items, request)
    lines, notes = place_scores(table, identity.people(table), item, request)
    lead = {name: column for name in _LEAD if (column := table.column(name)) is not None}
    mark = decimal_mark(table, items)
    rows = [[*lead, table.header[item.position]]]
    rows += (
        [*(line.row[column] for column in lead.values()), line.score.replace(".", mark)] for line in lines
    )
    # The two forms that Blackboard itself writes.
    if table.separator == ",":
        name, data = (
            "blackboard-grades.csv",
            Encoding("utf-8", bom=True).encode(csv_text(rows, quote_all=True)),
        )
    else:
        name, data = (
            "blackboard-grades.xls",
            Encoding("utf-16-le", bom=True).encode(csv_text(rows, "\t", quote_all=True)),
        )
    return Upload(name, data, len(lines), tuple(notes), "In Blackboard: Grade Center, Work Offline, Upload.")
