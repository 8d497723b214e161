import pytest

from grader.errors import GraderError
from grader.exercises.values import Value
from grader.exercises.wording import worded
from grader.notation import parse

FORMULAS = {"p": "-2", "q": "1/2", "one": "1", "r": "0.05", "s": "a + 1"}
CONTEXT = {
    **{name: Value.of(parse(text)) for name, text in FORMULAS.items()},
    "pest": Value("*mice* for $5"),
    "given": {"initial": Value.of(parse("y[0]=1, y[1]=2"))},
}


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("$z - {{ p }}$", "z + 2"),
        ("${{ p }}^n$", "(-2)^n"),
        ("$z^{{ q }}$", "z^(1/2)"),
        ("$$y[n] + {{ one }}y[n-{{ one }}] + {{ p + 2 }}*x[n]$$", "y[n] + y[n-1]"),
        ("$2{{ s }}$", "2*(a + 1)"),
        ("${{ p }}(z - 1)$", "-2*(z - 1)"),
        ("$p = {{ p }}$", "p = -2"),
        ("${{ given.initial }}$", "y[0]=1, y[1]=2"),
        ("{{ -p^2 }}", "-4"),
        ("{{ (-q)**-2 + 2^3^2 }}", "516"),
        ("{{ q/3 }}", "1/6"),
    ],
)
def test_values_go_into_formulas_as_values(text, formula):
    assert parse(worded(text, CONTEXT).strip("$")) == parse(formula)


@pytest.mark.parametrize(
    ("text", "prose"),
    [
        ("{{ 100*r }}% and {{ 1 + r }}", "5% and 1.05"),
        ("{{ (2/3) | decimal(2) }} {{ q | decimal }} {{ q | decimal(0) }}", "0.67 0.5 1"),
        ("{{ pest }}", r"\*mice\* for \$5"),
        ("{% if p < 0 and q == 1/2 %}yes{% else %}no{% endif %}", "yes"),
        ("{% if p in [1, -2] %}in{% endif %}", "in"),
        ("{% set t = p**2 %}{{ t }} {{ p | abs }} {{ 7 % 4 }}", "4 2 3"),
        ("{% for k in range(one, 4) %}{{ k }}{% if not loop.last %}, {% endif %}{% endfor %}", "1, 2, 3"),
        (r"\${{ one }} or \$2", r"\$1 or \$2"),
    ],
)
def test_words_and_arithmetic(text, prose):
    assert worded(text, CONTEXT) == prose


@pytest.mark.parametrize(
    "text",
    [
        "{{ p.__class__ }}",
        "{{ p['value'] }}",
        "{{ given.items() }}",
        "{{ range.__globals__ }}",
        "{{ self }}",
        "{{ lipsum }}",
        "{{ p | attr('value') }}",
        "{% include 'base.html' %}",
        "{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}",
        "{{ 'a' * 10**10 }}",
        "{{ '%999999999d' % 1 }}",
        "{{ 'a' | center(999999999) }}",
        "{% set a = 'aa' ~ 'aa' %}",
        "{% for k in range(10**12) %}{% endfor %}",
        "{% for a in range(150) %}{% for b in range(150) %}{% endfor %}{% endfor %}",
        "{% set a = s %}" + "{% set a = a*a + a %}" * 60,
        "{% for k in range(150) %}" + "x" * 1000 + "{% endfor %}",
        "{{ " + "(" * 3000 + "1" + ")" * 3000 + " }}",
        "{{ " + "9" * 9000 + " }}",
        "{{ 1 // 0 }}",
        "{{ 1e999 }}",
        "{{ pest + 1 }}",
    ],
    ids=lambda text: text[:30],
)
def test_text_reaches_no_object_or_file_and_is_bounded(text):
    with pytest.raises(GraderError):
        worded(text, CONTEXT)


def test_a_huge_power_is_left_unworked():
    assert parse(worded("{{ 9**(9**3) }}", CONTEXT).strip("$")) == parse("9^729")
