import json
import re
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest
import yaml

from grader import marking
from grader.errors import InputError
from grader.marking import Override, Submission, compare, mark, mark_attempts, total
from grader.marking.stored import VERSION
from tests.marking.classroom import key_of, marked, policy, recurrence, single, variant

DEADLINE = {"timezone": "Europe/Berlin", "due": "2026-03-08 12:00"}
DAILY = DEADLINE | {"late": {"penalty": "25%", "per": "day", "limit": "3 days"}}
NOON = datetime(2026, 3, 8, 12)


def attempt(wrong="", days_late=-1, **more):
    answers = key_of(variant()) | dict.fromkeys(wrong.split(), "0")
    return Submission("s1", answers, submitted=NOON + timedelta(days=days_late), **more)


def test_no_submission_is_missing_and_a_blank_one_is_zero():
    missing, blank = mark(variant(), None, policy()), mark(variant(), Submission("s1", {}), policy())
    assert (missing.status, missing.score, missing.out_of) == ("missing", None, 4)
    assert (blank.status, blank.score) == ("graded", 0)


@pytest.mark.parametrize("typed", ["02-Jan", "", "2, 3"])
def test_a_damaged_answer_is_undecided_whatever_it_says(typed):
    marks = marked({"1a": typed}, damage={"1a": "A spreadsheet made a date of it."})
    assert (marks.status, marks.score, marks.open_points, marks.marks[0].score) == ("review", 3, 1, None)


@pytest.mark.parametrize(("counts", "number", "score"), [("first", 1, 2), ("best", 2, 4), ("last", 3, 3)])
def test_which_attempt_counts(counts, number, score):
    marks = mark_attempts(variant(), [attempt("1b"), attempt(), attempt("2")], policy(counts=counts))
    assert (marks.attempt, marks.attempts, marks.score) == (number, 3, score)


def test_the_best_attempt_is_chosen_after_its_penalty():
    marks = mark_attempts(variant(), [attempt("2"), attempt(days_late=2)], policy(counts="best", **DAILY))
    assert (marks.attempt, marks.score) == (1, 3)


def test_an_attempt_past_the_limit_displaces_none():
    assert mark_attempts(variant(), [attempt("2"), attempt(days_late=9)], policy(**DAILY)).score == 3
    assert mark_attempts(variant(), [attempt(days_late=9)], policy(**DAILY)).score == 0


def test_an_undecided_attempt_counts_while_it_may_be_the_best():
    attempts, best = [attempt("2"), attempt(damage={"1b": "Cut short."})], policy(counts="best")
    assert mark_attempts(variant(), attempts, best).status == "review"
    for ruling, number, score in ((2, 2, 4), (0, 1, 3)):
        marks = mark_attempts(variant(), attempts, best, {"1b": Override(Fraction(ruling))})
        assert (marks.status, marks.attempt, marks.score) == ("graded", number, score)


def test_another_attempt_is_no_escape_from_an_override():
    marks = mark_attempts(
        variant(), [attempt("2"), attempt()], policy(counts="best"), {"1b": Override(Fraction(0))}
    )
    assert marks.score == 2


def test_an_answer_left_behind_in_another_attempt_is_noted():
    marks = mark_attempts(variant(), [attempt(), Submission("s1", {"1a": "2, 3", "1b": "2^n"})], policy())
    assert "leaves 2 blank" in marks.notes[0]


@pytest.mark.parametrize(
    ("time", "extension", "score"),
    [
        ("2026-03-08 12:00", "", 4),
        ("2026-03-08 12:01", "", 3),
        ("2026-03-08 11:30+00:00", "", 3),
        ("2026-03-08 19:30+09:00", "", 4),
        ("2026-03-09 12:01", "", 2),
        ("2026-03-09 12:01", "1 day", 3),
        ("2026-03-09 12:01", "2026-03-10", 4),
    ],
)
def test_late_penalty(time, extension, score):
    rules = policy(**DAILY, extensions={"s1": extension} if extension else {})
    marks = marked({}, rules, submitted=datetime.fromisoformat(time))
    assert (marks.score, marks.earned, marks.late) == (score, 4, score < 4)


def test_a_flag_without_a_time_costs_one_penalty_and_is_noted():
    flagged = marked({}, policy(**DAILY), late=True)
    extended = marked({}, policy(**DAILY, extensions={"s1": "1 day"}), late=True)
    assert (flagged.score, extended.score, marked({}, late=True).score) == (3, 4, 4)
    assert flagged.notes
    assert extended.notes


def test_parts_may_be_late_one_by_one():
    marks = total(variant(), marked({}).marks, policy(), shares={"1b": Fraction(1, 4)})
    assert (marks.score, marks.late) == (Fraction(7, 2), True)


def test_overrides_win():
    damaged = {"damage": {"1a": "Cut short."}, "submitted": NOON + timedelta(hours=1)}
    part = marked({}, policy(**DAILY), {"1a": Override(Fraction(1), "Seen on paper.")}, **damaged)
    assert (part.status, part.score, part.marks[0].comment) == ("graded", 3, "Seen on paper.")
    whole = marked({}, policy(**DAILY), {"": Override(Fraction(4))}, **damaged)
    assert (whole.status, whole.score) == ("graded", 4)
    assert marked({}, None, {"1a": Override(comment="Hm.")}, **damaged).status == "review"


def test_an_answer_typed_by_the_instructor_is_marked_and_carried_from():
    answers = {"1a": "02-Apr", "1b": "17/2*2^n + 7/2*4^n"}
    marks = marked(answers, None, {"1a": Override(answer="2, 4")}, damage={"1a": "A date."})
    assert [part.score for part in marks.marks] == [0, 2, 1]
    assert marks.marks[0].original == "02-Apr"


def test_only_a_score_or_an_answer_brings_in_a_missing_student():
    assert mark(variant(), None, policy(), {"": Override(comment="Ill.")}).status == "missing"
    assert mark(variant(), None, policy(), {"": Override(Fraction(3))}).score == 3
    assert mark(variant(), None, policy(), {"2": Override(answer="1,2,4")}).score == 1


def test_stored_values_read_back():
    submission = attempt("1b", 1, damage={"2": "Cut."}, notes=("A note.",), attempt=2, source="a.csv:3")
    marks = mark(variant(), submission, policy(**DAILY), {"1a": Override(Fraction(1, 3), "Hm.", "2, 5")})
    stored = json.loads(json.dumps([marking.marks_to_json(marks), marking.submission_to_json(submission)]))
    assert (marking.marks_from_json(stored[0]), marking.submission_from_json(stored[1])) == (
        marks,
        submission,
    )
    with pytest.raises(InputError, match="newer"):
        marking.marks_from_json(stored[0] | {"version": VERSION + 1})
    with pytest.raises(InputError, match="damaged"):
        marking.marks_from_json(stored[0] | {"marks": [{}]})


def test_a_regrade_names_its_cause():
    answers, late = {"2": "1, 2, 3"}, {"submitted": NOON + timedelta(hours=1)}
    before = marked(answers, **late)
    values = single("1, 2, 4", "values")
    dearer = replace(values, parts=(replace(values.parts[0], points=Fraction(3)),))
    causes = {
        "2: the submitted answer is different (0 → 1)": marked({}),
        "2: the credit for right entries of a list changed (0 → 0.67)": marked(
            answers, policy(credit={"entries": True})
        ),
        "2: an override was added (0 → 1)": marked(answers, None, {"2": Override(Fraction(1))}),
        "2: the key changed from 1, 2, 4 to 1, 2, 3 (0 → 1)": marked(
            answers, homework=variant("s1", recurrence(), single("1, 2, 3", "values"))
        ),
        "2: it is now out of 3, not 1": marked(answers, homework=variant("s1", recurrence(), dearer)),
        "the late penalty went from 0% to 25%": marked(answers, policy(**DAILY), **late),
        "an override of the total was added": marked(answers, None, {"": Override(Fraction(1))}),
        "there is no longer a submission": mark(variant(), None, policy()),
    }
    for cause, after in causes.items():
        assert compare(before, after).reasons == (cause,)
    assert compare(before, marked({"2": "1, 2, 5"})) is None


def test_settling_an_undecided_part_at_zero_is_a_change():
    damage = {"2": "Cut."}
    change = compare(marked({}, damage=damage), marked({}, None, {"2": Override(Fraction(0))}, damage=damage))
    assert (change.before, change.after, change.reasons) == (
        3,
        3,
        ("2: an override was added (undecided → 0)",),
    )


def test_the_rules_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/grading.md").read_text("utf-8")
    blocks = re.findall(r"```yaml\n(.*?)```", manual, re.S)
    defaults, deadlines = (policy(**yaml.load(block, yaml.BaseLoader)) for block in blocks)
    assert defaults == policy()
    assert marked({}, deadlines, submitted=datetime(2026, 3, 10, 9)).penalty == Fraction(1, 5)
