"""The commands for setting a homework, and the two pages about them."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.cli.main import main
from grader.exercises import bank, schema
from grader.exercises.policy import Credit, Late, Show

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {name: (DOCS / f"{name}.md").read_text(encoding="utf-8") for name in ("authoring", "homework")}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def grader(line, status=0):
    words = shlex.split(line)
    serial = ["--jobs", "1"] if words[0] in ("lint", "generate") else []
    result = CliRunner().invoke(main, words + serial, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.mark.parametrize(
    "example", blocks("authoring", "yaml") + blocks("homework", "yaml"), ids=lambda _: "yaml"
)
def test_the_examples_have_no_faults(example):
    Path("example.yaml").write_text(example, encoding="utf-8")
    assert "no faults" in grader("lint example.yaml --variants 10")


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_on_a_page_run_in_order(page):
    Path("roots.yaml").write_text(blocks("authoring", "yaml")[0])
    for line in "".join(blocks(page, "console")).splitlines():
        assert grader(line.removeprefix("$ grader ").partition(" > ")[0])


def test_every_key_is_documented():
    models = [
        schema.TemplateSpec,
        schema.AssignmentSpec,
        schema.PartSpec,
        schema.WrongSpec,
        schema.FigureSpec,
    ]
    for model in (*models, schema.Range, Show, Credit, Late):
        for name, field in model.model_fields.items():
            key = field.alias or name
            assert re.search(rf"[`.]{key}[`.]|\b{key}:", "".join(PAGES.values())), key


def test_bank_list_and_show():
    listed = json.loads(grader("bank list --json"))
    assert [entry["id"] for entry in listed] == list(bank.template_ids())
    first = listed[0]
    chosen = [e["id"] for e in listed if e["level"] == first["level"] and first["tags"][0] in e["tags"]]
    table = grader(f"bank list --level {first['level']} --tag {first['tags'][0]}")
    assert [line.split()[0] for line in table.splitlines()[1:]] == chosen
    assert {entry["kind"] for entry in json.loads(grader("bank list --kind solve --json"))} == {"solve"}
    assert first["title"] in grader(f"bank show {first['id']}")
    assert 'Did you mean "solve"' in grader("bank list --kind solv", status=1)
    assert f'Did you mean "{first["id"]}"' in grader(f"bank show {first['id']}x", status=1)


def test_init_overwrites_nothing_and_has_a_seed_of_its_own():
    Path("roster.csv").write_text("mine")
    grader("init")
    grader("init other")
    assert Path("roster.csv").read_text() == "mine"
    assert Path("hw1.yaml").read_text() != Path("other/hw1.yaml").read_text()
    assert "exists" in grader("init", status=1)


def test_init_from_a_ready_assignment():
    name = grader("bank assignments").splitlines()[1].split()[0]
    following = grader(f"init --from {name}").splitlines()[-1]
    assert "to 3 students" in grader(following.strip().removeprefix("grader "))


def test_preview_replaces_only_a_preview():
    assert grader("preview iterate/first-order --variants 2").count("Answer:") == 2
    for _ in range(2):
        grader("preview iterate/first-order --out page.html")
    Path("page.html").write_text("mine")
    assert "not a preview" in grader("preview iterate/first-order --out page.html", status=1)


def test_lint_reports_every_file_of_a_folder():
    Path("one.yaml").write_text("kind: solve\nparam: {}\n")
    Path("two.yml").write_text("kind: z_transform\nparams: {a: [2, 3]}\ngiven: {sequence: a^n}\n")
    report = grader("lint .", status=1)
    assert 'one.yaml:2: unknown key "param"' in report
    assert "two.yml:2: too few variants" in report


def test_the_demo_runs_twice_and_shows_every_sort_of_answer():
    for _ in range(2):
        pages = re.findall(r"grader-demo\S+\.html", grader("demo").partition("Open these")[2])
        assert len(pages) == 3
        assert all(Path(page).is_file() for page in pages)
    marks = list(csv.DictReader(Path("grader-demo/results/marks.csv").read_text("utf-8").splitlines()))
    grades = list(csv.DictReader(Path("grader-demo/results/grades.csv").read_text("utf-8").splitlines()))
    assert {mark["verdict"] for mark in marks} == {"correct", "incorrect", "invalid"}
    assert all(mark["diagnosis"] for mark in marks if mark["verdict"] == "incorrect")
    assert [grade["score"] == grade["out_of"] for grade in grades] == [True, True, False, False, False, False]
    assert grades[-1]["status"] == "missing"


def test_the_demo_keeps_out_of_a_folder_of_other_files():
    Path("hw1.yaml").write_text("mine")
    assert "other files" in grader("demo --out .", status=1)
