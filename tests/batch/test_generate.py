import csv
import errno
import itertools
import shutil
from pathlib import Path

import pytest

from grader import check
from grader.batch import generate as generating
from grader.batch import issuing
from grader.batch.executor import open_executor
from grader.batch.generate import generate
from grader.batch.grade import grade
from grader.batch.typeset import TYPESET
from grader.errors import InputError
from grader.exercises.assignment import read_assignment
from grader.exercises.drawing import draw
from grader.exercises.issued import open_issued
from grader.exercises.stored import VERSION
from grader.exercises.variant import Student
from grader.reports import feedback

TEXT = """\
title: Homework 1
seed: term
problems:
  - &geometric
    kind: z_transform
    params: {a: {from: 2, to: 4}, c: {from: 0, to: 2}}
    given: {sequence: c*a^n}
    parts: [transform, roc]
  - *geometric
  - kind: formula
    params: {m: {from: 101, to: 109}}
    given: {answer: 7*m, check: number}
    statement: What is eight times {{ m }}?
"""
HOMEWORK = read_assignment(TEXT, "hw1.yaml")
CLASS = [Student(f"s{number}", f"Student {number}") for number in range(8)]


def edited(old, new):
    return read_assignment(TEXT.replace(old, new), "hw1.yaml")


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture
def out(tmp_path):
    generate(HOMEWORK, CLASS[:5], tmp_path / "hw1")
    return tmp_path / "hw1"


def test_the_class_gets_what_each_student_would_draw_alone(out):
    variants = [draw(HOMEWORK, student) for student in CLASS[:5]]
    issued = open_issued(out)
    assert list(issued.variants()) == variants
    assert issued.labels == ("1a", "1b", "2a", "2b", "3")
    with (out / "key.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["student", "part", "answer"]
    assert rows == [[each.student.id, part.label, part.key.text] for each in variants for part in each.parts]


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        ("-2^n + 1", "sequence"),
        ("-z/(z - 1)", "expression"),
        ("-1/2, 5", "roots"),
        ("-1/2", "values"),
        ("-1<a<1", "interval"),
        ("-y[n+1] = y[n]", "equation"),
    ],
)
def test_a_key_is_no_formula_to_a_spreadsheet_and_needs_no_unquoting(tmp_path, answer, kind):
    text = f"problems: [{{kind: formula, given: {{answer: '{answer}', check: {kind}}}}}]"
    generate(read_assignment(text, "hw1.yaml"), CLASS[:1], tmp_path)
    _, (_, _, cell) = csv.reader((tmp_path / "key.csv").read_text().splitlines())
    assert cell.startswith("(")
    assert check(cell, answer, kind=kind).verdict == "correct"


def test_students_files_hold_no_answer(out):
    files = contents(out / "students")
    assert sorted(files) == sorted(f"s{number}.{suffix}" for number in range(5) for suffix in ("html", "txt"))
    variant = open_issued(out).variant("s0")
    body = files["s0.html"].partition(b"<body")[2] + files["s0.txt"]
    assert variant.problems[2].params["m"].encode() in body
    assert variant.parts[-1].key.text.encode() not in body


def test_equal_variants_are_solved_and_stored_once(tmp_path, monkeypatch):
    built, build = [], issuing.build_draw
    monkeypatch.setattr(issuing, "build_draw", lambda *work: built.append(work[1:]) or build(*work))
    generate(HOMEWORK, [Student(str(number)) for number in range(150)], tmp_path)
    assert len(built) == len(set(built)) == 27
    assert (tmp_path / "issued.jsonl").read_text().count('{"problem"') == 6 + 6 + 9


def test_worker_processes_write_the_same_bytes(out, tmp_path):
    with open_executor(jobs=2) as executor:
        generate(HOMEWORK, CLASS[:5], tmp_path / "again", executor)
    assert contents(tmp_path / "again") == contents(out)


@pytest.mark.parametrize("homework", [HOMEWORK, edited("to: 4", "to: 40")], ids=["same", "edited"])
def test_newcomers_are_added_and_nobody_else_changes(out, homework):
    (out / "students" / "s1.txt").write_text("1a: my work")
    before = contents(out / "students")
    done = generate(homework, CLASS[:0:-1], out)
    assert (done.students, done.added) == (8, 3)
    assert before.items() < contents(out / "students").items()
    assert {each.student.id: each for each in open_issued(out).variants()} == {
        student.id: draw(HOMEWORK, student) for student in CLASS
    }
    assert "still issued: s0." in done.notices[0]
    assert any("--amend" in notice for notice in done.notices) == (homework is not HOMEWORK)


def test_running_again_changes_nothing_and_restores_what_is_missing(out):
    before = contents(out)
    (out / "students" / "s2.html").unlink()
    (out / "key.csv").unlink()
    assert generate(HOMEWORK, CLASS[:5], out).notices == ()
    assert contents(out) == before


def test_a_student_is_known_again_by_email(tmp_path):
    generate(HOMEWORK, [Student("s1", "One", {"email": "one@example.org"})], tmp_path)
    again = Student("4711", "One", {"email": "one@example.org", "canvas_id": "4711"})
    assert generate(HOMEWORK, [again], tmp_path).added == 0
    assert open_issued(tmp_path).students == (Student("s1", "One", again.identifiers),)


def test_an_id_that_differs_only_in_case_is_refused(out):
    with pytest.raises(InputError, match='already taken as "s1"'):
        generate(HOMEWORK, [Student("S1")], out)


def test_no_id_writes_outside_the_folder(tmp_path):
    generate(HOMEWORK, [Student("../../up"), Student("a/b"), Student("key")], tmp_path / "deep" / "hw1")
    sheets = {path.parent for path in tmp_path.rglob("*.html")}
    assert sheets == {tmp_path / "deep" / "hw1" / "students"}


def test_amending_corrects_keys_and_rules(out):
    before = [variant.problems for variant in open_issued(out).variants()]
    corrected = read_assignment(TEXT.replace("7*m", "8*m") + "counts: best\n", "hw1.yaml")
    amended = generate(corrected, (), out, amend=True).amended
    assert amended == ("the rules", "the key of 3", "the worked solution of problem 3")
    issued = open_issued(out)
    assert issued.policy.counts == "best"
    for old, variant in zip(before, issued.variants(), strict=True):
        key = str(8 * int(old[2].params["m"]))
        assert (variant.problems[:2], variant.parts[-1].key.text) == (old[:2], key)
        assert f"{variant.student.id},3,{key}" in (out / "key.csv").read_text()
    assert generate(corrected, CLASS[:5], out).notices == ()


def test_an_edited_file_is_kept_when_it_must_be_replaced(out):
    (out / "key.csv").write_text("my notes")
    generate(HOMEWORK, CLASS[:5], out)
    assert (out / "key.csv").read_text() == "my notes"
    done = generate(HOMEWORK, CLASS, out)
    assert contents(out / "replaced") == {"key.1.csv": b"my notes"}
    assert "key.1.csv" in done.notices[-1]


def test_a_second_run_into_one_folder_is_refused(out):
    def track(items, description, total):
        with pytest.raises(InputError, match="another run"):
            generate(HOMEWORK, [Student("intruder")], out)
        return items

    generate(HOMEWORK, CLASS, out, track=track)
    assert open_issued(out).students == tuple(CLASS)
    generate(HOMEWORK, [Student("latecomer")], out)
    assert "latecomer" in open_issued(out)


@pytest.mark.parametrize("solutions", ["yes", "no"])
def test_what_is_set_at_issue_only_saves_time(tmp_path, monkeypatch, solutions):
    out, calls, piece = tmp_path / "hw1", [], feedback.problem_piece
    homework = read_assignment(f"show: {{solutions: {solutions}}}\n{TEXT}", "hw1.yaml")
    generate(homework, CLASS[:2], out)
    generate(homework, CLASS, out)
    monkeypatch.setattr(feedback, "problem_piece", lambda *work: calls.append(work) or piece(*work))

    def pages(name):
        calls.clear()
        grade(out, out / "key.csv", tmp_path / name)
        return contents(tmp_path / name / "feedback"), bool(calls)

    ready, whole = pages("ready"), (out / TYPESET).read_bytes()
    assert ready[1] is False
    assert (b'<ol class="steps">' in ready[0]["s0.html"]) is (solutions == "yes")
    for name, spoilt in [
        ("cut", whole[:900]),
        ("hole", whole[:900] + bytes(50) + whole[950:]),
        ("other", whole[:-1] + b"x"),
    ]:
        (out / TYPESET).write_bytes(spoilt)
        assert pages(name) == (ready[0], True)


def test_a_file_in_the_way_stops_a_first_run(tmp_path):
    (tmp_path / "key.csv").write_text("mine")
    with pytest.raises(InputError, match="in the way"):
        generate(HOMEWORK, CLASS, tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("key.csv", "mine")]


@pytest.mark.parametrize("method", ["write_bytes", "write_text"], ids=["a sheet", "the record"])
@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
    ],
)
def test_a_run_that_fails_leaves_everything_as_it_was(out, tmp_path, monkeypatch, method, failure, raised):
    def write(path, *data):
        raise failure

    before = contents(tmp_path)
    monkeypatch.setattr(Path, method, write)
    for folder in (out, tmp_path / "new"):
        with pytest.raises(raised):
            generate(HOMEWORK, CLASS, folder)
    assert contents(tmp_path) == before
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("renames", [1, 2, 5])
def test_an_interrupt_while_files_are_moved_in_does_not_mix_old_and_new(out, tmp_path, monkeypatch, renames):
    reworded, calls, replace = edited("eight", "seven"), itertools.count(), Path.replace
    expected = shutil.copytree(out, tmp_path / "expected")
    generate(reworded, (), expected, amend=True)

    def interrupted(source, target):
        if source.suffix != ".part" and next(calls) == renames:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        generate(reworded, (), out, amend=True)
    assert contents(out) == contents(expected)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: text.rindex('{"student"')], "cut short"),
        (lambda text: text[:-20], "cut short"),
        (lambda text: text.replace('"points": "1"', '"points": "2"'), "edited"),
        (lambda text: text.replace(f'"version": {VERSION}', f'"version": {VERSION + 1}'), "newer zgrader"),
        (lambda text: "", "cut short"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(out, change, cause):
    path = out / "issued.jsonl"
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=cause):
        list(open_issued(out).variants())


def test_the_issued_file_survives_windows_line_ends(out):
    path, before = out / "issued.jsonl", list(open_issued(out).variants())
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert list(open_issued(out).variants()) == before


def test_pdfs_are_kept_up_to_date_in_volumes(tmp_path, monkeypatch):
    pytest.importorskip("typst")
    monkeypatch.setitem(generating._VOLUMES, "key", 2)
    assert generate(HOMEWORK, CLASS[:2], tmp_path, pdf=True).volumes == ("sheets.pdf", "key.pdf")
    generate(HOMEWORK, CLASS[:3], tmp_path)
    pdfs = {name: data for name, data in contents(tmp_path).items() if name.endswith(".pdf")}
    assert set(pdfs) == {
        "sheets.pdf",
        "key-001.pdf",
        "key-002.pdf",
        *(f"students/s{n}.pdf" for n in range(3)),
    }
    assert all(data.startswith(b"%PDF") for data in pdfs.values())


@pytest.mark.parametrize(("initial", "told"), [("", True), (", initial: 'y[0]=p-2'", False)])
def test_the_instructor_is_told_of_a_key_that_is_0_for_everyone(tmp_path, initial, told):
    problem = f"{{kind: solve, params: {{p: [2, 3]}}, given: {{equation: 'y[n+1] = p*y[n]'{initial}}}}}"
    notices = generate(read_assignment(f"problems: [{problem}]", "hw1.yaml"), CLASS, tmp_path).notices
    assert bool(notices) == told
    assert all('is 0 for every student. With no "initial"' in notice for notice in notices)
