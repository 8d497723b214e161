"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def executor_options(command: Command) -> Command:
    """Adds `jobs` and `scheduler`, the arguments of `open_executor`."""
    jobs = click.option(
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Use at most N processes. The default is one for each core.",
    )
    scheduler = click.option(
        "--scheduler",
        metavar="ADDRESS",
        help='Run on the Dask cluster at this address, not on this machine (extra "cluster").',
    )
    return jobs(scheduler(command))


def require_batch(jobs: int | None, scheduler: str | None) -> None:
    """For a command that has `executor_options` only for the sake of its `--batch`, and was given none."""
    if jobs or scheduler:
        raise click.UsageError("--jobs and --scheduler go with --batch.")


def templates_option(command: Command) -> Command:
    """Adds `templates`, a folder or None."""
    return click.option(
        "--templates",
        type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
        metavar="FOLDER",
        help="A folder whose files replace the page templates of the same name.",
    )(command)
