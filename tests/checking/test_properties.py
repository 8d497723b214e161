"""Random objects, rewritten and perturbed, against direct evaluation."""

import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import pytest
import sympy

from grader import check
from tests.checking.direct import mp, value

SEEDS = range(60)
BASES = ["1", "(-1)", "2", "(1/2)", "(-1/3)", "3", "(4/5)", "sqrt(2)", "sqrt(7)", "exp(-1)"]


def weight(rng):
    return f"({rng.choice([-1, 1]) * rng.randint(1, 9)}/{rng.randint(1, 7)})"


def mode_two_ways(rng):
    """One term of a sequence, and the same term as someone else would write it."""
    c, base, power = weight(rng), rng.choice(BASES), rng.randint(0, 2)
    shift, turns, steps = rng.randint(-4, 6), rng.randint(1, 6), rng.choice([7, 8, 12])
    angle, trig = f"({turns}*pi/{steps})", rng.choice(["cos", "sin"])
    body = f"{c}*n^{power}*{base}^n"
    moved = f"{c}*{base}^({shift})*n^{power}*{base}^(n-({shift}))"
    wave = rng.choice(
        {
            "cos": [
                f"cos((2*pi-{angle})*n)",
                f"(exp(j*{angle}*n)+exp(-j*{angle}*n))/2",
                f"(-1)^n*cos((pi+{angle})*n)",
                f"sin({angle}*n+pi/2)",
            ],
            "sin": [
                f"(-sin((4*pi-{angle})*n))",
                f"(exp(j*{angle})^n-exp(-j*{angle})^n)/(2*j)",
                f"(sin({angle}*n+1)*cos(1)-cos({angle}*n+1)*sin(1))",
            ],
        }[trig]
    )
    step = rng.choice(
        [
            f"(u[n-({shift})-1]+delta[n-({shift})])",
            f"(1-u[({shift})-1-n])",
            f"(u[n-({shift})+2]-delta[n-({shift})+1]-delta[({shift})-2-n])",
        ]
    )
    if rng.random() < 0.3:
        return f"{body}*u[({shift})-1-n]", f"{moved}*(1-{step})"
    if rng.random() < 0.5:
        return f"{body}*u[n-({shift})]", f"{moved}*{step}"
    return f"{body}*{trig}({angle}*n)*u[n-({shift})]", f"{step}*{wave}*{moved}"


def sequence_two_ways(rng):
    first, second = map(list, zip(*(mode_two_ways(rng) for _ in range(rng.randint(1, 3))), strict=True))
    rng.shuffle(second)
    return " + ".join(first), " + ".join(second)


def transform_two_ways(rng):
    z = sympy.Symbol("z")
    poles = [sympy.Rational(rng.randint(-6, 6), rng.randint(1, 4)) for _ in range(rng.randint(1, 4))]
    below = sympy.prod(z - pole for pole in poles) * rng.choice([1, z**2 + z + 1, z**2 + 4])
    function = sum(rng.randint(1, 5) * z**k for k in range(rng.randint(1, 5))) / below
    other = rng.choice([sympy.apart, lambda f: z * sympy.apart(f / z), sympy.factor])(function)
    return [str(each).replace("**", "^") for each in (function, other)]


def assert_true_witness(result, answer, expected):
    assert result.verdict == "incorrect", result
    at = {name: value(str(x)) for name, x in result.witness["at"].items()}
    truths = value(answer, **at), value(expected, **at)
    gap = abs(truths[0] - truths[1])
    assert gap > mp.mpf(10) ** -650 * abs(truths[0])
    # The values shown have enough digits to show the gap.
    assert abs(value(result.witness["answer"]) - truths[0]) < gap / 2
    assert abs(value(result.witness["expected"]) - truths[1]) < gap / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rewritten_sequence_is_correct_and_a_perturbed_one_is_not(seed):
    rng = random.Random(seed)
    expected, answer = sequence_two_ways(rng)
    for n in range(-8, 9):
        assert abs(value(answer, n=n) - value(expected, n=n)) < mp.mpf(10) ** -600
    result = check(answer, expected, start="all")
    assert result.verdict == "correct", result
    assert check(result.read_as, expected, start="all").read_as == result.read_as

    far = rng.choice([3, 40, 500])
    slip = rng.choice(
        [
            f"delta[n-{far}]",
            f"(1/2)^n*u[n-{far}]",
            "10^(-30)",
            f"u[-n-{far}]",
            "sin(pi*n/7)/10^40",
            "n*(n-1)*(n-2)",
        ]
    )
    impostor = f"{answer} + {slip}"
    assert_true_witness(check(impostor, expected, start="all"), impostor, expected)


@pytest.mark.parametrize("seed", range(30))
def test_a_rewritten_transform_is_correct_and_a_perturbed_one_is_not(seed):
    rng = random.Random(seed)
    expected, answer = transform_two_ways(rng)
    result = check(answer, expected, "expression")
    assert (result.verdict, result.method) == ("correct", "exact")
    slip = rng.choice(
        ["z^(-300)", "10^(-30)/(z-1)", "(z-2)*(z-3)*(2*z-1)*(z+2)", "exp(-90)*z", "exp(1/z)/10^50"]
    )
    impostor = f"{answer} + {slip}"
    assert_true_witness(check(impostor, expected, "expression"), impostor, expected)


@pytest.mark.parametrize("seed", range(30))
def test_recombined_constants_fill_the_same_space_exactly_when_the_change_is_invertible(seed):
    rng = random.Random(seed)
    pool = ["2^n", "n*2^n", "(-1/2)^n", "1", "cos(pi*n/3)", "sin(pi*n/3)", "sqrt(7)^n"]
    modes = rng.sample(pool, 3)
    change = sympy.Matrix(3, 3, lambda *_: rng.randint(-1, 1))
    expected = " + ".join(f"C{k + 1}*{mode}" for k, mode in enumerate(modes)) + " + 5^n"
    weights = change * sympy.Matrix(sympy.symbols("A B P")) + sympy.Matrix([1, 0, -2])
    answer = " + ".join(f"({w})*{mode}" for w, mode in zip(weights, modes, strict=True)) + " + 5^n"
    verdict = check(answer, expected, "general_solution").verdict
    assert verdict == ("correct" if change.det() else "incorrect")


@pytest.mark.parametrize("seed", SEEDS)
def test_each_rounded_number_is_judged_within_one_unit_of_its_last_digit(seed):
    rng = random.Random(seed)
    numbers = [Fraction(rng.randint(110, 980) * 7 + rng.randint(1, 6), 7000) for _ in range(4)]
    numbers[1], numbers[3] = numbers[1] / 2 + Fraction(1, 11), numbers[3] / 4 + Fraction(8, 11)
    shape, kind = rng.choice([("{}*{}^n - {}*{}^n", "sequence"), ("{}*z/(z-{}) + {}/(z+{})", "expression")])
    expected = shape.format(*(f"({number})" for number in numbers))
    typed = [int(number * 1000) + rng.randint(0, 1) for number in numbers]
    result = check(shape.format(*(f"0.{digits}" for digits in typed)), expected, kind)
    assert (result.verdict, result.method) == ("correct", "rounded")
    spoilt = rng.randrange(4)
    typed[spoilt] = int(numbers[spoilt] * 1000) + rng.choice([-1, 2])
    assert check(shape.format(*(f"0.{digits}" for digits in typed)), expected, kind).verdict == "incorrect"


@pytest.mark.parametrize(
    ("shape", "kind"),
    [
        ("{a}*{p}^n + {b}*n*{p}^n", "sequence"),
        ("{a}*{p}^n*cos({q}*n) + {b}*{p}^n*sin({q}*n)", "sequence"),
        ("{a}*z/(z-{p}) + {b}*z/(z-{p})^2 + 1/(z-{q})", "expression"),
        ("C1*{p}^n + C2*n*{p}^n + {a}*{q}^n", "general_solution"),
    ],
)
@pytest.mark.parametrize("digits", [3, 15])
def test_a_rounded_pole_may_stand_in_several_terms(shape, kind, digits):
    rng = random.Random(digits)
    squares = dict(zip("abpq", rng.sample([7, 11, 13, 17, 19, 23], 4), strict=True))
    expected = shape.format(**{name: f"sqrt({square}/10)" for name, square in squares.items()})
    typed = {name: f"{(square / 10) ** 0.5:#.{digits}g}" for name, square in squares.items()}
    assert check(shape.format(**typed), expected, kind).verdict == "correct"
    typed["p"] = f"{float(typed['p']) + 0.03:#.{digits}g}"
    assert check(shape.format(**typed), expected, kind).verdict == "incorrect"


def test_verdicts_are_the_same_in_threads_and_in_another_process():
    pairs = [sequence_two_ways(random.Random(seed)) for seed in range(12)]
    pairs += [("2^n*exp(1)", "2^n*exp(1) + exp(-900)"), ("a^n", "abs(a)^n"), ("(1/3)^n", "0.333^n")]
    expected, answers = zip(*pairs * 2, strict=True)
    alone = list(map(check, answers, expected))
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(check, answers, expected)) == alone
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        assert list(process.map(check, answers, expected)) == alone
