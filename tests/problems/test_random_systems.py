"""Seeded random equations and systems, against iteration in fractions and against SciPy."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from grader import GraderError, check, solve
from grader.discrete.numeric import approximate
from grader.notation import parse
from grader.notation.tree import Listing
from grader.symbolic.frequency import FrequencyResponse, type_of_gains
from grader.symbolic.iteration import Iteration
from grader.symbolic.printing import ONE

HALVES = [Fraction(i, 2) for i in (-4, -3, -2, -1, 1, 2, 3, 4)]
QUARTERS = [Fraction(i, 4) for i in (-3, -2, -1, 1, 2, 3)]


def value(text, **at):
    return approximate(parse(text), at)


def entries(text):
    node = parse(text)
    return (
        []
        if text == "none"
        else [approximate(e) for e in (node.entries if isinstance(node, Listing) else [node])]
    )


def side(weights, name):
    return " + ".join(f"({weight})*{name}[n-{delay}]" for delay, weight in enumerate(weights))


def floats(weights):
    return [float(weight) for weight in weights]


def random_system(rng, roots):
    """A denominator of real roots, perhaps repeated, and perhaps a complex pair."""
    a = np.array([Fraction(1)], dtype=object)
    for _ in range(rng.randint(0, 2)):
        a = np.convolve(a, [1, -rng.choice(roots)])
    if rng.random() < 0.5:
        radius = abs(rng.choice(roots))
        a = np.convolve(a, [1, rng.choice((-1, 0, 1)) * radius, radius**2])
    b = [rng.choice(HALVES) for _ in range(rng.randint(1, 3))]
    return b, list(a), f"{side(a, 'y')} = {side(b, 'x')}"


@pytest.mark.parametrize("seed", range(25))
def test_responses_agree_with_lfilter(seed):
    rng = random.Random(seed)
    b, a, equation = random_system(rng, HALVES)
    formula = rng.choice(["(1/2)^n", "n", "cos(pi*n/3)", "u[n-2]*(-1)^n", "delta[n-1] + 2^n"])
    answers = solve("system", equation=equation, input=formula).answers
    indices = range(-2, 10)
    for name, source in (("impulse_response", "delta[n]"), ("step_response", "1"), ("response", formula)):
        x = [value(source, n=n).real if n >= 0 else 0 for n in indices]
        found = [value(answers[name], n=n) for n in indices]
        np.testing.assert_allclose(found, signal.lfilter(floats(b), floats(a), x), atol=1e-9)
    growth = abs(signal.lfilter(floats(b), floats(a), np.eye(1, 400)[0]))
    cancels = len(entries(answers["poles"])) - entries(answers["poles"]).count(0) < len(a) - 1
    if not cancels:
        early, late = growth[50:100].max(), growth[350:].max()
        assert answers["stability"] == (
            "stable" if late < 1e-9 else "unstable" if late > 2 * early else "marginal"
        )


@pytest.mark.parametrize("seed", range(25))
def test_frequency_response_agrees_with_freqz(seed):
    rng = random.Random(seed)
    b, a, equation = random_system(rng, QUARTERS)
    at = rng.choice(["pi/2", "pi/5", "2*pi/3", "1", "-pi/4"])
    answers = solve("frequency_response", equation=equation, at=at).answers
    frequencies = [-2.0, 0.4, 2.9, value(at).real, 0.0]
    *curve, there, dc = signal.freqz(floats(b), floats(a), worN=frequencies)[1]
    for frequency, true in zip(frequencies, curve, strict=False):
        response, size, angle = (
            value(answers[name], Omega=frequency) for name in ("response", "magnitude", "phase")
        )
        np.testing.assert_allclose([response, size, size * np.exp(1j * angle)], [true, abs(true), true])
    np.testing.assert_allclose(
        [value(answers["gain_at"]), value(answers["dc_gain"])], [abs(there), dc], atol=1e-12
    )
    if abs(there) > 1e-12:
        np.testing.assert_allclose(value(answers["gain_db_at"]), 20 * np.log10(abs(there)), atol=1e-9)
        np.testing.assert_allclose(np.exp(1j * value(answers["phase_at"])), there / abs(there))


@pytest.mark.parametrize(
    ("label", "design"),
    [
        *((label, signal.butter(3, 0.3, label)) for label in ("lowpass", "highpass")),
        *((label, signal.cheby1(3, 1, 0.4, label)) for label in ("lowpass", "highpass")),
        *((label, signal.butter(2, [0.3, 0.6], label)) for label in ("bandpass", "bandstop")),
        ("bandstop", signal.iirnotch(0.2, 30)),
        ("bandpass", signal.iirpeak(0.7, 30)),
        ("lowpass", (signal.firwin(9, 0.3), [1])),
    ],
)
def test_filters_designed_by_scipy_get_their_type(label, design):
    b, a = ([f"{weight:.6f}" for weight in weights] for weights in design)
    assert (
        solve("frequency_response", equation=f"{side(a, 'y')} = {side(b, 'x')}").answers["filter_type"]
        == label
    )


@pytest.mark.parametrize(
    ("gains", "label"),
    [
        ([1, 0.9], "lowpass"),
        ([1, 0, 0.3], "lowpass"),
        ([1, 1.1, 1], "bandpass"),
        ([0, 1, 0, 1, 0], None),
        ([1, 0.8, 0.9], None),
    ],
)
def test_type_of_gains(gains, label):
    assert type_of_gains(gains) == label


@pytest.mark.parametrize("seed", range(15))
def test_stable_range_agrees_with_the_roots(seed):
    rng = random.Random(seed)
    a = [Fraction(1), *(rng.choice(QUARTERS) / 2 for _ in range(rng.randint(1, 3)))]
    place, slope = rng.randrange(1, len(a)), rng.choice(HALVES)
    equation = f"{side(a, 'y')} + ({slope})*K*y[n-{place}] = x[n]"
    key = parse(solve("system", equation=equation).answers["stable_if"])
    ranges = [
        [approximate(end).real for end in relation.operands[::2]]
        for relation in (key.entries if isinstance(key, Listing) else [key])
    ]
    probes = [end + gap for ends in ranges for end in ends for gap in (-1e-4, 1e-4)]
    for gain in [*probes, *np.linspace(-4.003, 4.001, 41)]:
        weights = floats(a)
        weights[place] += float(slope) * gain
        assert any(low < gain < high for low, high in ranges) == (max(abs(np.roots(weights))) < 1)


@pytest.mark.parametrize("seed", range(10))
def test_block_diagram_agrees_with_freqz(seed):
    rng = random.Random(seed)
    b, a, equation = random_system(rng, QUARTERS)
    answers = solve("block_diagram", structure=f"direct_form_{1 + seed % 2}", b=b, a=a).answers
    np.testing.assert_allclose(
        value(answers["transfer"], z=complex(np.exp(1j))), signal.freqz(floats(b), floats(a), worN=[1.0])[1]
    )
    assert check(answers["equation"], equation, kind="equation").verdict == "correct"


@pytest.mark.parametrize("seed", range(10))
def test_discretize_agrees_with_scipy(seed):
    rng = random.Random(seed)
    order, step = rng.randint(1, 4), rng.choice([Fraction(1, 2), Fraction(1, 10)])
    below, above = (
        [1, *(rng.choice(HALVES) for _ in range(order))],
        [rng.choice(HALVES) for _ in range(order)],
    )
    ode = " = ".join(
        " + ".join(f"({w})*{name}" + "'" * k for k, w in enumerate(reversed(weights)))
        for name, weights in (("y", below), ("x", above))
    )
    equation = solve("discretize", ode=ode, step=step).answers["equation"]
    b, a, _ = signal.cont2discrete((floats(above), floats(below)), float(step), method="euler")
    transfer = solve("system", equation=equation).answers["transfer"]
    np.testing.assert_allclose(value(transfer, z=3), np.polyval(b[0], 3) / np.polyval(a, 3), rtol=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_sampling_agrees_with_lfilter(seed):
    rng = random.Random(seed)
    formula, rate = (
        rng.choice(["cos(60*pi*t)", "sin(10*pi*t + pi/3)", "t*exp(-5*t)", "3 - 20*t"]),
        rng.choice([20, 40, 60]),
    )
    pole = rng.choice(HALVES)
    answers = solve("sampling", signal=formula, rate=rate, transfer=f"(z+2)/(z-({pole}))").answers
    x = [value(formula, t=Fraction(n, rate)).real for n in range(8)]
    for name, true in (("samples", x), ("response", signal.lfilter([1, 2], [1, -float(pole)], x))):
        np.testing.assert_allclose([value(answers[name], n=n) for n in range(8)], true, atol=1e-9)


@pytest.mark.parametrize("seed", range(15))
def test_nonlinear_iteration_agrees_with_fractions(seed):
    rng = random.Random(seed)
    p, q, start = rng.randint(1, 4), rng.randint(1, 4), rng.randint(-2, 2)
    y = [Fraction(rng.randint(1, 5)), Fraction(rng.randint(1, 5))]
    initial = f"y[{start}]={y[0]}, y[{start + 1}]={y[1]}"
    for n in range(start + 1, start + 5):
        y.append((p * y[-2] ** 2 + n**2) / (y[-1] + q))
    equation = f"y[n+1]*(y[n] + {q}) - n^2 = {p}*y[n-1]^2"
    found = solve("iterate", equation=equation, initial=initial, first=start, last=start + 5).answers[
        "values"
    ]
    assert [Fraction(entry) for entry in found.split(", ")] == y


@pytest.mark.parametrize("seed", range(15))
def test_a_solution_is_verified_and_a_spoilt_one_is_not(seed):
    rng = random.Random(seed)
    p, q = rng.choice(HALVES), rng.choice(HALVES)
    equation = f"y[n+2] - ({p + q})*y[n+1] + ({p * q})*y[n] = {rng.choice(['n', '2^n', 'cos(pi*n/2)'])}"
    general = solve("general_solution", equation=equation).answers["general"]
    constants = {"C1": rng.randint(-3, 3), "C2": rng.randint(-3, 3)}
    initial = ", ".join(
        f"y[{n}]={Fraction(value(general, n=n, **constants).real).limit_denominator(10**5)}" for n in (0, 1)
    )
    answers = solve("verify_solution", equation=equation, candidate=general, initial=initial).answers
    assert answers == {"satisfies": "yes", "constants": "{C1}, {C2}".format(**constants)}
    spoilt = f"{general} + {rng.choice(['delta[n-30]', '5^n/10^30', 'n^5'])}"
    assert solve("verify_solution", equation=equation, candidate=spoilt).answers == {"satisfies": "no"}


@pytest.mark.parametrize(
    ("target", "name", "spoilt", "kind", "given"),
    [
        (FrequencyResponse, "magnitude", lambda self: ONE, "frequency_response", {"transfer": "1 + 1/z"}),
        (FrequencyResponse, "phase", lambda self: ONE, "frequency_response", {"transfer": "1 + 1/z"}),
        (
            FrequencyResponse,
            "filter_type",
            lambda self: "highpass",
            "frequency_response",
            {"transfer": "1 + 1/z"},
        ),
        (
            Iteration,
            "_solved",
            lambda self, known: max(known.values()),
            "iterate",
            {"equation": "y[n] = y[n-1] + 1"},
        ),
    ],
)
def test_the_second_route_refuses_a_wrong_result(monkeypatch, target, name, spoilt, kind, given):
    monkeypatch.setattr(target, name, spoilt)
    with pytest.raises(GraderError, match=r"could not be confirmed|No value satisfies"):
        solve(kind, **given)
