"""`grader solve`."""

import json
from io import BufferedIOBase
from typing import Any

import click

from grader.batch.executor import LIMIT, open_executor
from grader.cli.json_lines import Job, run
from grader.cli.options import executor_options, require_batch
from grader.errors import InputError
from grader.notation import prose
from grader.problems import KINDS, Solution, solve


@click.command(epilog=f"Kinds: {', '.join(KINDS)}.")
@click.argument("kind", required=False)
@click.argument("givens", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--json", "as_json", is_flag=True, help="Print only the answers, as JSON.")
@click.option(
    "--method",
    metavar="NAME",
    help='The method of the steps. "solve" has "transform" (the default) and "roots".',
)
@click.option(
    "--batch",
    type=click.File("rb"),
    metavar="FILE",
    help='Solve JSON lines {"id", "kind", "given"}, one line out for each. "-" is standard input.',
)
@executor_options
def command(
    kind: str | None,
    givens: tuple[str, ...],
    as_json: bool,
    method: str | None,
    batch: BufferedIOBase | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Solve one problem, with its steps.

    Each NAME=VALUE is something that this KIND of problem is given. Name a KIND alone to learn what it needs.

    \b
    grader solve inverse_z transform='z/(z-4)' roc='|z|>4'
    grader solve solve equation='y[n+1] = 2*y[n] + 1' initial='y[0]=0'
    """
    if batch is not None:
        if kind is not None:
            raise click.UsageError("--batch takes its problems from the file: leave out the kind and givens.")
        with open_executor(jobs, scheduler) as executor:
            run(Job(("kind", "given"), _reply, _refusal, _lost, LIMIT), batch, executor)
    elif kind is None:
        raise click.UsageError(f"Name a kind of problem: {', '.join(KINDS)}.")
    else:
        require_batch(jobs, scheduler)
        solution = _solved(kind, _named(givens))
        click.echo(json.dumps({"answers": solution.answers}) if as_json else _page(solution, method))


def _solved(kind: str, given: dict[str, Any]) -> Solution:
    if "kind" in given:
        raise InputError('"kind" names the problem, and is not one of its givens.')
    return solve(kind, **given)


def _named(arguments: tuple[str, ...]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not equals or not name.isidentifier():
            raise InputError(
                f"\"{argument}\" is not NAME=VALUE. Quote a formula: equation='y[n+1] = 2*y[n]'."
            )
        if name in given:
            raise InputError(f'"{name}" is given twice.')
        try:
            given[name] = json.loads(value) if name == "options" else value
        except (ValueError, RecursionError):
            raise InputError('"options" must be JSON, such as \'{"start": 1}\'.') from None
    return given


def _reply(case: dict[str, Any]) -> dict[str, Any]:
    if "kind" not in case or not isinstance(case.get("given"), dict):
        raise InputError('The line needs a "kind", and an object "given".')
    return {"answers": _solved(case["kind"], case["given"]).answers}


def _refusal(message: str) -> dict[str, Any]:
    return {"error": message}


def _lost(reason: str) -> dict[str, Any]:
    return _refusal(f"The problem could not be solved: {reason}.")


def _page(solution: Solution, method: str | None) -> str:
    blocks = [click.style("Problem", bold=True), prose.to_text(solution.statement)]
    if steps := solution.steps(method):
        blocks.append(click.style("Solution", bold=True))
        for number, step in enumerate(steps, 1):
            first, *rest = prose.to_text(step.text).split("\n")
            blocks.append("\n".join([f"{number:>2}. {first}", *(f"    {line}".rstrip() for line in rest)]))
    width = max(map(len, solution.answers))
    blocks.append(click.style("Answers", bold=True))
    blocks.append("\n".join(f"  {name.ljust(width)}  {text}" for name, text in solution.answers.items()))
    return "\n\n".join(blocks)
