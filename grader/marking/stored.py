"""Marks as JSON values. Every later release must read what this one writes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from grader.checking.verdict import Verdict
from grader.errors import InputError
from grader.exercises.stored import MALFORMED, Json, require_known_version, student_from_json, student_to_json
from grader.marking.marks import Mark, Marks
from grader.marking.submission import Submission

VERSION = 1

_VERDICT = ("verdict", "read_as", "message", "witness", "method", "position", "reason", "entries")
_MARK = ("diagnosis", "message", "basis", "key", "follows", "wrong_line", "comment", "original", "signature")
_SUBMISSION = ("source", "attempt", "late", "notes")
_MARKS = ("status", "late", "attempt", "attempts", "source", "overridden", "comment")


def mark_to_json(mark: Mark) -> Json:
    return {"version": VERSION, **_mark_to_json(mark)}


def mark_from_json(data: Mapping[str, Any], source: object = None) -> Mark:
    with _reading(data, source):
        return _mark_from_json(data)


def marks_to_json(marks: Marks) -> Json:
    return {
        "version": VERSION,
        "student": student_to_json(marks.student),
        **{name: getattr(marks, name) for name in _MARKS},
        "score": None if marks.score is None else str(marks.score),
        "out_of": str(marks.out_of),
        "penalty": str(marks.penalty),
        "lateness": marks.lateness.total_seconds(),
        "submitted": marks.submitted and marks.submitted.isoformat(),
        "notes": list(marks.notes),
        "marks": [_mark_to_json(mark) for mark in marks.marks],
    }


def marks_from_json(data: Mapping[str, Any], source: object = None) -> Marks:
    with _reading(data, source):
        return Marks(
            student=student_from_json(data["student"]),
            **{name: data[name] for name in _MARKS},
            score=None if data["score"] is None else Fraction(data["score"]),
            out_of=Fraction(data["out_of"]),
            penalty=Fraction(data["penalty"]),
            lateness=timedelta(seconds=data["lateness"]),
            submitted=data["submitted"] and datetime.fromisoformat(data["submitted"]),
            notes=tuple(data["notes"]),
            marks=tuple(map(_mark_from_json, data["marks"])),
        )


def submission_to_json(submission: Submission) -> Json:
    return {
        "version": VERSION,
        "student": submission.student,
        "answers": dict(submission.answers),
        "damage": dict(submission.damage),
        "submitted": submission.submitted and submission.submitted.isoformat(),
        **_fields(submission, _SUBMISSION),
    }


def submission_from_json(data: Mapping[str, Any], source: object = None) -> Submission:
    with _reading(data, source):
        return Submission(
            student=data["student"],
            answers=data["answers"],
            damage=data["damage"],
            submitted=data["submitted"] and datetime.fromisoformat(data["submitted"]),
            **_arguments(data, _SUBMISSION),
        )


@contextmanager
def _reading(data: Mapping[str, Any], source: object) -> Iterator[None]:
    try:
        require_known_version(data, source, VERSION)
        yield
    except MALFORMED as error:
        raise InputError("the stored marks are damaged.", source) from error


def _mark_to_json(mark: Mark) -> Json:
    return {
        "label": mark.label,
        "answer": mark.answer,
        "verdict": _fields(mark.verdict, _VERDICT),
        "score": None if mark.score is None else str(mark.score),
        "out_of": str(mark.out_of),
        **_fields(mark, _MARK),
    }


def _mark_from_json(data: Mapping[str, Any]) -> Mark:
    return Mark(
        label=data["label"],
        answer=data["answer"],
        verdict=Verdict(**_arguments(data["verdict"], _VERDICT)),
        score=None if data["score"] is None else Fraction(data["score"]),
        out_of=Fraction(data["out_of"]),
        **_arguments(data, _MARK),
    )


def _fields(value: object, names: tuple[str, ...]) -> Json:
    """Fields at their defaults are left out: most are, in most marks."""
    data = {}
    for name in names:
        field = getattr(value, name)
        if field or field == 0 or (name == "original" and field is not None):
            data[name] = list(field) if isinstance(field, tuple) else field
    return data


def _arguments(data: Mapping[str, Any], names: tuple[str, ...]) -> Json:
    return {name: tuple(v) if isinstance(v := data[name], list) else v for name in names if name in data}
