import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from grader import GraderError, check
from grader.cli.main import COMMANDS, main


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, arguments, input=stdin)


def test_a_wrong_answer_is_shown_with_its_witness():
    result = run("check", "--expected", "2^n", "-2^n")
    assert result.exit_code == 0
    assert result.output.splitlines()[0] == "incorrect (exact)"
    assert "at n = 0: expected 1, answer -1" in result.output


def test_a_caret_stands_under_the_fault():
    lines = run("check", "--expected", "2^n", "3*(2^n").output.splitlines()
    assert lines[1].index("(") == lines[2].index("^")


def test_options_and_json():
    result = run("check", "--expected", "u[n]", "--option", "start=all", "--json", "1")
    assert json.loads(result.output)["witness"] == {"at": {"n": -1}, "expected": "0", "answer": "1"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_batch_gives_one_line_for_each_whatever_is_wrong_with_it(encoding):
    good = {"id": "007", "kind": "number", "expected": "pi", "answer": "π", "other": 1}
    cases = [
        good,
        {**good, "kind": "numbr"},
        {**good, "options": {"kind": 1}},
        {"id": 3},
        [],
        {**good, "answer": 3},
    ]
    text = "\r\n".join([*(json.dumps(case, ensure_ascii=False) for case in cases), "{broken", ""])
    result = run("check", "--batch", "-", stdin=text.encode(encoding))
    lines = [json.loads(line) for line in result.output.splitlines()]
    assert [line["verdict"] for line in lines] == ["correct", *["undecided"] * 4, "incorrect", "undecided"]
    assert [line["id"] for line in lines] == ["007", "007", "007", 3, None, "007", None]
    assert 'Did you mean "number"?' in lines[1]["message"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["check", "2^n"], "Give --expected"),
        (["check", "--expected", "1", "--option", "strat=all", "1"], 'Did you mean "start"?'),
        (["check", "--expected", "1", "--jsno", "1"], "--jsno"),
        (["chek"], 'Did you mean "check"?'),
    ],
)
def test_misuse_is_explained(arguments, said):
    result = run(*arguments)
    assert result.exit_code != 0
    assert said in result.output


@pytest.mark.parametrize(
    "options", [{"start": "some"}, {"tolerance": 5}, {"form": "factored"}, {"angle": True}]
)
def test_the_function_refuses_a_bad_option(options):
    with pytest.raises(GraderError, match=next(iter(options))):
        check("1", "1", "sequence", **options)


@pytest.mark.parametrize("name", [name for section in COMMANDS.values() for name in section])
def test_every_listed_command_has_help(name):
    result = run(name, "--help")
    assert result.exit_code == 0
    assert f"{name} [OPTIONS]" in result.output


def test_checking_loads_none_of_the_heavy_libraries():
    script = (
        "import sys; from grader.cli.main import main;"
        "main(['check', '--expected', '1', '1'], standalone_mode=False);"
        "print(sorted({'sympy', 'pydantic', 'jinja2', 'rich'} & sys.modules.keys()))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.splitlines()[-1] == "[]"
