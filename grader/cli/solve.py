"""`grader solve`."""

import json
from typing import Any, BinaryIO

import click

from grader.cli.json_lines import case_of, lines
from grader.errors import GraderError, InputError
from grader.notation import prose
from grader.problems import KINDS, Solution, solve


@click.command(epilog=f"Kinds: {', '.join(KINDS)}.")
@click.argument("kind", required=False)
@click.argument("givens", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--json", "as_json", is_flag=True, help="Print only the answers, as JSON.")
@click.option("--method", help='How the steps go. "solve" has "transform" (the default) and "roots".')
@click.option(
    "--batch",
    type=click.File("rb"),
    metavar="FILE",
    help='Solve JSON lines {"id", "kind", "given"}, one line out for each. "-" is standard input.',
)
def command(
    kind: str | None, givens: tuple[str, ...], as_json: bool, method: str | None, batch: BinaryIO | None
) -> None:
    """Solve one problem, with its steps.

    \b
    grader solve inverse_z transform='z/(z-4)' roc='|z|>4'
    grader solve solve equation='y[n+1] = 2*y[n] + 1' initial='y[0]=0'
    """
    if batch is not None:
        if kind is not None:
            raise click.UsageError("--batch takes its problems from the file: leave out the kind and givens.")
        for line in lines(batch):
            click.echo(json.dumps(_answer_line(line)))
    elif kind is None:
        raise click.UsageError(f"Name a kind of problem: {', '.join(KINDS)}.")
    else:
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


def _answer_line(line: bytes) -> dict[str, Any]:
    case: dict[str, Any] = {}
    try:
        case = case_of(line)
        if "kind" not in case or not isinstance(case.get("given"), dict):
            raise InputError('The line needs a "kind", and an object "given".')
        return {"id": case.get("id"), "answers": _solved(case["kind"], case["given"]).answers}
    except GraderError as error:
        return {"id": case.get("id"), "error": str(error)}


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
