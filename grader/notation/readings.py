"""Text that can be read in more than one way.

The lexer and the parser ask `Reading.other` at each doubtful place. The usual reading always answers no.
The checker tries the others only to ask for brackets; it never awards a mark for one.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeVar

from grader.errors import NotationError

T = TypeVar("T")
Doubt = tuple[int, str]  # where, and what the student should do about it

BRACKETS = "Add brackets to show how far the division, power or function reaches."
PRODUCT = 'Write "*" between the factors.'
COMMA = 'Write decimals with a point, large numbers without commas, and ", " between the entries of a list.'
DEGREES = 'Show whether you mean degrees: an angle is in radians unless it has "°", and "°" means pi/180.'

_MOST_READINGS = 24


class Reading:
    def __init__(self, taken: frozenset[Doubt] = frozenset()) -> None:
        self.taken = taken
        self.doubts: list[Doubt] = []

    def other(self, at: int, cure: str) -> bool:
        """Whether to take the unusual reading here."""
        self.doubts.append((at, cure))
        return (at, cure) in self.taken


def other_readings(read: Callable[[Reading], T], usual: Reading) -> Iterator[tuple[T, Doubt]]:
    """The results of the likeliest other readings, each with its first doubtful place."""
    seen = {usual.taken}
    queue = deque([usual])
    while queue:
        last = queue.popleft()
        fresh = [doubt for doubt in last.doubts if doubt not in last.taken]
        # A habit shows in every term, so all places at once come first.
        for taken in (last.taken.union(fresh), *(last.taken | {doubt} for doubt in fresh)):
            if taken in seen:
                continue
            if len(seen) > _MOST_READINGS:
                return
            seen.add(taken)
            reading = Reading(taken)
            try:
                result = read(reading)
            except NotationError:
                continue
            queue.append(reading)
            yield result, min(taken)
