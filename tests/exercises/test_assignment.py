import json
import re

import pytest
import yaml
from jsonschema import Draft202012Validator

from grader.errors import InputError
from grader.exercises import bank
from grader.exercises.assignment import load_assignment, read_assignment
from grader.exercises.document import read_document
from grader.exercises.drawing import draw
from grader.exercises.schema import json_schema
from grader.exercises.variant import Student

GOOD = """\
title: Homework 1
seed: spring-term
problems:
  - kind: inverse_z
    params:
      p: {from: 2, to: 6}
      q: [-1, -2, 1/2, 3]
    require: [p != q]
    given:
      transform: z/((z-p)*(z-q))
      roc: "|z|>7"
    parts: [poles, sequence]
"""
PARTS = "    parts: [poles, sequence]\n"
STUDENT = Student("s1")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("params:", "param:", 5, 'unknown key "param". Did you mean "params"'),
        ("problems:", "problem:", 3, 'Did you mean "problems"'),
        ("to: 6", "too: 6", 6, 'Did you mean "to"'),
        ("inverse_z", "inverse-z", 4, 'Did you mean "inverse_z"'),
        ("transform:", "transfrom:", 10, 'Did you mean "transform"'),
        ("      transform: z/((z-p)*(z-q))\n", "", 9, 'needs "transform"'),
        ("      roc", "    roc", 11, 'Indent it under "given"'),
        ("    parts", "      parts", 12, 'Move it out of "given"'),
        ("[poles,", "[pole,", 12, 'Did you mean "poles"'),
        ("[poles,", "[sequence,", 12, "asked twice"),
        ("[poles, sequence]", "[]", 12, "is empty"),
        ('"|z|>7"', "|z|>7", 11, 'Put it in quotes: roc: "|z|>7"'),
        ('"|z|>7"', '"|z|>7', 11, "never closed"),
        ("seed: spring-term", "title: Again", 2, 'duplicate key "title": it is on line 1 too'),
        ("Homework 1", "Homework 1: poles", 1, 'Put it in quotes: title: "Homework 1: poles"'),
        ("      q", "\tq", 7, "Use spaces"),
        ("1/2, 3]", "1/2, 3", 7, "never closed"),
        ("1/2, 3]", "y[n], 3]", 7, "must be in quotes"),
        ("from: 2", "from: 9", 6, '"from" is greater than "to"'),
        ("from: 2", "from: two", 6, "not a number"),
        ("{from: 2, to: 6}", "2..6", 6, "{from: 2, to: 6}"),
        ("{from: 2, to: 6}", "q + 1", 6, "used before it is defined"),
        ("      p:", "      z:", 6, "cannot name a parameter"),
        ("p != q", "p != r", 8, '"r" in "p != r" is not a parameter'),
        ("p != q", "p + q", 8, "not a condition"),
        ("p != q", "p != q, p > 10", 8, 'no values of the parameters meet "p > 10"'),
        ("(z-q))", "(z-q)", 10, 'cannot read "z/((z-p)*(z-q)"'),
        ("(z-q))", "(z-{{ q }}))", 10, "bare name"),
        ("|z|>7", "|z|>1/4", 11, "draws can be issued"),
        (PARTS, "    points: -1\n", 12, "cannot be negative"),
        (PARTS, "    method: magic\n", 12, 'no method "magic"'),
        (PARTS, "    statement: {{ p }} is a pole.\n", 12, "must be in quotes"),
        (PARTS, '    statement: "Find $\\frac12$"\n', 12, "single quotes"),
        (PARTS, "    statement: |\n      One\n      {{ pp }}\n", 14, 'Did you mean "p"'),
        (PARTS, "    statement: |\n      {% if p %}\n", 13, "endif"),
        (PARTS, "    statement: See {{ given.transfrom }}\n", 12, 'Did you mean "transform"'),
        (PARTS, "    parts: [{name: poles, options: {from: real}}]\n", 12, 'Did you mean "form"'),
        (PARTS, "    parts: [{name: poles, answer: 1, 2}]\n", 12, "with commas in quotes"),
        (PARTS, "    parts: [{name: poles, answer: 1 +* 2}]\n", 12, "fails its own check"),
        (PARTS, "  - use: solve/second-order-distinct-root\n", 12, "solve/second-order-distinct-roots"),
        (PARTS, "  - solve/second-order-distinct-roots\n", 12, 'Write "- use: solve/second-order'),
        (PARTS, "late: 10%\n", 12, "Its keys: penalty, per"),
        (PARTS, "     parts: [poles]\n", 12, "not indented like"),
        ("transform: z", "transform: X[n+1] = z", 10, "shifted index"),
        ("[-1, -2, 1/2, 3]", "-1, -2", 7, "q: [-1, -2]"),
        (PARTS, "due: 2030-01-01 12:00\n", 12, "no time zone"),
        (PARTS, "counts: worst\n", 12, '"last", "first" or "best"'),
        (PARTS, "late: {penalti: 1/2}\n", 12, 'Did you mean "penalty"'),
        (PARTS, "---\ntitle: More\n", 13, "second document"),
    ],
)
def test_a_fault_gets_its_file_line_and_cause(old, new, line, cause):
    assert old in GOOD
    with pytest.raises(InputError, match=rf"^hw1\.yaml:{line}: .*{re.escape(cause)}"):
        draw(read_assignment(GOOD.replace(old, new), "hw1.yaml"), STUDENT)


@pytest.mark.parametrize(
    "text", ["", "# nothing\n", "words", "- a\n- b\n", "problems:\n", "problems: 3", "\x00"]
)
def test_what_is_no_assignment_is_refused(text):
    with pytest.raises(InputError, match=r"^hw1\.yaml:1: "):
        read_assignment(text, "hw1.yaml")


def test_scalars_stay_as_written():
    document = read_document("a: [no, on, 0.10, 007, 1e3, 12:30, 2030-01-01]", "f")
    assert document.data == {"a": ["no", "on", "0.10", "007", "1e3", "12:30", "2030-01-01"]}


def test_anchors_and_merges_work():
    document = read_document("a: &base {x: 1, y: [2]}\nb: {<<: *base, x: 3}", "f")
    assert document.data["b"] == {"x": "3", "y": ["2"]}


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 15)),
        f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 1000}]",
        "a: &a [*a]",
        "a: " + "[" * 5000,
        "a: !!python/name:int x",
    ],
    ids=["aliases", "long alias", "cycle", "depth", "tag"],
)
def test_yaml_is_bounded_data(text):
    with pytest.raises(InputError, match=r"too large|no anchor|tags are not read"):
        read_document(text, "f")


@pytest.mark.parametrize(
    "saved",
    [
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.replace("\n", "\r\n").encode(),
        GOOD.replace("\n", " \t\n").encode(),
        GOOD.replace(" ", "\u00a0").encode(),
        GOOD.replace('"|z|>7"', "“|z|>7”").encode(),
        f"```yaml\n{GOOD}```\n".encode(),
    ],
    ids=["bom", "utf-16", "crlf", "trailing tabs", "no-break spaces", "curly quotes", "fence"],
)
def test_files_as_people_save_them(tmp_path, saved):
    (tmp_path / "hw1.yaml").write_bytes(saved)
    assert load_assignment(tmp_path / "hw1.yaml").text == read_assignment(GOOD, "f").text


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own").mkdir()
    path = tmp_path / "own" / "step.yaml"
    path.write_text("kind: z_transform\nparams:\n  a: [2]\n  c: [5]\ngiven:\n  sequence: c*a^n\n")
    return path


USING = "problems:\n  - use: own/step.yaml\n    params: {a: [3]}\n    parts: [transform]\n"


def test_keys_beside_use_change_the_template_and_the_text_needs_no_file(own, tmp_path):
    assignment = read_assignment(USING, "hw1.yaml", tmp_path)
    (problem,) = draw(assignment, STUDENT).problems
    assert (problem.template, problem.given) == ("own/step.yaml", {"sequence": "5*3^n"})
    own.unlink()
    assert draw(read_assignment(assignment.text, "stored"), STUDENT).problems == (problem,)


def test_a_fault_is_placed_in_the_file_that_holds_it(own, tmp_path):
    with pytest.raises(InputError, match=r"^hw1\.yaml:3: "):
        read_assignment(USING.replace("[3]", "[3+]"), "hw1.yaml", tmp_path)
    own.write_text(own.read_text().replace("[5]", "[5+]"))
    with pytest.raises(InputError, match=r"step\.yaml:4: "):
        read_assignment(USING, "hw1.yaml", tmp_path)


def test_without_a_folder_no_file_is_read(own, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("own/step.yaml", str(own), "own/step", "../exercise_bank/iterate/first-order"):
        with pytest.raises(InputError, match=r"only the bank|bank has no template"):
            read_assignment(f"problems:\n  - use: {name}", "upload")


def test_the_json_schema_takes_what_an_editor_reads_and_no_misspelling():
    assignments, templates = (Draft202012Validator(json_schema(of)) for of in ("assignment", "template"))
    Draft202012Validator.check_schema(json.loads(json.dumps(assignments.schema)))
    for identity in bank.template_ids():
        templates.validate(yaml.safe_load(bank.template_path(identity).read_text(encoding="utf-8")))
    for text in (GOOD + "show: {answers: no}\nattempts: 3", USING):
        assignments.validate(yaml.safe_load(text))
    for old, new in (("params", "param"), ("inverse_z", "inverse"), ("to:", "too:"), ("kind", "title")):
        assert not assignments.is_valid(yaml.safe_load(GOOD.replace(old, new)))
