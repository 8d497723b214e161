import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader import check
from grader.checking import KINDS
from tests.checking.fuzz import QUESTIONS, run

ONE_OF_EACH = list({question[2]: question[1:] for question in reversed(QUESTIONS)}.values())


def test_every_kind_is_fuzzed():
    assert {kind for _, kind, _ in ONE_OF_EACH} == set(KINDS)


@pytest.mark.parametrize("first", range(0, 2000, 500))
def test_damaged_answers_and_random_formulas_get_a_verdict(first):
    for seed in range(first, first + 500):
        run(seed)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text(max_size=30), st.sampled_from(ONE_OF_EACH))
def test_any_text_gets_a_verdict(text, question):
    expected, kind, options = question
    assert check(text, expected, kind, **options).reason != "failed"
