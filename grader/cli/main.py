"""The `grader` command. A subcommand's module is imported only when it runs, to keep start-up quick."""

import io
import logging
import sys
from importlib import import_module
from typing import Any

import click

from grader.errors import GraderError, did_you_mean

# Each name is a module of this package that defines `command`.
COMMANDS = {
    "Start": {
        "demo": "Generate and grade a homework for a made-up class.",
        "init": "Write a starter assignment and roster.",
    },
    "Run a homework": {
        "generate": "Issue each student's variant, with sheets and the key.",
        "grade": "Mark submissions and write grades and feedback.",
        "lms": "Make the files to upload to an LMS.",
        "gradescope": "Build a Gradescope autograder.",
    },
    "Write problems": {
        "bank": "List and show the ready templates and assignments.",
        "preview": "Render some variants of a template with their solutions.",
        "lint": "Look for faults in templates and assignments.",
        "schema": "Print the JSON Schema of templates or assignments.",
    },
    "Mathematics": {
        "check": "Decide whether an answer is the expected one.",
        "solve": "Solve one problem, with its steps.",
    },
    "The site": {
        "serve": "Run the site.",
        "site": "Manage the site: sign-in links, backup, restore.",
        "lti": "Register an LMS and manage the LTI keys.",
    },
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for section in COMMANDS.values() for name in section]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        known = self.list_commands(ctx)
        if cmd_name not in known:
            ctx.fail(f'No such command "{cmd_name}".{did_you_mean(cmd_name, known)}')
        command: click.Command = import_module(f"grader.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(10), summary) for name, summary in section.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except GraderError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly on a closed pipe
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="zgrader", prog_name="grader")
def main() -> None:
    """Generate and grade homework on difference equations and z-transforms."""
    logging.basicConfig(format="%(levelname)s: %(message)s")
    # A pipe in a legacy code page must not fail on a Greek letter.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
