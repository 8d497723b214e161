"""The floating-point algebra, against long division and plain sums."""

from fractions import Fraction
from random import Random

import pytest

from grader.diagnosis.equation import Equation, Recurrence
from grader.diagnosis.ratio import Ratio, with_roots
from grader.diagnosis.setting import Setting
from grader.diagnosis.signal import Signal
from grader.notation import parse


def drawn(seed):
    random = Random(seed)
    poles = random.choices([0, 0.5, -0.5, 1, 2, -3], k=random.randint(1, 4)) + [1 + 1j, 1 - 1j] * (seed % 2)
    return Ratio(tuple(random.randint(1, 9) for _ in range(len(poles) + 1)), tuple(poles))


@pytest.mark.parametrize("seed", range(40))
def test_the_inverse_is_the_long_division_and_transforms_back(seed):
    ratio = drawn(seed)
    below, rest, quotient = with_roots(ratio.poles)[::-1], [*ratio.above[::-1], *[0] * 20], []
    for n in range(12):
        quotient.append(rest[n])
        for k, c in enumerate(below):
            rest[n + k] -= quotient[-1] * c
    signal = Signal.inverse(ratio)
    assert [signal(n) for n in range(-2, 12)] == pytest.approx([0, 0, *quotient], abs=1e-8)
    assert signal.delayed(3).transform()(1.3) == pytest.approx(ratio(1.3) / 1.3**3)


@pytest.mark.parametrize("seed", range(20))
def test_a_two_sided_inverse_sums_to_its_transform(seed):
    ratio = drawn(seed)
    signal = Signal.inverse(ratio, radius=0.7)
    assert sum(signal(n) * 0.7**-n for n in range(-200, 200)) == pytest.approx(ratio(0.7))


@pytest.mark.parametrize("first", [-2, 0, 1])
def test_a_recurrence_agrees_with_exact_iteration(first):
    values = {first: Fraction(3), first + 1: Fraction(-1)}
    equation = Equation.read(parse("2*y[n+1] - 3*y[n] + y[n-1] = n + u[n-3]"), Setting())
    solution = Recurrence.of(equation, {n: complex(value) for n, value in values.items()}).solution()
    for n in range(first + 1, 12):
        values[n + 1] = (n + (n >= 3) + 3 * values[n] - values[n - 1]) / 2
    indices = range(max(first, 0), 12)
    assert [solution(n) for n in indices] == pytest.approx([float(values[n]) for n in indices])
