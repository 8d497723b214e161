import pytest

from grader.exercises.document import read_document
from grader.exercises.lint import lint
from grader.exercises.template import Template

SOUND = """\
kind: z_transform
params:
  a: {from: 2, to: 5}
  c: {from: 1, to: 3}
given:
  sequence: c*a^n
parts: [transform]
"""


def faults(text):
    return [str(fault) for fault in lint(Template(read_document(text, "t.yaml")), 12)]


def test_a_sound_template_and_a_fixed_problem_have_no_faults():
    assert faults(SOUND) == []
    assert faults("kind: z_transform\ngiven: {sequence: 4^n}") == []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("[transform]", "[{name: transform, answer: z/(a-2)}]", "t.yaml:7: with a = 2"),
        (
            "[transform]",
            "[{name: transform, answer: 1/(z^2-a^2), options: {form: factored}}]",
            "fails its own check",
        ),
        ("parts:", "require: [a > c + 9]\nparts:", "t.yaml:7: no values"),
        ("to: 5", "to: 3", "t.yaml:2: too few variants: 6"),
        ("c*a^n", "0*c*a^n", "is always 0"),
        ("c*a^n", "2^n + 0*a*c\nstatement: Take {{ a }} and {{ c }}.", "same key"),
        ("c*a^n", "c*(a/7)^(n+6)", "ugly numbers"),
        ("c*a^n", "c*a^n/floor(a/5)", "most draws cannot be issued"),
        ("c*a^n", "a^n", 't.yaml:4: the parameter "c" is never used'),
        ("parts:", "statement: The base is {{ a }}.\nparts:", "Show c in the statement"),
        ("parts:", "statement: Take ${{ c }}*({{ a }}^n$.\nparts:", "t.yaml:7: the formula"),
        ("[transform]", "[{name: transform, wrong: {answer: c/(1-a/z), message: No.}}]", "never used"),
    ],
)
def test_each_fault_is_found(old, new, fault):
    assert fault in "\n".join(faults(SOUND.replace(old, new)))


@pytest.mark.parametrize(
    ("words", "is_stray"),
    [
        ("Added at $2 each. $$x[n] = 2^n$$", True),
        ("Added at ${{ a }} each, so $x[n]$ grows.", True),
        ("From $2 to $3 each:\n\n  $$x[n] = 2^n$$", True),
        (r"Added at \\$2 each. $$x[n] = 2^n$$", True),
        (r"Added at \$2 or \${{ a }} each. $$x[n] = 2^n$$", False),
        ("Type no `$` in $x[n]$.", False),
        ("From $2 to $3 each.", False),
    ],
)
def test_a_stray_dollar_sign(words, is_stray):
    found = faults(SOUND + "statement: |\n  Take {{ a }} and {{ c }}. " + words)
    assert [fault.startswith("t.yaml:8") and r"write \$" in fault for fault in found] == [True] * is_stray
