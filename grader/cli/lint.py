"""`grader lint`."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import click

from grader.batch.executor import open_executor
from grader.cli.options import executor_options
from grader.cli.progress import progress_bar
from grader.errors import InputError
from grader.exercises import bank, lint
from grader.exercises.assignment import SUFFIXES, Assignment, open_any
from grader.exercises.template import Template
from grader.phrases import counted
from grader.resources import BANK

_SECONDS_A_VARIANT = 10


@click.command("lint")
@click.argument("paths", nargs=-1)
@click.option(
    "--variants",
    type=click.IntRange(min=1),
    default=lint.VARIANTS,
    show_default=True,
    metavar="N",
    help="How many variants of each template to solve.",
)
@executor_options
def command(paths: tuple[str, ...], variants: int, jobs: int | None, scheduler: str | None) -> None:
    """Look for faults in templates and assignments. The exit status is 1 if there are any.

    PATHS are files, folders, bank ids or names of ready assignments. The default is the whole bank.
    """
    templates, unreadable = _templates(paths)
    shown: set[str] = set()
    with open_executor(jobs, scheduler) as executor, progress_bar() as track:
        limit = _SECONDS_A_VARIANT * max(variants, lint.VARIANTS)
        results = executor.map(partial(_lint, variants), templates, lost=_lost, limit=limit)
        found = chain.from_iterable(track(results, "Linting", len(templates)))
        for line in map(str, chain(unreadable, found)):
            if line not in shown:
                shown.add(line)
                click.echo(line, sys.stdout)  # named, since the progress bar stands in for it
    click.echo(f"{counted(len(templates), 'template')} drawn, {counted(len(shown), 'fault')}.")
    if shown:
        raise SystemExit(1)


def _templates(paths: tuple[str, ...]) -> tuple[list[Template], list[InputError]]:
    """The distinct templates, and the faults of the files that cannot be read."""
    templates: dict[str, Template] = {}
    faults = []
    for name in _files(paths):
        try:
            found = open_any(name)
        except InputError as error:
            faults.append(error)
            continue
        for template in found.problems if isinstance(found, Assignment) else (found,):
            templates.setdefault(template.text, template)
    return list(templates.values()), faults


def _files(paths: tuple[str, ...]) -> Iterator[str]:
    if not paths:
        yield from (*bank.template_ids(), *map(str, bank.ready_assignments().values()))
    for name in paths:
        if not Path(name).is_dir():
            yield name
            continue
        found = sorted(str(path) for path in Path(name).rglob("*") if path.suffix.lower() in SUFFIXES)
        if not found:
            raise InputError("there is no YAML file in this folder.", name)
        yield from found


def _lint(variants: int, template: Template) -> list[InputError]:
    shipped = Path(template.document.place("params")[0]).resolve().is_relative_to(BANK)
    return lint.lint(template, variants, lint.FEWEST_IN_BANK if shipped else lint.FEWEST_VARIANTS)


def _lost(template: Template, reason: str) -> list[InputError]:
    return [template.document.error(f"its variants could not be solved: {reason}.")]
