import re
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from grader.errors import InputError, MissingExtra
from grader.exercises.variant import Part, Problem, Student, Variant
from grader.problems.model import Answer, Figure, Step
from grader.reports import sheets
from grader.reports.pages import points
from grader.reports.pdf import Paper

AWKWARD = 'A <b>"x"</b> #read("f") $y$ *z* ] \\ // @a'
PROBLEM = Problem(
    number=1,
    template="",
    kind="solve",
    title="Rabbits",
    given={},
    params={},
    statement="Solve $$y[n+1] = 2*y[n].$$",
    parts=(
        Part(
            "1a", "solution", Answer("4711*2^n", "sequence", prompt="Find $y[n]$.", lead="y[n]"), Fraction(2)
        ),
        Part("1b", "linear", Answer("nonlinear", "choice"), Fraction(1, 2)),
    ),
    figures=(Figure("stem", {"values": ["1", "2"], "first": 0}, "The input."),),
    steps=(Step("Doubling each time."), Step("$$y[1] = 2$$"), Step("| $n$ | $y[n]$ |\n| 0 | 1 |\n\n- done")),
)
VARIANT = Variant(Student("007", AWKWARD), (PROBLEM,))
OTHER = replace(VARIANT, student=Student("008", "Student Two"))


def test_a_sheet_asks_and_the_key_answers():
    sheet, key = (
        sheets.sheet(VARIANT, "Homework", "Be **neat**.", "8 March"),
        sheets.key([VARIANT], "Homework"),
    )
    for shown in ("Rabbits", "1a", "2.5 points", "8 March", "<strong>neat</strong>", "<math", "<svg"):
        assert shown in sheet
    for secret in ("4711", "nonlinear", "Doubling"):
        assert secret in key
        assert secret not in sheet


def test_pages_keep_text_as_text_and_load_nothing():
    for page in (sheets.sheet(VARIANT, AWKWARD), sheets.key([VARIANT, OTHER], AWKWARD)):
        assert "&lt;b&gt;" in page
        assert not re.search(r'<b>|<script|<link|src=|url\(|@import| style="|href="[^#]', page)


def test_an_instructor_overrides_one_file_and_extends_ours(tmp_path):
    (tmp_path / "style.css").write_text("body { color: teal }", encoding="utf-16")
    (tmp_path / "sheet.html").write_text(
        '{% extends "default/sheet.html" %}{% block footer %}Mine{% endblock %}'
    )
    page = sheets.sheet(VARIANT, "Homework", overrides=tmp_path)
    assert all(text in page for text in ("color: teal", "Mine", "Rabbits"))
    assert "Typing your answers" not in page


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{% if %}", "Expected an expression"),
        ("{{ titel }}", "titel"),
        ("{{ 1 / 0 }}", "division by zero"),
        ("{{ title.__class__.__mro__ }}", "unsafe"),
        ('{% include "../pyproject.toml" %}', "no template"),
    ],
)
def test_a_faulty_override_is_named_with_its_line(tmp_path, text, cause):
    (tmp_path / "sheet.html").write_text("<p>\n" + text)
    with pytest.raises(InputError, match=rf"sheet\.html:2: .*{cause}"):
        sheets.sheet(VARIANT, "Homework", overrides=tmp_path)


def test_an_override_that_lacks_a_macro_is_told_so(tmp_path):
    (tmp_path / "problem.html").write_text("")
    with pytest.raises(InputError, match="'problem'"):
        sheets.sheet(VARIANT, "Homework", overrides=tmp_path)


def test_a_missing_folder_of_overrides_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        sheets.sheet(VARIANT, "Homework", overrides=tmp_path / "absent")


def test_points():
    assert [points(value) for value in (0, 10, Fraction(3, 2), Fraction(2, 3))] == ["0", "10", "1.5", "0.67"]


def pages_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (Poppler) is not installed")
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_printed_sheets_start_on_leaves_of_their_own_and_keep_text_as_text():
    paper = Paper("Homework #1 [", instructions="No #pagebreak() here.")
    first, back, second = pages_of(paper.sheets([VARIANT, OTHER]))
    assert all(text in first for text in (AWKWARD, "Homework #1 [", "No #pagebreak() here."))
    assert not back
    assert "Student Two" in second
    assert "4711" not in first + second
    assert paper.warnings == []


def test_a_whole_class_is_bound_in_order():
    variants = [replace(VARIANT, student=Student(f"s{number:02}")) for number in range(9)]
    pages = pages_of(Paper("Homework").sheets(iter(variants)))
    assert [re.search(r"s\d\d", page)[0] for page in pages[::2]] == [v.student.id for v in variants]
    assert not any(pages[1::2])


def test_the_printed_key_works_an_equal_problem_once():
    first, second = pages_of(Paper("Homework").key([VARIANT, OTHER]))
    assert all(text in first for text in ("4711", "nonlinear", "Doubling"))
    assert all(text in second for text in ("4711", "Worked above, under A"))
    assert "Doubling" not in second


def test_a_drawing_is_on_the_page_of_the_words_that_introduce_it():
    drawn = Step("Look here.", figure=Figure("stem", {"values": ["1", "2"], "first": 0}, "Its caption."))
    variants = [
        replace(OTHER, problems=(replace(PROBLEM, steps=(*[Step("Filler.")] * filler, drawn)),))
        for filler in range(0, 20, 3)
    ]
    pages = pages_of(Paper("Homework").key(variants))
    assert len(pages) > len(variants)
    assert all(("Look here" in page) == ("Its caption" in page) for page in pages)


def test_a_character_that_no_font_has_is_warned_of():
    paper = Paper("Homework")
    paper.sheets([replace(VARIANT, student=Student("s1", name)) for name in ("Ёлка Ωé", "Student \u0378")])
    (warning,) = paper.warnings
    assert 'student "s1"' in warning
    assert "U+0378" in warning


def test_a_faulty_paper_override_is_named(tmp_path):
    (tmp_path / "paper.typ").write_text("#let paper(title, body) = body")
    with pytest.raises(InputError, match=r"paper\.typ: .*handout"):
        Paper("Homework", overrides=tmp_path).sheets([VARIANT])


def test_without_typst_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(MissingExtra, match=r"\[pdf\]"):
        Paper("Homework")
