"""Solving the textbook problems, confirmation included, beside Lcapy and SymPy's `rsolve`.

A rival is timed only on the problems it can do: those it answers within the limit, with no unevaluated sum or
transform left, and (for `rsolve`) that are in the form it takes. Its answers are not checked.
"""

import re
import warnings
from collections.abc import Callable
from statistics import median
from typing import Any

from benchmarks.timing import cases, in_turn, report, timed

Problem = dict[str, Any]
WARM_UP: list[Problem] = [
    {"kind": "z_transform", "given": {"sequence": "n*7^n*u[n] + cos(7*n)*u[n]"}},
    {"kind": "inverse_z", "given": {"transform": "z/((z-7)*(z-11))"}},
    {"kind": "solve", "given": {"equation": "y[n+2] - 18*y[n+1] + 77*y[n] = n", "initial": "y[0]=0, y[1]=1"}},
]


def ours(problem: Problem) -> float | None:
    from grader import solve

    return timed(lambda: solve(problem["kind"], **problem["given"]).answers)[0]


def by_lcapy(problem: Problem) -> float | None:
    import lcapy

    def expression(text: str) -> Any:
        text = re.sub(r"\bk\b", "n", text).replace("^", "**").replace("[", "(").replace("]", ")")
        return lcapy.expr(text)

    given = problem["given"]
    if problem["kind"] == "z_transform" and given.get("sided", "one") == "one":
        return _attempt(lambda: lcapy.nexpr(expression(given["sequence"])).ZT())
    if problem["kind"] == "inverse_z" and "roc" not in given:
        return _attempt(lambda: expression(given["transform"]).IZT(causal=True))
    return None


def by_rsolve(problem: Problem) -> float | None:
    import sympy

    given = problem["given"]
    if problem["kind"] not in ("solve", "general_solution") or "input" in given:
        return None
    sequences = set(re.findall(r"(\w)\[", given["equation"]))
    if len(sequences) != 1:
        return None
    n, y = sympy.Symbol("n", integer=True), sympy.Function("y")

    def difference(text: str) -> list[Any]:
        sides = text.replace("^", "**").replace("[", "(").replace("]", ")").split("=")
        return [sympy.parse_expr(side, {"n": n, "k": n, min(sequences): y}) for side in sides]

    def solved() -> Any:
        left, right = difference(given["equation"])
        initial = dict(map(difference, given["initial"].split(","))) if "initial" in given else None
        return sympy.rsolve(left - right, y(n), initial)

    return _attempt(solved)


def _attempt(solved: Callable[[], Any]) -> float | None:
    warnings.simplefilter("ignore")
    try:
        seconds, answer = timed(solved)
    except Exception:  # noqa: BLE001 - a problem that the rival cannot do
        return None
    return None if answer is None or re.search("Sum|Transform", str(answer)) else seconds


def _medians(problems: list[Problem], runs: list[list[float | None]]) -> dict[str, float]:
    """Seconds for each problem that the tool can do."""
    results = zip(problems, zip(*runs, strict=True), strict=True)
    return {problem["id"]: median(seconds) for problem, seconds in results if None not in seconds}


def run() -> bool:
    problems = cases("textbook-problems.jsonl")
    runs = in_turn({"zgrader": ours, "Lcapy": by_lcapy, "rsolve": by_rsolve}, WARM_UP, problems)
    own = _medians(problems, runs.pop("zgrader"))
    print(f"Solving {len(own)} of {len(problems)} problems: median {1000 * median(own.values()):.2f} ms")
    held = []
    for name in runs:
        theirs = _medians(problems, runs[name])
        mine, others = median(own[key] for key in theirs), median(theirs.values())
        print(f"  {name} does {len(theirs)}: median {1000 * others:.2f} ms, against our {1000 * mine:.2f} ms")
        held.append(report(f"times faster than {name} at the median", others / mine, 10))
    return all(held)
