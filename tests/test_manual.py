"""The README and the architecture page: their examples run, and every link of the manual leads somewhere."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import grader
from grader.checking import KINDS
from grader.exercises import bank
from grader.problems import solution

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def source(number):
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)[number]


def example(number):
    names = {}
    exec(source(number), names)
    return names


def test_the_readmes_python_examples():
    failed, attempted = doctest.testfile(str(PAGES[0]), module_relative=False, encoding="utf-8")
    assert (failed, bool(attempted)) == (0, True)


def test_adding_an_answer_kind(monkeypatch):
    monkeypatch.setitem(KINDS, "modulus", example(0)["ModulusQuestion"])
    verdicts = [grader.check(typed, "1+j", "modulus").verdict for typed in ("-√2", "1.414j", "2", "1/0")]
    assert verdicts == ["correct", "correct", "incorrect", "incorrect"]


def test_adding_a_problem_kind(monkeypatch):
    monkeypatch.setattr(solution, "KINDS", {**solution.KINDS, "series_sum": example(1)["KIND"]})
    solved = grader.solve("series_sum", transform="z/(z-1/2)")
    assert solved.answers == {"sum": "2"}
    assert "X(1) = 2" in solved.steps()[0].text
    with pytest.raises(grader.GraderError, match="does not converge"):
        grader.solve("series_sum", transform="z/(z-2)")
    with pytest.raises(grader.GraderError, match="depends on the parameters"):
        grader.solve("series_sum", transform="z/(z-a)")
    solved = grader.solve("series_sum", transform="z/(z-a)", assume="0<a<1")
    assert grader.check(solved.answers["sum"], "1/(1-a)", "number").verdict == "correct"
    assert "Assume that" in solved.statement


@pytest.mark.parametrize("number", [0, 1])
@pytest.mark.parametrize("command", [["check"], ["format", "--diff"]])
def test_the_examples_pass_ruff_as_pasted(number, command):
    ruff = [sys.executable, "-m", "ruff", *command, "--stdin-filename", "grader/example.py"]
    done = subprocess.run(ruff, input=source(number), cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("kind", KINDS)
def test_every_answer_kind_has_a_row(kind):
    page = (ROOT / "docs" / "checking.md").read_text(encoding="utf-8")
    table = page.partition("\n| Kind |")[2].partition("\n\n")[0]
    assert f"\n| `{kind}` |" in table, f"{kind} needs a row in the table of kinds in docs/checking.md"


def test_the_readme_counts_the_bank():
    counts = f"{len(list(bank.template_ids()))} templates over {len(solution.KINDS)} kinds"
    assert f" {counts}" in PAGES[0].read_text(encoding="utf-8"), f'README.md should say "{counts}"'


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', text):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")
