"""What runs in the worker processes. Nothing here touches the database or imports the server."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from grader.checking import check
from grader.exercises import bank, drawing
from grader.exercises.assignment import Assignment, read_assignment
from grader.exercises.policy import Policy
from grader.exercises.schema import Range
from grader.exercises.stored import VERSION, problem_from_json, problem_to_json
from grader.exercises.template import Template
from grader.exercises.variant import Problem, Student, Variant
from grader.marking import Mark, Marks, Submission, mark, mark_part

# A part's label, and the answers to its problem that it is marked among.
Question = tuple[str, Mapping[str, str]]


@dataclass(frozen=True, slots=True)
class Outline:
    """An assignment that has been read, and has given one variant."""

    title: str
    instructions: str
    seed: str
    policy: Policy
    source: str
    sample: Variant


@lru_cache(maxsize=16)
def _assignment(text: str, name: str = "assignment") -> Assignment:
    return read_assignment(text, name)  # with no folder, so it can name no file of the server


def sample_student(number: int) -> Student:
    return Student(f"sample {number}")


def outline(text: str, name: str) -> Outline:
    assignment = _assignment(text, name)
    sample = drawing.draw(assignment, sample_student(1))
    return Outline(
        assignment.title, assignment.instructions, assignment.seed, assignment.policy, assignment.text, sample
    )


def draw(source: str, student: Student) -> Variant:
    return drawing.draw(_assignment(source), student)


@lru_cache(maxsize=4096)
def _amended(source: str, stored: str) -> Problem:
    problem = problem_from_json(json.loads(stored), VERSION)
    return drawing.amend_problem(_assignment(source).problems[problem.number - 1], problem)


def amend(source: str, variant: Variant) -> Variant:
    """Each distinct problem is solved once, for the class and for both the preview and the regrade."""
    drawing.require_same_length(_assignment(source), len(variant.problems))
    problems = (_amended(source, json.dumps(problem_to_json(problem))) for problem in variant.problems)
    return Variant(variant.student, tuple(problems))


@cache
def _widened(template_id: str) -> Template:
    """Each range of whole numbers reaches twice as far from 0. Lists stay: they hold poles and angles."""
    template = bank.template(template_id)
    params = dict(template.document.data.get("params", {}))
    for name, span in template.spec.params.items():
        if isinstance(span, Range) and span.first.denominator == span.step.denominator == 1:
            below = span.step * max(0, -span.first // span.step)  # whole steps, so no value is lost
            params[name] = params[name] | {
                "from": str(span.first - below),
                "to": str(max(span.last, 2 * span.last)),
            }
    return Template(replace(template.document, data=template.document.data | {"params": params}))


def draw_from_bank(template_id: str, number: int, wide: bool = False) -> Problem:
    template = _widened(template_id) if wide else bank.template(template_id)
    return drawing.draw_problem(template, "practice", str(number))


def mark_parts(problem: Problem, questions: Sequence[Question], policy: Policy) -> list[Mark]:
    parts = {part.label: part for part in problem.parts}
    return [mark_part(problem, parts[label], answers, policy) for label, answers in questions]


def mark_whole(variant: Variant, submission: Submission, policy: Policy) -> Marks:
    return mark(variant, submission, policy)


def warm_up() -> None:
    """Pay for the imports of marking. The solver's are left for a process that has to draw."""
    check("2^n", "3^n")
