"""`grader check`."""

import json
from dataclasses import asdict
from functools import partial
from io import BufferedIOBase
from typing import Any

import click

from grader.checking import KINDS, Verdict
from grader.checking.checker import verdict_on
from grader.checking.witness import where
from grader.cli.options import executor_options, require_batch
from grader.errors import InputError
from grader.notation import caret

_COLOURS = {"correct": "green", "incorrect": "red", "invalid": "yellow", "undecided": "magenta"}
_SECONDS_FOR_A_LINE = 30.0


class _Check(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # An answer may start with a minus: `-2^n` is no option. There are no short options but -h.
        ctx.ignore_unknown_options = True
        ctx.help_option_names = ["--help"]
        return super().parse_args(ctx, ["--help" if arg == "-h" else arg for arg in args])


@click.command(cls=_Check)
@click.argument("answers", nargs=-1, metavar="[ANSWER]")
@click.option(
    "--kind",
    metavar="NAME",
    default="sequence",
    show_default=True,
    help=f"The kind of answer: {', '.join(KINDS)}.",
)
@click.option("--expected", metavar="TEXT", help="The right answer.")
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    help="An option of the kind, such as start=all or form=real. May be repeated.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--batch",
    type=click.File("rb"),
    metavar="FILE",
    help='Check JSON lines {"id", "kind", "expected", "answer", "options"}, one line out for each. '
    '"-" is standard input, and --kind is for lines that name none.',
)
@executor_options
def command(
    answers: tuple[str, ...],
    kind: str,
    expected: str | None,
    options: tuple[str, ...],
    as_json: bool,
    batch: BufferedIOBase | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Decide whether an answer is the expected one. The exit status is 0 whatever the verdict.

    \b
    grader check --expected '3*2^n' '6*2^(n-1)'
    grader check --kind roc --expected '|z|>1/2' 'abs(z) > 0.5'
    """
    for unknown in (answer for answer in answers if answer.startswith("--") and answer[2:3].isalpha()):
        raise click.NoSuchOption(unknown, ctx=click.get_current_context())
    if batch is not None:
        if answers or expected is not None or options:
            raise click.UsageError("--batch takes the answers and their options from the file.")
        _check_batch(batch, kind, jobs, scheduler)
        return
    require_batch(jobs, scheduler)
    if expected is None or len(answers) != 1:
        raise click.UsageError("Give --expected and one answer, each in quotes; or --batch.")
    verdict = verdict_on(answers[0], expected, kind, _named(options))
    click.echo(json.dumps({"id": None, **asdict(verdict)}) if as_json else _report(answers[0], verdict))


def _named(options: tuple[str, ...]) -> dict[str, str]:
    if any("=" not in option for option in options):
        raise click.UsageError("--option takes NAME=VALUE, such as start=all.")
    return dict(option.partition("=")[::2] for option in options)


def _check_batch(batch: BufferedIOBase, kind: str, jobs: int | None, scheduler: str | None) -> None:
    from grader.batch.executor import open_executor
    from grader.cli.json_lines import Job, run

    keys = ("kind", "expected", "answer", "options")
    with open_executor(jobs, scheduler) as executor:
        run(Job(keys, partial(_reply, kind), _refusal, _lost, _SECONDS_FOR_A_LINE), batch, executor)


def _reply(kind: str, case: dict[str, Any]) -> dict[str, Any]:
    options = case.get("options") or {}
    if not isinstance(options, dict):
        raise InputError('"options" must be an object of the kind\'s options.')
    if case.get("expected") is None or "answer" not in case:
        raise InputError('The line needs "expected" and "answer".')
    return asdict(verdict_on(case["answer"], case["expected"], case.get("kind", kind), options))


def _refusal(message: str) -> dict[str, Any]:
    return asdict(Verdict("undecided", message=message, reason="faulty-key"))


def _lost(reason: str) -> dict[str, Any]:
    return asdict(
        Verdict("undecided", message=f"The check could not be finished: {reason}.", reason="failed")
    )


def _report(answer: str, verdict: Verdict) -> str:
    head = click.style(verdict.verdict, fg=_COLOURS[verdict.verdict], bold=True)
    lines = [f"{head} ({verdict.method})" if verdict.method else head]
    if verdict.position is not None:
        lines += caret(answer, verdict.position).splitlines()
    elif verdict.read_as:
        lines.append(f"read as: {verdict.read_as}")
    if verdict.message:
        lines.append(verdict.message)
    if found := verdict.witness:
        place = f"at {where(found)}: " if found["at"] else ""
        lines.append(f"{place}expected {found['expected']}, answer {found['answer']}")
    return "\n  ".join(lines)
