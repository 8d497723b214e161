import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from grader.cli.main import main


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, ["solve", *arguments], input=stdin)


def test_json_gives_the_answers():
    result = run("inverse_z", "transform=z/(z-4)", "roc=|z|>4", "--json")
    assert json.loads(result.stdout)["answers"]["sequence"] == "4^n*u[n]"


def test_steps_are_printed_readably_by_the_chosen_method():
    result = run(
        "solve", "equation=y[n+2] - 5*y[n+1] + 6*y[n] = 0", "initial=y[0]=0, y[1]=1", "--method", "roots"
    )
    assert "y[n+2] - 5y[n+1] + 6y[n] = 0" in result.stdout
    assert "Fit the constants" in result.stdout
    assert "3^n - 2^n" in result.stdout.partition("Answers")[2]
    assert "$" not in result.stdout


def test_lists_and_whole_numbers_can_be_typed():
    result = run("block_diagram", "structure=direct_form_1", "b=[1, 2]", "a=1, -1/2", "--json")
    assert "2*x[n-1]" in json.loads(result.stdout)["answers"]["equation"]
    result = run("iterate", "equation=y[n]=2*y[n-1]", "initial=y[0]=1", "first=1", "last=3", "--json")
    assert json.loads(result.stdout)["answers"] == {"values": "2, 4, 8"}


def test_a_bad_line_never_stops_a_batch():
    good = {"kind": "limits", "given": {"transform": "z/(z-1)"}}
    lines = [
        b"\xef\xbb\xbf" + json.dumps({"id": "a", **good}).encode(),
        b"not json",
        b"\xff\xfe",
        b"[1]",
        json.dumps({"id": 5, "kind": ["limits"], "given": {}}).encode(),
        json.dumps({"id": 6, "kind": "limits", "given": {"transform": "z/(", "kind": 1}}).encode(),
        json.dumps({"id": 7, "kind": "limits"}).encode(),
        json.dumps({"id": "z", **good}).encode(),
    ]
    result = run("--batch", "-", stdin=b"\n".join(lines))
    out = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert [line["id"] for line in out] == ["a", None, None, None, 5, 6, 7, "z"]
    assert all(line.keys() == {"id", "error"} for line in out[1:-1])
    assert out[0]["answers"] == out[-1]["answers"] == {"initial": "1", "final": "1"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Name a kind"),
        (("limits", "z/(z-1)"), "is not NAME=VALUE"),
        (("limits", "transform=z", "transform=1"), "given twice"),
        (("limits", "transfrom=1"), 'Did you mean "transform"'),
        (("limits", "transform=1", "--method", "roots"), "no method"),
    ],
)
def test_bad_arguments_get_a_message(arguments, message):
    result = run(*arguments)
    assert result.exit_code != 0
    assert message in result.stderr


FAULTY = """
import multiprocessing
from grader.batch import worker
from grader.cli.main import main
from grader.problems import limits

if multiprocessing.current_process().name != "MainProcess":
    limits.confirm_limits = lambda *_: {}["planted"]
if __name__ == "__main__":
    worker.can_fork = lambda: False  # a spawned worker inherits no logging setup
    main()
"""


def test_grader_debug_shows_the_traceback_of_a_fault_in_a_worker(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    line = json.dumps({"id": "a", "kind": "limits", "given": {"transform": "z/(z-1)"}})
    command = [sys.executable, tmp_path / "faulty.py", "solve", "--batch", "-", "--jobs", "2"]
    environment = {**os.environ, "GRADER_DEBUG": "1"}
    done = subprocess.run(command, input=line, env=environment, capture_output=True, text=True)
    assert "GRADER_DEBUG=1" in json.loads(done.stdout)["error"]
    assert "limits.py" in done.stderr and "KeyError: 'planted'" in done.stderr
