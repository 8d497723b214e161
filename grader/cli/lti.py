"""`grader lti`: registering an LMS, and our signing keys. The site's page /lti does the same."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from grader.cli.site import database_options, open_database, require_web, url_option
from grader.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from grader.web.lti.tables import Platform

_REQUIRED = {
    "issuer": "--issuer",
    "client_id": "--client-id",
    "deployments": "--deployment",
    "auth_url": "--auth-url",
    "token_url": "--token-url",
    "keys_url": "--keys-url",
}


@click.group()
def command() -> None:
    """Connect the site to an LMS by LTI 1.3. These commands work while it is running."""


@command.command()
@url_option
@click.option("--canvas", is_flag=True, help="Print the JSON for a Canvas developer key instead.")
def setup(url: str | None, canvas: bool) -> None:
    """Print what the LMS's administrator must enter."""
    require_web()
    from grader.web.lti import tool
    from grader.web.site import public_url

    if not url:
        raise click.UsageError("Give the site's public address with --url.")
    if canvas:
        click.echo(tool.canvas_configuration(public_url(url)))
        return
    click.echo("Ask the LMS's administrator to add an LTI 1.3 tool with:\n")
    for label, value in tool.tool_settings(public_url(url)).items():
        click.echo(f"  {label:38}{value}")
    click.echo(f"  {'Services':38}deep linking; assignment and grade services (scores)")
    click.echo(f"  {'Privacy':38}share the name and the email address")
    click.echo(
        "\nThen enter what they give back:\n\n  grader lti register NAME --issuer ... --client-id ... \\"
    )
    click.echo("    --deployment ... --auth-url ... --token-url ... --keys-url ... [--address ...]")


def _describe(platform: "Platform") -> None:
    from grader.web.lti.platforms import origins

    click.echo(platform.name + ("" if platform.active else " (switched off)"))
    details = {
        "Issuer": platform.issuer,
        "Client id": platform.client_id,
        "Deployments": ", ".join(platform.deployments),
        "Authentication URL": platform.auth_url,
        "Token URL": platform.token_url,
        "Token audience": platform.audience,
        "Key set URL": platform.keys_url,
        "Addresses": ", ".join(origins(platform)),
        "Trouble": platform.trouble,
    }
    for label, value in details.items():
        if value:
            click.echo(f"  {label:20}{value}")


@command.command()
@click.argument("name")
@click.option("--issuer", help="Also called the platform id.")
@click.option("--client-id", help="What the LMS calls this tool.")
@click.option("--deployment", "deployments", multiple=True, metavar="ID", help="Repeat it for each.")
@click.option("--auth-url", metavar="URL", help="Where a browser is sent to authenticate.")
@click.option("--token-url", metavar="URL", help="Where access tokens are issued.")
@click.option("--keys-url", metavar="URL", help="The LMS's public key set.")
@click.option("--audience", help="The audience of a token request, where it is not the token URL.")
@click.option(
    "--address",
    "addresses",
    multiple=True,
    metavar="URL",
    help="Where students open the LMS, if no URL above is there. Repeat it for each.",
)
@click.option("--on/--off", "active", default=None, help="Whether it may launch, and is sent scores.")
@database_options
def register(name: str, active: bool | None, data: Path, database: str | None, **options: Any) -> None:
    """Register an LMS under NAME, or change the one of that name. Options left out keep their values."""
    given = {field: value for field, value in options.items() if value not in (None, ())}
    with open_database(data, database) as opened, opened.write() as db:
        from grader.web.lti import platforms

        known = {platform.name: platform for platform in platforms.all_platforms(db)}
        if platform := known.get(name):
            given = {
                field.name: getattr(platform, field.name) for field in fields(platforms.Registration)
            } | given
        elif missing := [option for field, option in _REQUIRED.items() if field not in given]:
            raise InputError(f'"{name}" is new, so it needs {", ".join(missing)}.{did_you_mean(name, known)}')
        platform = platforms.register(db, platforms.Registration(**given | {"name": name}), platform)
        if active is not None:
            platforms.set_active(db, platform, active)
    _describe(platform)


@command.command("list")
@database_options
def list_platforms(data: Path, database: str | None) -> None:
    """Show the registered LMSs."""
    with open_database(data, database) as opened, opened.read() as db:
        from grader.web.lti.platforms import all_platforms

        platforms = all_platforms(db)
    for platform in platforms:
        _describe(platform)
    if not platforms:
        click.echo('No LMS is registered. Start with "grader lti setup".')


@command.command()
@click.option("--discard", is_flag=True, help="Withdraw every present key at once, as after a leak.")
@database_options
def rotate(discard: bool, data: Path, database: str | None) -> None:
    """Start to sign with the next key. Nothing changes in the LMS."""
    with open_database(data, database) as opened:
        from grader.web.lti import keys

        keys.rotate(opened, discard=discard)
        click.echo(f"Now signing with the key {keys.key_in_use(opened).public['kid']}.")
