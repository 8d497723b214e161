"""`format-1/issued.jsonl` was written by the first release. Never write it again: later ones must read it."""

from datetime import datetime
from fractions import Fraction
from pathlib import Path

from grader import check
from grader.exercises import stored
from grader.exercises.assignment import read_assignment
from grader.exercises.drawing import draw
from grader.exercises.issued import open_issued

FOLDER = Path(__file__).parent / "format-1"


def test_format_1_opens_with_its_rules_and_keys():
    issued = open_issued(FOLDER)
    assert (issued.title, issued.labels) == ("Format 1", ("1a", "1b", "2"))
    assert [student.id for student in issued.students] == ["s001", "007"]
    assert issued.policy.due_for("007") == datetime.fromisoformat("2030-03-10 23:59:59+01:00")
    for variant in issued.variants():
        values = variant.problems[0].params | variant.problems[1].params
        answers = ("{p}, {q}", "({p})^n - ({q})^n", "{a} - 1/z")
        for part, answer in zip(variant.parts, answers, strict=True):
            key = part.key
            assert (
                check(answer.format(**values), key.text, kind=key.check, **key.options).verdict == "correct"
            )
        assert variant.out_of == Fraction(7, 2)
        assert variant.parts[1].wrong_answers[0].credit == Fraction(1, 2)
        assert variant.problems[1].figures[0].data["values"] == [values["a"], "-1", "0", "0"]


def test_its_assignment_still_draws_the_same_numbers():
    issued = open_issued(FOLDER)
    assignment = read_assignment(issued.source, "issued")
    for variant in issued.variants():
        again = draw(assignment, variant.student)
        assert [problem.params for problem in again.problems] == [each.params for each in variant.problems]


def test_a_stored_problem_gets_the_upgrades_from_its_own_version_on(monkeypatch):
    variant = open_issued(FOLDER).variant("s001")
    title, in_database = variant.problems[0].title, stored.variant_to_json(variant) | {"version": 1}
    upgrades = {old: lambda data, old=old: {**data, "title": f"{data['title']} {old}"} for old in (2, 1, 0)}
    monkeypatch.setattr(stored, "PROBLEM_UPGRADES", upgrades)
    for upgraded in (open_issued(FOLDER).variant("s001"), stored.variant_from_json(in_database)):
        assert upgraded.problems[0].title == f"{title} 1 2"
