"""`grader serve`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from click.core import ParameterSource

from grader.cli.options import templates_option
from grader.cli.site import DEFAULT_PORT, database_options, open_database, url_option


@click.command()
@click.argument("folders", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--demo", is_flag=True, help="Open a made-up course, which is forgotten when the site stops.")
@click.option("--course", metavar="TITLE", help="The course for the FOLDERS. It is made if it is new.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=DEFAULT_PORT,
    show_default=True,
    help="0 takes a free one.",
)
@url_option
@database_options
@click.option("--workers", type=click.IntRange(1, 64), default=1, show_default=True, help="Server processes.")
@templates_option
@click.pass_context
def command(
    context: click.Context,
    folders: tuple[Path, ...],
    demo: bool,
    course: str | None,
    host: str,
    port: int,
    url: str | None,
    data: Path,
    database: str | None,
    workers: int,
    templates: Path | None,
) -> None:
    """Run the site. FOLDERS that `grader generate` wrote are served with their students and variants."""
    with ExitStack() as stack:
        if demo:
            if ParameterSource.COMMANDLINE in map(context.get_parameter_source, ("data", "database")):
                raise click.UsageError("--demo keeps nothing, so it takes neither --data nor --database.")
            data, database = Path(stack.enter_context(TemporaryDirectory(prefix="zgrader-demo-"))), None
        opened = stack.enter_context(open_database(data, database, create=True))

        from grader.web import launch
        from grader.web.credentials import link_address
        from grader.web.folders import take_in
        from grader.web.site import Settings, public_url

        settings = Settings(
            opened.url.render_as_string(hide_password=False),
            public_url(url) if url else "",
            str(templates.resolve()) if templates else "",
        )
        listener = stack.enter_context(launch.listen(host, port))
        address = settings.url or launch.local_url(listener)
        links = {}
        if demo:
            from grader.web.demo import fill_demo

            click.echo("Setting up a made-up course...")
            links = fill_demo(settings)
        for note in take_in(opened, folders, course):
            click.echo(note)
        # A link is for a person at a terminal. A service's log gets one only until somebody has signed in.
        if secret := launch.owner_link(opened, always=sys.stdout.isatty()):
            links = {"the instructor": secret} | links

        click.echo(f"The site is at {address}" + ("" if demo else f", with its data in {opened}"))
        for who, secret in links.items():
            click.echo(f"Sign in as {who}:\n  {link_address(address, secret)}")
        if not demo:
            lasts = "That link works for a day. For one that lasts" if links else "For a new sign-in link"
            click.echo(f"{lasts}, use the Account page or: grader site link")
        if not (launch.is_private(listener) or address.startswith("https:")):
            click.echo("Without TLS, others on the network can read sign-in links. See docs/deployment.md.")
        click.echo("Press Ctrl-C to stop.")
        opened.close()
        launch.run(settings, listener, workers)
