"""Examining many answers, each distinct one once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from grader.exercises.stored import problem_id
from grader.exercises.variant import Part, Problem
from grader.marking.findings import BLANK, Finding, carry, examine

Answers = Mapping[str, str]
_Key = tuple[str, str, str, tuple[tuple[str, str], ...]]  # problem, label, answer, earlier wrong answers

_REMEMBERED = 100_000  # findings, of about 1 kB each


class Task(NamedTuple):
    """One answer to examine or, given its `finding`, to trace back to the `earlier` wrong ones."""

    problem: Problem
    part: Part
    answer: str
    finding: Finding | None = None
    earlier: Answers | None = None


def perform(task: Task) -> Finding:
    if task.finding is None or task.earlier is None:
        return examine(task.problem, task.part, task.answer)
    return carry(task.problem, task.part, task.finding, task.earlier)


class Examiner:
    """Remembers findings. `run` performs tasks and gives their results in order, here or elsewhere.

    A task is a single answer, so that one which brings down its worker takes no other with it.
    """

    def __init__(self, run: Callable[[Sequence[Task]], Iterable[Finding]] | None = None) -> None:
        self._run = run or (lambda tasks: map(perform, tasks))
        self._findings: dict[_Key, Finding] = {}
        # By `id`; the entry holds the problem itself, so that its id is not used again meanwhile.
        self._questions: dict[int, tuple[str, Problem, Problem]] = {}

    def prepare(self, work: Sequence[tuple[Problem, Answers]]) -> None:
        """Examine all of this in bulk, so that `finding` has only to look it up."""
        self._questions.clear()
        if len(self._findings) > _REMEMBERED:
            self._findings.clear()
        parts = [(problem, part, answers) for problem, answers in work for part in problem.parts]
        self._settle([(problem, part, answers.get(part.label, ""), {}) for problem, part, answers in parts])
        self._settle(
            [
                (problem, part, answers[part.label], earlier)
                for problem, part, answers in parts
                if (earlier := self._earlier_errors(problem, part, answers))
            ]
        )

    def finding(self, problem: Problem, part: Part, answers: Answers) -> Finding:
        earlier = self._earlier_errors(problem, part, answers)
        return self._finding(problem, part, answers.get(part.label, ""), earlier)

    def _earlier_errors(self, problem: Problem, part: Part, answers: Answers) -> Answers:
        """What a wrong answer to `part` might be carried from."""
        if part.label == problem.parts[0].label:
            return {}

        def alone(part: Part) -> Finding:
            return self._finding(problem, part, answers.get(part.label, ""), {})

        if alone(part).verdict.verdict != "incorrect":
            return {}
        errors = {}
        for other in problem.parts:
            if other.label == part.label:
                break
            finding = alone(other)
            if finding.verdict.verdict in ("incorrect", "undecided") and finding.verdict.read_as:
                errors[other.label] = finding.final
        return errors

    def _finding(self, problem: Problem, part: Part, answer: str, earlier: Answers) -> Finding:
        if not answer.strip():
            return BLANK
        key = self._key(problem, part, answer, earlier)
        if key not in self._findings:
            self._settle([(problem, part, answer, earlier)])
        return self._findings[key]

    def _settle(self, cases: Iterable[tuple[Problem, Part, str, Answers]]) -> None:
        tasks: dict[_Key, Task] = {}
        for problem, part, answer, earlier in cases:
            key = self._key(problem, part, answer, earlier)
            if answer.strip() and key not in self._findings and key not in tasks:
                alone = self._finding(problem, part, answer, {}) if earlier else None
                tasks[key] = Task(self._question(problem)[1], part, answer, alone, earlier)
        if tasks:
            # Answers to one problem go together, so that a worker reads its key once.
            keys = sorted(tasks)
            self._findings.update(zip(keys, self._run([tasks[key] for key in keys]), strict=True))

    def _key(self, problem: Problem, part: Part, answer: str, earlier: Answers) -> _Key:
        return (self._question(problem)[0], part.label, answer, tuple(earlier.items()))

    def _question(self, problem: Problem) -> tuple[str, Problem, Problem]:
        known = self._questions.get(id(problem))
        if known is None:
            bare = replace(problem, statement="", figures=(), steps=())
            known = self._questions[id(problem)] = (problem_id(bare), bare, problem)
        return known
