"""Values and normal forms against direct evaluation."""

import random
from itertools import islice

import pytest
from flint import acb, fmpq

from grader.discrete.exact import ball
from grader.discrete.numeric import approximate
from grader.discrete.point import Point
from grader.discrete.polynomial import value_at
from grader.discrete.sequence import normal_form
from grader.discrete.work import TooHard, Work
from grader.notation import parse
from tests.checking.direct import value
from tests.checking.test_properties import sequence_two_ways

NUMBERS = ["3/7", "-2", "sqrt(2)-j", "-1+j*sqrt(3)", "pi/5", "j*pi/3", "exp(2*j)", "-sqrt(7)/4"]


@pytest.mark.parametrize(
    "name", ["sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "tanh", "abs", "arg", "conj"]
)
def test_functions_agree_with_mpmath(name):
    for number in NUMBERS:
        text = f"{name}({number})"
        assert approximate(parse(text)) == pytest.approx(complex(value(text)), abs=1e-12)


@pytest.mark.parametrize("exponent", ["3", "-5", "1/2", "-3/2", "1/3", "j", "pi"])
def test_powers_are_principal(exponent):
    for number in NUMBERS:
        text = f"({number})^({exponent})"
        assert approximate(parse(text)) == pytest.approx(complex(value(text)), rel=1e-12)


@pytest.mark.parametrize(
    "zero",
    [
        "cos(pi/5) - (1+sqrt(5))/4",
        "sqrt(6) - sqrt(2)*sqrt(3)",
        "acos(1/2) - pi/3",
        "(1+j)^8 - 16",
        "sin(999*pi)",
    ],
)
def test_identities_of_the_course_need_no_balls(zero):
    work = Work()
    result = work.run(Point(work).value, parse(zero))
    assert not isinstance(result, acb)
    assert result == 0


@pytest.mark.parametrize("seed", range(20))
def test_the_pieces_cover_every_index_once_and_their_modes_give_its_value(seed):
    text = sequence_two_ways(random.Random(seed))[1]
    work, covered = Work(), []

    def compare():
        for piece in normal_form(parse(text), "n", Point(work), None):
            covered.extend(islice(piece.indices(), 30))
            assert piece.modes is not None or piece.length == 1
            for n in islice(piece.indices(), 3 if piece.modes is not None else 0):
                total = sum(ball(value_at(work, w, fmpq(n))) * ball(base) ** n for base, w in piece.modes)
                assert complex(total) == pytest.approx(complex(value(text, n=n)), abs=1e-9)

    work.run(compare)
    assert sorted(n for n in covered if abs(n) <= 20) == list(range(-20, 21))


def test_work_runs_out():
    work = Work(budget=5)
    with pytest.raises(TooHard):
        work.run(Point(work).value, parse("1/2+1/3+1/4+1/5+1/6"))
