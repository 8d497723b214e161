"""How a problem kind describes itself, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from grader.problems.model import Answer, Figure, Step

if TYPE_CHECKING:
    from grader.problems.givens import Givens


@dataclass(frozen=True, slots=True)
class Given:
    """One input of a kind. A `formula` is anything in the notation; `data` is passed on untouched."""

    form: Literal["formula", "list", "integer", "word", "data"]
    about: str
    required: bool = False
    choices: tuple[str, ...] = ()

    @property
    def is_formula(self) -> bool:
        """Whether it is written in the notation, so that a template's parameters can stand in it."""
        return self.form in ("formula", "list", "integer")


@dataclass(frozen=True, slots=True)
class Worked:
    """A solved problem. The prose is written only if it is asked for."""

    answers: Mapping[str, Answer]
    statement: Callable[[], str]
    steps: Callable[[str], Iterable[Step]]  # takes one of the kind's methods
    figures: tuple[Figure, ...] = ()  # of the question


_ASSUME = Given("formula", "Ranges of the symbolic parameters, such as `0<a<1, N>=1`.")


@dataclass(frozen=True, slots=True)
class Kind:
    name: str
    summary: str
    givens: Mapping[str, Given]
    answers: tuple[str, ...]
    default_parts: tuple[str, ...]
    work: Callable[["Givens"], Worked]
    methods: tuple[str, ...] = ("standard",)  # the first is the default

    def __post_init__(self) -> None:
        object.__setattr__(self, "givens", {**self.givens, "assume": _ASSUME})
