"""What the benchmarks share: the cases, processor time, and the line that reports a ratio."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from grader.batch.pool import Pool

CASES = Path(__file__).parents[1] / "tests" / "cases"
# A rival that takes longer is stopped and charged this much, which flatters it.
LIMIT_SECONDS = 20.0
ROUNDS = 5


def cases(name: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in (CASES / name).read_text(encoding="utf-8").splitlines()]


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def _in_worker(tool: Callable[[Any], Any], warm_up: list[Any], items: list[Any]) -> list[Any]:
    """The tool's result for each item, None if it was stopped. It has a process of its own, warmed first."""
    with Pool(1) as pool:
        list(pool.map(tool, warm_up))
        return list(pool.map(tool, items, lost=lambda item, reason: None, limit=LIMIT_SECONDS))


def in_turn(tools: dict[str, Any], warm_up: list[Any], items: list[Any]) -> dict[str, list[list[Any]]]:
    """Each tool's results from several rounds. They take turns, since a machine's speed drifts."""
    runs: dict[str, list[list[Any]]] = {name: [] for name in tools}
    for _ in range(ROUNDS):
        for name, tool in tools.items():
            runs[name].append(_in_worker(tool, warm_up, items))
    return runs


def report(what: str, ratio: float, goal: float, at_most: bool = False) -> bool:
    holds = ratio <= goal if at_most else ratio >= goal
    bound = "at most" if at_most else "at least"
    print(f"{'holds ' if holds else 'MISSED'}  {what}: {ratio:.3g} (goal: {bound} {goal:g})", flush=True)
    return holds
