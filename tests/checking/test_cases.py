import json
from pathlib import Path

import pytest

from grader import check

FOLDER = Path(__file__).parents[1] / "cases"
CASES = [
    json.loads(line)
    for name in ("answers.jsonl", "textbook-answers.jsonl")
    for line in (FOLDER / name).read_text(encoding="utf-8").splitlines()
]


def checked(case, answer):
    return check(answer, case["expected"], case["kind"], **case.get("options", {}))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_verdict(case):
    result = checked(case, case["answer"])
    assert result.verdict == case["verdict"], result
    assert bool(result.message) == (result.verdict != "correct")
    assert checked(case, case["expected"]).verdict == "correct" or "form" in case["options"]
    if result.verdict != "invalid":
        again = checked(case, result.read_as)
        assert (again.verdict, again.read_as) == (result.verdict, result.read_as)
