"""`grader gradescope`: build the autograder of an issued homework."""

from pathlib import Path

import click

from grader.cli.lms import FOLDER, out_option, save


@click.command()
@click.argument("homework", type=FOLDER)
@out_option
def command(homework: Path, out: Path | None) -> None:
    """Build a Gradescope autograder.

    HOMEWORK is the folder that "grader generate" wrote. The zip holds every key: keep it from students.
    """
    from grader.batch.gradescope import autograder
    from grader.exercises.issued import open_issued

    save(autograder(open_issued(homework)), homework, out)
