"""What the checker returns."""

from dataclasses import dataclass
from typing import Literal, TypedDict

Outcome = Literal["correct", "incorrect", "invalid", "undecided"]
Method = Literal["exact", "numeric", "rounded"]


class Witness(TypedDict):
    """A place where the answer and the expected one differ. Values are text in plain form."""

    at: dict[str, int | str]  # {"n": 3} or {"z": "1/2"}; empty for a lone number
    expected: str
    answer: str


@dataclass(frozen=True, slots=True)
class Verdict:
    """The checker's decision on one answer.

    `message` never states the expected answer or one of its values; only `witness` does.
    """

    verdict: Outcome
    read_as: str = ""  # the answer in plain form; empty if it could not be read
    message: str = ""
    witness: Witness | None = None
    method: Method | None = None  # None unless the verdict is correct or incorrect
    position: int | None = None  # of the fault in an invalid answer, counted from 0
    # A stable code for what the checker itself saw: "blank", "wrong-form", "more-digits", ...
    reason: str = ""
    # For a list: (entries that are right, entries to be judged). Surplus entries count among the latter.
    entries: tuple[int, int] | None = None
