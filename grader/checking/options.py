"""The options of a check, validated once."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from grader.errors import InputError, did_you_mean

COMMON = ("assume", "symbols", "exact", "tolerance")


@dataclass(frozen=True, slots=True)
class Options:
    assume: str = ""
    symbols: tuple[str, ...] = ()
    exact: bool = False
    tolerance: Fraction | None = None
    angle: bool = False
    first: int | None = None
    form: str = ""
    start: int | None = 0  # None for all the integers
    index: str = ""
    parameters: tuple[str, ...] = ()
    equation: str = ""
    highest: str = ""
    dependent: str = ""
    choices: tuple[str, ...] = ()
    about: str = ""


_DEFAULTS = Options()


def read_options(
    kind: str, given: Mapping[str, Any], own: Collection[str], forms: Collection[str]
) -> Options:
    """Raises InputError for an option that the kind does not take, or a value it cannot have."""
    if not given:
        return _DEFAULTS
    known = [*COMMON, *own, *(["form"] if forms else [])]
    values = {}
    for name, value in given.items():
        if name not in known:
            hint = did_you_mean(name, known) or f" It takes: {', '.join(known)}."
            raise InputError(f'The answer kind "{kind}" has no option "{name}".{hint}')
        if value is None:
            continue
        convert, wanted = _READERS[name]
        try:
            values[name] = convert(value)
        except (TypeError, ValueError, ZeroDivisionError):
            raise InputError(f'The option "{name}" must be {wanted}, not {str(value)[:40]!r}.') from None
    if values.get("form") and values["form"] not in forms:
        raise InputError(
            f'The form of a "{kind}" answer is one of {", ".join(forms)}, not "{values["form"]}".'
        )
    return Options(**values)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if not isinstance(value, str):
        raise TypeError
    return value.strip()


def _flag(value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "yes", "no"):
        raise ValueError
    return word in ("true", "yes")


def _whole(value: Any) -> int:
    whole = int(str(value))
    if abs(whole) > 10_000:
        raise ValueError
    return whole


def _share(value: Any) -> Fraction:
    if not re.fullmatch(r"[\d./]{1,40}(?:[eE]-\d{1,2})?", str(value)) or not 0 <= Fraction(str(value)) < 1:
        raise ValueError
    return Fraction(str(value))


def _names(value: Any) -> tuple[str, ...]:
    return tuple(
        _text(sorted(value) if isinstance(value, set | frozenset) else value).replace(",", " ").split()
    )


def _labels(value: Any) -> tuple[str, ...]:
    labels = value.split(",") if isinstance(value, str) else value
    return tuple(
        ("yes" if label else "no") if isinstance(label, bool) else str(label).strip() for label in labels
    )


_READERS: dict[str, tuple[Callable[[Any], Any], str]] = {
    **dict.fromkeys(
        ("assume", "form", "equation", "highest", "dependent", "index", "about"), (_text, "text")
    ),
    **dict.fromkeys(("symbols", "parameters"), (_names, "a list of names")),
    **dict.fromkeys(("exact", "angle"), (_flag, "true or false")),
    "tolerance": (_share, "a number from 0 up to 1, such as 0.01"),
    "first": (_whole, "an integer up to 10,000"),
    "start": (lambda value: None if value == "all" else _whole(value), 'an integer up to 10,000, or "all"'),
    "choices": (_labels, "a list of labels"),
}
