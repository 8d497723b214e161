"""Where the shipped exercise bank and page templates are."""

from pathlib import Path


def _shipped(name: str) -> Path:
    # A wheel holds them inside the package; a checkout holds them beside it.
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


BANK = _shipped("exercise_bank")
TEMPLATES = _shipped("templates")
