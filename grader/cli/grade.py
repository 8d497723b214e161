"""`grader grade`."""

from collections.abc import Sequence
from pathlib import Path

import click

from grader.batch import results
from grader.batch.executor import collect_seldom, open_executor
from grader.batch.grade import Graded, grade
from grader.cli.options import executor_options, templates_option
from grader.cli.progress import progress_bar
from grader.lms import FORMATS
from grader.marking import Change
from grader.marking.marks import score_text

_LISTED = 10  # lines of one kind; the files have the rest


@click.command()
@click.argument("homework", type=click.Path(exists=True, path_type=Path))
@click.argument("submissions", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    default="results",
    show_default=True,
    help="The folder for the results.",
)
@click.option("--dry-run", is_flag=True, help="Show the outcome, and whose score would move. Write nothing.")
@click.option(
    "--format",
    "system",
    type=click.Choice(FORMATS),
    metavar="NAME",
    help=f"How SUBMISSIONS is laid out, if that is not recognised: {', '.join(FORMATS)}.",
)
@templates_option
@executor_options
def command(
    homework: Path,
    submissions: Path,
    out: Path,
    dry_run: bool,
    system: str | None,
    templates: Path | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Mark submissions and write grades and feedback.

    HOMEWORK is the folder that "grader generate" wrote. SUBMISSIONS is a table, a folder or zip of answer
    files, or an LMS export.

    Your own marks and comments go in overrides.csv, in the results folder. Grade again to apply them, and to
    see whose score moves and why.
    """
    collect_seldom()
    with open_executor(jobs, scheduler) as executor, progress_bar() as track:
        graded = grade(
            homework,
            submissions,
            out,
            executor=executor,
            system=system,
            templates=templates,
            dry_run=dry_run,
            track=track,
        )
    _show_figures(graded)
    _show_concerns(graded, None if dry_run else out)
    if graded.regraded:
        _show_changes(graded.changes, None if dry_run else out / results.CHANGES)
    if dry_run:
        _say("\nThis was a dry run: nothing was written.")
    else:
        _say(f"\nWrote {results.GRADES}, {results.MARKS} and a feedback page for each student to {out}.")
        _say(f"Open {out / results.SUMMARY}")


def _show_figures(graded: Graded) -> None:
    summary = graded.summary
    counts = {status: summary.count(status) for status in ("graded", "review", "missing")}
    figures = {"Students": str(len(summary.students))} | {name.title(): str(n) for name, n in counts.items()}
    figures |= {
        "Mean": _figure(summary.mean),
        "Median": _figure(summary.median),
        "Out of": score_text(summary.out_of, 2),
    }
    _say(graded.title, bold=True)
    for cells in (figures.keys(), figures.values()):
        widths = (max(len(name), len(value)) + 2 for name, value in figures.items())
        _say("".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)))


def _show_concerns(graded: Graded, out: Path | None) -> None:
    summary = graded.summary
    rest = out and out / results.SUMMARY
    # One scanned page puts all of a student's parts in doubt, and must not crowd out the other students.
    labels: dict[tuple[str, str], list[str]] = {}
    for student, mark in summary.attention:
        why = f"{mark.verdict.verdict}. {mark.verdict.message}"
        labels.setdefault((student.id, why), []).append(mark.label)
    lines = [f"{student} {', '.join(parts)}: {why}" for (student, why), parts in labels.items()]
    _list("Answers that need a person", lines, rest)
    _list(
        "Unmatched, and not marked",
        [f"{stray.source}: {stray.who + ': ' if stray.who else ''}{stray.reason}" for stray in graded.strays],
        out and out / results.UNMATCHED,
    )
    notes = [f"{marks.student.id}: {note}" for marks in summary.students for note in marks.notes]
    _list("Notes on submissions", notes, rest)
    for notice in graded.notices:
        _say(f"\nNote: {notice}")


def _show_changes(changes: Sequence[Change], rest: Path | None) -> None:
    if not changes:
        _say('\nNo score moves. (An edit to the assignment counts only after "grader generate --amend".)')
    lines = []
    for change in changes:
        before, after = (score_text(score, 2) or "missing" for score in (change.before, change.after))
        lines.append(
            f"{change.student.id}: {before} -> {after}  {'; '.join(change.reasons).replace('→', '->')}"
        )
    _list("Scores that move" if rest else "Scores that would move", lines, rest)


def _list(heading: str, lines: Sequence[str], rest: Path | None) -> None:
    """`rest` is a file that has them all. Without one, all are shown."""
    if not lines:
        return
    _say(f"\n{heading} ({len(lines)})", bold=True)
    for line in lines[:_LISTED] if rest else lines:
        _say("  " + " ".join(line.splitlines()))
    if rest and len(lines) > _LISTED:
        _say(f"  and {len(lines) - _LISTED} more, in {rest}")


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _say(text: str, bold: bool = False) -> None:
    """Students' text reaches these lines, so control characters are kept from the terminal."""
    click.secho(
        "".join(char if char.isprintable() or char == "\n" else " " for char in text), bold=bold or None
    )
