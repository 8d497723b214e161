import csv
import random
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest

from grader.errors import InputError
from grader.files import open_atomically, read_number, read_table, safe_name, write_table

ROWS = [["007", "1, 2, 4"], ["s2", "a;b"]]


def read(tmp_path, text):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode())
    return read_table(path, ["student", "answer"])


@pytest.mark.parametrize(
    "text",
    [
        'student,answer\n007,"1, 2, 4"\ns2,a;b\n',
        'Student;ANSWER\r\n007;1, 2, 4\r\ns2;"a;b"',
        "student\tanswer\n007\t1, 2, 4\ns2\ta;b\n",
        'sep=;\nstudent;answer\n007;1, 2, 4\ns2;"a;b"\n',
        'Homework 1, spring\n\n student , answer \n,\n\'007, "1, 2, 4" \n\ns2,a;b\n',
        'student,answer\n="007","1, 2, 4"\nstudent,answer\ns2,a;b\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text):
    assert [list(row) for row in read(tmp_path, text).rows] == ROWS


def test_an_open_quote_spoils_only_its_own_row(tmp_path):
    rows = read(tmp_path, 'student,answer\ns1,"1, 2\ns2,"3\n4"\ns3,5\n').rows
    assert [(row.line, row[0], row.broken) for row in rows] == [
        (2, "s1", True),
        (3, "s2", False),
        (5, "s3", False),
    ]


def test_a_missing_column_is_named_beside_those_found(tmp_path):
    with pytest.raises(InputError, match=r'table.csv:1: .*student, answer.*"pupil", "answer"'):
        read(tmp_path, "pupil,answer\n1,2\n")


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes about the class"])
    sheet = book.create_sheet()
    for row in (["student", "answer"], [7, 0.5], [12345678901, datetime(2026, 1, 2)], ["s3", "=-2^2"]):
        sheet.append(row)
    sheet["A2"].number_format, sheet["B2"].number_format = "000", "0.000"
    book.save(tmp_path / "t.xlsx")
    rows = read_table(tmp_path / "t.xlsx", ["student"]).rows
    assert [list(row) for row in rows] == [
        ["007", "0.500"],
        ["12345678901", "2026-01-02 00:00:00"],
        ["s3", "=-2^2"],
    ]
    assert [row.computed for row in rows] == [set(), set(), {1}]


def test_a_workbook_cut_short_is_refused(tmp_path):
    openpyxl.Workbook().save(tmp_path / "t.xlsx")
    (tmp_path / "t.xlsx").write_bytes((tmp_path / "t.xlsx").read_bytes()[:900])
    with pytest.raises(InputError, match="cut short"):
        read_table(tmp_path / "t.xlsx")


def test_our_tables_hold_no_formula_and_read_back_unchanged(tmp_path):
    draw = random.Random(1)
    cells = ["".join(draw.choices("=+-@'\",;\t\n|1a(é", k=draw.randint(1, 6))).strip() for _ in range(2000)]
    cells += ['="007"', "-2", "-2^n"]
    write_table(tmp_path / "t.csv", ["student", "answer"], enumerate(cells))
    assert [row[1] for row in read_table(tmp_path / "t.csv", ["student", "answer"]).rows] == cells
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        live = {cell for _, cell in csv.reader(file) if cell.startswith(("=", "+", "-", "@"))}
    assert "-2" in live
    assert all(cell == "-" or read_number(cell) is not None for cell in live)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1,5", Fraction(3, 2)), ("−2", -2), ("3/2", 1.5), (" 3 / 2 ", 1.5), ("1/0", None), ("", None)],
        *[("1,000.50", 1000.5), ("1.000,50", 1000.5), ("1,000,5", None), ("1,00.5", None)],
    ],
)
def test_numbers(text, value):
    assert read_number(text) == value


def test_a_failed_write_leaves_the_earlier_file_and_no_litter(tmp_path):
    (tmp_path / "f").write_text("earlier")
    with pytest.raises(OSError, match="No space") as raised, open_atomically(tmp_path / "f") as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert raised.value.filename == str(tmp_path / "f")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_file_names_stay_in_their_folder_and_apart(tmp_path):
    ids = [
        "../x",
        "..",
        ".",
        "a/b",
        "a\\b",
        "a_b",
        "a b",
        "CON",
        "nul.txt",
        "C:x",
        "a.",
        "é",
        "e\u0301",
        "学" * 300,
        "\0",
    ]
    for student in ids:
        (tmp_path / safe_name(student)).touch(exist_ok=False)
    assert len({path.name.casefold() for path in tmp_path.iterdir()}) == len(ids)
    harmless = ["007", "AB-12", "a.b@example.edu", "学生1"]
    assert [safe_name(name) for name in harmless] == harmless
