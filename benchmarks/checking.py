"""Checking the plain sequence and expression pairs of the cases, beside SymPy and Math-Verify."""

import logging
from typing import Any

from benchmarks.timing import LIMIT_SECONDS, cases, report, timed
from grader.batch.pool import Pool
from grader.errors import GraderError

RIVALS = {"SymPy simplify": "by_simplify", "SymPy equals": "by_equals", "Math-Verify": "by_math_verify"}
WARM_UP = {"kind": "sequence", "plain": "cos(pi*n/4)^2*u[n]", "expected": "(1+cos(pi*n/2))/2", "options": {}}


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


def measure(name: str, function: Any, *first: str) -> float:
    """Each tool gets a process of its own, warmed by one pair that is not timed."""
    total, false_accepts, false_rejects, stopped = 0.0, 0, 0, 0
    with Pool(1) as pool:
        pool.call(function, *first, WARM_UP, limit=120)
        for case in pairs():
            try:
                seconds, accepted = pool.call(function, *first, case, limit=LIMIT_SECONDS)
            except GraderError:
                seconds, accepted, stopped = LIMIT_SECONDS, False, stopped + 1
                pool.call(function, *first, WARM_UP, limit=120)
            total += seconds
            false_accepts += accepted and case["verdict"] != "correct"
            false_rejects += not accepted and case["verdict"] == "correct"
    print(
        f"  {name:15} {total:8.3f} s   {false_accepts:2} false accepts   {false_rejects:2} false rejects"
        f"   {stopped} stopped",
        flush=True,
    )
    return total


def run() -> bool:
    right = sum(case["verdict"] == "correct" for case in pairs())
    print(f"Checking {len(pairs())} pairs, {right} of them equal")
    own = measure("zgrader", ours)
    fastest = min(measure(name, theirs, rival) for name, rival in RIVALS.items())
    return report("times faster than the fastest rival", fastest / own, 100)
