import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest

from grader.exercises.variant import Student
from grader.lms import Stray
from grader.marking import Change, Override, Tally, mark
from grader.reports import feedback, tables
from grader.reports.feedback import feedback_page
from grader.reports.overlay import overlay
from grader.reports.summary import summary_page
from tests.marking.classroom import marked, policy, recurrence, single, variant

MARKUP = '<script>alert("$x$")</script>'


def page(marks, homework=None, answers=True, solutions=True):
    return feedback_page("Homework", homework or variant(), marks, answers=answers, solutions=solutions)


def words(html):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.S).split())


def test_an_option_left_empty_is_at_its_default():
    homework = variant("s1", single("2^n", "sequence", start=None), single("1, 2", "values", 3, first=None))
    marks = marked({"2": "3^n", "3": "1, 3"}, homework=homework)
    tally = Tally()
    tally.add(homework, marks)
    assert all(mark.signature for mark in marks.marks)
    assert tally.summary().matches == ()
    assert page(marks, homework).count("<svg") == 2


def test_a_wrong_sequence_is_shown_beside_the_right_one():
    html = page(marked({"1b": "5(2)^n + 7(3)^n + delta[n-2]"}))
    for expected in (
        "2 of 4 points",
        "5(2)^n + 7(3)^n",
        "Right answer",
        "yours is 84 and should be 83",
        "Fit the",
    ):
        assert expected in words(html)
    assert "The first difference is at n = 2" in html
    assert "Right answer: 12, 31, 83" in html
    assert not re.search(r"<script| style=|https?://(?!www.w3.org)", html)


@pytest.mark.parametrize("answer", ["2^n", "2^n\n3^n", "(((", "", "417*2^n"])
def test_hidden_answers_are_nowhere_in_the_page(answer):
    homework = variant("s1", recurrence(a=417, b=583))
    marks = marked({"1b": answer}, homework=homework)
    assert "583" in page(marks, homework)
    hidden = page(marks, homework, answers=False).partition("</head>")[2] + tables.feedback_text(
        marks.marks[1]
    )
    for giveaway in ("<svg", "Right answer", "Fit the"):
        assert giveaway not in hidden
    assert not re.search(r"\b583\b", hidden)


def test_solutions_may_be_hidden_alone():
    html = page(marked({"1b": "2^n"}), solutions=False)
    assert "Right answer" in html
    assert "Fit the" not in html


def test_a_missing_student_is_not_sent_the_key():
    text = words(page(mark(variant(), None, policy())))
    assert "No submission" in text
    assert "Right answer" not in text
    assert "Fit the" not in text


def test_the_page_says_why_the_score_is_what_it_is():
    rules = policy(due="2026-03-08 12:00 UTC", late={"penalty": "10%"})
    answers = {"1a": "2, 4", "1b": "17/2*2^n + 7/2*4^n"}
    text = words(page(marked(answers, rules, submitted=datetime(2026, 3, 9, 14, 5), damage={"2": "Cut."})))
    for expected in (
        "1.8 of 4 points so far",
        "Error carried forward",
        "1 day 2 hours late: 10%",
        "yet to mark 2",
    ):
        assert expected in text


def test_the_wrong_line_and_the_unreadable_character_are_marked():
    html = page(marked({"1a": "2, 3 # 4", "1b": "5*2^n + 7*3^n\n12*5^n\n12*5^n"}))
    assert "2, 3 <mark>#</mark> 4" in html
    assert '<li class="astray"><code>12*5^n' in html
    assert "Line 2 of your working" in html


def test_text_stays_text():
    homework = replace(variant(), student=Student(MARKUP, MARKUP))
    overrides = {"2": Override(Fraction(0), MARKUP), "": Override(comment=MARKUP)}
    marks = marked({"1a": MARKUP, "1b": f"{MARKUP}\n2^n"}, None, overrides, homework, notes=(MARKUP,))
    tally = Tally()
    tally.add(homework, marks)
    stray = Stray(MARKUP, MARKUP, MARKUP, {"1a": MARKUP})
    for html in (
        page(marks, homework),
        summary_page(MARKUP, tally.summary(), str, strays=[stray], notes=[MARKUP]),
    ):
        assert "<script" not in html
        assert "&lt;script&gt;" in html


@pytest.mark.parametrize(
    ("key", "answer", "options", "described"),
    [
        ("1", "1 - u[n-500]", {}, "The first difference is at n = 500"),
        ("-2^n*u[-n-1]", "2^n*u[-n-1]", {"start": "all"}, "n from -"),
        ("2^n", "3^n", {"start": 3}, "n from 3 "),
        ("a^n", "a^(n+1)", {}, None),
        ("1", "j^n", {}, None),
    ],
)
def test_the_plot_holds_the_first_difference(key, answer, options, described):
    homework = variant("s1", single(key, "sequence", **options))
    drawing = overlay(homework.parts[0].key, marked({"2": answer}, homework=homework).marks[0])
    assert described in drawing.description if described else drawing is None


def test_a_failed_plot_costs_no_page(monkeypatch, caplog):
    monkeypatch.setattr(feedback, "overlay", lambda key, mark: 1 / 0)
    assert "Not correct 19^n" in words(page(marked({"1b": "19^n"})))
    assert "ZeroDivisionError" in caplog.text


def test_the_summary_has_every_finding():
    tally = Tally()
    for number in range(24):
        homework = variant(f"s{number}", recurrence(*((11, 13, 17, 19) if number < 4 else (2, 3, 5, 7))))
        answers = {"1a": "-11, -13", "1b": "((("} if number < 4 else {}
        answers |= {"1b": "17*11^n + 19*13^n"} if number == 9 else {}
        tally.add(homework, marked(answers, homework=homework))
    change = Change(Student("s5"), Fraction(1), Fraction(3), ("1b: an override was added",))
    text = words(summary_page("Homework", tally.summary(), str, changes=[change]))
    for expected in (
        "Score distribution",
        "Needs a person 4",
        "1a roots A recurrence",
        "4 students in part 1a pole-sign",
        "4 students earned 0% of the points; the others earned 97%",
        "Student s9 s9 Right for Student s0 s0 , Student s1",
        "1 → 3 1b: an override was added",
    ):
        assert expected in text


def test_the_mean_and_median_say_how_many_scores_are_final():
    tally, homework = Tally(), variant("s1", recurrence(2, 3, 5, 7))
    marks = marked({"1a": "2, 3"}, homework=homework)
    for status, said in (("graded", 0), ("graded", 0), ("missing", 0), ("review", 2)):
        tally.add(homework, replace(marks, status=status))
        text = words(summary_page("Homework", tally.summary(), str))
        assert (text.count("final score"), text.count("from 2 final scores")) == (said, said)
    assert "Outcomes Average score" in text
