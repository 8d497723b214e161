"""`grader schema`."""

import json
from typing import Literal

import click


@click.command("schema")
@click.argument("of", type=click.Choice(["assignment", "template"]), default="assignment")
def command(of: Literal["assignment", "template"]) -> None:
    """Print the JSON Schema of assignments (the default) or of templates, for an editor."""
    from grader.exercises.schema import json_schema

    click.echo(json.dumps(json_schema(of), indent=2))
