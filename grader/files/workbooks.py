"""XLSX workbooks as rows of text."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.utils.escape import unescape

from grader.errors import InputError
from grader.files.archives import open_archive

MAX_WORKBOOK_BYTES = 100 * 1024**2  # as unpacked
Line = tuple[int, tuple[str, ...], frozenset[int]]  # its number, its cells, and which of them are formulas


def sheets(data: bytes, source: object) -> Iterator[list[Line]]:
    """The visible sheets, in order."""
    with open_archive(io.BytesIO(data), source) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this is not an XLSX workbook. Save the table as CSV or XLSX.", source)
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            limit = f"{MAX_WORKBOOK_BYTES >> 20} MB"
            raise InputError(
                f"the workbook unpacks to more than the limit of {limit}. Save it as CSV.", source
            )
    for at, written in enumerate(_cells(data, source, values=False)):
        # The library shows a cell's formula or its last value, never both.
        has_formulas = any(cell.data_type == "f" for row in written for cell in row)
        shown = _cells(data, source, values=True)[at] if has_formulas else written
        yield [
            (
                number,
                tuple(
                    _text(cell if value.value is None else value)
                    for cell, value in zip(row, values, strict=True)
                ),
                frozenset(column for column, cell in enumerate(row) if cell.data_type == "f"),
            )
            for number, (row, values) in enumerate(zip(written, shown, strict=True), 1)
        ]


def _cells(data: bytes, source: object, values: bool) -> list[list[Any]]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we do not use
            book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                sheet.reset_dimensions()  # some programs state too small a size, which would drop rows
            return [list(sheet.iter_rows()) for sheet in visible]
    except Exception as error:  # the library lets every error of its zip and XML readers through
        raise InputError(f"the workbook is damaged ({error}). Save it again, or as CSV.", source) from error


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return unescape(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A number is taken as it is shown where that loses nothing: the id 007, the answer 0.500.
    if (padded := re.fullmatch(r"(0+)(?:\.(0+))?", cell.number_format or "")) and float(
        shown := f"{value:0{len(padded[0])}.{len(padded[2] or '')}f}"
    ) == value:
        return shown
    return str(value) if isinstance(value, int) else f"{value:.15g}"
