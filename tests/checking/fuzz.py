"""Seeded fuzzing of the parser and the checker. For a long run: `python -m tests.checking.fuzz 200000`."""

import random
import sys
import time

from grader import check
from tests.checking.test_cases import CASES
from tests.checking.test_typed_answers import rows

QUESTIONS = [(c["answer"], c["expected"], c["kind"], c["options"]) for c in CASES] + [
    r.values[:4] for r in rows()
]
PIECES = [
    *"0129nkzaujeEC+-*/^!_,;|<>=()[]{}±∓∠°'√∞π.:$\\& \n²½δωλ",
    *[
        "u[n-",
        "delta[",
        "9999",
        "0.333",
        "1e-300",
        "^9999",
        "^n",
        "^(1/2)",
        " and ",
        " for n>=",
        "(double)",
        "...",
    ],
    *[
        "\\frac",
        "\\left(",
        "\\right)",
        "\\sqrt[",
        "\\text{",
        "sin",
        "exp(",
        "log(",
        "abs(",
        "binomial(",
        "y[n]",
    ],
]
LEAVES = ["0", "1", "2", "3", "7", "9999", "0.333", "1.41", "0.5", "1e-300", "pi", "j", "E", "10^30"]
SHAPES = [
    *["({}+{})", "({}-{})", "({}*{})", "({}/{})"] * 3,
    *[
        "({})^({})",
        "({})^({})",
        "binomial({},{})",
        "atan2({},{})",
        "max({},{})",
        "u[{}]",
        "delta[{}]",
        "({})!",
    ],
    *[
        f"{name}({{}})"
        for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "atan", "acos", "abs", "floor")
    ],
]
VARIABLES = {
    "sequence": ["n"],
    "particular": ["n"],
    "general_solution": ["n", "A", "B"],
    "expression": ["z"],
    "equation": ["n", "y[n]", "y[n+1]"],
    "polynomial": ["r"],
    "roc": ["abs(z)"],
    "interval": ["a"],
}
FRAMES = {"equation": "{} = y[n]", "roc": "abs(z) > {}", "interval": "a < {}"}


def mutated(rng, text):
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(text))
        end = min(len(text), start + rng.choice([0, 0, 1, 3]))
        piece = rng.choice([rng.choice(PIECES), rng.choice(PIECES), "", chr(rng.randrange(0x3000))])
        text = text[:start] + piece * rng.choice([1] * 30 + [90, 600]) + text[end:]
    return text


def formula(rng, variables, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(LEAVES + variables * 5)
    return rng.choice(SHAPES).format(*(formula(rng, variables, depth - 1) for _ in range(2)))


def trial(seed):
    """A question and an answer: a real one damaged, or a random formula, alone or set against itself."""
    rng = random.Random(seed)
    answer, expected, kind, options = rng.choice(QUESTIONS)
    made = formula(rng, VARIABLES.get(kind, []), rng.randint(1, 5))
    framed = FRAMES.get(kind, "{}").format(made)
    answer, expected = rng.choice(
        [
            *[(mutated(rng, answer), expected)] * 3,
            (answer, mutated(rng, expected)),
            (framed, expected),
            (f"{expected} + {made} - {made}", expected),
            (f"{framed} + 1 - 1", framed),
        ]
    )
    return answer, expected, kind, options


def run(seed):
    answer, expected, kind, options = trial(seed)
    result = check(answer, expected, kind, **options)
    assert result.reason != "failed", (seed, answer, expected, kind)
    assert result.message or result.verdict == "correct"
    assert result.position is None or 0 <= result.position <= len(answer), (seed, answer, result)
    if answer == f"{expected} + 1 - 1" and "form" not in options and "highest" not in options:
        assert result.verdict != "incorrect" or kind == "choice", (seed, answer, kind, result)


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    slowest = []
    for seed in range(first, first + count):
        start = time.process_time()
        try:
            run(seed)
        except AssertionError as failure:
            print("FAILED", str(failure)[:400], flush=True)
        slowest = sorted([*slowest, (time.process_time() - start, seed)])[-5:]
    for seconds, seed in slowest:
        print(f"{seconds:.2f} s, seed {seed}: {str(trial(seed))[:300]}")
