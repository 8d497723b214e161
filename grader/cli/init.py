"""`grader init`."""

import re
import secrets
import shlex
from pathlib import Path

import click

from grader.errors import InputError, did_you_mean
from grader.files import read_text, table_text, write_atomically

STARTER = """\
title: Homework 1
seed: homework-1    # with a student's id, this decides their numbers: keep it from the class

# timezone: Europe/Berlin
# due: 2030-03-08 23:59
# late: {penalty: 10%, per: day}

problems:
  # A template from the bank. "grader bank list" shows them all.
  - use: iterate/first-order
  - use: z_transform/two-geometric-terms
    points: 3

  # A template of your own. "grader preview" shows what it makes, and "grader lint" checks it.
  - kind: solve
    title: A second-order equation
    params:
      p: {from: 2, to: 6}
      q: [-1, -2, -3, 1, 3]
    require: [p != q]
    given:
      equation: y[n+2] - (p+q)*y[n+1] + p*q*y[n] = 0
      initial: y[0]=0, y[1]=p-q
    parts: [roots, solution]
"""

_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six")


def sample_roster(students: int) -> str:
    rows = ((f"s{place:03}", f"Student {name}") for place, name in enumerate(_NUMBERS[:students], 1))
    return table_text(("student", "name"), rows)


@click.command("init")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default=".")
@click.option("--from", "ready", metavar="NAME", help='Start from one of "grader bank assignments".')
def command(folder: Path, ready: str | None) -> None:
    """Write a starter assignment and roster into FOLDER (default: this one)."""
    assignment, roster = folder / f"{ready or 'hw1'}.yaml", folder / "roster.csv"
    text = STARTER if ready is None else _ready_assignment(ready)
    if assignment.exists():
        raise InputError(
            "this file exists, so nothing was written. Move it, or name another folder.", assignment
        )
    # A seed that is published would let students work out their keys.
    write_atomically(assignment, re.sub(r"(?m)^(seed: *[\w-]+)", rf"\1-{secrets.token_hex(6)}", text))
    click.echo(f"Wrote {assignment}.")
    if roster.exists():
        click.echo(f"Kept your {roster}.")
    else:
        write_atomically(roster, sample_roster(3))
        click.echo(f"Wrote {roster}: put your class in it, or use an export from your LMS.")
    words = ["generate", assignment, "--roster", roster, "--out", assignment.with_suffix("")]
    click.echo(f"\nNext:\n  grader {shlex.join(map(str, words))}")


def _ready_assignment(name: str) -> str:
    from grader.exercises.bank import ready_assignments

    ready = ready_assignments()
    if name not in ready:
        hint = did_you_mean(name, ready) or f" There are: {', '.join(ready)}."
        raise InputError(f'there is no ready assignment "{name}".{hint}')
    return read_text(ready[name])
