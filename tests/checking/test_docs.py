"""The examples of the two pages on checking."""

import doctest
import re
from pathlib import Path

import pytest

from grader import check

DOCS = Path(__file__).parents[2] / "docs"


def table_rows(columns):
    for line in (DOCS / "typing-answers.md").read_text(encoding="utf-8").splitlines():
        cells = [cell.replace("\\|", "|") for cell in line.strip("| ").split(" | ")]
        if len(cells) == columns and cells[1].startswith("`"):
            yield cells[0], *(re.findall(r"`([^`]+)`", cell) for cell in cells[1:])


def test_the_guide_has_examples():
    assert len(list(table_rows(3))) > 10
    assert len(list(table_rows(4))) > 5


@pytest.mark.parametrize(("kind", "meant", "spellings"), list(table_rows(3)))
def test_each_spelling_is_accepted(kind, meant, spellings):
    assert [check(typed, meant[0], kind).verdict for typed in spellings] == ["correct"] * len(spellings)


@pytest.mark.parametrize(("kind", "meant", "slip", "cure"), list(table_rows(4)))
def test_each_slip_is_refused_and_its_cure_accepted(kind, meant, slip, cure):
    assert check(slip[0], meant[0], kind).verdict in ("incorrect", "invalid")
    assert check(cure[0], meant[0], kind).verdict == "correct"


def test_python_examples():
    failed, attempted = doctest.testfile(str(DOCS / "checking.md"), module_relative=False, encoding="utf-8")
    assert (failed, bool(attempted)) == (0, True)
