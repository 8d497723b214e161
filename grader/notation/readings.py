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
DENOMINATOR = "Add brackets to show where the denominator ends."
SUBSCRIPT = "Put a shifted index in brackets, as in y[n+1]."
PRODUCT = 'Write "*" between the factors.'
COMMA = 'Write decimals with a point, large numbers without commas, and ", " between the entries of a list.'
DEGREES = 'An angle is in radians unless "°" shows that it is in degrees.'
DEGREE_SIGN = 'The sign "°" multiplies by pi/180. Leave it out if you do not mean that.'
ONE_VALUE = "Give just one value for each entry."
MULTIPLICITY = 'List a repeated value each time, or write "*" with no space for a product.'
CONJUNCTION = 'Write "and" or "or" in place of the comma.'

_MOST_READINGS = 24


class Reading:
    def __init__(self, taken: frozenset[Doubt] = frozenset(), habits: frozenset[str] = frozenset()) -> None:
        self.taken = taken
        self.habits = habits  # the cures of the doubts that are taken wherever they arise
        self.doubts: list[Doubt] = []

    def other(self, at: int, cure: str) -> bool:
        """Whether to take the unusual reading here."""
        self.doubts.append((at, cure))
        if cure in self.habits:
            self.taken |= {(at, cure)}
        return (at, cure) in self.taken


def other_readings(read: Callable[[Reading], T], usual: Reading) -> Iterator[tuple[T, Doubt]]:
    """The results of the likeliest other readings, each with its first doubtful place."""
    cures = sorted({cure for _, cure in usual.doubts})
    # A habit shows in every term, so it comes before the single places.
    habits = [frozenset({*cures, BRACKETS, DENOMINATOR}), *(frozenset({cure}) for cure in cures)]
    queue = deque([*(Reading(habits=habit) for habit in habits), *_one_more(usual)])
    seen: set[frozenset[Doubt]] = set()
    while queue and len(seen) < _MOST_READINGS:
        reading = queue.popleft()
        if reading.taken in seen:
            continue
        try:
            results = [read(reading)]
        except NotationError:
            results = []
        if reading.taken and reading.taken not in seen:
            seen.add(reading.taken)
            queue += _one_more(reading)
            yield from ((result, min(reading.taken)) for result in results)


def _one_more(last: Reading) -> Iterator[Reading]:
    return (Reading(last.taken | {doubt}) for doubt in last.doubts if doubt not in last.taken)
