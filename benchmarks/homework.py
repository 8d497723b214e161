"""A class of any size with a ten-problem homework, and the real commands run on it."""

import random
import re
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import psutil
import sympy

from benchmarks.rivals import to_sympy
from grader.exercises.issued import open_issued
from grader.exercises.variant import Part
from grader.files import write_table

# Each asks for one sequence or one transform, so that `simplify` can be given every answer.
PROBLEMS = {
    "solve/first-order-constant-input": "solution",
    "solve/second-order-distinct-roots": "solution",
    "solve/second-order-repeated-root": "solution",
    "solve/second-order-complex-roots": "solution",
    "z_transform/two-geometric-terms": "transform",
    "z_transform/multiplication-by-n": "transform",
    "z_transform/delay": "transform",
    "inverse_z/distinct-poles": "sequence",
    "inverse_z/repeated-pole": "sequence",
    "system/transfer-from-equation": "transfer",
}


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float  # of all its processes
    megabytes: float  # the most that all its processes held at once


def command(*arguments: object) -> Usage:
    before, start, most = _spent(), time.perf_counter(), 0
    with psutil.Popen(
        [sys.executable, "-m", "grader", *map(str, arguments)], stdout=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                most = max(most, sum(each.memory_info().rss for each in (run, *run.children(recursive=True))))
            time.sleep(0.05)
    if run.returncode:
        raise SystemExit(f"grader {arguments[0]} failed")
    return Usage(time.perf_counter() - start, _spent() - before, most / 1e6)


def _spent() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def generate(folder: Path, students: int) -> Usage:
    uses = "".join(f"  - {{use: {template}, parts: [{part}]}}\n" for template, part in PROBLEMS.items())
    (folder / "hw.yaml").write_text(f"title: Benchmark\nseed: benchmark\nproblems:\n{uses}", encoding="utf-8")
    write_table(
        folder / "roster.csv", ["student", "name"], ([f"s{k}", f"Student {k}"] for k in range(students))
    )
    return command("generate", folder / "hw.yaml", "--roster", folder / "roster.csv", "--out", folder / "hw")


def grade(folder: Path) -> Usage:
    rows = ([student, part.label, typed] for student, part, typed in answers(folder))
    write_table(folder / "answers.csv", ["student", "part", "answer"], rows)
    return command("grade", folder / "hw", folder / "answers.csv", "--out", folder / "results")


def answers(folder: Path) -> Iterator[tuple[str, Part, str]]:
    """Each is the key in one of three arrangements. In a third of them a number or sign has slipped."""
    rng = random.Random(1)
    for variant in open_issued(folder / "hw").variants():
        for part in variant.parts:
            typed = _arranged(part.key.text, rng.randrange(3))
            yield variant.student.id, part, _slipped(typed, rng) if rng.random() < 1 / 3 else typed


@cache
def _arranged(key: str, way: int) -> str:
    if way == 0:
        return key
    expression = to_sympy(key)
    text = str(sympy.expand(expression) if way == 1 else sympy.together(expression)).replace("**", "^")
    text = re.sub(r"Heaviside\(([^,]*), 1\)", r"u[\1]", text)
    return re.sub(r"KroneckerDelta\(([^,]*), ([^,()]*)\)", r"delta[\1 - (\2)]", text)


def _slipped(text: str, rng: random.Random) -> str:
    places = list(re.finditer(r"\d+|[-+]", text))
    if not places:
        return f"2*({text})"
    place = rng.choice(places)
    slip = {"+": "-", "-": "+"}.get(place[0]) or str(int(place[0]) + rng.randint(1, 2))
    return text[: place.start()] + slip + text[place.end() :]
