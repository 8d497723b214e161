import json
from pathlib import Path

import pytest

from grader import check

VERDICTS = {"+": "correct", "-": "incorrect", "!": "invalid", "?": "undecided"}


def rows():
    for line in Path(__file__).with_name("typed_answers.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("== "):
            kind, expected, *options = line[3:].split(" | ")
        elif line[:1] in VERDICTS:
            answer, said = line[2:].rsplit(" => ", 1) if " => " in line else (line[2:], "")
            question = (expected, kind, json.loads(options[0]) if options else {})
            yield pytest.param(answer, *question, VERDICTS[line[0]], said, id=f"{kind} {expected}: {line}")


@pytest.mark.parametrize(("answer", "expected", "kind", "options", "verdict", "said"), list(rows()))
def test_typed_answer(answer, expected, kind, options, verdict, said):
    result = check(answer, expected, kind, **options)
    assert result.verdict == verdict, result
    assert result.reason != "failed"
    assert said in (result.method if verdict == "correct" else result.message)
