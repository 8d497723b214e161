import html
import random
import re

import pytest

from grader.notation import prose


def test_paragraphs_styles_and_lists():
    source = "One **bold** and\n*slanted* `a<b`.\n\nThen:\n- first\n  continued\n- second"
    assert prose.to_html(source) == (
        "<p>One <strong>bold</strong> and <em>slanted</em> <code>a&lt;b</code>.</p> <p>Then:</p> "
        "<ul><li>first continued</li><li>second</li></ul>"
    )
    assert prose.to_text(source) == "One bold and slanted a<b.\n\nThen:\n\n- first continued\n- second"


def test_a_displayed_formula_keeps_the_punctuation_after_it():
    for source in ("So $$y = 2*n$$. Next", "So\n$$y = 2*n.$$\nNext"):
        assert prose.to_text(source) == "So\n\n    y = 2n.\n\nNext"
        assert prose.formulas(source) == ["y = 2*n"]
        assert "<mtext>.</mtext></math>" in prose.to_html(source)


def test_bars_in_a_formula_do_not_split_a_table():
    source = "| $n$ | region |\n|---|---|\n| 1 | $|z|>2$ |\n| 2 |"
    assert prose.to_text(source).splitlines() == [
        "    n   region",
        "    -   -------",
        "    1   |z| > 2",
        "    2",
    ]
    assert prose.to_html(source).count("<td>") == 4


@pytest.mark.parametrize(
    "text", ["It costs $5 and $10.", "2*3*4 and a * b", "|z| > 1 or |z|", "**open", "C:\\dir"]
)
def test_stray_marks_stay_as_they_are(text):
    assert prose.to_text(text) == text


def test_a_formula_that_cannot_be_read_is_shown_as_typed():
    assert prose.to_html("$(<b>$", inline=True) == "<code>(&lt;b&gt;</code>"
    assert prose.to_typst('$("#$') == '#raw("(\\u{22}#")'


def test_escaped_text_is_literal_in_every_rendering():
    rng = random.Random(1)
    pieces = [*'$*|`\\-<>&"#[]a \n', "$$", "**", "- ", "\n\n"]
    for _ in range(2000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 9))).strip()
        escaped = prose.escape(text)
        assert prose.to_text(escaped) == text
        shown = prose.to_html(escaped, inline=True)
        assert "<" not in shown
        assert html.unescape(shown) == text
        assert re.fullmatch(r'(#"([^"\\]|\\u\{\w+\})*")?', prose.to_typst(escaped))
