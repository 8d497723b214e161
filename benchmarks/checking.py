"""Checking the plain sequence and expression pairs of the cases, beside SymPy and Math-Verify."""

import logging
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.timing import ROUNDS, cases, report, timed

Tool = Callable[[dict[str, Any]], tuple[float, bool]]

RIVALS = {"SymPy simplify": "by_simplify", "SymPy equals": "by_equals", "Math-Verify": "by_math_verify"}
# None of the cases: they let each tool finish its imports.
WARM_UP = [
    {"kind": "sequence", "plain": "cos(pi*n/4)^2*u[n]", "expected": "(1+cos(pi*n/2))/2", "options": {}},
    {"kind": "expression", "plain": "z/(z-sqrt(11)*a)", "expected": "1/(1-sqrt(13)/z)", "options": {}},
]


def pairs() -> list[dict[str, Any]]:
    """Those that ask only for equality: the rivals know no forms, assumptions, rounding or other starts."""
    return [
        case
        for name in ("answers.jsonl", "textbook-answers.jsonl")
        for case in cases(name)
        if case["kind"] in ("sequence", "expression")
        and case.get("plain")
        and case["verdict"] != "invalid"
        and case["options"].keys() <= {"start"}
        and case["options"].get("start", 0) in (0, "all")
        and "decimals" not in case.get("group", "")
    ]


def ours(case: dict[str, Any]) -> tuple[float, bool]:
    from grader.checking import check, checker

    checker._question.cache_clear()
    seconds, result = timed(lambda: check(case["plain"], case["expected"], case["kind"], **case["options"]))
    return seconds, result.verdict == "correct"


def theirs(rival: str, case: dict[str, Any]) -> tuple[float, bool]:
    from benchmarks import rivals

    logging.disable(logging.WARNING)
    from_zero = case["kind"] == "sequence" and case["options"].get("start", 0) == 0

    def decide() -> bool:
        both = (rivals.to_sympy(case[side], from_zero) for side in ("plain", "expected"))
        try:
            return bool(getattr(rivals, rival)(*both))
        except Exception:  # noqa: BLE001 - a tool that fails has refused the answer
            return False

    return timed(decide)


class Score(NamedTuple):
    seconds: float
    false_accepts: int
    false_rejects: int


def score(tool: Tool) -> Score:
    for case in WARM_UP:
        tool(case)
    results = [(*tool(case), case["verdict"] == "correct") for case in pairs()]
    return Score(
        sum(seconds for seconds, _, _ in results),
        sum(accepted and not is_right for _, accepted, is_right in results),
        sum(is_right and not accepted for _, accepted, is_right in results),
    )


def in_new_process(tool: Tool) -> Score:
    """All the pairs in one go: a process that is put to sleep between them wakes with cold caches."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply_async(score, (tool,)).get(timeout=600)


def run() -> bool:
    right = sum(case["verdict"] == "correct" for case in pairs())
    print(f"Checking {len(pairs())} pairs, {right} of them equal")
    scores: dict[str, list[Score]] = {name: [] for name in ("zgrader", *RIVALS)}
    for _ in range(ROUNDS):
        for name, rival in RIVALS.items():
            # Our turn is so short that it sees one moment of a machine whose speed drifts. So it comes often.
            scores["zgrader"].append(in_new_process(ours))
            scores[name].append(in_new_process(partial(theirs, rival)))
    means = {}
    for name, turns in scores.items():
        seconds, accepts, rejects = zip(*turns, strict=True)
        means[name] = mean(seconds)
        errors = f"{max(accepts):2} false accepts   {max(rejects):2} false rejects"
        print(f"  {name:15} {means[name]:7.3f} s ({min(seconds):.3f} to {max(seconds):.3f})   {errors}")
    own = means.pop("zgrader")
    return report("times faster than the fastest rival", min(means.values()) / own, 100)
