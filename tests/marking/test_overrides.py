import re
from fractions import Fraction
from pathlib import Path

import pytest

from grader.errors import InputError
from grader.exercises.variant import Part
from grader.marking.overrides import Override, overrides_for, read_overrides
from grader.problems.model import Answer

HEADER = "student,part,score,comment,answer\n"
POINTS = {"1a": Fraction(2), "1b": Fraction(2, 3), "2": Fraction(1)}
PARTS = [Part(label, "solution", Answer("2^n", "sequence"), points) for label, points in POINTS.items()]


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "overrides.csv"
    path.write_text(text, encoding)
    return read_overrides(path, ["s001", "s002", "s003", "007"], lambda student: PARTS)


@pytest.mark.parametrize("score", ["1.5", '"1,5"', "3/2", "75%", " 75 % "])
def test_scores(tmp_path, score):
    assert read(tmp_path, f"{HEADER}s001,1A,{score},,") == {"s001": {"1a": Override(Fraction(3, 2))}}


def test_full_marks_as_our_tables_round_them(tmp_path):
    assert read(tmp_path, f"{HEADER}s001,1b,0.6667,,")["s001"]["1b"].score == Fraction(2, 3)


def test_as_a_spreadsheet_saves_it(tmp_path):
    found = read(tmp_path, "Student;Part;Score;Comment\r\n;;;\r\ns001;;0,5;Très bien\r\n", "utf-16")
    assert found == {"s001": {"": Override(Fraction(1, 2), "Très bien")}}


@pytest.mark.parametrize("text", ["", HEADER, f"{HEADER}s001,1a,,,"])
def test_nothing_to_override(tmp_path, text):
    assert read(tmp_path, text) == {}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("s01,1a,1,,", 'Did you mean "s001"'),
        ("7,1a,1,,", "dropped its zeros"),
        ("s001,1c,1,,", 'no part "1c"'),
        ("s001,1a,20,,", "not between 0 and 2"),
        ("s001,1a,-1,,", "not between 0 and 2"),
        ("s001,1a,02-Jan,,", "not a score"),
        ("s001,1a,1/0,,", "not a score"),
        ("s002,2,0,,", "line 2 is for the same"),
        ("s001,1a,,Good, but see me", "between double quotes"),
        ("s001,1a,,,2, 3", "between double quotes"),
        ("*,1a,,,2^n", "one student and one part"),
    ],
)
def test_a_faulty_row_is_refused_with_its_line(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"overrides.csv:3: .*{re.escape(cause)}"):
        read(tmp_path, f"{HEADER}s002,2,1,,\n{row}\n")


def test_a_misspelt_column_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match='Did you mean "score"'):
        read(tmp_path, "student,part,scroe,comment\ns001,1a,1,Fine.\n")


def test_a_students_own_row_wins_over_everyones(tmp_path):
    found = read(tmp_path, f"{HEADER}*,2,1,Misprint.,\ns001,2,0,,\ns002,2,,Well seen.,\n")
    assert [overrides_for(student, found, True)["2"] for student in ("s001", "s002", "s003")] == [
        Override(Fraction(0), "Misprint."),
        Override(Fraction(1), "Well seen."),
        Override(Fraction(1), "Misprint."),
    ]
    assert overrides_for("s003", found, False) == {}


def test_the_example_in_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/grading.md").read_text("utf-8")
    assert set(read(tmp_path, re.search(r"```csv\n(.*?)```", manual, re.S)[1])) == {
        "s001",
        "s002",
        "s003",
        "*",
    }
