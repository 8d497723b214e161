"""Wrong answers that are right for another student's variant, where chance is an unlikely reason.

The model of chance is deliberately generous. A wrong answer that differs from the student's own key in d
numbers hits one given other key with probability 20^-d, as if each slip chose among ±1 to ±10. All changes of
sign are one slip, as is anything that a diagnosis explains; a carried error is none. Problems are
independent; the parts of one problem are not. A student is listed if, over all the classmates and all the
choices of problems that might have matched, chance would hardly give such a match.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb, prod
from typing import NamedTuple

from grader.checking import check
from grader.exercises.variant import Student, Variant
from grader.marking.marks import Marks
from grader.marking.signatures import key_signature
from grader.problems.model import Answer

_VALUES_OF_A_SLIP = 20
# Matches that chance may be expected to give.
_FOR_A_STUDENT = 0.01
_FOR_THE_CLASS = 0.3
_NAMED = 5  # classmates
_NUMBER = re.compile(r"(\d+(?:[./]\d+)?)(?:\)?(\^))?")  # as a base, it is another number than as a weight


@dataclass(frozen=True, slots=True)
class Match:
    student: Student
    answers: tuple[tuple[str, str], ...]  # label, and the answer in plain form
    others: tuple[Student, ...]  # the first few for whom all of these are right
    count: int  # how many such students there are


class _Wrong(NamedTuple):
    problem: int
    label: str
    answer: str
    signature: str
    own_key: str
    explained: bool
    carried: bool


class _Hit(NamedTuple):
    wrong: _Wrong
    key: Answer
    holders: int  # a bit for each student
    slips: int


class Copying:
    """Wrong answers are looked up by signature, so the work grows with the class, not its square."""

    def __init__(self) -> None:
        self._students: list[Student] = []
        self._keys: dict[str, dict[str, tuple[Answer, list[int]]]] = defaultdict(dict)  # by label and text
        self._wrong: list[tuple[Student, list[_Wrong]]] = []

    def add(self, variant: Variant, marks: Marks) -> None:
        by_label = {mark.label: mark for mark in marks.marks if mark.signature}
        wrong = []
        for problem in variant.problems:
            for part in problem.parts:
                keys = self._keys[part.label]
                if part.key.text not in keys:
                    keys[part.key.text] = part.key, []
                keys[part.key.text][1].append(len(self._students))
                if mark := by_label.get(part.label):
                    read_as, flags = mark.verdict.read_as, (bool(mark.diagnosis), bool(mark.follows))
                    wrong.append(
                        _Wrong(problem.number, part.label, read_as, mark.signature, mark.key, *flags)
                    )
        self._students.append(variant.student)
        if wrong:
            self._wrong.append((variant.student, wrong))

    def matches(self) -> list[Match]:
        index = self._index()
        found = []
        for student, wrong in self._wrong:
            hits = [
                _Hit(one, key, holders, _slips(one, key))
                for one in wrong
                for key, holders in index.get((one.label, one.signature), ())
                if key.text != one.own_key
            ]
            if match := self._strongest(student, hits, len({one.problem for one in wrong})):
                found.append(match)
        return found

    def _index(self) -> dict[tuple[str, str], list[tuple[Answer, int]]]:
        wanted = {(one.label, one.signature) for _, wrong in self._wrong for one in wrong}
        index = defaultdict(list)
        for label in {label for label, _ in wanted}:
            for key, holders in self._keys[label].values():
                if (place := (label, key_signature(key))) in wanted:
                    index[place].append((key, sum(1 << holder for holder in holders)))
        return index

    def _strongest(self, student: Student, hits: list[_Hit], wrong_problems: int) -> Match | None:
        unlikely = min(_FOR_A_STUDENT, _FOR_THE_CLASS / len(self._students))
        hits.sort(key=lambda hit: -hit.slips)
        groups = [_agreeing(first, hits) for first in hits[:20]]
        for holders, group in sorted(groups, key=lambda pair: self._chance(pair[1], wrong_problems)):
            if self._chance(group, wrong_problems) >= unlikely:
                break
            confirmed = [hit for hit in group if _is_right(hit.wrong.answer, hit.key)]
            if self._chance(confirmed, wrong_problems) < unlikely:
                confirmed.sort(key=lambda hit: (hit.wrong.problem, hit.wrong.label))
                answers = tuple((hit.wrong.label, hit.wrong.answer) for hit in confirmed)
                others = tuple(self._students[holder] for holder in _first_bits(holders))
                return Match(student, answers, others, holders.bit_count())
        return None

    def _chance(self, hits: list[_Hit], wrong_problems: int) -> float:
        """How many matches as strong as this one chance would give one student."""
        slips: dict[int, int] = {}
        keys: dict[int, int] = {}
        for hit in hits:
            problem = hit.wrong.problem
            slips[problem] = max(slips.get(problem, 0), hit.slips)
            keys[problem] = max(keys.get(problem, 0), len(self._keys[hit.wrong.label]))
        classmates = min(len(self._students) - 1, prod(keys.values()))
        return classmates * comb(wrong_problems, len(slips)) * (1 / _VALUES_OF_A_SLIP) ** sum(slips.values())


def _agreeing(first: _Hit, hits: list[_Hit]) -> tuple[int, list[_Hit]]:
    """`first`, with the other hits that point to some of the same classmates."""
    holders, group = first.holders, {first.wrong.label: first}
    for hit in hits:
        if holders & hit.holders and hit.wrong.label not in group:
            holders &= hit.holders
            group[hit.wrong.label] = hit
    return holders, list(group.values())


def _slips(wrong: _Wrong, key: Answer) -> int:
    if wrong.carried:
        return 0
    if wrong.explained:
        return 1
    # Whichever of the two ways of writing it lies nearer to the student's own key.
    return max(1, min(_departures(text, wrong.own_key) for text in (wrong.answer, key.text)))


def _departures(text: str, own_key: str) -> int:
    """The order of terms is none, and a number that is wrong alike in several places is one."""
    numbers = set(_NUMBER.findall(text)) - set(_NUMBER.findall(own_key))
    return len(numbers) + (text.count("-") != own_key.count("-"))


def _is_right(answer: str, key: Answer) -> bool:
    return check(answer, key.text, kind=key.check, **key.options).verdict == "correct"


def _first_bits(bits: int) -> Iterator[int]:
    for _ in range(min(_NAMED, bits.bit_count())):
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
