"""The errors that are meant for people. Any other exception is a fault of ours."""

from collections.abc import Iterable


class GraderError(Exception):
    """Something a user can put right. Its text names the place and the cause, and is shown as it is."""


class NotationError(GraderError):
    """Text that cannot be read as mathematics. `position` counts characters from 0."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.position = position


class InputError(GraderError):
    """A fault in a file or an option, worded for the instructor: `hw1.yaml:12: unknown key ...`."""

    def __init__(self, message: str, source: object = None, line: int | None = None) -> None:
        place = "" if source is None else f"{source}: " if line is None else f"{source}:{line}: "
        super().__init__(place + message)
        self.message = message
        self.source = source
        self.line = line


class Unsolvable(GraderError):
    """A problem that is refused, with the reason. No answer is better than a wrong one."""


class MissingExtra(GraderError):
    """A feature whose optional dependencies are not installed."""

    def __init__(self, feature: str, extra: str) -> None:
        super().__init__(
            f'{feature} needs the "{extra}" extra. In the zgrader folder, run: pip install ".[{extra}]"'
        )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message about an unknown word; empty if nothing is close."""
    from difflib import get_close_matches

    close = get_close_matches(word, list(known), n=1)
    return f' Did you mean "{close[0]}"?' if close else ""
