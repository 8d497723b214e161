import random
from fractions import Fraction

import numpy
import pytest
from scipy.stats import pearsonr

from grader.marking import Override, Tally, mark
from grader.marking.siblings import Siblings
from grader.marking.signatures import key_signature, signature
from grader.notation import parse
from grader.problems.model import Answer
from tests.marking.classroom import key_of, marked, policy, recurrence, single, variant


def summary_of(work):
    tally = Tally()
    for homework, answers in work:
        tally.add(
            homework,
            mark(homework, None, policy()) if answers is None else marked(answers, homework=homework),
        )
    return tally.summary()


def test_figures_agree_with_scipy():
    rng = random.Random(1)
    abilities = [rng.random() for _ in range(40)]
    right = numpy.array([[rng.random() < ability for _ in range(3)] for ability in abilities])
    work = [
        (variant(f"s{i}"), {label: "" for label, ok in zip(("1a", "1b", "2"), row, strict=True) if not ok})
        for i, row in enumerate(right)
    ]
    summary = summary_of([*work, (variant("absent"), None)])
    points = right * [1, 2, 1]
    totals = points.sum(axis=1)
    assert (summary.mean, summary.median) == pytest.approx((totals.mean(), numpy.median(totals)))
    assert list(summary.distribution) == list(numpy.histogram(totals * 25, range(0, 101, 10))[0])
    for column, part in enumerate(summary.parts):
        assert part.difficulty == pytest.approx(right[:, column].mean())
        assert part.discrimination == pytest.approx(
            pearsonr(points[:, column], totals - points[:, column])[0]
        )


def test_no_figure_is_made_of_nothing():
    assert summary_of([(variant(), None)]).mean is None
    assert [part.discrimination for part in summary_of([(variant(f"s{i}"), {}) for i in range(9)]).parts] == [
        None
    ] * 3


def test_what_needs_a_person():
    tally = Tally()
    tally.add(variant(), marked({"1a": "(((", "1b": ""}, damage={"2": "Cut."}))
    tally.add(variant(), marked({"1a": "((("}, None, {"1a": Override(Fraction(0))}))
    summary = tally.summary()
    assert [mark.label for _, mark in summary.attention] == ["2", "1a"]
    assert summary.parts[2].difficulty == 1  # the undecided answer is no zero


def test_commonest_mistakes():
    answers = [{"1a": "-2, -3"}] * 3 + [{"2": "9, 9, 9"}, {"2": "9;9;18/2"}, {"2": "8, 8, 8"}]
    mistakes = summary_of([(variant(f"s{i}"), one) for i, one in enumerate(answers)]).mistakes
    assert [(m.label, m.count, bool(m.code)) for m in mistakes] == [("1a", 3, True), ("2", 2, False)]
    assert mistakes[0].examples[0][0].id == "s0"


def test_a_weak_variant_and_a_weak_value_are_found():
    whole, shared = Siblings(), Siblings()
    for i in range(40):
        whole.add(recurrence(a=i % 8), f"s{i}", float(i % 8 != 3 and i != 0))
        shared.add(recurrence(p=4 + i % 5, a=i), f"s{i}", float(i % 5 != 0))
    assert [(dict(weak.params)["a"], weak.mean, len(weak.students)) for weak in whole.weak()] == [("3", 0, 5)]
    assert [weak.params for weak in shared.weak()] == [(("p", "4"),)]


def test_equally_hard_variants_are_seldom_listed():
    rng, alarms = random.Random(2), 0
    problems = [recurrence(p=p, a=a) for p in range(4, 8) for a in range(1, 4)]
    for _ in range(300):
        siblings = Siblings()
        for i in range(60):
            siblings.add(rng.choice(problems), f"s{i}", float(rng.random() < 0.7))
        alarms += bool(siblings.weak())
    assert alarms <= 15


@pytest.mark.parametrize(
    ("check", "one", "same", "other"),
    [
        ("sequence", "2*3^n - cos(pi*n)", "6*3^(k-1) - (-1)^k", "2*3^n - 1"),
        ("expression", "z/(z-a)", "1/(1-a/z)", "z/(z+a)"),
        ("expression", "z/(z-4)", "1/(1-4/z)", "z/(z-5)"),
        ("roots", "2, 1+j, 1-j", "1-j, 2, 1+j", "2, 1, 1"),
        ("values", "1, 1/2", "1, 0.5", "1/2, 1"),
        ("roc", "1/2<|z|<3", "3>|z|>0.5", "1/2<|z|<4"),
        ("polynomial", "z^2-5*z+6 = 0", "2*(r-2)*(r-3)", "z^2+5*z+6"),
        ("equation", "y[n] - 2*y[n-1] = x[n]", "2*y[n] = 4*y[n-1] + 2*x[n]", "y[n] + 2*y[n-1] = x[n]"),
        ("general_solution", "C1*2^n + C2*3^n", "A*3^n + B*2^n", "C1*2^n + C2*4^n"),
    ],
)
def test_equal_answers_share_a_signature(check, one, same, other):
    key = Answer(one, check)
    assert key_signature(key) == signature(parse(same), key) != signature(parse(other), key)


def a_class():
    """Thirty students: an intricate problem, four with one number for an answer, and a choice."""
    rng = random.Random(3)
    return [
        variant(
            f"s{i}",
            recurrence(*rng.sample(range(2, 30), 4)),
            *(single(str(rng.randint(2, 9)), "number", number) for number in (2, 3, 4, 5)),
            single(rng.choice(["yes", "no"]), "choice", 6),
        )
        for i in range(30)
    ]


def matches(answers_of_first, homeworks):
    found = summary_of([(homeworks[0], answers_of_first), *((other, {}) for other in homeworks[1:])]).matches
    return [
        (m.student.id, [other.id for other in m.others], [label for label, _ in m.answers]) for m in found
    ]


def test_an_intricate_answer_of_a_classmate_is_listed_however_it_is_written():
    homeworks = a_class()
    rewritten = " + ".join(reversed(key_of(homeworks[7])["1b"].replace("^n", "^k").split(" + ")))
    assert matches({"1b": rewritten}, homeworks) == [("s0", ["s7"], ["1b"])]
    assert matches({"1b": f"{rewritten} + delta[k-40]"}, homeworks) == []


def test_small_answers_are_listed_only_if_several_point_to_one_classmate():
    homeworks = a_class()
    own = key_of(homeworks[0])
    source = next(
        other for other in homeworks if all(key_of(other)[label] != own[label] for label in "23456")
    )
    theirs = key_of(source)
    assert matches({label: theirs[label] for label in "26"}, homeworks) == []
    assert matches({label: theirs[label] for label in "23456"}, homeworks) == [
        ("s0", [source.student.id], list("2345"))
    ]


def test_honest_slips_are_not_listed():
    rng = random.Random(4)
    work = [(one, {label: str(rng.randint(2, 12)) for label in rng.sample("2345", 2)}) for one in a_class()]
    assert summary_of(work).matches == ()
