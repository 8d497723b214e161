"""One student's homework, as it was issued. Nothing here refers back to a template or to the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from grader.problems.model import Answer, Figure, Step


@dataclass(frozen=True, slots=True)
class Student:
    id: str
    name: str = ""
    # Other ways an LMS knows them: "email", "username", "canvas_id", "moodle_participant", ...
    identifiers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class WrongAnswer:
    """A wrong answer that the template's author foresaw."""

    text: str
    message: str  # prose
    code: str
    credit: Fraction = Fraction(0)  # a share of the part's points


@dataclass(frozen=True, slots=True)
class Part:
    label: str  # "1a", or "1" where the problem has one part
    name: str  # the answer's name in its problem kind: "roots"
    key: Answer
    points: Fraction
    wrong_answers: tuple[WrongAnswer, ...] = ()


@dataclass(frozen=True, slots=True)
class Problem:
    number: int
    template: str  # a bank id or a path; empty if written in place
    kind: str
    title: str
    given: Mapping[str, Any]  # with the drawn values in place: `solve(kind, **given)` takes it
    params: Mapping[str, str]
    statement: str  # prose
    parts: tuple[Part, ...]
    figures: tuple[Figure, ...] = ()
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True, slots=True)
class Variant:
    student: Student
    problems: tuple[Problem, ...]

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(part for problem in self.problems for part in problem.parts)

    @property
    def out_of(self) -> Fraction:
        return sum((part.points for part in self.parts), Fraction(0))
