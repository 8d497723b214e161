from fractions import Fraction

import pytest

from grader.diagnosis import carrying
from grader.exercises.variant import WrongAnswer
from grader.marking import findings, mark_from_json, mark_part, mark_to_json
from grader.marking.working import lines_of
from tests.marking.classroom import policy, recurrence, single

HALF = Fraction(1, 2)
# Roots 2 and 4, fitted to y[0] = 12 and y[1] = 31.
CARRIED = {"1a": "2, 4", "1b": "17/2*2^n + 7/2*4^n"}


def last_part(problem, answers, **rules):
    if isinstance(answers, str):
        answers = {problem.parts[-1].label: answers}
    result = mark_part(problem, problem.parts[-1], answers, policy(**rules))
    assert mark_from_json(mark_to_json(result)) == result
    return result


def fail(*arguments, **options):
    raise ZeroDivisionError("planted")


@pytest.mark.parametrize(
    ("answer", "verdict", "score", "needs_person"),
    [
        ("7(3)^k + 10*2^(k-1)", "correct", 2, False),
        ("5*2^n - 7*3^n", "incorrect", 0, False),
        ("5*(2^n", "invalid", 0, True),
        (" \n ", "invalid", 0, False),
    ],
)
def test_all_or_nothing(answer, verdict, score, needs_person):
    result = last_part(recurrence(), answer)
    assert (result.verdict.verdict, result.score, result.needs_person) == (verdict, score, needs_person)


@pytest.mark.parametrize(
    ("check", "answer", "share"),
    [
        ("values", "1, 2, 3", Fraction(2, 3)),
        ("values", "4, 1, 2", 0),
        ("roots", "4, 1, 7", Fraction(2, 3)),
        ("roots", "1, 2, 3, 4, 5, 6", HALF),
    ],
)
def test_entries_earn_credit_only_if_the_assignment_says_so(check, answer, share):
    problem = single("1, 2, 4", check)
    assert last_part(problem, answer).score == 0
    assert last_part(problem, answer, credit={"entries": True}).score == share


def test_wrong_form_earns_its_share_unless_it_is_the_question():
    given = {"transform": "z/((z-2)*(z-3))"}
    problem = single(
        "z/(z-3) - z/(z-2)",
        "expression",
        1,
        "inverse_z",
        "partial_fractions",
        given,
        form="partial_fractions",
    )
    assert (last_part(problem, "z/(z^2-5z+6)").score, last_part(problem, "z/(z^2-5z+6)").basis) == (
        HALF,
        "form",
    )
    assert last_part(problem, "z/(z^2-5z+6)", credit={"wrong_form": "20%"}).score == Fraction(1, 5)
    assert last_part(problem, "z/((z-3)(z-2))").score == 0
    assert last_part(problem, "z/(z^2-5z+7)").score == 0


def test_a_carried_error_earns_credit_and_says_so():
    result = last_part(recurrence(), CARRIED)
    assert (result.verdict.verdict, result.score, result.follows) == ("incorrect", 2, ("1a",))
    assert result.diagnosis == "carried-error"
    assert "1a" in result.message
    assert last_part(recurrence(), CARRIED, credit={"carried": "1/4"}).score == HALF


@pytest.mark.parametrize("roots", ["2, 3", "2, 5", "", "((("])
def test_nothing_is_carried_from_other_roots(roots):
    assert last_part(recurrence(), CARRIED | {"1a": roots}).score == 0


def test_the_authors_price_for_a_wrong_answer_stands():
    wrong = (WrongAnswer("1, 2, 3", "Add $n$, not 1.", "added-one", Fraction(1, 4)),)
    result = last_part(single("1, 2, 4", "values", wrong=wrong), "1;2;3", credit={"entries": True})
    assert (result.score, result.diagnosis, result.message) == (
        Fraction(1, 4),
        "added-one",
        "Add $n$, not 1.",
    )


def test_the_last_line_is_marked_and_the_first_wrong_one_is_found():
    result = last_part(recurrence(), "5*2^n + 7*3^n\n\n= 10*2^(n-1) + 7*3^(n-1)\n= 5*2^n + 7/3*3^n")
    assert (result.score, result.wrong_line) == (0, 1)
    assert last_part(recurrence(), "12^n\n5*2^n + 7*3^n").score == 2


def test_unreadable_last_line_reveals_nothing_of_the_lines_above():
    assert last_part(recurrence(), "12^n\n(((").wrong_line is None


@pytest.mark.parametrize(
    ("answer", "lines"),
    [
        ("a\r\n\r\n = b\n=> c", ["a", "b", "c"]),
        ("2^n -\n3^n", ["2^n - 3^n"]),
        ("2^n\n+ 3^n", ["2^n + 3^n"]),
        ("2^n\n-3^n", ["2^n", "-3^n"]),
        ("y[n] =\n2^n", ["y[n] = 2^n"]),
        ("A = 1, B = 2,\ny[n] = 2^n", ["A = 1, B = 2", "y[n] = 2^n"]),
        ("y[n] = 4^n/2^n =\n2^n", ["y[n] = 4^n/2^n", "2^n"]),
        ("-----\n**Answer**\n2^n", ["-----", "**Answer**", "2^n"]),
    ],
)
def test_lines(answer, lines):
    assert lines_of(answer) == lines


@pytest.mark.parametrize(
    ("answer", "score"),
    [
        ("1\n2\n4", 1),
        ("x[1]=1\nx[2]=2\nx[3]=4", 1),
        ("1\n2\n5", 0),
        ("1, 2,\n4", 1),
        ("1, 2, 4\n1, 2, 5", 0),
        ("1 2 5\n1 2 4", 1),
    ],
)
def test_a_list_may_run_down_the_page(answer, score):
    assert last_part(single("1, 2, 4", "values", first=1), answer).score == score


@pytest.mark.parametrize("broken", ["check", "follows_from"])
def test_our_own_fault_is_logged_and_undecided(broken, monkeypatch, caplog):
    monkeypatch.setattr(findings, broken, fail)
    result = last_part(recurrence(), CARRIED)
    assert (result.verdict.verdict, result.score, result.needs_person) == ("undecided", None, True)
    assert "planted" in caplog.text


def test_a_failed_diagnosis_leaves_the_verdict_unless_credit_hung_on_it(monkeypatch):
    monkeypatch.setattr(findings, "diagnose", fail)
    assert last_part(single("4", "number"), "5").score == 0
    wrong = (WrongAnswer("5", "Off by one.", "one", HALF),)
    assert last_part(single("4", "number", wrong=wrong), "5").score is None


@pytest.mark.parametrize("name", ["Following", "steps_to"])
def test_a_fault_deep_in_following_loses_no_credit(name, monkeypatch):
    carrying._routes_between.cache_clear()
    monkeypatch.setattr(carrying, name, lambda *arguments: {}["bug"])
    assert last_part(recurrence(), CARRIED).score is None


def test_a_foreseen_answer_that_cannot_be_compared_loses_no_credit():
    def score(credit):
        return last_part(single("4", "number", wrong=(WrongAnswer("5+(", "", "one", credit),)), "5").score

    assert (score(HALF), score(0)) == (None, 0)


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("2^n\ncheck: y[0] = 1", "undecided"),
        ("3^n\nI am not sure\n(about this one)", "undecided"),
        ("2^n\nsqrt(4)^n)", "invalid"),
        ("no idea\nsorry about that", "invalid"),
        ("Step 1: 2*2^(n-1)\nTherefore, y[n] = 2^n", "correct"),
    ],
)
def test_words_around_an_answer_do_not_make_it_a_zero(answer, verdict):
    assert last_part(single("2^n", "sequence"), answer).verdict.verdict == verdict


def test_a_faulty_key_is_not_the_students_zero():
    result = last_part(single("417*(2^n", "sequence"), "2^n")
    assert result.score is None
    assert "417" not in result.message
