"""The input of `--batch`: one JSON object on each line."""

import codecs
import json
from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO

from grader.errors import InputError


def lines(batch: BinaryIO) -> Iterator[bytes]:
    """The lines that are not blank, as they arrive."""
    first = batch.readline()
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell redirects
        return filter(bytes.strip, (first + batch.read()).decode("utf-16", "replace").encode().split(b"\n"))
    return filter(bytes.strip, chain([first], batch))


def case_of(line: bytes) -> dict[str, Any]:
    try:
        case = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"The line is not JSON in UTF-8: {error}") from None
    if not isinstance(case, dict):
        raise InputError("The line must be a JSON object.")
    return case
