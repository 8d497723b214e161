"""Which variant each student gets.

A draw is a hash of the seed, the student's id and the template's fingerprint, so it is the same on every
machine and Python version, wherever the problem stands and however it is worded.
"""

import hashlib
import json
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Generic, TypeVar

from grader.errors import InputError, NotationError
from grader.exercises.assignment import Assignment
from grader.exercises.building import Rejection, build
from grader.exercises.template import OWN_QUESTION, Template
from grader.exercises.values import read
from grader.exercises.variant import Problem, Student, Variant
from grader.notation import Scope
from grader.notation.tidy import tidy

Built = TypeVar("Built")

_HASHED_TRIES = 300  # before every draw is tried in turn
_WORK = 2_000_000  # bounds the search for one student, in the units of `Parameters.cost`
_MOST_REJECTED = 100
_MOST_DULL = 20
_MOST_REMEMBERED = 200_000


@dataclass(frozen=True, slots=True)
class Draw:
    """One numbered way of drawing the parameters. A `lenient` one is built even if it is degenerate."""

    number: int
    lenient: bool = False


class Drawer:
    """The draws of one template. `twin` counts the earlier uses of it in the same assignment."""

    def __init__(self, template: Template, seed: str, twin: int = 0) -> None:
        self.template = template
        self._seed, self._twin = seed, twin
        self._unmet: dict[int, int | None] = {}

    def candidates(self, student: str) -> Iterator[int]:
        """The draws that meet the conditions, each once, in this student's own order."""
        parameters = self.template.parameters
        seen: set[int] = set()
        broken: Counter[int] = Counter()
        for number in self._order(student):
            if number in seen:
                continue
            seen.add(number)
            unmet = self._first_unmet(number)
            if unmet is None:
                yield number
            else:
                broken[unmet] += 1
            if len(seen) == parameters.size:
                break
        if broken.total() == len(seen):
            worst = broken.most_common(1)[0][0]
            tried = "" if len(seen) == parameters.size else f" among the {len(seen):,} tried"
            raise self.template.document.error(
                f'no values of the parameters{tried} meet "{parameters.conditions[worst].text}"'
                f"{' with the other conditions' if len(broken) > 1 else ''}."
                " Widen the ranges, or loosen the condition.",
                "require",
                worst,
            )

    def _order(self, student: str) -> Iterator[int]:
        size, tries = self.template.parameters.size, 1 + _WORK // (10 + self.template.parameters.cost)
        names = [unicodedata.normalize("NFC", name) for name in (self._seed, student)]
        stem = json.dumps([*names, self.template.fingerprint, self._twin])
        number = 0
        for attempt in range(min(tries, _HASHED_TRIES) if size <= tries else tries):
            hashed = hashlib.shake_256(f"{stem}{attempt}".encode()).digest(16 + size.bit_length() // 8)
            number = int.from_bytes(hashed, "big") % size
            yield number
        if size <= tries:
            yield from ((number + step) % size for step in range(size))

    def _first_unmet(self, number: int) -> int | None:
        parameters = self.template.parameters
        if not parameters.conditions:
            return None
        if number not in self._unmet:
            if len(self._unmet) > _MOST_REMEMBERED:
                self._unmet.clear()
            self._unmet[number] = parameters.unmet(parameters.values(number))
        return self._unmet[number]

    def choose(
        self, student: str, outcome: Callable[[Draw], Built | Rejection], taken: Sequence[int] = ()
    ) -> "Choice[Built]":
        """The student's first sound draw that no twin has `taken`; failing that, the first usable one."""
        dull: list[int] = []
        faults: list[Rejection] = []
        for number in islice(self.candidates(student), _MOST_REJECTED):
            built = None if number in taken else outcome(Draw(number))
            if built is not None and not isinstance(built, Rejection):
                return Choice(number, built)
            if built is None or built.dull:
                dull.append(number)
            else:
                faults.append(built)
            if len(dull) > _MOST_DULL + len(taken):
                break
        for number in dull:
            built = outcome(Draw(number, lenient=True))
            if not isinstance(built, Rejection):
                return Choice(number, built)
            faults.append(built)
        raise faults[0].error(self.template, tried=len(faults))


@dataclass(frozen=True, slots=True)
class Choice(Generic[Built]):
    draw: int
    built: Built


def drawers(assignment: Assignment) -> list[Drawer]:
    prints = [template.fingerprint for template in assignment.problems]
    return [
        Drawer(template, assignment.seed, prints[:place].count(template.fingerprint))
        for place, template in enumerate(assignment.problems)
    ]


def build_draw(template: Template, number: int, draw: Draw) -> Problem | Rejection:
    return build(template, template.parameters.values(draw.number), number, lenient=draw.lenient)


def _chosen(drawer: Drawer, student: str, number: int, taken: Sequence[int] = ()) -> Choice[Problem]:
    return drawer.choose(student, lambda draw: build_draw(drawer.template, number, draw), taken)


def draw_problem(template: Template, seed: str, student: str, number: int = 1) -> Problem:
    return _chosen(Drawer(template, seed), student, number).built


def draw(assignment: Assignment, student: Student) -> Variant:
    problems = []
    taken: dict[str, list[int]] = {}
    for number, drawer in enumerate(drawers(assignment), 1):
        twins = taken.setdefault(drawer.template.fingerprint, [])
        choice = _chosen(drawer, student.id, number, twins)
        twins.append(choice.draw)
        problems.append(choice.built)
    return Variant(student, tuple(problems))


def amend(assignment: Assignment, variant: Variant) -> Variant:
    """The same questions, with the keys, points and wording that the assignment now has."""
    require_same_length(assignment, len(variant.problems))
    return replace(variant, problems=tuple(map(amend_problem, assignment.problems, variant.problems)))


def require_same_length(assignment: Assignment, issued: int) -> None:
    if len(assignment.problems) != issued:
        raise InputError(
            f"the assignment has {len(assignment.problems)} problems and {issued} were issued. None can"
            ' be added or removed after issue; to drop one, give it "points: 0".',
            assignment.problems[0].document.place()[0],
        )


def _meaning(given: str) -> object:
    """A given, apart from how it is spelt."""
    try:
        return tidy(read(given, Scope()))
    except NotationError:
        return "".join(given.split())


def amend_problem(template: Template, issued: Problem) -> Problem:
    def refusal(what: str, key: str) -> InputError:
        return template.document.error(
            f"problem {issued.number} was issued with {what}. Only keys, points, wording and rules can be"
            " amended; for other questions, generate into a new folder.",
            key,
        )

    if template.kind != issued.kind:
        raise refusal(f"the kind {issued.kind}", "kind")
    values = template.parameters.restored(issued.params)
    built = build(template, values, issued.number, lenient=True)
    if isinstance(built, Rejection):
        raise built.error(template)
    if template.kind != OWN_QUESTION:
        for name in {**issued.given, **built.given}:
            was, now = (str(given.get(name, "nothing")) for given in (issued.given, built.given))
            if name != "assume" and _meaning(was) != _meaning(now):
                raise refusal(f'"{was}" as its {name}, and would now have "{now}"', "given")
    names = [part.name for part in issued.parts]
    if [part.name for part in built.parts] != names:
        raise refusal(f"the parts {', '.join(names)}", "parts")
    return built
