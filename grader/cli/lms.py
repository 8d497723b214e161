"""`grader lms`: the files that go to an LMS."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from grader.errors import InputError
from grader.phrases import counted

if TYPE_CHECKING:
    from grader.lms import Upload

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
out_option = click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A new file to write. By default it goes into upload/, inside the folder that you give.",
)
_moodle_option = click.option(
    "--moodle",
    type=_FILE,
    metavar="WORKSHEET",
    help="Make a zip for the Moodle assignment that this grading worksheet or zip of submissions is from.",
)


@click.group()
def command() -> None:
    """Make the files to upload to an LMS."""


@command.command()
@click.argument("results", type=FOLDER)
@click.argument("export", type=_FILE)
@click.option(
    "--column", metavar="NAME", help="The gradebook column to fill. By default, the homework's title."
)
@click.option(
    "--scale/--no-scale",
    default=None,
    help="Convert the scores, or keep them, when the column is out of other points than the homework.",
)
@out_option
def grades(results: Path, export: Path, column: str | None, scale: bool | None, out: Path | None) -> None:
    """Put the scores into a gradebook file.

    RESULTS is the folder that "grader grade" wrote. EXPORT is the gradebook as you downloaded it from Canvas,
    Brightspace or Blackboard, or a Moodle grading worksheet or participants list. No other grade is touched,
    and a student whose work is missing or undecided gets no score.
    """
    from grader.batch.results import read_results, read_title
    from grader.batch.uploads import grades_upload

    save(
        grades_upload(read_results(results), export, read_title(results), column, scale), results, out, export
    )


@command.command()
@click.argument("results", type=FOLDER)
@_moodle_option
@out_option
def feedback(results: Path, moodle: Path | None, out: Path | None) -> None:
    """Return the feedback pages, by mail merge or through Moodle.

    RESULTS is the folder that "grader grade" wrote. Without --moodle, this writes a table of each student's
    address and page, for a mail merge with attachments.
    """
    from grader.batch.uploads import feedback_upload

    save(feedback_upload(results, moodle), results, out, moodle)


@command.command()
@click.argument("homework", type=FOLDER)
@_moodle_option
@out_option
def sheets(homework: Path, moodle: Path | None, out: Path | None) -> None:
    """Hand out the sheets, by mail merge or through Moodle.

    HOMEWORK is the folder that "grader generate" wrote. Without --moodle, this writes a table of each
    student's address and files, for a mail merge with attachments.
    """
    from grader.batch.uploads import sheets_upload

    save(sheets_upload(homework, moodle), homework, out, moodle)


def save(upload: "Upload", folder: Path, out: Path | None, export: Path | None = None) -> None:
    """Only our own file in upload/ is ever replaced."""
    from grader.files import write_atomically

    for note in upload.notes:
        click.echo(note, err=True)
    if not upload.written:
        raise InputError("there is nothing to upload for any student.", export or folder)
    path = out or folder / "upload" / upload.name
    existed = path.exists()
    if existed and (out or (export and path.samefile(export))):
        raise InputError("this file exists already. Choose another name with --out, or delete it.", path)
    write_atomically(path, upload.data)
    students = counted(upload.written, "student")
    click.echo(f"{'Replaced' if existed else 'Wrote'} {path}, for {students}.\n{upload.advice}")
