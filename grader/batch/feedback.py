"""A class's feedback pages. Each distinct problem and each distinct marked answer is typeset once."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, Generic

from markupsafe import Markup

from grader.batch.executor import Executor, Item, Result
from grader.batch.typeset import read_typeset
from grader.exercises.issued import Issued
from grader.exercises.variant import Part, Problem, Variant
from grader.marking import Mark, Marks
from grader.reports import feedback
from grader.reports.pages import render

_SECONDS_FOR_A_PIECE = 30.0
# Of about 20 kB and 2 kB each.
_PROBLEMS_KEPT = 6_000
_ANSWERS_KEPT = 40_000

_Key = tuple[Any, ...]  # a problem's id comes first


class _Once(Generic[Item, Result]):
    """The results of a function, by key. The least recently used are forgotten."""

    def __init__(
        self,
        executor: Executor,
        function: Callable[[Item], Result],
        lost: Callable[[Item, str], Result],
        kept: int,
    ) -> None:
        self._map = partial(executor.map, function, lost=lost, limit=_SECONDS_FOR_A_PIECE)
        self._kept = kept
        self._known: dict[_Key, Result] = {}

    def results(self, items: Mapping[_Key, Item]) -> dict[_Key, Result]:
        found = {key: self._known.pop(key) for key in items if key in self._known}
        new = sorted((key for key in items if key not in found), key=lambda key: key[0])
        found.update(zip(new, self._map([items[key] for key in new]), strict=True))
        self._known.update(found)
        for key in list(self._known)[: -self._kept]:
            del self._known[key]
        return found


class Pages:
    def __init__(self, issued: Issued, executor: Executor, templates: Path | None) -> None:
        self._issued, self._templates = issued, templates
        self._now = datetime.now(UTC)
        self._problems = _Once(executor, partial(_problem, templates), _lost_problem, _PROBLEMS_KEPT)
        self._answers = _Once(executor, partial(_answer, templates), _lost_answer, _ANSWERS_KEPT)

    def of(self, marked: Sequence[tuple[Variant, Marks]]) -> Iterator[str]:
        problems: dict[_Key, tuple[Problem, bool]] = {}
        answers: dict[_Key, tuple[Part, Mark, bool]] = {}
        plans = []
        for variant, marks in marked:
            shown, solved = self._disclosure(marks)
            identities = self._issued.problem_ids(marks.student.id)
            own = {
                (one, solved): (problem, solved)
                for one, problem in zip(identities, variant.problems, strict=True)
            }
            parts = [(one, part) for (one, _), (problem, _) in own.items() for part in problem.parts]
            pairs = zip(parts, marks.marks, strict=False)  # a missing student has no marks
            results = {(one, shown, *_essence(mark)): (part, mark, shown) for (one, part), mark in pairs}
            problems.update(own.items())
            answers.update(results.items())
            plans.append((own, results, shown))
        pieces = self._as_issued(problems)
        pieces |= self._problems.results({key: item for key, item in problems.items() if key not in pieces})
        cards = self._answers.results(answers)
        for (variant, marks), (own, results, shown) in zip(marked, plans, strict=True):
            view = feedback.assemble(
                variant, marks, [pieces[key] for key in own], [cards[key] for key in results], shown
            )
            yield render("feedback.html", self._templates, title=self._issued.title, view=view)

    def _as_issued(self, keys: Collection[_Key]) -> dict[_Key, feedback.ProblemPiece]:
        """The problems that `generate` has set already, with our own templates."""
        found = {} if self._templates else read_typeset(self._issued.path.parent, {key[0] for key in keys})
        return {
            key: found[key[0]] if key[1] else replace(found[key[0]], solution=Markup())
            for key in keys
            if key[0] in found
        }

    def _disclosure(self, marks: Marks) -> tuple[bool, bool]:
        """Whether this student is shown the answers, and the solutions."""
        policy, student = self._issued.policy, marks.student.id
        answers = feedback.may_see_answers(marks) and policy.shows_answers(student, self._now)
        return answers, answers and policy.shows_solutions(student, self._now)


def _essence(mark: Mark) -> tuple[Hashable, ...]:
    """With its problem, this decides all the rest of a mark."""
    verdict, score = mark.verdict.verdict, str(mark.score)  # a fraction is slow to hash
    grounds = mark.basis, mark.follows, mark.message
    return mark.label, mark.answer, verdict, score, *grounds, mark.comment, mark.original


def _problem(templates: Path | None, item: tuple[Problem, bool]) -> feedback.ProblemPiece:
    return feedback.problem_piece(*item, templates)


def _answer(templates: Path | None, item: tuple[Part, Mark, bool]) -> Markup:
    return feedback.part_piece(*item, templates)


def _lost_problem(item: tuple[Problem, bool], reason: str) -> feedback.ProblemPiece:
    return feedback.bare_problem_piece(item[0])


def _lost_answer(item: tuple[Part, Mark, bool], reason: str) -> Markup:
    return feedback.bare_part_piece(item[1])
