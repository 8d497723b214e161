"""Checking the plain sequence and expression pairs of the cases, beside SymPy and Math-Verify."""

import logging
from functools import partial
from statistics import median_low
from typing import Any

from benchmarks.timing import LIMIT_SECONDS, cases, in_turn, report, timed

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


def score(results: list[tuple[float, bool] | None]) -> tuple[float, int, int, int]:
    """Seconds in all, false accepts, false rejects, and how many were stopped."""
    total, false_accepts, false_rejects = 0.0, 0, 0
    for case, result in zip(pairs(), results, strict=True):
        seconds, accepted = result or (LIMIT_SECONDS, False)
        total += seconds
        false_accepts += accepted and case["verdict"] != "correct"
        false_rejects += not accepted and case["verdict"] == "correct"
    return total, false_accepts, false_rejects, results.count(None)


def run() -> bool:
    right = sum(case["verdict"] == "correct" for case in pairs())
    print(f"Checking {len(pairs())} pairs, {right} of them equal")
    tools = {"zgrader": ours} | {name: partial(theirs, rival) for name, rival in RIVALS.items()}
    totals = {}
    for name, runs in in_turn(tools, WARM_UP, pairs()).items():
        totals[name], accepts, rejects, stopped = median_low(map(score, runs))
        errors = f"{accepts:2} false accepts   {rejects:2} false rejects   {stopped} stopped"
        print(f"  {name:15} {totals[name]:8.3f} s   {errors}")
    own = totals.pop("zgrader")
    return report("times faster than the fastest rival", min(totals.values()) / own, 100)
