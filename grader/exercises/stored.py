"""Variants as JSON values. Every later release must read what this one writes."""

import hashlib
import json
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from grader.errors import InputError
from grader.exercises.variant import Part, Problem, Student, Variant, WrongAnswer
from grader.problems.model import Answer, Figure, Step

VERSION = 1
# What decoding raises on a value of another shape than was written.
MALFORMED = (KeyError, TypeError, ValueError, AttributeError, ZeroDivisionError)

Json = dict[str, Any]

# By version, what makes a problem stored in that version into one of the next. A version may need nothing.
PROBLEM_UPGRADES: dict[int, Callable[[Mapping[str, Any]], Json]] = {}


def require_known_version(data: Mapping[str, Any], source: object, newest: int = VERSION) -> None:
    if data["version"] > newest:
        raise InputError(
            f"written by a newer zgrader (format {data['version']}; this one reads up to {newest})."
            " Upgrade zgrader to open it.",
            source,
        )


def variant_to_json(variant: Variant) -> Json:
    return {
        "version": VERSION,
        "student": student_to_json(variant.student),
        "problems": [problem_to_json(problem) for problem in variant.problems],
    }


def variant_from_json(data: Mapping[str, Any], source: object = None) -> Variant:
    try:
        require_known_version(data, source)
        problems = tuple(problem_from_json(problem, data["version"]) for problem in data["problems"])
        return Variant(student_from_json(data["student"]), problems)
    except MALFORMED as error:
        raise InputError("the stored variant is damaged.", source) from error


def student_to_json(student: Student) -> Json:
    return {"id": student.id, "name": student.name, "identifiers": dict(student.identifiers)}


def student_from_json(data: Mapping[str, Any]) -> Student:
    return Student(data["id"], data["name"], data["identifiers"])


def problem_id(problem: Problem) -> str:
    """A digest of all that the problem holds: equal problems have one id."""
    return digest(problem_to_json(problem))


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:20]


def problem_to_json(problem: Problem) -> Json:
    return {
        "number": problem.number,
        "template": problem.template,
        "kind": problem.kind,
        "title": problem.title,
        "given": dict(problem.given),
        "params": dict(problem.params),
        "statement": problem.statement,
        "parts": [_part_to_json(part) for part in problem.parts],
        "figures": [_figure_to_json(figure) for figure in problem.figures],
        "steps": [
            {
                "text": step.text,
                "answers": list(step.answers),
                "figure": step.figure and _figure_to_json(step.figure),
            }
            for step in problem.steps
        ],
    }


def problem_from_json(data: Mapping[str, Any], version: int) -> Problem:
    """A problem holds no version of its own: `version` is that of the file or the variant around it."""
    for old, upgrade in sorted(PROBLEM_UPGRADES.items()):
        if version <= old:
            data = upgrade(data)
    return Problem(
        number=data["number"],
        template=data["template"],
        kind=data["kind"],
        title=data["title"],
        given=data["given"],
        params=data["params"],
        statement=data["statement"],
        parts=tuple(map(_part_from_json, data["parts"])),
        figures=tuple(Figure(**figure) for figure in data["figures"]),
        steps=tuple(
            Step(step["text"], tuple(step["answers"]), step["figure"] and Figure(**step["figure"]))
            for step in data["steps"]
        ),
    )


def _figure_to_json(figure: Figure) -> Json:
    return {"kind": figure.kind, "data": dict(figure.data), "caption": figure.caption}


def _part_to_json(part: Part) -> Json:
    key = part.key
    return {
        "label": part.label,
        "name": part.name,
        "key": {
            "text": key.text,
            "check": key.check,
            "options": dict(key.options),
            "prompt": key.prompt,
            "lead": key.lead,
        },
        "points": str(part.points),
        "wrong_answers": [
            {"text": wrong.text, "message": wrong.message, "code": wrong.code, "credit": str(wrong.credit)}
            for wrong in part.wrong_answers
        ],
    }


def _part_from_json(data: Mapping[str, Any]) -> Part:
    wrong_answers = tuple(
        WrongAnswer(wrong["text"], wrong["message"], wrong["code"], Fraction(wrong["credit"]))
        for wrong in data["wrong_answers"]
    )
    return Part(data["label"], data["name"], Answer(**data["key"]), Fraction(data["points"]), wrong_answers)
