"""What solving a problem gives. Everything here is text, so it can be stored and shown without SymPy.

*Prose* is the markup of `grader.notation.prose`: paragraphs with `$formula$` and `$$formula$$`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class Answer:
    """One thing that can be asked of a problem: `check(typed, text, kind=check, **options)` marks it."""

    text: str  # plain form
    check: str
    options: Mapping[str, Any] = field(default_factory=dict)
    prompt: str = ""  # prose: "Find $y[n]$ for $n >= 0$."
    lead: str = ""  # the formula shown before the answer and its equals sign: "y[n]"


@dataclass(frozen=True, slots=True)
class Figure:
    """A drawing, described by its mathematics. `data` holds JSON values, with formulas in plain form.

    | `kind`      | `data`                                                                 |
    | ----------- | ---------------------------------------------------------------------- |
    | `stem`      | `values` (list), `first` (their first index), `name`, `index`          |
    | `pole_zero` | `poles`, `zeros` (lists, repeated by multiplicity), optionally `roc`   |
    | `frequency` | `response` (a formula in `Omega`)                                      |
    | `diagram`   | `structure`, `b`, `a` (lists), `input`, `output`, `index`              |
    """

    kind: str
    data: Mapping[str, Any]
    caption: str = ""  # prose


@dataclass(frozen=True, slots=True)
class Step:
    """One step of a worked solution."""

    text: str  # prose
    answers: tuple[str, ...] = ()  # the answers it leads to; empty for all of them
    figure: Figure | None = None
