"""Wrong answers with a known cause, for the problems about equations as such and about systems."""

import re
from collections.abc import Iterator
from random import Random

import sympy as sp

from benchmarks.diagnosis.algebra import entries, linear, listed, n, read, y, z
from grader.exercises.variant import Part, Problem
from grader.problems import solve
from grader.symbolic.convert import symbol
from grader.symbolic.printing import text

Planted = Iterator[tuple[str, str]]
_SAMPLE = re.compile(r"\b([a-z])\[[nk]([-+]\d+)?\]")


def _classify(problem: Problem, part: Part, random: Random) -> Planted:
    equation = problem.given["equation"]
    samples = _SAMPLE.findall(equation)
    name = "y" if "y[" in equation else samples[0][0]
    shifts = {int(shift or 0) for letter, shift in samples if letter == name}
    if part.name == "order":
        yield "order-counts-terms", str(len(shifts))
        if max(shifts) > 0:
            yield "order-from-one-index", str(max(shifts))
    elif part.name == "linear" and part.key.text == "linear" and "n^2" in equation:
        yield "index-taken-for-nonlinear", "nonlinear"
    elif part.name == "linear" and part.key.text == "nonlinear" and "/" not in equation:
        yield "nonlinear-term-missed", "linear"
    elif part.name == "homogeneous":
        yield "forcing-overlooked", "homogeneous"
        if "y[" in equation.split("=")[1]:
            yield "term-taken-for-forcing", "inhomogeneous"
    elif part.name == "constant_coefficients":
        yield "varying-coefficient-missed", "yes"
    elif part.name == "recursive":
        yield "input-taken-for-recursion", "yes"
    elif part.name == "independent":
        yield "variables-swapped", name


def _rewrite(problem: Problem, part: Part, random: Random) -> Planted:
    coefficients, forcing = linear(read(problem.given["equation"]))
    steps = read(problem.given["highest"]) - n - max(coefficients)

    def shifted(of_coefficients: int, of_forcing: int, sign: int = 1) -> str:
        left = sum(c.subs(n, n + of_coefficients) * y(n + k + steps) for k, c in coefficients.items())
        return f"{text(left)} = {text(sign * forcing.subs(n, n + of_forcing))}"

    yield "forcing-not-shifted", shifted(steps, 0)
    yield "shift-direction", shifted(steps, -steps)
    yield "coefficient-not-shifted", shifted(0, steps)
    yield "term-sign", shifted(steps, steps, -1)


def _discretize(problem: Problem, part: Part, random: Random) -> Planted:
    ode, step = problem.given["ode"], problem.given["step"]
    yield "step-size-dropped", solve("discretize", ode=ode, step="1").answers["equation"]
    ode = re.sub(r"\b([xy])\b(?!')", r"\1[n]", ode).replace("y''", f"((y[n] - 2*y[n-1] + y[n-2])/({step})^2)")
    yield "backward-difference", ode.replace("y'", f"((y[n] - y[n-1])/({step}))")


def _coefficients(function: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """b and a, of the powers of 1/z, with a[0] = 1."""
    above, below = (sp.Poly(side, z).all_coeffs() for side in sp.fraction(sp.cancel(function)))
    return [c / below[0] for c in [0] * (len(below) - len(above)) + above], [c / below[0] for c in below]


def _system(problem: Problem, part: Part, random: Random) -> Planted:
    answers = solve(problem.kind, **problem.given).answers
    b, a = _coefficients(read(answers["transfer"]))

    def written(above: list[sp.Expr], below: list[sp.Expr]) -> str:
        if part.name == "transfer":
            return "/".join(f"({text(sum(c / z**k for k, c in enumerate(side)))})" for side in (above, below))
        sides = ((below, y), (above, sp.Function("x")))
        return " = ".join(text(sum(c * name(n - k) for k, c in enumerate(side))) for side, name in sides)

    if part.name == "equation" or (part.name == "transfer" and {"equation", "a"} & problem.given.keys()):
        yield "feedback-sign", written(b, [1, *(-c for c in a[1:])])
        yield "transfer-inverted", written(a, b)
    elif part.name == "poles" and answers["zeros"] != "none" and "K" not in answers["zeros"]:
        yield "poles-zeros-swapped", answers["zeros"]
    elif part.name == "step_response":
        yield "other-response", answers["impulse_response"]
    elif part.name == "response":
        yield "pointwise-product", f"({answers['impulse_response']})*({problem.given['input']})"
    elif part.name == "stable_if":
        yield "boundary-included", part.key.text.replace("<", "<=")
        yield "range-one-bound", part.key.text.split("<", 1)[1]
    elif part.name in ("stable", "stability"):
        poles, labels = (
            entries(answers["poles"]),
            ("yes", "no") if part.name == "stable" else ("stable", "unstable"),
        )
        if "<" in problem.given.get("roc", ""):
            yield "region-ignored", labels[any(abs(pole) >= 1 for pole in poles)]
        elif max(map(abs, poles)) == 1:
            yield "unit-circle-pole", labels[0]
        elif all(pole.is_real for pole in poles):
            yield "stability-without-modulus", labels[any(pole >= 1 for pole in poles)]


def _frequency_response(problem: Problem, part: Part, random: Random) -> Planted:
    key = part.key.text
    if part.name == "response":
        yield "exponent-sign", key.replace("Omega", "(-Omega)")
    elif part.name in ("phase", "phase_at"):
        yield "exponent-sign", f"-({key})"
        yield "phase-quadrant", f"{key} + pi"
    elif part.name in ("magnitude", "gain_at"):
        yield "gain-squared", f"({key})^2"
    elif part.name == "gain_db_at":
        gain = solve(problem.kind, **problem.given).answers["gain_at"]
        yield "decibel-formula", f"{float(random.choice((10 / sp.log(10), 20)) * sp.log(read(gain))):#.4g}"
    elif part.name == "dc_gain":
        response = read(solve(problem.kind, **problem.given).answers["response"])
        yield "limit-wrong-point", text(response.subs(symbol("Omega"), sp.pi))
    elif part.name == "filter_type":
        yield (
            "band-mirrored",
            {"lowpass": "highpass", "highpass": "lowpass", "bandpass": "bandstop"}.get(key, "bandpass"),
        )


def _convolution(problem: Problem, part: Part, random: Random) -> Planted:
    x, h = problem.given["x"], problem.given["h"]
    yield "pointwise-product", f"({x})*({h})"
    yield "index-off-by-one", re.sub(r"\bn\b", "(n-1)", part.key.text)
    if "u[" not in h:
        taps = [read(h).subs(n, k) for k in range(12)]
        copies = (f"({text(tap)})*({re.sub('n', f'(n+{k})', x)})" for k, tap in enumerate(taps) if tap)
        yield "convolution-not-flipped", " + ".join(copies)


def _limits(problem: Problem, part: Part, random: Random) -> Planted:
    function = read(problem.given["transform"])
    if part.name == "final" and part.key.text == "none":
        if (value := sp.limit((z - 1) * function, z, 1)).is_finite:
            yield "final-value-misapplied", text(value)
    elif part.name == "final":
        yield "limit-wrong-point", listed([sp.limit(function, z, sp.oo)])


def _sampling(problem: Problem, part: Part, random: Random) -> Planted:
    if part.name in ("samples", "transform"):
        yield "sampling-period", solve("sampling", **{**problem.given, "rate": "1"}).answers[part.name]


BY_KIND = {
    "classify": _classify,
    "rewrite": _rewrite,
    "discretize": _discretize,
    "system": _system,
    "block_diagram": _system,
    "frequency_response": _frequency_response,
    "convolution": _convolution,
    "limits": _limits,
    "sampling": _sampling,
}
