"""Seeded random problems, against plain iteration, direct sums and SciPy."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from grader import solve
from grader.discrete.numeric import approximate
from grader.notation import parse

ROOTS = [Fraction(p, q) for p in (-3, -2, -1, 1, 2, 3) for q in (1, 2)]
QUADRATICS = [(1, 0, 1), (1, -1, 1), (1, -1, -1), (1, 2, 2), (1, -2, 5), (1, 0, -2), (1, 1, Fraction(1, 2))]
TERMS = [
    "1", "n", "n^2", "2^n", "(-1)^n", "n*(1/2)^n", "cos(pi*n/2)", "sin(pi*n/3)",
    "cos(n)", "(3/2)^n*sin(pi*n/4+1)",
]  # fmt: skip
GATES = ["u[n]", "u[n]", "u[n-1]", "u[n-4]", "delta[n]", "delta[n-3]", "(u[n]-u[n-5])", "u[n+2]"]


def values(text, indices, letter="n"):
    node = parse(text)
    return np.array([approximate(node, {letter: Fraction(i)}) for i in indices])


def assert_close(found, truth):
    truth = np.asarray(truth, dtype=complex)
    np.testing.assert_allclose(found, truth, rtol=1e-8, atol=1e-9 * (1 + np.abs(truth).max()))


def polynomial(draw, factors):
    """Coefficients, highest power first. A small pool of factors makes repeats and resonance common."""
    result = np.array([Fraction(1)])
    for _ in range(factors):
        factor = draw.choice(QUADRATICS) if draw.random() < 0.4 else (1, -draw.choice(ROOTS))
        for _ in range(draw.choice((1, 1, 1, 2))):
            result = np.convolve(result, np.array(factor, dtype=object))
    return list(result)


def in_z(coefficients):
    return " + ".join(f"({c})*z^(-{i})" for i, c in enumerate(coefficients))


def sequence(draw, gates=GATES):
    terms = (
        f"({draw.choice(ROOTS)})*{draw.choice(TERMS)}*{draw.choice(gates)}" for _ in range(draw.randint(1, 2))
    )
    return " + ".join(terms)


@pytest.mark.parametrize("seed", range(24))
def test_solution_matches_iteration(seed):
    draw = random.Random(seed)
    a, formula = polynomial(draw, draw.randint(1, 2)), sequence(draw)
    order, highest, lag = len(a) - 1, draw.randint(-1, 3), draw.randint(0, 2)
    last = draw.choice((-1, -1, order - 1, order, -3, 0))
    y = {i: draw.randint(-3, 3) for i in range(last - order + 1, last + 1)}
    left = " + ".join(f"({c})*y[n+({highest - i})]" for i, c in enumerate(a))
    initial = ", ".join(f"y[{i}]={value}" for i, value in y.items())
    solution = solve("solve", equation=f"{left} = x[n] - 2*x[n-{lag}]", initial=initial, input=formula)
    start = max(0, min(y))
    x = dict(zip(range(20), values(formula, range(20)), strict=True))
    for i in range(last + 1, 14):
        forcing = x.get(i - highest, 0) - 2 * x.get(i - highest - lag, 0)
        y[i] = forcing - sum(float(c) * y[i - k] for k, c in enumerate(a) if k)
    truth = [y[i] for i in range(start, 14)]
    assert_close(values(solution.answers["solution"], range(start, 14)), truth)
    if last < 0:
        assert_close(
            sum(values(solution.answers[name], range(14)) for name in ("zero_input", "zero_state")), truth
        )


@pytest.mark.parametrize("seed", range(24))
def test_causal_inverse_matches_scipy(seed):
    draw = random.Random(seed)
    a = polynomial(draw, draw.randint(1, 3))
    b = [draw.choice((0, 0, 1, -2, 3)) for _ in range(draw.randint(0, 8))] + [1]
    answers = solve("inverse_z", transform=f"({in_z(b)})/({in_z(a)})").answers
    truth = signal.lfilter(b, np.array(a, dtype=float), signal.unit_impulse(16))
    assert_close(values(answers["sequence"], range(-3, 16)), [0, 0, 0, *truth])
    assert_close([approximate(entry) for entry in parse(answers["values"]).entries], truth[:5])
    assert_close(
        values(answers["partial_fractions"], [7], "z"),
        np.polyval(b[::-1], 1 / 7) / float(np.polyval(a[::-1], Fraction(1, 7))),
    )


@pytest.mark.parametrize("seed", range(25))
def test_two_sided_inverse_matches_the_contour_integral(seed):
    draw = random.Random(seed)
    a, b = polynomial(draw, 3), [draw.randint(1, 3), draw.randint(-3, 3), draw.randint(-3, 3)]
    radius, advance = draw.choice((0.3, 0.85, 1.2, 2.6, 4)), draw.randint(-2, 3)
    roc = f"{radius - 0.01:.2f}<|z|<{radius + 0.01:.2f}"
    answers = solve("inverse_z", transform=f"z^({advance})*({in_z(b)})/({in_z(a)})", roc=roc).answers
    z = radius * np.exp(2j * np.pi * np.arange(2048) / 2048)
    on_circle = z**advance * np.polyval(b[::-1], 1 / z) / np.polyval(np.array(a[::-1], dtype=float), 1 / z)
    assert_close(values(answers["sequence"], range(-6, 7)), [np.mean(on_circle * z**n) for n in range(-6, 7)])


@pytest.mark.parametrize("seed", range(20))
def test_transform_matches_its_series(seed):
    draw = random.Random(seed)
    formula, sided = sequence(draw), draw.choice(("one", "two"))
    if sided == "two":
        formula += f" + n*40^n*u[{draw.randint(-2, 2)}-n]"
    answers = solve("z_transform", sequence=formula, sided=sided).answers
    indices = np.arange(0 if sided == "one" else -24, 25)
    assert_close(
        values(answers["transform"], [9], "z"), np.sum(values(formula, indices.tolist()) * 9.0**-indices)
    )


@pytest.mark.parametrize("seed", range(20))
def test_convolution_matches_numpy(seed):
    draw = random.Random(seed)
    x, h = sequence(draw), sequence(draw)
    truth = np.convolve(values(x, range(-2, 14)), values(h, range(-2, 14)))[:16]
    assert_close(values(solve("convolution", x=x, h=h).answers["sequence"], range(-4, 12)), truth)


@pytest.mark.parametrize("seed", range(20))
def test_limits_match_a_long_run(seed):
    draw = random.Random(seed)
    poles = [draw.choice(ROOTS) / draw.choice((1, 4)) for _ in range(2)] + [1] * draw.randint(0, 1)
    a = np.poly(np.array(poles, dtype=object))
    answers = solve("limits", transform=f"(2 + 7/z)/({in_z(a)})").answers
    run = signal.lfilter([2, 7], a.astype(float), signal.unit_impulse(300))
    settled = np.ptp(run[-10:]) < 1e-9
    assert answers["initial"] == "2"
    assert (answers["final"] != "none") == settled
    if settled:
        assert_close(values(answers["final"], [0]), run[-1])
