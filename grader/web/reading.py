"""How an answer is read, shown while it is typed. Nothing is judged, so it says nothing about the key."""

from dataclasses import dataclass

from grader.checking import read
from grader.errors import GraderError, NotationError
from grader.notation.plain import plain
from grader.problems.model import Answer


@dataclass(frozen=True, slots=True)
class Reading:
    line: str = ""  # the last line typed, which is the one that is marked
    formula: str = ""  # in plain form
    words: str = ""
    fault: str = ""
    position: int | None = None


def reading_of(text: str, key: Answer) -> Reading:
    line = text.strip().rpartition("\n")[2].strip()
    if not line or key.check == "choice":
        return Reading(line, words=line)
    try:
        return Reading(line, formula=plain(read(line, key.text, key.check, **key.options)))
    except NotationError as error:
        return Reading(line, fault=error.message, position=error.position)
    except GraderError:
        return Reading(line)  # the key is at fault, and the cause could give it away
