import io
import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from grader.batch.executor import Serial
from grader.batch.pool import Pool
from grader.cli import check, json_lines, solve
from grader.cli.json_lines import Job, run
from grader.cli.main import main


def as_lines(cases):
    return "\n".join(json.dumps(case, ensure_ascii=False) for case in cases)


def replies(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("size", [1, 7, 4096])
def test_equal_lines_are_worked_out_once_however_the_input_is_cut(monkeypatch, capsys, encoding, size):
    monkeypatch.setattr(json_lines, "_READ_BYTES", size)
    asked = []
    job = Job(("text",), lambda case: asked.append(case) or case, dict, dict, 60)
    cases = [{"id": number, "text": "π" * (number % 3)} for number in range(20)]
    run(job, io.BytesIO(as_lines(cases).encode(encoding)), Serial())
    assert replies(capsys.readouterr().out) == cases
    assert len(asked) == 3


def test_a_program_gets_each_reply_before_it_sends_the_next_line():
    command = [sys.executable, "-m", "grader", "check", "--batch", "-", "--kind", "number"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as checker:
        for number in range(12):
            print(json.dumps({"expected": 4, "answer": number}), file=checker.stdin, flush=True)
            assert (json.loads(checker.stdout.readline())["verdict"] == "correct") == (number == 4)


def perilous(case):
    return os._exit(1) if case["n"] == 2 else {"verdict": "correct"}


@pytest.mark.parametrize(("command", "said"), [(check, "message"), (solve, "error")])
def test_a_worker_that_dies_costs_only_its_own_line(capsys, command, said):
    job = Job(("n",), perilous, command._refusal, command._lost, 60)
    with Pool(2) as pool:
        run(job, io.BytesIO(as_lines({"id": n, "n": n} for n in range(5)).encode()), pool)
    lines = replies(capsys.readouterr().out)
    assert [line["id"] for line in lines if line.get("verdict") == "correct"] == [0, 1, 3, 4]
    assert "the worker process died" in lines[2][said]


@pytest.mark.parametrize("words", [["check", "--expected", "1", "1"], ["solve", "limits", "transform=1"]])
def test_one_question_takes_no_executor(words):
    result = CliRunner().invoke(main, [*words, "--jobs", "2"])
    assert (result.exit_code, "go with --batch" in result.output) == (2, True)
