"""Wording that messages share."""

from collections.abc import Sequence

_NAMED = 5


def counted(number: int, noun: str) -> str:
    """`no faults`, `1 fault`, `1,200 faults`."""
    return f"{f'{number:,}' if number else 'no'} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else "")
