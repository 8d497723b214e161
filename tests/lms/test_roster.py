import pytest

from grader.errors import InputError
from grader.lms import read_roster

ROSTERS = [
    "canvas-gradebook.csv",
    "moodle-participants.csv",
    "moodle-worksheet.csv",
    "brightspace-grades.csv",
    "blackboard-grades.xls",
]


@pytest.fixture
def roster(tmp_path):
    def read(text, **options):
        (tmp_path / "roster.csv").write_text(text, encoding="utf-8")
        return [(student.id, student.name) for student in read_roster(tmp_path / "roster.csv", **options)]

    return read


@pytest.mark.parametrize("name", ROSTERS)
def test_every_system_gives_the_same_class(samples, name):
    assert {student.id: student.name for student in read_roster(samples / name)} == {
        "s001": "Student One",
        "s002": "Élève Deuxième",
        "s003": "Студент Третий",
        "s004": "学生 四号",
        "s005": "Estudiante Número-Cinco",
    }


@pytest.mark.parametrize(
    ("text", "student"),
    [
        ("student,name\n007,Student One", ("007", "Student One")),
        ("student,name\n007,Student One\n---,---\nTotal,1", ("007", "Student One")),
        ("student\n007", ("007", "")),
        (
            "Class list\n\nE-mail;Surname;Given name\na@example.edu;One;Student",
            ("a@example.edu", "Student One"),
        ),
        ("Student,Student ID\nStudent One,007", ("007", "Student One")),
        ("student,name\n007,One, Student", ("007", "One, Student")),
        ("ID number,Email address\n,a@example.edu", ("a@example.edu", "")),
        ("student,name\n007,Student One\n007,Student One", ("007", "Student One")),
        (
            'Student,ID,Section,Q (1)\nPoints Possible,,,1\n"One, Student",41,A,\n"Student, Test",42,A,',
            ("41", "Student One"),
        ),
    ],
)
def test_plain_rosters(roster, text, student):
    assert roster(text) == [student]


def test_the_column_of_ids_can_be_chosen(roster):
    assert roster("Badge,Email\nb7,a@example.edu", id_column="badge") == [("b7", "")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("student,name\n", ":1: there are no students"),
        ("s1,Student One\n", ":1: no header row has a column of ids"),
        ("student,name\ns1,Student One\ns1,Student Two", ':3: the id "s1" is also on line 2'),
        ("student\ns1\nS1", ":3: .* only in case"),
        ("student,name\n,Student One", ':2: "Student One" has no id'),
        ("student,name\n1.23457E+11,Student One", ":2: a spreadsheet has rounded"),
        ('student,name\ns1,"Student One\ns2,Student Two', ":2: a quotation mark"),
    ],
)
def test_a_fault_is_named_with_its_line(roster, text, message):
    with pytest.raises(InputError, match=message):
        roster(text)
