"""The exact algebra, against long division and iteration in fractions."""

from fractions import Fraction
from random import Random

import pytest
from flint import fmpq

from grader.diagnosis.carrying.reworking import Recurrence
from grader.diagnosis.closed_form import ClosedForm, all_roots, counted, read_function
from grader.diagnosis.equation import Equation
from grader.diagnosis.setting import Setting, rounded
from grader.discrete.exact import as_rational
from grader.discrete.point import Point
from grader.discrete.work import Work
from grader.notation import parse

FACTORS = ["z", "z - 1/2", "z + 1/2", "z - 1", "z + 3", "z^2 - 2*z + 2", "z^2 - 7", "z^3 - z - 5"]


def exactly(question):
    work = Work()
    return work.run(lambda: question(work, Point(work)))


def drawn(seed, point):
    random = Random(seed)
    below = "*".join(f"({factor})" for factor in random.choices(FACTORS, k=random.randint(1, 4)))
    above = " + ".join(f"{random.randint(1, 9)}*z^{k}" for k in range(2))
    return read_function(parse(f"({above})/({below})"), "z", point)


@pytest.mark.parametrize("seed", range(30))
def test_the_inverse_is_the_long_division_and_transforms_back(seed):
    def holds(work, point):
        function = drawn(seed, point)
        below = function.denominator.coeffs()[::-1]
        rest = [function.numerator[k] for k in reversed(range(len(below)))] + [fmpq(0)] * 12
        sequence = ClosedForm.inverse(work, function)
        for n in range(12):
            term = rest[n] / below[0]
            assert work.equal(sequence.at(work, n), term)
            for k, c in enumerate(below):
                rest[n + k] -= term * c
        return work.is_zero(sequence.at(work, -1)) and sequence.transform(work).equals(work, function)

    assert exactly(holds)


@pytest.mark.parametrize("seed", range(15))
def test_a_two_sided_inverse_sums_to_its_transform(seed):
    def sides(work, point):
        function, z = drawn(seed, point), fmpq(7, 10)
        sequence = ClosedForm.inverse(work, function, radius=z)
        total = sum(rounded(sequence.at(work, n)) * 0.7**-n for n in range(-80, 80))
        return total, rounded(function.numerator(z) / function.denominator(z))

    total, value = exactly(sides)
    assert total == pytest.approx(value)


def test_repeated_roots_of_an_irrational_polynomial_are_found():
    def roots(work, point):
        poly = read_function(parse("z*(z - pi)^3*(z - E)*(z + 1)"), "z", point).numerator
        return sorted((rounded(root).real, times) for root, times in counted(work, all_roots(work, poly)))

    places, counts = zip(*exactly(roots), strict=True)
    assert places == pytest.approx([-1, 0, 2.718281828459045, 3.141592653589793])
    assert counts == (1, 1, 1, 3)


@pytest.mark.parametrize("first", [-3, -2, 0, 1])
def test_a_recurrence_agrees_with_iteration(first):
    values = {first: Fraction(3), first + 1: Fraction(-1)}
    initial = {n: parse(str(value)) for n, value in values.items()}
    equation = Equation.read(parse("2*y[n+1] - 3*y[n] + y[n-1] = n + u[n-3]"), Setting())
    for n in range(first + 1, 12):
        values[n + 1] = (n + (n >= 3) + 3 * values[n] - values[n - 1]) / 2

    def solved(work, point):
        solution = Recurrence.of(equation, initial, point).solution()
        return [solution.at(work, n) for n in range(max(first, 0), 12)]

    assert exactly(solved) == [as_rational(values[n]) for n in range(max(first, 0), 12)]
