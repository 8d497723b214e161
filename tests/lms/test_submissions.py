import io
import random
from collections import Counter
from datetime import UTC, datetime

import openpyxl
import pytest

from grader.errors import InputError
from grader.exercises.variant import Part, Problem, Student, Variant
from grader.lms import read_roster, read_submissions
from grader.problems.model import Answer

ANSWERS = {"1": "-2^n", "2": "z/(z-4)", "3": "1,2,4"}
FILE = "1: -2^n\n2: z/(z-4)\n3: 1,2,4\n"
WORKSHEET = "Identifier,Email address,Status,Maximum grade,Online text\nParticipant 1,s001@example.edu,"


def only(found):
    assert found.strays == ()
    [submission] = found.submissions
    return submission


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('student,part,answer\ns001,1,\'-2^n\ns001,2,z/(z-4)\ns001,3,"1,2,4"', "rows"),
        ("student,part,answer\ns001,3,1,2,4\nS001,Q2,z/(z-4)\ns001,1,-2^n", "rows"),
        (
            'student,part,answer,verdict,score\ns001,1,-2^n,x,1\ns001,2,z/(z-4),x,1\ns001,3,"1,2,4",x,1',
            "rows",
        ),
        ("Name;Q3;Q1;Q2;Remarks\nStudent One;1,2,4;-2^n;2: z/(z-4);hello\nStudent Two;;;;", "columns"),
        (
            "Timestamp\tEmail Address\tScore\tFind y\tFind X\tIterate\n"
            "9/15/2026 9:00\ts001@example.edu\t0\t-2^n\tz/(z-4)\t1,2,4",
            "google-forms",
        ),
        (
            'Timestamp,Username,Answers,Answers [Score]\n2026/09/15 9:00,s001@example.edu,"' + FILE + '",0',
            "google-forms",
        ),
        (
            {"Form.csv": "Timestamp;Username;1;2;3\n2026/09/15 9:00;s001@example.edu;-2^n;z/(z-4);1,2,4"},
            "google-forms",
        ),
        ({"class/s001.txt": FILE, "__MACOSX/class/._s001.txt": b"\0\5"}, "files"),
        ({"s001/a.txt": FILE[:8], "s001/b.txt": FILE[8:].encode("utf-16")}, "files"),
        ({"answers (3).txt": "# Student: s001\n" + FILE}, "files"),
        ({"s001_2026_09_answers.txt": FILE}, "files"),
        (
            {
                "s001.txt": FILE,
                "s001.html": '<meta name="generator" content="zgrader">1: x',
                "s001.pdf": b"%PDF-",
            },
            "files",
        ),
        ({"Student One_7_assignsubmission_file_my_answers.txt": FILE}, "moodle-zip"),
        ({"hw/onestudent_41_9_answers.txt": FILE}, "canvas-zip"),
    ],
)
def test_every_shape_gives_the_same_answers(intake, content, name):
    found = intake(content)
    submission = only(found)
    assert (found.format, submission.student, submission.answers, submission.damage) == (
        name,
        "s001",
        ANSWERS,
        {},
    )


def test_a_folder_and_a_single_file(tmp_path):
    (tmp_path / "007.txt").write_text(FILE)
    for path in (tmp_path, tmp_path / "007.txt"):
        assert only(read_submissions(path, [Student("007")], "123")).answers == ANSWERS


def test_an_untouched_answer_file_beside_its_sheet_is_no_submission(tmp_path):
    students = [Student("s001"), Student("s002")]
    for student, answer in zip(students, ("2^n", ""), strict=True):
        (tmp_path / f"{student.id}.html").write_text('<meta name="generator" content="zgrader">')
        (tmp_path / f"{student.id}.txt").write_text(f"# Student: {student.id}\n1: {answer}\n")
    assert only(read_submissions(tmp_path, students, ["1"])).student == "s001"

    handed_in = read_submissions(tmp_path / "s002.txt", students, ["1"])
    assert only(handed_in).answers == {"1": ""}
    assert "Every answer is blank" in handed_in.notes[0]


def test_microsoft_forms_numbers_its_rows_and_that_is_no_student_id(intake):
    book, data, time = openpyxl.Workbook(), io.BytesIO(), datetime(2026, 2, 3, 9)
    book.active.append(
        ["ID", "Start time", "Completion time", "Email", "Name", "Total points", "1", "Points - 1", "2", "3"]
    )
    book.active.append([1, time, time, "s001@example.edu", "", 0, "-2^n", 0, datetime(2026, 1, 2), "=-2^2"])
    book.save(data)
    submission = only(intake(data.getvalue(), students=[Student("1"), Student("s001@example.edu")]))
    assert (submission.student, submission.submitted) == ("s001@example.edu", time)
    assert (submission.answers["1"], set(submission.damage)) == ("-2^n", {"2", "3"})


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("canvas-student-analysis.csv", datetime(2026, 9, 16, 15, 20, tzinfo=UTC)),
        ("google-forms.csv", datetime(2026, 9, 16, 13, 20, tzinfo=UTC)),
        ("moodle-responses.csv", datetime(2026, 9, 16, 15, 20)),
    ],
)
def test_every_attempt_comes_oldest_first_with_its_time(samples, name, last):
    found = read_submissions(samples / name, read_roster(samples / "canvas-gradebook.csv"), "123")
    attempts = [one for one in found.submissions if one.student == "s003"]
    assert [(one.attempt, one.answers["2"]) for one in attempts] == [(1, "z/(z+4)"), (2, "z/(z-4)")]
    assert attempts[1].submitted == last


def test_an_anonymous_microsoft_form_goes_by_its_own_questions(intake):
    header = "ID,Start time,Completion time,Email,Name,ID2,Name2,Find y,Find X,Iterate"
    submission = only(intake(f"{header}\n1,2026-02-03,2026-02-03,anonymous,,007,Student Seven,a,b,c"))
    assert (submission.student, submission.answers) == ("007", {"1": "a", "2": "b", "3": "c"})


def test_late_flags(samples, intake):
    found = read_submissions(
        samples / "canvas-submissions.zip", read_roster(samples / "moodle-worksheet.csv"), "123"
    )
    assert {one.student for one in found.submissions if one.late} == {"s003", "s004"}
    assert only(intake(WORKSHEET + "Submitted for grading - 2 hours late,3,1: 2")).late


def test_a_time_that_could_be_two_days_is_reported(intake):
    found = intake("student,submitted,1,2,3\ns001,2/3/2026 9:00,1,2,3")
    assert only(found).submitted is None
    assert 'answers.csv:2: the time "2/3/2026 9:00"' in found.notes[0]


@pytest.mark.parametrize(
    "cells",
    [
        "Response 1,Response 2,Response 3\n{},a,b,c",
        "Response 1,Response 2\n{},part 1: a; part 2: b,c",
        "Response 1,Response 2\n{},a: a   b: b,c",
        "Response 1\n{},1a: a   1b: b   2: c",
    ],
)
def test_a_question_may_answer_a_part_a_problem_or_everything(intake, cells):
    submission = only(intake("Email address," + cells.format("s001@example.edu"), labels=["1a", "1b", "2"]))
    assert (submission.answers, submission.damage) == ({"1a": "a", "1b": "b", "2": "c"}, {})


def test_canvas_joins_blanks_with_commas(intake):
    table = (
        'name,section_id,submitted,7: Solve it,2.0,8: Invert it,1.0\nStudent One,1,,"2\\, 3,2^n",0,"1, 2",0'
    )
    assert only(intake(table, labels=["1a", "1b", "2"])).answers == {"1a": "2, 3", "1b": "2^n", "2": "1, 2"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("student,1,2,3\ns001,a,b,c\ns999,-2^n,,", "No student"),
        ({"s001.txt": FILE, "s002.txt": "# Student: 007\n1: -2^n"}, "different students"),
        (
            WORKSHEET + "Submitted,3,1: 2\nParticipant 2,s002@example.edu,Draft (not submitted),3,1: -2^n",
            "draft",
        ),
        (
            "ID number,State,Response 1,Response 2,Response 3\n"
            "s001,Finished,-,-,-\ns002,In progress,'-2^n,-,-",
            "In progress",
        ),
    ],
)
def test_work_that_is_not_marked_is_listed_with_its_answers(intake, content, cause):
    found = intake(content)
    assert [one.student for one in found.submissions] == ["s001"]
    [stray] = found.strays
    assert cause in stray.reason
    assert stray.answers == {"1": "-2^n"}


@pytest.mark.parametrize(
    "answer",
    [
        "2-Jan",
        "Jan-02",
        "02. Jan",
        "1/2/2026",
        "02.01.2026",
        "2026-01-02 00:00:00",
        "1月2日",
        "#NAME?",
        "#VALUE!",
        "#¿NOMBRE?",
        "|z|",
        "ROC: |z|",
        "|z|>1 and |z|",
        "2^n ? 3^n",
        "cos(?n)",
        "2 âˆ’ z",
    ],
)
def test_damage_goes_to_the_instructor(intake, answer):
    submission = only(intake(f"student;1;2;3\ns001;{answer};1;1"))
    assert (submission.answers["1"], list(submission.damage)) == (answer, ["1"])


@pytest.mark.parametrize(
    "answer", ["1/2", "1-2-4", "0,5", "1.5", "2<|z|", "|z|<4", "|n|", "marginal", "46024", "?", "2^n?", "π/2"]
)
def test_an_answer_as_typed_is_not_damage(intake, answer):
    assert only(intake(f"student;1;2;3\ns001;{answer};1;1")).damage == {}


@pytest.mark.parametrize(
    ("key", "check", "answer", "damaged"),
    [
        ("2<|z|<4", "roc", "2", True),
        ("2<|z|<4", "roc", "2 < |z|", True),
        ("-1<a<1", "interval", "|a|", True),
        ("1/2", "number", "46024", True),
        ("3, 2", "roots", "2.3", True),
        ("3, 2", "roots", "2.5", False),
        ("|z|>2", "roc", "2 < |z|", False),
        ("|z|>2", "roc", "all z", False),
        ("|z|>2", "roc", "empty", False),
        ("2", "number", "2", False),
        ("46000", "number", "46024", False),
        ("abs(z)", "expression", "|z|", False),
    ],
)
def test_the_key_shows_more_damage(intake, key, check, answer, damaged):
    problem = Problem(1, "", "formula", "", {}, {}, "", (Part("1", "answer", Answer(key, check), 1),))
    found = intake(
        f"ID number,Response 1\ns001,{answer}",
        ["1"],
        variant_of=lambda name: Variant(Student(name), (problem,)),
    )
    assert bool(only(found).damage) == damaged


@pytest.mark.parametrize(
    ("content", "parts", "cause"),
    [
        ({"s001.pdf": b"%PDF-1.4"}, "123", "a PDF"),
        ({"s001.txt": "1: 2\n2: 3\n3:", "s001.jpg": b"\xff\xd8\xff"}, "3", "a picture"),
        ({"s001.txt": FILE, "s001 (1).txt": FILE.replace("-4", "+4")}, "2", "different answers"),
        ({"s001.html": "<p>1: <img src='a.png'></p><p>2: 1</p>"}, "1", "picture"),
        ({"s001.txt": "1: 2\n2: ½^n ÷ Ø".encode("cp1252")}, "2", "encoding"),
        ({"onestudent_1_link.html": "<a href='x'>here</a>"}, "123", "a link"),
        ("student,1,2,3\ns001,a,b,1, 2, 4", "123", "more cells"),
        ('student,1,2,3\ns001,a,"b,c', "123", "quotation mark"),
        ("student,1,3\ns001,a,c", "2", "no column"),
        ("Timestamp,Username,1,2,3\n2026-01-01,s001,a,b", "3", "cut short"),
        (WORKSHEET + "Submitted,3,1: 2^n2: 4   3: 5", "12", "lines together"),
        (WORKSHEET + "Submitted,3,1: 2^n   2: |z|", "23", '"<"'),
        (WORKSHEET + "Submitted,3,1: 2^n   2: 4   3: 1   2   4", "3", "list or lines"),
        (WORKSHEET + "Submitted,3,", "123", "grade the zip"),
    ],
)
def test_only_the_parts_in_doubt_go_to_the_instructor(intake, content, parts, cause):
    damage = only(intake(content)).damage
    assert set(damage) == set(parts)
    assert all(cause in why for why in damage.values())


def test_a_worksheet_keeps_lines_of_working_and_a_students_own_spacing(intake):
    submission = only(intake(WORKSHEET + 'Submitted,3,"1: 4*2^n      2^(n+2)   2: z   + 1   3: 1,   2"'))
    assert submission.answers == {"1": "4*2^n\n2^(n+2)", "2": "z + 1", "3": "1, 2"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("who,what\na,b", 'no header row has the columns "student"'),
        ("student,1,1,2,3\ns001,a,b,c,d", "which column answers which part"),
        (
            "ID number,Response 1,Response 2,Response 3,Response 4\ns001,a,b,c,d",
            "which column answers which part",
        ),
        (b"PK\x03\x04 cut", "Download it again"),
        (b"\xd0\xcf\x11\xe0", "Save the table as CSV or XLSX"),
        ({".DS_Store": "x"}, "no files"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(intake, content, message):
    with pytest.raises(InputError, match=message):
        intake(content)


@pytest.mark.parametrize("name", ["canvas-gradebook.csv", "brightspace-grades.csv", "blackboard-grades.xls"])
def test_a_gradebook_is_not_taken_for_answers(samples, name):
    with pytest.raises(InputError, match="gradebook"):
        read_submissions(samples / name, [], "123")


def test_a_flag_overrides_recognition(intake):
    assert only(intake({"hw_1_2_s001.txt": FILE}, system="files")).student == "s001"


def test_a_title_that_only_mentions_another_part_does_not_claim_it(intake):
    titles = "Solve it,Transform the sequence of problem 1,Iterate"
    found = intake(f"Timestamp,Username,{titles}\n2026-01-01,s001,a,b,c")
    assert only(found).answers == {"1": "a", "2": "b", "3": "c"}
    assert "taken in order" in found.notes[0]


def test_a_column_of_remarks_does_not_stand_in_for_a_missing_part(intake):
    submission = only(intake("student,1,2,Remarks\ns001,a,b,hello"))
    assert (submission.answers, list(submission.damage)) == ({"1": "a", "2": "b"}, ["3"])


@pytest.mark.parametrize("answer", ["2·3^n", "2×3^n – 1", "z²/(z²-1)", "±2j", "2 · 3", "45°"])
def test_mathematics_survives_the_windows_code_page(intake, answer):
    submission = only(intake(f"student;1;2;3\ns001;{answer};1;1".encode("cp1252")))
    assert (submission.answers["1"], submission.damage) == (answer, {})


def test_a_spoilt_export_is_read_or_refused_but_never_crashes(samples, tmp_path):
    draw, outcomes = random.Random(6), Counter()
    students = read_roster(samples / "canvas-gradebook.csv")
    for sample in sorted(samples.glob("*.[czx]*")):
        for _ in range(30):
            data = bytearray(sample.read_bytes())
            for _ in range(draw.randint(1, 4)):
                at = draw.randrange(len(data))
                data[at : at + draw.choice([0, 1, 1, 20])] = [draw.choice(b'",;\n\t\0\xd7<:9-')]
            (tmp_path / sample.name).write_bytes(data)
            for read in (read_roster, lambda path: read_submissions(path, students, "123")):
                try:
                    read(tmp_path / sample.name)
                    outcomes["read"] += 1
                except InputError:
                    outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 50


@pytest.mark.parametrize(
    "table", ['student,part,answer,\ns001,1,"2, 3",1\n', "student\tpart\tanswer\ns001\t1\t2, 3\t1\n"]
)
def test_a_column_without_a_heading_is_not_joined_to_the_answer(intake, table):
    [submission] = intake(table).submissions
    assert submission.answers["1"] == "2, 3"
    assert "more cells than the header" in submission.damage["1"]


def test_a_table_may_start_with_the_letters_of_a_zip(intake):
    assert intake("PK,student,part,answer\n1,s001,1,4\n").submissions[0].answers == {"1": "4"}


def test_whole_numbers_may_be_written_with_a_point(intake):
    submissions = intake(
        "student,part,answer,attempt,late\ns001,1.0,new,2.0,1.0\ns001,1.0,old,1.0,0.0\n"
    ).submissions
    assert [(one.answers, one.late) for one in submissions] == [({"1": "old"}, False), ({"1": "new"}, True)]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("student,part,answer\ns001,1,5\ns001,8,3", 'answers.csv:3: no part has the label "8": 3'),
        ({"s001.txt": "1: 5\n8: 3"}, 'No part has the label "8": 3'),
    ],
)
def test_a_stray_label_is_explained_in_plain_words_and_placed_in_a_note(intake, content, note):
    submission = only(intake(content, labels=("1", "2")))
    assert submission.damage == {
        "2": 'This part is blank, but "3" was handed in under the label "8", which no part has.'
        " It may be the answer."
    }
    assert note in submission.notes[0]
