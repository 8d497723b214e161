import pytest

from grader.exercises.variant import Part, Problem, Student, Variant
from grader.lms import answer_file
from grader.lms.answers import read_answers
from grader.lms.labels import Labels, label_in
from grader.lms.markup import html_text
from grader.problems.model import Answer

LABELS = Labels(["1a", "1b", "2"])
CLEAN = {"1a": "2, 3", "1b": "2^n", "2": "1.5"}


@pytest.mark.parametrize(
    "text",
    [
        "1a: 2, 3\n1b: 2^n\n2: 1.5",
        "Homework 1: Student One\n\n  2 : 1.5\n1B:2^n\n1 a：2, 3",
        "Q1(a): 2, 3\nQuestion 1.b: 2^n\nProblem 2: 1.5",
        "1a:\n2, 3\n\n1b:\n2^n\n# a comment\n2:\n1.5\n-----",
        "1a) 2, 3\n1b) 2^n\n2) 1.5",
        "1a. 2, 3\n1b. 2^n\n2. 1.5",
        "1(a) 2, 3\n1(b) 2^n\n(2) 1.5",
        "Problem 1\n(a) 2, 3\n(b) 2^n\nProblem 2\n1.5",
        "1) a) 2, 3\nb) 2^n\n2) 1.5",
        "1a: 2, 3\n1b: 2^n\n2) 1.5",
        "1a: 2, 3\n1b: 2^n\n2: 1.5\n\nThanks!\nStudent One",
        "1a: 2, 3; 1b: 2^n 2: 1.5",
        "1a 2, 3\n1b 2^n\n2 1.5",
        "1a = 2, 3\n1b = 2^n\n2 = 1.5",
        "Homework 1\n1a - 2, 3\n1b – 2^n\n2 - 1.5",
        "1a\n2, 3\n1b\n2^n\n2\n1.5",
        "1a: 2, 3\n1b; 2^n\n2: 1.5",
        "1a: 2, 3\n1b 2^n\n2: 1.5",
        "Problem 1\na. 2, 3\nb. 2^n\nProblem 2\n1.5",
        "#1a: 2, 3\n#1b: 2^n\n#2: 1.5",
        "## Problem 1\n(a) 2, 3\n(b) 2^n\n## Problem 2\n1.5",
        "# 1a: 7\n1a: 2, 3  # by factoring\n-----\n1b: **2^n**\n2: `1.5`",
        "- **1a:** 2, 3\n- **1b:** 2^n\n- **2:** 1.5",
    ],
)
def test_labels_as_people_type_them(text):
    reading = read_answers(text, LABELS)
    assert (reading.answers, reading.damage) == (CLEAN, {})


@pytest.mark.parametrize(
    "line",
    [
        "2*3^n",
        "1.5",
        "2",
        "2.",
        "2.5*2^n",
        "1b = 4",
        "2(3)^n",
        "(2) (3)^n",
        "2 (a) + 1",
        "2. expand",
        "y[2]: 4",
        "2n: 4",
        "ROC: |z|>2",
        "(b) * 2",
    ],
)
def test_a_line_of_working_is_never_a_label(line):
    answers = read_answers(f"1a: first\n{line}\nlast\n1b: 2^n\n2: 1.5", LABELS).answers
    assert answers == {**CLEAN, "1a": f"first\n{line}\nlast"}


def test_an_unknown_label_is_not_taken_for_working_and_not_lost():
    reading = read_answers("1a: 2, 3\n1c: 2^n\n2: 1.5", LABELS)
    assert reading.answers == {**CLEAN, "1b": ""}
    assert list(reading.damage) == ["1b"]
    assert "2^n" in reading.notes[0]


def test_text_without_labels_goes_to_a_person_unless_there_is_one_part():
    assert list(read_answers("2, 3\n2^n\n1.5", LABELS).damage) == ["1a", "1b", "2"]
    assert read_answers("2^n", Labels(["1"])).answers == {"1": "2^n"}


def test_numbered_steps_that_look_like_labels_go_to_a_person():
    assert set(read_answers("1. y = 2\n2. y = 3\n1. z\n2. z/2", Labels(["1", "2"])).damage) == {"1", "2"}


def test_a_mistyped_label_goes_to_a_person():
    assert set(read_answers("1a: 2, 3\n1a: 2^n\n2: 1.5", LABELS).damage) == {"1a", "1b"}
    assert read_answers("1a: 6/3, 3\n1a: 2, 3\n1b: 2^n", LABELS).damage == {}


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("1a: 2, 3\n1b - 2^n\n2: 1.5", {"1a", "1b"}),
        ("1a: 2, 3\n1b: 2^n\n2 1.5", {"1b", "2"}),
        ("1a - 2, 3\n1b: 2^n\n2: 1.5", {"1a"}),
        ("1a: 2, 3\n1b = 2^n\n2 1.5", {"1a", "1b", "2"}),
        ("1a: 2, 3\n1b + 2a = 4\n2: 1.5", set()),
        ("1a: 2, 3\n1b:  z\n   -----\n   z - 4\n-----\n2: 1.5", {"1b"}),
    ],
)
def test_a_line_that_can_be_read_two_ways_goes_to_a_person(text, doubted):
    assert set(read_answers(text, LABELS).damage) == doubted


@pytest.mark.parametrize("text", ["1\n2\n3", "1 2 4\n2 3^n\n3 - 2^n", "1 - 2^n\n2 - z\n3 - n"])
def test_answers_that_start_with_numbers_are_not_taken_for_labels(text):
    assert set(read_answers(text, Labels(["1", "2", "3"])).damage) == {"1", "2", "3"}


def test_our_own_file_is_blank_until_it_is_filled_in():
    prompt = "Find $y[n]$.\n\n2: a line that looks like a label. " + "Long. " * 40
    parts = tuple(Part(label, "x", Answer("1", "number", prompt=prompt), 1) for label in LABELS.all)
    student = Student("007", "Student\n2: One")
    text = answer_file(Variant(student, (Problem(1, "", "formula", "", {}, {}, "", parts),)), "Homework 1")
    reading = read_answers(text, LABELS)
    assert (reading.answers, reading.damage, reading.notes, reading.student) == (
        dict.fromkeys(CLEAN, ""),
        {},
        (),
        "007",
    )
    for label, answer in CLEAN.items():
        text = text.replace(f"\n{label}: ", f"\n{label}: {answer}")
    assert read_answers(text, LABELS).answers == CLEAN


@pytest.mark.parametrize(
    ("html", "lines"),
    [
        (
            "<title>T: x</title><p>1: 2<sup>n-1</sup>&nbsp;u<sub>n</sub><br/>2: |z|&lt;4</p>",
            ["1: 2^(n-1) u_{n}", "2: |z|<4"],
        ),
        ("<p>1: -1<a<1</p><p class=x>2: 0<a and b>1</p>", ["1: -1<a<1", "2: 0<a and b>1"]),
        ("<p>1: 2^n +\n3^n</p>", ["1: 2^n + 3^n"]),
        ("<ol><li><p>2^n</p></li><li>4 <s>5</s></li></ol>", ["1) 2^n", "2) 4"]),
        (
            '<p>1: <img class="equation_image" data-equation-content="\\frac{z}{z-4}"></p>',
            ["1: \\frac{z}{z-4}"],
        ),
    ],
)
def test_a_page_reads_as_a_browser_shows_it(html, lines):
    assert [line.strip() for line in html_text(html).splitlines() if line.strip()] == lines


@pytest.mark.parametrize(
    ("title", "label"),
    [
        ("1A", "1a"),
        ("q1_a", "1a"),
        ("Q 1 (b)", "1b"),
        ("1a. Find y[2]", "1a"),
        ("Answer to question 12", "12"),
        ("Problem 2 is about poles", "2"),
        ("Question 1, part b", "1b"),
        ("2 - poles", "2"),
        ("Find y[2]", None),
        ("2 poles", None),
    ],
)
def test_the_label_in_a_heading(title, label):
    assert label_in(title, anywhere=True) == label
