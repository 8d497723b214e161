"""`grader bank`."""

import json

import click

from grader.errors import InputError, did_you_mean


@click.group("bank")
def command() -> None:
    """List and show the ready templates and assignments."""


@command.command("list")
@click.option("--kind", metavar="NAME", help="Only this problem kind.")
@click.option(
    "--tag", "tags", multiple=True, metavar="NAME", help="Only with this tag. Repeat it to ask for several."
)
@click.option(
    "--level",
    type=click.IntRange(1, 3),
    metavar="N",
    help="Only this level: 1 routine, 2 standard, 3 demanding.",
)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def list_templates(kind: str | None, tags: tuple[str, ...], level: int | None, as_json: bool) -> None:
    """List the templates. Put an id after "use:" in an assignment."""
    from grader.exercises import bank
    from grader.problems import KINDS

    catalogue = bank.catalogue()
    _require_known("problem kind", [kind] if kind else [], set(KINDS))
    _require_known("tag", list(tags), {tag for spec in catalogue for tag in spec.tags})
    chosen = [
        spec
        for spec in catalogue
        if kind in (None, spec.kind) and level in (None, spec.level) and set(tags) <= set(spec.tags)
    ]
    if as_json:
        entries = [spec.model_dump(include={"id", "kind", "title", "level", "tags"}) for spec in chosen]
        click.echo(json.dumps(entries, indent=2))
    elif chosen:
        _print_table([("Id", "Level", "Title"), *((s.id, str(s.level or ""), s.title) for s in chosen)])
    else:
        click.echo("No template matches.")


@command.command("assignments")
def list_assignments() -> None:
    """List the ready assignments. "grader init --from NAME" starts from one."""
    from grader.exercises import bank
    from grader.exercises.document import load_document

    found = {name: load_document(path).data for name, path in bank.ready_assignments().items()}
    rows = ((name, str(len(data["problems"])), data["title"]) for name, data in found.items())
    _print_table([("Name", "Problems", "Title"), *rows])


@command.command("show")
@click.argument("name")
def show(name: str) -> None:
    """Print the YAML of a template or a ready assignment.

    NAME is an id from "grader bank list", or a name from "grader bank assignments".
    """
    from grader.exercises import bank
    from grader.files import read_text

    click.echo(read_text(bank.ready_assignments().get(name) or bank.template_path(name)), nl=False)


def _require_known(what: str, names: list[str], known: set[str]) -> None:
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f" There are: {', '.join(sorted(known))}."
            raise InputError(f'unknown {what} "{name}".{hint}')


def _print_table(rows: list[tuple[str, ...]]) -> None:
    # Lines are never wrapped, so that ids can be copied and the output searched.
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        click.secho("  ".join(map(str.ljust, row, widths)).rstrip(), bold=number == 0 or None)
