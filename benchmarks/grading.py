"""`grade` for 1,000 students and 10 problems, with every page written, beside `simplify` alone."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

from sympy.core.cache import clear_cache

from benchmarks import homework
from benchmarks.rivals import by_simplify, to_sympy
from benchmarks.timing import report, timed

STUDENTS, SAMPLE = 1000, 400


def _simplify(pairs: list[tuple[str, str]]) -> float:
    return sum(timed(lambda pair: by_simplify(*map(to_sympy, pair)), pair)[0] for pair in pairs)


def run() -> bool:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        issuing = homework.generate(folder, STUDENTS)
        answers = list(homework.answers(folder))
        sample = [(typed, part.key.text) for _, part, typed in random.Random(1).sample(answers, SAMPLE)]
        clear_cache()
        # Half before and half after, in case the machine's speed drifts.
        seconds = _simplify(sample[::2])
        usage = homework.grade(folder)
        seconds += _simplify(sample[1::2])
    estimate = seconds * len(answers) / SAMPLE
    print(f"Grading {len(answers):,} answers: {usage.seconds:.1f} s ({usage.processor_seconds:.1f} s of CPU)")
    print(f"  not counted: `generate`, which sets the solutions, {issuing.processor_seconds:.1f} s of CPU")
    print(f"  simplify: {estimate:.0f} s of CPU, from a sample of {SAMPLE}")
    return report("times faster than simplify, in processor time", estimate / usage.processor_seconds, 10)
