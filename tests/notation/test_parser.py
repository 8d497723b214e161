"""Authors' text, in an open scope. Students' text is covered by the checker's tables."""

import pytest

from grader.errors import NotationError
from grader.notation import Scope, caret, parse


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("y(n+1) + 2y(n) = 2n(n+1)", "y[n+1] + 2*y[n] = 2*n*(n+1)"),
        ("y_{n-1} = a y_n", "y[n-1] = a*y[n]"),
        ("y(0)=1; y(1)=2", "y[0]=1, y[1]=2"),
        ("az/(z-a)^2", "a*z/(z-a)^2"),
        ("n2^n + A2^n", "n*2^n + A*2^n"),
        ("sin ak u[k]", "sin(a*k)*u[k]"),
        ("2^nu[n]", "2^n*u[n]"),
        ("d[n-1]", "delta[n-1]"),
        ("cos^2 x + tan^-1(3)", "cos(x)^2 + atan(3)"),
        ("1/2n", "(1/2)*n"),
        ("-2^n", "-(2^n)"),
        ("2^3^n", "2^(3^n)"),
        ("ω₀ + C_1", "omega0 + C1"),
        ("y[n] = 0,5 y[n-1]", "y[n] = 0.5*y[n-1]"),
    ],
)
def test_two_spellings_give_one_tree(typed, meant):
    assert parse(typed) == parse(meant)


def test_the_problems_own_names_win():
    assert parse("rate*e", Scope(frozenset({"rate", "e"}))) != parse("rate*E")
    assert parse("y[n] = d[n]") != parse("y[n] = delta[n]")


@pytest.mark.parametrize(
    ("typed", "under"),
    [("2*(n+1", "("), ("2ⁿ + # 1", "#"), (r"\frac{1}{2} + ?", "?"), ("1    +   2)", ")"), ("foobar(n)", "f")],
)
def test_positions_are_those_of_the_typed_text(typed, under):
    with pytest.raises(NotationError) as error:
        parse(typed)
    assert typed[error.value.position] == under
    assert f"position {error.value.position + 1}" in error.value.message


def test_the_caret_allows_for_wide_characters_and_long_lines():
    assert caret("３＊？", 2).splitlines() == ["３＊？", "    ^"]
    line, mark = caret("x" * 500 + "?" + "x" * 500, 500).splitlines()
    assert line[mark.index("^")] == "?"


def test_a_hundred_brackets_are_allowed_and_no_more():
    assert parse("(" * 100 + "n" + ")" * 100) == parse("n")
    with pytest.raises(NotationError, match="100 brackets"):
        parse("(" * 101 + "n" + ")" * 101)
