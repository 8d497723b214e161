"""Reading files as people save them, and writing them so that nothing is lost."""

from grader.files.names import safe_name
from grader.files.numbers import read_number
from grader.files.tables import Row, Table, find_table, heading, read_table
from grader.files.text import decode, read_text
from grader.files.writing import (
    csv_text,
    open_atomically,
    open_table,
    table_text,
    write_atomically,
    write_table,
)

__all__ = [
    "Row",
    "Table",
    "csv_text",
    "decode",
    "find_table",
    "heading",
    "open_atomically",
    "open_table",
    "read_number",
    "read_table",
    "read_text",
    "safe_name",
    "table_text",
    "write_atomically",
    "write_table",
]
