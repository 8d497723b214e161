"""`grader demo`."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path

import click

from grader.cli.init import STARTER, sample_roster
from grader.cli.main import main
from grader.errors import InputError
from grader.exercises.issued import STUDENTS, open_issued
from grader.exercises.variant import Variant
from grader.files import write_atomically
from grader.problems import solve

_NOTE = "ABOUT.txt"
_ABOUT = '"grader demo" made this folder. The students are made up, and you can delete it.\n'

Answers = dict[str, str]  # by label


@click.command("demo")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    default="grader-demo",
    show_default=True,
    help="The folder to write.",
)
def command(out: Path) -> None:
    """Generate a homework for a made-up class, and grade example submissions.

    Run it again to regrade: files that you have edited in its folder are used as they are.
    """
    if out.exists() and any(out.iterdir()) and not (out / _NOTE).exists():
        raise InputError("this folder holds other files. Name a new one with --out.", out)
    assignment, roster, submissions = out / "hw1.yaml", out / "roster.csv", out / "submissions"
    issued, results = out / "hw1", out / "results"
    for path, text in ((out / _NOTE, _ABOUT), (assignment, STARTER), (roster, sample_roster(6))):
        if not path.exists():
            write_atomically(path, text)

    _run("generate", assignment, "--roster", roster, "--out", issued)
    if not submissions.exists():
        # The sixth student hands nothing in.
        for variant, student in zip(open_issued(issued).variants(), _STUDENTS, strict=False):
            lines = (f"{label}: {answer}\n" for label, answer in student(variant).items())
            write_atomically(submissions / f"{variant.student.id}.txt", "".join(lines))
    click.echo(f"Five of the six students hand in answers, some wrong or unreadable, in {submissions}/\n")
    _run("grade", issued, submissions, "--out", results)

    click.secho("Open these in a browser:", bold=True)
    pages = {
        issued / STUDENTS / "s003.html": "what a student is given",
        results / "feedback" / "s003.html": "what that student gets back",
        results / "summary.html": "how the class did",
    }
    for page, about in pages.items():
        click.echo(f"  {str(page).ljust(max(len(str(path)) for path in pages))}  {about}")
    click.echo('\nFor a homework of your own, run "grader init".')


def _run(*arguments: object) -> None:
    words = list(map(str, arguments))
    click.secho(f"$ grader {shlex.join(words)}", bold=True)
    main.main(words, prog_name="grader", standalone_mode=False)
    click.echo()


def _right(variant: Variant) -> Answers:
    return {part.label: part.key.text for part in variant.parts}


def _right_as_typed_by_hand(variant: Variant) -> Answers:
    answers = {label: re.sub(r"\*(?=[(a-z])", "", text) for label, text in _right(variant).items()}
    return answers | {"2b": f"ROC: {answers['2b']}", "3b": f"y[n] = {answers['3b']}, n >= 0"}


def _wrong_signs_carried_on(variant: Variant) -> Answers:
    """Roots with the wrong signs, and then the solution that would follow from them."""
    problem = variant.problems[2]
    p, q = problem.params["p"], problem.params["q"]
    equation = f"y[n+2] + ({p} + {q})*y[n+1] + ({p})*({q})*y[n] = 0"
    mistaken = solve("solve", equation=equation, initial=problem.given["initial"]).answers
    answers = _right(variant)
    return answers | {
        "2b": answers["2b"].replace(">", "<"),
        "3a": mistaken["roots"],
        "3b": mistaken["solution"],
    }


def _one_step_behind(variant: Variant) -> Answers:
    answers = _right(variant)
    values = [variant.problems[0].given["initial"].partition("=")[2].strip(), *answers["1"].split(", ")]
    late = re.sub(r"\bn\b", "(n-1)", answers["3b"])
    return answers | {"1": ", ".join(values[:-1]), "3b": late}


def _unreadable_and_blank(variant: Variant) -> Answers:
    answers = _right(variant)
    return answers | {"2a": "(" + answers["2a"], "3b": ""}


_STUDENTS: tuple[Callable[[Variant], Answers], ...] = (
    _right,
    _right_as_typed_by_hand,
    _wrong_signs_carried_on,
    _one_step_behind,
    _unreadable_and_blank,
)
