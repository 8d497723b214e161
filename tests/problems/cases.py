"""The problems of tests/cases, solved once each."""

import json
from functools import cache
from pathlib import Path

from grader.problems import solve

FOLDER = Path(__file__).parents[1] / "cases"
CASES = {
    case["id"]: case
    for path in sorted(FOLDER.glob("*-problems.jsonl"))
    for case in map(json.loads, path.read_text(encoding="utf-8").splitlines())
}


@cache
def solved(name):
    return solve(CASES[name]["kind"], **CASES[name]["given"])
