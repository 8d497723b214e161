"""`grader generate`."""

import re
from pathlib import Path

import click

from grader.cli.options import executor_options, templates_option
from grader.phrases import counted

_ABOUT = {"sheets": "all the sheets, for printing", "key": "the worked solutions: keep these too"}


@click.command("generate")
@click.argument("assignment", type=click.Path(path_type=Path))
@click.option(
    "--roster",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help='The class: a table with the columns "student,name", or an LMS export. The first run needs it.',
)
@click.option("--id-column", metavar="NAME", help="The roster's column of student ids, if not the usual one.")
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FOLDER", required=True, help="The folder to write."
)
@click.option("--pdf", is_flag=True, help='Also write the sheets and the worked key as PDF (extra "pdf").')
@click.option(
    "--amend",
    is_flag=True,
    help="Correct the keys, points, wording and rules of what was issued. Everyone keeps their numbers.",
)
@templates_option
@executor_options
def command(
    assignment: Path,
    roster: Path | None,
    id_column: str | None,
    out: Path,
    pdf: bool,
    amend: bool,
    templates: Path | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Issue each student's variant, with sheets and the key.

    ASSIGNMENT is a YAML file, such as "grader init" writes.

    Run it again with a longer roster to add newcomers. Nobody else's homework changes.
    """
    from grader.batch.executor import collect_seldom, open_executor
    from grader.batch.generate import generate
    from grader.cli.progress import progress_bar
    from grader.exercises.assignment import load_assignment
    from grader.exercises.issued import ISSUED, KEY, STUDENTS
    from grader.lms import read_roster

    collect_seldom()
    homework = load_assignment(assignment)
    students = read_roster(roster, id_column=id_column) if roster else ()
    with open_executor(jobs, scheduler) as executor, progress_bar() as track:
        done = generate(homework, students, out, executor, pdf, templates, amend, track)

    if done.amended:
        changes = "".join(f"  {change}\n" for change in done.amended)
        click.echo(f'Amended:\n{changes}"grader grade --dry-run" shows whose score moves.')
    elif amend:
        click.echo("No key, points or rule changed.")
    if done.added == done.students:
        click.echo(f"Issued {homework.title} to {counted(done.added, 'student')}.")
    elif done.added:
        click.echo(
            f"Added {counted(done.added, 'student')} to the {done.students - done.added:,} already issued."
        )
    elif not amend:
        click.echo(f"Already issued to {counted(done.students, 'student')}; nobody is new.")
    places = {
        f"{out / STUDENTS}/": "a sheet and an answer file for each student: hand these out",
        str(out / KEY): "the answers: keep these to yourself",
        **{str(out / re.sub(r"\d+", "*", name)): _ABOUT[re.split(r"\W", name)[0]] for name in done.volumes},
        str(out / ISSUED): "what was issued: grading needs it, so keep it safe",
    }
    for place, about in places.items():
        click.echo(f"  {place.ljust(max(map(len, places)))}  {about}")
    for notice in done.notices:
        click.echo(f"Note: {notice}", err=True)
