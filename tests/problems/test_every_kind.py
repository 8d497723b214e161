"""What must hold for every registered kind, over every problem in tests/cases."""

import json
import re
import shlex
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

from grader import GraderError, check, solve
from grader.checking import KINDS as ANSWER_KINDS
from grader.notation import Scope, parse, prose
from grader.problems import KINDS
from tests.problems.cases import CASES, solved

MANUAL = (Path(__file__).parents[2] / "docs" / "problem-kinds.md").read_text(encoding="utf-8")
# An assignment asks for these from 0 on, but the solver gives them for all integers.
ON_ALL_INTEGERS = ("inverse_z", "system", "convolution")


def examples_of(kind):
    names = [name for name, case in CASES.items() if case["kind"] == kind and "error" not in case]
    assert names, f"{kind} needs a solvable problem in a file tests/cases/*-problems.jsonl"
    return names


@pytest.mark.parametrize("name", CASES)
def test_problem(name):
    case = CASES[name]
    if "error" in case:
        with pytest.raises(GraderError, match=re.escape(case["error"])):
            solved(name)
        return
    solution = solved(name)
    assert not solution.answers.keys() & set(case.get("absent", ()))
    for answer, part in solution.parts.items():
        assert part.check in ANSWER_KINDS
        assert not re.search(r"Heaviside|(sin|cos|tan)h|\+ ?-|(?<![\w.^/])1\*|\*\*", part.text)
        options = dict(part.options)
        if part.check == "sequence" and case["kind"] in ON_ALL_INTEGERS:
            options["start"] = "all"
        # The true answer where the case has one, and else the key itself, must earn the marks.
        truth = case["answers"].get(answer, part.text)
        verdict = check(truth, part.text, kind=part.check, **options)
        assert verdict.verdict == "correct", (answer, part.text, verdict)
    assert case["answers"].keys() <= solution.answers.keys()
    assert set(solution.default_parts) <= solution.answers.keys()


@pytest.mark.parametrize("kind", KINDS)
def test_prose_is_readable_and_everything_can_be_stored(kind):
    names = examples_of(kind)
    for solution in map(solved, names[:: max(1, len(names) // 12)]):
        steps = [step for method in KINDS[kind].methods for step in solution.steps(method)]
        texts = [solution.statement, *(part.prompt for part in solution.parts.values())]
        for formula in (f for text in texts + [step.text for step in steps] for f in prose.formulas(text)):
            parse(formula, Scope(display=True))
        assert all(set(step.answers) <= set(KINDS[kind].answers) for step in steps)
        json.dumps([asdict(each) for each in (*steps, *solution.parts.values(), *solution.figures)])
        assert solution.expressions.keys() <= solution.answers.keys()
        if kind != "formula":
            assert all(texts)
            for answer in solution.answers:
                assert any(not step.answers or answer in step.answers for step in steps), answer


@pytest.mark.parametrize("kind", KINDS)
def test_description_is_consistent_and_documented(kind):
    description = KINDS[kind]
    assert description.name == kind
    assert set(description.default_parts) <= set(description.answers)
    section = MANUAL.partition(f"### `{kind}`")[2].partition("\n### ")[0]
    for name in {*description.givens, *description.answers} - {"assume"}:
        assert f"`{name}`" in section, f"docs/problem-kinds.md needs `{name}` in a section ### `{kind}`"
    assert f"| [`{kind}`](#{kind}) |" in MANUAL, f"{kind} needs a row at the top of docs/problem-kinds.md"


@pytest.mark.parametrize("kind", KINDS)
def test_unknown_missing_and_unreadable_givens_are_refused(kind):
    given = CASES[examples_of(kind)[0]]["given"]
    with pytest.raises(GraderError, match=r'no "asume"\. Did you mean "assume"'):
        solve(kind, **given, asume="a>0")
    for name, description in KINDS[kind].givens.items():
        if description.required:
            with pytest.raises(GraderError, match=f'needs "{name}"'):
                solve(kind, **{key: value for key, value in given.items() if key != name})
        if description.is_formula and name in given:
            with pytest.raises(GraderError, match=f'"{name}"'):
                solve(kind, **{**given, name: "2*(n"})


def test_the_manuals_examples_give_what_it_shows():
    examples = re.findall(r"^\$ grader solve (\w+) (.*) --json\n(.*)$", MANUAL, flags=re.MULTILINE)
    for kind in KINDS.keys() - {kind for kind, _, _ in examples}:
        pytest.fail(f'docs/problem-kinds.md needs a line "$ grader solve {kind} ... --json", then its output')
    for kind, arguments, output in examples:
        given = dict(argument.split("=", 1) for argument in shlex.split(arguments))
        assert solve(kind, **given).answers == json.loads(output)["answers"]


def test_an_unknown_kind_or_method_gets_a_suggestion():
    with pytest.raises(GraderError, match='Did you mean "inverse_z"'):
        solve("inverse-z", transform="z")
    with pytest.raises(GraderError, match='Did you mean "roots"'):
        solved("tb-solve-003").steps("root")


def test_listing_the_kinds_does_not_import_sympy():
    code = "import sys, grader.problems as p; assert 'solve' in p.KINDS; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
