"""From the export that an instructor downloads to the file they upload, through the real commands."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.batch.executor import Serial
from grader.cli.main import main

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = {"s001": "3", "s002": "3", "s003": "2", "s004": "1", "s005": "missing"}


@pytest.fixture(autouse=True, scope="module")
def without_workers():
    """Each command would start an interpreter, as this process has threads. tests/batch has real workers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("grader.batch.pool.Pool", lambda size: Serial())
        yield


def grader(*arguments, status=0):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def rows(path, encoding="utf-8-sig", separator=","):
    return list(
        csv.DictReader(io.StringIO(path.read_bytes().decode(encoding), newline=""), delimiter=separator)
    )


def grade(homework, submissions, out):
    grader("grade", homework, submissions, "--out", out, "--jobs", 1)
    return {
        row["student"]: row["score"] if row["status"] == "graded" else row["status"]
        for row in rows(out / "grades.csv")
    }


@pytest.fixture(scope="module")
def issue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("issued")

    def generate(roster="canvas-gradebook.csv"):
        if not (folder / roster).exists():
            grader(
                "generate",
                SAMPLES / "homework.yaml",
                "--roster",
                SAMPLES / roster,
                "--out",
                folder / roster,
                "--jobs",
                1,
            )
        return folder / roster

    return generate


@pytest.fixture(scope="module")
def results(issue, tmp_path_factory):
    out = tmp_path_factory.mktemp("graded") / "results"
    grade(issue(), SAMPLES / "canvas-submissions.zip", out)
    return out


@pytest.mark.parametrize(
    ("roster", "export"),
    [
        ("canvas-gradebook.csv", "canvas-student-analysis.csv"),
        ("canvas-gradebook.csv", "canvas-submissions.zip"),
        ("canvas-gradebook.csv", "google-forms.csv"),
        ("canvas-gradebook.csv", "moodle-submissions.zip"),
        ("moodle-participants.csv", "moodle-responses.csv"),
        ("moodle-participants.csv", "moodle-submissions.zip"),
        ("moodle-participants.csv", "canvas-submissions.zip"),
        ("moodle-worksheet.csv", "moodle-worksheet.csv"),
        ("moodle-worksheet.csv", "moodle-submissions.zip"),
        ("brightspace-grades.csv", "google-forms.csv"),
        ("blackboard-grades.xls", "google-forms.csv"),
        ("blackboard-grades.xls", "moodle-responses.csv"),
    ],
)
def test_each_sample_grades_as_expected(issue, tmp_path, roster, export):
    assert grade(issue(roster), SAMPLES / export, tmp_path / "out") == EXPECTED


def test_our_own_files_read_back(issue, results, tmp_path):
    assert grade(issue(), issue() / "key.csv", tmp_path / "key") == dict.fromkeys(EXPECTED, "3")
    assert grade(issue(), results / "marks.csv", tmp_path / "marks") == EXPECTED
    assert rows(tmp_path / "marks" / "marks.csv") == rows(results / "marks.csv")
    assert set(grade(issue(), issue() / "students", tmp_path / "untouched").values()) == {"missing"}
    assert grade(issue(), issue() / "students" / "s001.txt", tmp_path / "blank")["s001"] == "0"


@pytest.mark.parametrize(
    ("export", "key", "column"),
    [
        ("canvas-gradebook.csv", "SIS User ID", "Homework 1 (5001)"),
        ("moodle-worksheet.csv", "ID number", "Grade"),
        ("moodle-participants.csv", "ID number", "Homework 1"),
        ("brightspace-grades.csv", "Username", "Homework 1 Points Grade"),
        ("blackboard-grades.xls", "Username", "Homework 1 [Total Pts: 3 Score] |60001"),
    ],
)
def test_each_write_back(results, tmp_path, export, key, column):
    output = grader("lms", "grades", results, SAMPLES / export, "--out", tmp_path / export)
    written = rows(tmp_path / export, *(("utf-16", "\t") if export.endswith(".xls") else ()))
    assert {row[key].lstrip("#"): row[column] for row in written if row[key]} | {
        "s005": "missing"
    } == EXPECTED
    assert not any("s005" in row[key] or "Warm-up" in "".join(row) for row in written)
    assert "No submission, so no grade: s005" in output


def test_damaged_work_is_held_back_and_strangers_are_listed(issue, tmp_path):
    table = "student,1,2,3\ns001,2*3^n-2*2^n,z/(z-4),1\ns002,#NAME?,z/(z-4),2-Jan\ns003,2^(,,\ns999,1,2,3\n"
    (tmp_path / "answers.csv").write_text(table)
    assert grade(issue(), tmp_path / "answers.csv", tmp_path / "out")["s002"] == "review"
    assert "s999" in (tmp_path / "out" / "summary.html").read_text(encoding="utf-8")
    output = grader("lms", "grades", tmp_path / "out", SAMPLES / "canvas-gradebook.csv")
    assert "undecided parts: s002" in output
    assert "unreadable answer that summary.html shows: s003" in output
    written = rows(tmp_path / "out" / "upload" / "canvas-grades.csv")
    assert [row["SIS User ID"] for row in written] == ["", "s001", "s003"]


def test_an_upload_never_replaces_the_users_file(results, tmp_path):
    export = Path(shutil.copy(SAMPLES / "canvas-gradebook.csv", tmp_path))
    assert "exists already" in grader("lms", "grades", results, export, "--out", export, status=1)
    assert export.read_bytes() == (SAMPLES / "canvas-gradebook.csv").read_bytes()


@pytest.mark.parametrize("export", ["moodle-worksheet.csv", "moodle-submissions.zip"])
def test_moodle_gets_each_students_own_feedback(results, tmp_path, export):
    grader("lms", "feedback", results, "--moodle", SAMPLES / export, "--out", tmp_path / "feedback.zip")
    with zipfile.ZipFile(tmp_path / "feedback.zip") as archive:
        # Moodle splits a folder's name at "_" into name, participant, plugin type and plugin.
        pages = {tuple(name.split("_")[1:4]): archive.read(name) for name in archive.namelist()}
    assert pages == {
        (f"20{n}", "assignsubmission", "file"): (results / "feedback" / f"s00{n}.html").read_bytes()
        for n in range(1, 5)
    }


def test_sheets_go_out_through_moodle_or_a_mail_merge(issue, tmp_path):
    grader(
        "lms",
        "sheets",
        issue(),
        "--moodle",
        SAMPLES / "moodle-worksheet.csv",
        "--out",
        tmp_path / "sheets.zip",
    )
    with zipfile.ZipFile(tmp_path / "sheets.zip") as archive:
        assert len(archive.namelist()) == 10
        assert b"Student: s001" in archive.read("Student One_201_assignsubmission_file_/answers.txt")
    grader("lms", "sheets", issue(), "--out", tmp_path / "merge.csv")
    assert {row["email"]: Path(row["attachment"]) for row in rows(tmp_path / "merge.csv")} == {
        f"{student}@example.edu": (issue() / "students" / f"{student}.html").resolve() for student in EXPECTED
    }


def autograder(homework, root):
    """Laid out as Gradescope's /autograder is, with this Python in place of the one from setup.sh."""
    grader("gradescope", homework, "--out", root / "autograder.zip")
    with zipfile.ZipFile(root / "autograder.zip") as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
        archive.extractall(root / "source")
    Path(shutil.copy(root / "source" / "run_autograder", root)).chmod(0o755)
    (root / "submission").mkdir()
    metadata = json.loads((SAMPLES / "gradescope-submission_metadata.json").read_bytes())

    def run(files, **changes):
        for name, data in files.items():
            (root / "submission" / name).write_bytes(data)
        (root / "submission_metadata.json").write_text(json.dumps(metadata | changes))
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        subprocess.run(
            ["./run_autograder"], cwd=root, env={**os.environ, "PATH": path}, check=True, timeout=120
        )
        return json.loads((root / "results" / "results.json").read_bytes())

    return run


ANSWERS = {"hw_1_answers.txt": b"1: 2*3^n+2*2^n\r\n2: z/(z-4)\r\n3: 1, 2, 4\r\n"}
needs_bash = pytest.mark.skipif(os.name != "posix", reason="Gradescope runs Linux")


@needs_bash
def test_gradescope_marks_the_submitter(issue, tmp_path):
    results = autograder(issue(), tmp_path)(ANSWERS)
    assert results["score"] == 2
    assert [(test["number"], test["score"], test["max_score"]) for test in results["tests"]] == [
        ("1", 0, 1),
        ("2", 1, 1),
        ("3", 1, 1),
    ]
    assert results["output_format"] == results["test_output_format"] == "text"
    assert "zgrader" not in (tmp_path / "source" / "requirements.txt").read_text()


@needs_bash
def test_gradescope_uses_the_submitters_own_variant_and_the_time_of_submission(tmp_path):
    (tmp_path / "hw.yaml").write_text(
        "title: T\nseed: s\ntimezone: UTC\ndue: 2026-09-16 22:00\nlate: {penalty: 25%}\nproblems:\n"
        "  - {kind: formula, params: {a: {from: 1, to: 999}}, given: {answer: a, check: number},"
        " statement: Guess.}\n"
    )
    roster = SAMPLES / "moodle-participants.csv"
    grader("generate", tmp_path / "hw.yaml", "--roster", roster, "--out", tmp_path / "hw", "--jobs", 1)
    key = {row["student"]: row["answer"] for row in rows(tmp_path / "hw" / "key.csv")}
    run = autograder(tmp_path / "hw", tmp_path / "autograder")
    assert run({"s001.txt": f"# Student: s001\n1: {key['s001']}".encode()})["score"] == 0
    assert run({"s001.txt": f"1: {key['s003']}".encode()})["score"] == 0.75


@needs_bash
@pytest.mark.parametrize(
    ("files", "changes", "said"),
    [
        ({"scan.pdf": b"%PDF-1.4"}, {}, "PROVISIONAL"),
        ({}, {}, "no answer file"),
        (ANSWERS, {"users": [{"email": "guest@example.edu", "name": "Guest"}]}, "guest@example.edu"),
        (ANSWERS, {"users": None}, "cannot be read"),
    ],
)
def test_gradescope_says_when_a_score_is_not_a_mark(issue, tmp_path, files, changes, said):
    results = autograder(issue(), tmp_path)(files, **changes)
    assert said in results["output"]
    assert results["score"] == 0


@needs_bash
def test_gradescope_gets_a_result_even_if_the_grader_cannot_start(issue, tmp_path):
    run = autograder(issue(), tmp_path)
    (tmp_path / "source" / "grader" / "errors.py").write_text("raise MemoryError")
    assert "did not finish" in run(ANSWERS)["output"]


def test_a_scan_takes_one_line_of_the_report_however_many_parts_it_holds(issue, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "s001.pdf").write_bytes(b"%PDF-1.4\n\0")
    output = grader("grade", issue(), tmp_path / "in", "--out", tmp_path / "results", "--jobs", 1)
    assert "s001 1, 2, 3: undecided. s001.pdf: this is a PDF" in output
