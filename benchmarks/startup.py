"""How soon the command answers, beside importing SymPy."""

import subprocess
import sys
import time
from statistics import median

from benchmarks.timing import report

COMMANDS = {
    "import sympy": ["-c", "import sympy"],
    "grader --help": ["-m", "grader", "--help"],
    "grader check": ["-m", "grader", "check", "--expected", "3*2^n", "6*2^(n-1)"],
}


def run() -> bool:
    seconds: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for _ in range(11):
        for name, arguments in COMMANDS.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - start)
    medians = {name: median(times) for name, times in seconds.items()}
    print("Start-up: " + ", ".join(f"{name} {1000 * taken:.0f} ms" for name, taken in medians.items()))
    sympy = medians.pop("import sympy")
    return all([report(f"`{name}`, times quicker", sympy / taken, 1) for name, taken in medians.items()])  # noqa: C419
