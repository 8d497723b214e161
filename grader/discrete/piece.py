"""A range of indices, with the modes that a sequence has on it."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from grader.discrete.modes import Modes


class Piece(NamedTuple):
    """The indices from `first` to `last`, where None is no end. None of them is on both sides of 0."""

    first: int | None
    last: int | None
    modes: Modes | None = None  # None at a single index, and outside the class: evaluate it there
    has_hidden_break: bool = False  # a step or impulse switches at indices that were not found

    @property
    def length(self) -> int | None:
        return None if self.first is None or self.last is None else self.last - self.first + 1

    @property
    def innermost(self) -> int:
        return self.last if self.last is not None and self.last < 0 else self.first or 0

    def indices(self) -> Iterator[int]:
        """All of them, going away from 0."""
        return islice(count(self.innermost, -1 if self.innermost < 0 else 1), self.length)
