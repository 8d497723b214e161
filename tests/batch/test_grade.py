import errno
import os
import shutil
import time
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock

from grader.batch import grade as grading
from grader.batch import results
from grader.batch.grade import grade
from grader.batch.pool import Pool
from grader.cli.main import main
from grader.errors import InputError
from grader.marking import examiner, findings
from grader.reports import feedback
from tests.batch.test_executor import LOOPBACK
from tests.marking.classroom import hand_in, issue, key_of, recurrence, rows_of, single, variant

SAMPLES = Path(__file__).parents[1] / "lms/samples"
KEY = key_of(variant())
ANSWERS = {
    "s1": KEY,
    "s2": KEY | {"2": "1, 2, 3"},
    "s3": {"1a": "=2+(", "1b": "5*2^n"},
    "s4": KEY | {"1a": "02-Jan"},
    "stranger": {"1a": "7, 8"},
}


class Homework:
    def __init__(self, folder):
        self.issued, self.out = folder / "hw", folder / "results"
        self.submissions = hand_in(folder / "answers.csv", ANSWERS)
        self.issue()

    def issue(self, **rules):
        issue(self.issued, [variant(f"s{number}") for number in range(1, 6)], **rules)

    def grade(self, **options):
        return grade(self.issued, self.submissions, self.out, **options)

    def command(self, *options):
        return run("grade", self.issued, self.submissions, "--out", self.out, "--jobs", 1, *options)

    def scores(self):
        return [(row["status"], row["score"]) for row in rows_of(self.out / "grades.csv")]

    def files(self):
        return {
            path.relative_to(self.out).as_posix(): path.read_bytes()
            for path in self.out.rglob("*")
            if path.is_file()
        }


@pytest.fixture
def homework(tmp_path):
    return Homework(tmp_path)


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_the_files_and_their_columns(homework):
    output = homework.command()
    grades, marks = rows_of(homework.out / "grades.csv"), rows_of(homework.out / "marks.csv")
    assert ",".join(grades[0]) == "student,name,status,score,out_of"
    assert ",".join(marks[0]) == "student,part,answer,verdict,score,out_of,diagnosis,message"
    assert homework.scores() == [
        ("graded", "4"),
        ("graded", "3"),
        ("graded", "0"),
        ("review", "3"),
        ("missing", ""),
    ]
    assert [(row["verdict"], row["score"]) for row in marks[6:10]] == [
        ("invalid", "0"),
        ("incorrect", "0"),
        ("invalid", "0"),
        ("undecided", ""),
    ]
    assert marks[6]["answer"] == "'=2+("
    assert sorted(page.name for page in (homework.out / "feedback").iterdir()) == [
        f"s{number}.html" for number in range(1, 6)
    ]
    assert [(row["student"], row["answer"]) for row in rows_of(homework.out / "unmatched.csv")] == [
        ("stranger", "7, 8")
    ]
    summary = (homework.out / "summary.html").read_text("utf-8")
    for text in (output, summary):
        assert "stranger" in text
        assert "undecided" in text
    assert "02-Jan" in summary


def test_the_samples_from_generate_to_grade(tmp_path):
    run(
        "generate",
        SAMPLES / "homework.yaml",
        "--roster",
        SAMPLES / "canvas-gradebook.csv",
        "--out",
        tmp_path / "hw",
        "--jobs",
        1,
    )
    run("grade", tmp_path / "hw", SAMPLES / "canvas-submissions.zip", "--out", tmp_path / "out", "--jobs", 1)
    assert [row["score"] for row in sorted(rows_of(tmp_path / "out/grades.csv"), key=str)] == [
        "3",
        "3",
        "2",
        "1",
        "",
    ]


def test_pages_from_shared_pieces_are_those_made_alone(homework):
    homework.grade()
    for marks in results.read_results(homework.out):
        alone = feedback.feedback_page(
            "Homework 1", variant(marks.student.id), marks, answers=True, solutions=True
        )
        assert (homework.out / results.page_name(marks.student.id)).read_text("utf-8") == alone


def test_answers_wait_for_each_students_own_deadline(homework):
    homework.issue(show={"answers": "after_due"}, due="2020-01-01 UTC", extensions={"s3": "8000-01-01 UTC"})
    homework.grade()
    assert [b"Right answer" in homework.files()[f"feedback/{one}.html"] for one in ("s2", "s3")] == [
        True,
        False,
    ]


def test_grading_again_changes_nothing(homework):
    homework.grade()
    before = homework.files()
    assert "No score moves" in homework.command()
    assert homework.files() == before


def test_a_dry_run_shows_the_moves_and_a_real_one_makes_them(homework):
    homework.command("--dry-run")
    assert not homework.out.exists()
    homework.grade()
    overrides = "student,part,score,comment\ns4,1a,1,Seen on paper.\n"
    (homework.out / "overrides.csv").write_text(overrides)
    homework.issue(credit={"entries": True})
    before = homework.files()
    output = homework.command("--dry-run")
    assert "s2: 3 -> 3.67  2: the credit for right entries" in output
    assert "s4: 3 -> 4  1a: an override was added" in output
    assert homework.files() == before
    homework.grade()
    assert homework.scores()[1:4] == [("graded", "3.6667"), ("graded", "0"), ("graded", "4")]
    assert [row["student"] for row in rows_of(homework.out / "changes.csv")] == ["s2", "s4"]
    assert (homework.out / "overrides.csv").read_text() == overrides
    for name in ("marks.csv", "feedback/s4.html"):
        assert b"Seen on paper." in homework.files()[name]
    homework.grade()
    assert "changes.csv" not in homework.files()


def test_the_users_files_and_edits_survive(homework):
    homework.grade()
    ours = homework.files()
    theirs = {
        "grades.csv": b"edited",
        "feedback/s1.html": b"annotated",
        "feedback/notes.txt": b"mine",
        "upload.csv": b"mine",
    }
    for name, content in theirs.items():
        (homework.out / name).write_bytes(content)
    assert "feedback/s1.html, grades.csv" in homework.command()
    kept = {"replaced/1/grades.csv": b"edited", "replaced/1/feedback/s1.html": b"annotated"}
    assert homework.files() == theirs | ours | kept


def test_a_folder_that_is_not_this_homeworks_is_refused(homework, tmp_path):
    homework.out.mkdir()
    (homework.out / "grades.csv").write_text("mine")
    with pytest.raises(InputError, match="in the way"):
        homework.grade()
    assert homework.files() == {"grades.csv": b"mine"}
    (homework.out / "grades.csv").unlink()
    homework.grade()
    with pytest.raises(InputError, match='results of "Homework 1"'):
        grade(issue(tmp_path / "hw2", [variant()], "Homework 2"), homework.submissions, homework.out)


def test_the_wrong_export_does_not_wipe_the_results(homework):
    homework.grade()
    hand_in(homework.submissions, {"stranger": KEY})
    with pytest.raises(InputError, match="Is it the right file"):
        homework.grade()


def test_two_runs_do_not_mix(homework):
    homework.grade()
    with FileLock(homework.out / ".lock"), pytest.raises(InputError, match="another run"):
        homework.grade()


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize("at", ["feedback/s3.html", "summary.html"])
def test_a_run_that_is_cut_short_leaves_the_earlier_results_whole(homework, monkeypatch, fault, at):
    homework.grade()
    before = homework.files()
    homework.issue(credit={"entries": True})
    write = results.Results.write

    def failing(self, name, text):
        if name == at:
            raise fault
        write(self, name, text)

    monkeypatch.setattr(results.Results, "write", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        homework.grade()
    assert homework.files() == before


@pytest.mark.parametrize("renames", range(9))
def test_a_run_killed_while_moving_into_place_is_finished_by_the_next(homework, monkeypatch, renames):
    homework.grade()
    homework.issue(credit={"entries": True})
    left = iter(range(renames))

    def dying(move):
        def moved(source, target):
            if ".part" not in source.name and next(left, None) is None:
                raise SystemExit
            return move(source, target)

        return moved

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", dying(Path.replace))
        patch.setattr(Path, "rename", dying(Path.rename))
        homework.grade()
    graded = homework.grade()
    assert (graded.changes, graded.notices) == ((), ())
    assert homework.scores()[1] == ("graded", "3.6667")
    assert not any(name.startswith((".incoming", "replaced")) for name in homework.files())


def test_equal_work_is_done_once(tmp_path, monkeypatch):
    calls = []

    def counted(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *args, **options: calls.append(name) or function(*args, **options)
        )

    for module, name in (
        (findings, "check"),
        (findings, "diagnose"),
        (feedback, "problem_piece"),
        (feedback, "part_piece"),
    ):
        counted(module, name)
    monkeypatch.setattr(grading, "_STUDENTS_AT_A_TIME", 7)
    students = [f"s{number}" for number in range(30)]
    issued = issue(tmp_path / "hw", map(variant, students))
    grade(issued, hand_in(tmp_path / "a.csv", dict.fromkeys(students, ANSWERS["s2"])), tmp_path / "out")
    assert [calls.count(name) for name in ("check", "diagnose", "problem_piece", "part_piece")] == [
        3,
        1,
        2,
        3,
    ]


def test_workers_give_the_same_bytes(homework, tmp_path):
    homework.grade()
    alone = homework.files()
    homework.out = tmp_path / "pooled"
    with Pool(2) as pool:
        homework.grade(executor=pool)
    assert homework.files() == alone


def perilous(task):
    if task.answer == "666":
        os._exit(1)
    if task.answer == "777":
        time.sleep(600)
    return examiner.perform(task)


@pytest.mark.parametrize(("answer", "seconds"), [("666", 60), ("777", 4)])
def test_a_worker_that_dies_or_overruns_costs_only_its_own_answer(tmp_path, monkeypatch, answer, seconds):
    monkeypatch.setattr(grading, "perform", perilous)
    monkeypatch.setattr(grading, "_SECONDS_FOR_AN_ANSWER", seconds)
    issued = issue(
        tmp_path / "hw", [variant(one, recurrence(), single("4", "number")) for one in ("s1", "s2")]
    )
    answers = {"s1": KEY | {"1a": answer, "2": "4"}, "s2": KEY | {"2": "4"}}
    with Pool(2) as pool:
        grade(issued, hand_in(tmp_path / "a.csv", answers), tmp_path / "out", executor=pool)
    assert [row["verdict"] for row in rows_of(tmp_path / "out/marks.csv")] == ["undecided"] + ["correct"] * 5


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(homework, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    homework.grade()
    alone = homework.files()
    homework.out = tmp_path / "clustered"
    monkeypatch.setattr(grading, "perform", partial(dying_once, tmp_path / "died"))
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        homework.command("--scheduler", cluster.scheduler_address)
    assert (tmp_path / "died").exists()
    assert homework.files() == alone


def dying_once(trace, task):
    if task.answer == "1, 2, 3" and not trace.exists():
        trace.touch()
        os._exit(1)
    return examiner.perform(task)


def test_results_of_format_1_can_be_read_and_regraded(tmp_path):
    """The folder stands for what users have on disk. Never make it anew."""
    folder = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old")
    out = folder / "graded"
    first, second = results.read_results(out)
    assert results.read_title(out) == "Homework 1"
    assert [(mark.score, mark.basis) for mark in first.marks] == [(0, ""), (2, "carried"), (0, "")]
    assert (first.score, second.status) == (2, "missing")
    assert not grade(folder / "hw", folder / "answers.csv", out, dry_run=True).changes
    (out / "overrides.csv").write_text("student,part,score\ns1,2,1\n")
    graded = grade(folder / "hw", folder / "answers.csv", out)
    assert [(change.student.id, change.before, change.after) for change in graded.changes] == [("s1", 2, 3)]
    assert not (out / "replaced").exists()
