"""The symbolic layer below the problem kinds."""

import random
from itertools import product

import pytest
import sympy

from grader.errors import Unsolvable
from grader.notation import parse
from grader.notation.plain import plain
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import added, at, multiplied, power, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.printing import text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.scalars import normal


def read(formula):
    return to_sympy(parse(formula))


@pytest.mark.parametrize(
    "formula",
    [
        "y[n+2] - 5*y[n+1] + 6*y[n]",
        "z^2 - z/2 + 1",
        "1 - a",
        "1/2 + j*sqrt(3)/2",
        "3*(1/2)^n*u[n]",
        "2^n*u[-n-1]",
    ],
)
def test_a_lecturers_formula_prints_as_it_was_written(formula):
    assert text(read(formula)) == formula


@pytest.mark.parametrize(
    ("formula", "simplest"),
    [
        ("(a^2-1)/(a-1)", "a + 1"),
        ("1/(1+sqrt(2))", "-1 + sqrt(2)"),
        ("1/(1+j)", "1/2 - j/2"),
        ("sin(w)^2 + cos(w)^2", "1"),
        ("cos(2*w) - 2*cos(w)^2 + 1", "0"),
        ("(exp(a)-1)/(exp(a/2)-1)", "exp(a/2) + 1"),
        ("abs(a) - a", "abs(a) - a"),
        ("sqrt(10^80+1) - 10^40 - 1/(2*10^40)", None),
    ],
)
def test_normal_form_of_a_coefficient(formula, simplest):
    found = normal(read(formula))
    assert found != 0 if simplest is None else found == read(simplest)


@pytest.mark.parametrize(
    ("assume", "formula", "sign"),
    [
        ("0<a<1", "1 - a^2", 1),
        ("0<a<1", "a - 1/a", -1),
        ("0<a<1", "a - 1/2", None),
        ("|a|<1", "1 - abs(a)", 1),
        ("|a|<1", "a", None),
        ("0<a<b", "b^2 - a^2", 1),
        ("0<a<b<1", "a - 1", -1),
        ("a>0, T>0", "exp(-a*T) - 1", -1),
        ("a>2", "a^2 - a - 1", 1),
        ("a>1", "a^2 - a - 1", None),
        ("0<w<pi", "sin(w)", 1),
        ("0<w<pi", "cos(w)", None),
        ("a>0", "j*a", None),
        ("a<0", "sqrt(a)", None),
    ],
)
def test_signs_under_assumptions(assume, formula, sign):
    assert Assumptions(parse(assume)).sign(read(formula)) == sign


def test_a_whole_number_above_zero_is_at_least_one():
    assert Assumptions(parse("N>0"), ["N"]).at_least(read("N"), read("1"))
    assert Assumptions(parse("N>=0"), ["N"]).at_least(read("N"), read("1")) is None


def test_a_zero_step_wins_over_an_undefined_factor():
    assert at(read("u[n-1]/n"), {symbol("n"): 0}) == 0
    with pytest.raises(Unsolvable, match="undefined at n = 0"):
        at(read("u[n]/n"), {symbol("n"): 0})


@pytest.mark.parametrize(
    ("formula", "poles"),
    [
        ("(z^2-1)/(z*(z-1))", "0"),
        ("(z-j)/(z^2+1)", "-j"),
        ("(z^2-2)/(z-sqrt(2))^2", "sqrt(2)"),
        ("(z-exp(j*w))/(z^2-2*z*cos(w)+1)", "cos(w) - j*sin(w)"),
    ],
)
def test_poles_are_those_left_after_cancelling(formula, poles):
    from grader.symbolic.scalars import rectangular

    (found,) = RationalFunction.from_expr(read(formula)).poles()
    assert rectangular(found) == rectangular(read(poles))


@pytest.mark.parametrize("region", ["|z|>2", "|z|<2", "0<|z|<2", "1/2<|z|<2", "all z", "z != 0"])
def test_regions_read_back(region):
    assert Region.from_tree(parse(region)).text == region


def test_linearity_is_judged_after_clearing_denominators():
    equation = DifferenceEquation.read(parse("x[n]/x[n-1] = 3"))
    assert (equation.is_linear, equation.order, equation.dependent) == (True, 1, "x")
    assert plain(equation.shifted(1).standard_tree()) in ("x[n+1] - 3*x[n] = 0", "-x[n+1] + 3*x[n] = 0")
    assert not DifferenceEquation.read(parse("x[n]*x[n-1] = 3")).is_linear


def test_the_short_cuts_build_what_sympy_builds():
    bases = [read(base) for base in ("a", "n", "z", "E", "2", "1/2", "-3", "a+1")]
    exponents = [
        read(exponent) for exponent in ("0", "1", "-1", "2", "1/2", "n", "-n", "a*n/2", "n-1", "j*pi")
    ]
    factors = [
        read(factor) for factor in ("0", "-2/3", "u[n]", "delta[n-1]", "y[n]", "cos(n)", "sin(a)", "pi")
    ]
    for base, exponent in product(bases, exponents):
        assert power(base, exponent) == base**exponent
        factors.append(base**exponent)
    draws = random.Random(1)
    for _ in range(1500):
        chosen = draws.choices(factors, k=draws.randint(1, 3))
        assert multiplied(chosen) == sympy.Mul(*chosen)
        terms = [multiplied(chosen), draws.choice(factors), -chosen[0], draws.choice(factors[:4])]
        assert added(terms) == sympy.Add(*terms)
