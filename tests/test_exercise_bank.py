"""What the bank promises, beyond what `grader lint` checks: its breadth, and the keys its authors wrote."""

import math
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from grader import check
from grader.discrete.numeric import approximate
from grader.exercises import bank
from grader.exercises.assignment import load_assignment
from grader.exercises.drawing import draw, draw_problem
from grader.exercises.variant import Student
from grader.notation import parse
from grader.problems import KINDS

MANUAL = (Path(__file__).parents[1] / "docs" / "exercise-bank.md").read_text(encoding="utf-8")


def variants(template, count=6):
    """The parameters and the keys of some draws."""
    for student in range(count):
        problem = draw_problem(bank.template(template), "test", str(student))
        yield problem.params, {part.name: part.key.text for part in problem.parts}


def value(text, **at):
    return approximate(parse(text), at).real


def test_the_bank_spans_every_kind_and_level():
    templates = list(bank.catalogue())
    per_kind = Counter(template.kind for template in templates)
    for kind in KINDS:
        assert per_kind[kind] >= 3, f"{kind} needs at least three templates in exercise_bank/{kind}/"
    assert per_kind.keys() == set(KINDS)
    assert len({template.title for template in templates}) == len(templates) > 100
    assert {template.level for template in templates} == {1, 2, 3}
    assert all(template.tags and template.id.startswith(f"{template.kind}/") for template in templates)


def test_the_manual_names_every_ready_assignment_and_only_real_tags():
    assert all(f"`{name}`" in MANUAL for name in bank.ready_assignments())
    named = MANUAL.partition("## Tags")[2].partition("\n## ")[0].split("`")[1::2]
    assert set(named) == {tag for template in bank.catalogue() for tag in template.tags}


@pytest.mark.parametrize("name", bank.ready_assignments())
def test_a_ready_assignment_can_be_issued_and_its_key_earns_the_marks(name):
    variant = draw(load_assignment(bank.ready_assignments()[name]), Student("s001"))
    assert len(variant.problems) >= 6
    assert all(problem.steps for problem in variant.problems)
    for key in (part.key for part in variant.parts):
        assert check(key.text, key.text, kind=key.check, **key.options).verdict == "correct"


@pytest.mark.parametrize(
    ("template", "start", "year"),
    [
        ("solve/compound-interest", "start", lambda y, p: y + y * p["rate"] / 100),
        ("solve/loan-repayment", "loan", lambda y, p: y + y * p["rate"] / 100 - p["payment"]),
        ("solve/repeated-dose", "dose", lambda y, p: y - y * p["lost"] / 100 + p["dose"]),
    ],
)
def test_a_word_problems_key_follows_its_story(template, start, year):
    for params, keys in variants(template):
        numbers = {name: Fraction(text) for name, text in params.items()}
        y = numbers[start]
        for n in range(5):
            assert value(keys["solution"], n=n) == pytest.approx(float(y))
            assert value(keys["model"].partition("=")[2].replace("y[n]", f"({y})")) == pytest.approx(
                year(y, numbers)
            )
            y = year(y, numbers)
        if "limit" in keys:
            assert value(keys["limit"]) == pytest.approx(value(keys["solution"], n=300))


def test_the_natural_and_forced_responses_add_up_to_the_solution():
    for _, keys in variants("solve/natural-and-forced-response"):
        assert check(f"{keys['natural']} + {keys['forced']}", keys["solution"]).verdict == "correct"


def test_the_alias_has_the_same_samples():
    for params, keys in variants("formula/aliasing"):
        rate, tone, alias = int(params["rate"]), int(params["tone"]), int(keys["answer"])
        assert 0 < alias < rate / 2
        assert math.cos(2 * math.pi * tone / rate) == pytest.approx(math.cos(2 * math.pi * alias / rate))


def test_the_period_is_the_least_one():
    for params, keys in variants("formula/period-of-a-sinusoid", 40):
        x = [value(params["wave"], n=n) for n in range(22)]
        assert int(keys["answer"]) == next(m for m in range(1, 20) if x[m : m + 2] == pytest.approx(x[:2]))


def test_the_geometric_sum_is_that_of_its_terms():
    for params, keys in variants("formula/geometric-sum"):
        c, p = Fraction(params["c"]), Fraction(params["p"])
        assert value(keys["answer"]) == pytest.approx(sum(c * p**n for n in range(int(params["m"]), 100)))
