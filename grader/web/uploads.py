"""Uploaded files, for the readers that take a path."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import UploadFile

from grader.errors import GraderError


def name_of(upload: UploadFile) -> str:
    """The name that the user knows the file by, made safe to store it under."""
    last = re.split(r"[/\\]", upload.filename or "")[-1]
    return re.sub(r"[^\w .()+,-]", "_", last)[-60:].strip(". ") or "upload"


@contextmanager
def saved(upload: UploadFile) -> Iterator[Path]:
    """The upload in a folder of its own. Errors name the file, and not where the server put it."""
    with TemporaryDirectory(prefix="zgrader-") as folder:
        path = Path(folder) / name_of(upload)
        with path.open("wb") as file:
            shutil.copyfileobj(upload.file, file)
        try:
            yield path
        except GraderError as error:
            raise GraderError(str(error).replace(str(path), path.name)) from None
