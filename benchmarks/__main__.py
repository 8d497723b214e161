"""`python -m benchmarks [NAME...]` runs the speed benchmarks. The exit status is 1 if a goal is missed."""

import os
import platform
from importlib import import_module

import click

NAMES = ("checking", "solving", "grading", "scaling", "startup")


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...]) -> None:
    """Measure each goal as a ratio, side by side in this run."""
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    held = []
    for name in names or NAMES:
        held.append(import_module(f"benchmarks.{name}").run())
        print()
    raise SystemExit(0 if all(held) else 1)


if __name__ == "__main__":
    main()
