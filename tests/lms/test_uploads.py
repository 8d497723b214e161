import csv
import io
from dataclasses import replace
from fractions import Fraction

import pytest

from grader.errors import InputError
from grader.exercises.variant import Student
from grader.lms import Grade, write_back

SCORES = {"s001": Fraction(3), "s002": Fraction(8, 3), "s003": Fraction(0), "s004": None, "s005": None}
GRADES = [Grade(Student(name), score, Fraction(3), "1: |z|<a & b") for name, score in SCORES.items()]


def cells(upload, encoding="utf-8-sig", separator=","):
    return list(csv.reader(io.StringIO(upload.data.decode(encoding), newline=""), delimiter=separator))


@pytest.fixture
def edited(samples, tmp_path):
    def edit(name, *replacements):
        text = (samples / name).read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return edit


def test_canvas(samples):
    assert cells(write_back(samples / "canvas-gradebook.csv", GRADES, title="homework 1")) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1 (5001)"],
        ["    Points Possible", "", "", "", "", "3.00"],
        ["Deuxième, Élève", "1002", "s002", "s002@example.edu", "Section A", "2.67"],
        ["One, Student", "1001", "s001", "s001@example.edu", "Section A", "3"],
        ["Третий, Студент", "1003", "s003", "s003@example.edu", "Section A", "0"],
    ]


def test_brightspace(samples):
    assert cells(write_back(samples / "brightspace-grades.csv", GRADES, title="Homework 1")) == [
        ["OrgDefinedId", "Username", "Homework 1 Points Grade", "End-of-Line Indicator"],
        ["#s002", "#s002", "2.67", "#"],
        ["#s001", "#s001", "3", "#"],
        ["#s003", "#s003", "0", "#"],
    ]


def test_blackboard(samples):
    upload = write_back(samples / "blackboard-grades.xls", GRADES, title="Homework 1")
    assert upload.data.startswith('\ufeff"Last Name"\t'.encode("utf-16-le"))
    assert [(row[2], *row[6:]) for row in cells(upload, "utf-16", "\t")] == [
        ("Username", "Homework 1 [Total Pts: 3 Score] |60001"),
        ("s002", "2.67"),
        ("s001", "3"),
        ("s003", "0"),
    ]


def test_moodle_worksheet_changes_the_grade_and_the_comment_alone(samples):
    header, *rows = cells(write_back(samples / "moodle-worksheet.csv", GRADES))
    with (samples / "moodle-worksheet.csv").open(encoding="utf-8-sig", newline="") as file:
        before = {row[0]: [cell.strip() for cell in row] for row in csv.reader(file)}
    assert header == before["Identifier"]
    assert [(row[0], row[5]) for row in rows] == [
        ("Participant 202", "2.67"),
        ("Participant 201", "3"),
        ("Participant 203", "0"),
    ]
    for row in rows:
        assert [*row[:5], "", *row[6:11], ""] == before[row[0]]
        assert row[11] == "<p>Automatic marking:</p><p>1: |z|&lt;a &amp; b</p>"


def test_moodle_keeps_the_instructors_comment_and_runs_no_students_formula(edited):
    path = edited(
        "moodle-worksheet.csv",
        ('1,2,4   ",-,', '1,2,4",-,See me.   Automatic marking: old'),
        ('"1: 2(3)', '"=2(3)'),
    )
    row = cells(write_back(path, GRADES))[1]
    assert row[9].startswith("'=2(3)")
    assert row[11].startswith("<p>See me.</p><p>Automatic marking:</p><p>1:")


@pytest.mark.parametrize("name", ["moodle-participants.csv", "moodle-responses.csv"])
def test_moodle_gradebook_import(samples, name):
    header, *rows = cells(write_back(samples / name, GRADES, title="Homework 1"))
    assert header == ["ID number", "Email address", "Homework 1"]
    assert {row[0]: row[2] for row in rows} == {"s001": "3", "s002": "2.67", "s003": "0"}


def test_the_column_is_never_guessed(samples):
    with pytest.raises(InputError, match=r'"Warm-up \(5000\)", "Homework 1 \(5001\)".*--column'):
        write_back(samples / "canvas-gradebook.csv", GRADES, title="Homework 11")


def test_other_maximum_points_need_a_decision(samples):
    path, grades = samples / "canvas-gradebook.csv", [replace(GRADES[0], out_of=Fraction(6))]
    with pytest.raises(InputError, match=r"out of 3, .* out of 6.*--scale"):
        write_back(path, grades, title="Homework 1")
    assert [
        cells(write_back(path, grades, column="Homework 1 (5001)", scale=scale))[-1][-1]
        for scale in (True, False)
    ] == ["1.5", "3"]


def test_excused_replaced_and_absent_students_are_reported(edited):
    path = edited(
        "canvas-gradebook.csv",
        ("A,1.50,,", "A,1.50,EX,"),
        ("s001@example.edu,Section A,2.00,", "s001@example.edu,Section A,2.00,1.00"),
    )
    upload = write_back(path, [*GRADES, replace(GRADES[0], student=Student("s009"))], title="Homework 1")
    assert [row[2] for row in cells(upload)[2:]] == ["s001", "s003"]
    assert upload.notes[:2] == ('s002 is left out: the gradebook says "EX".', "s001: 3 replaces 1.00.")
    assert "s009" in upload.notes[2]


def test_a_maximum_with_its_thousands_grouped_is_not_overlooked(edited):
    export = edited("canvas-gradebook.csv", (",3.00,", ',"1,200.00",'))
    with pytest.raises(InputError, match="out of 1200"):
        write_back(export, GRADES, title="Homework 1")
    rows = cells(write_back(export, GRADES, title="Homework 1", scale=True))
    assert [row[-1] for row in rows[1:]] == ["1200.00", "1066.67", "1200", "0"]
