"""A class of thirty, from `generate` to `grade`, through the commands."""

import csv
import random

import pytest
from click.testing import CliRunner

from grader.cli.main import main
from grader.files import read_table, write_table

HOMEWORK = """\
title: Homework 1
seed: spring-term
problems:
  - use: solve/second-order-distinct-roots
    points: 3
  - kind: solve
    params:
      p: {from: 2, to: 6}
      q: [-1, -2, 1/2, 3]
    require: [p != q]
    given:
      equation: y[n+2] - (p+q)*y[n+1] + p*q*y[n] = 0
      initial: y[0]=0, y[1]=p-q
    parts: [roots, solution]
  - use: classify/order-and-linearity
  - use: iterate/second-order
  - use: z_transform/two-geometric-terms
  - use: inverse_z/distinct-poles
"""


def grader(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--jobs", "1"], catch_exceptions=False)
    assert result.exit_code == 0, result.output


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def spoilt(answer):
    if answer in ("linear", "nonlinear"):
        return {"linear": "nonlinear", "nonlinear": "linear"}[answer]
    return f"{answer} + 1000"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    (folder / "hw1.yaml").write_text(HOMEWORK)
    write_table(folder / "roster.csv", ("student", "name"), ((f"{n:03}", f"Student {n}") for n in range(30)))
    grader("generate", folder / "hw1.yaml", "--roster", folder / "roster.csv", "--out", folder / "hw1")
    return folder


def test_the_key_earns_full_marks(folder):
    grader("grade", folder / "hw1", folder / "hw1" / "key.csv", "--out", folder / "full")
    grades = rows(folder / "full" / "grades.csv")
    assert [grade["student"] for grade in grades] == [f"{n:03}" for n in range(30)]
    assert all(grade["status"] == "graded" and grade["score"] == grade["out_of"] != "0" for grade in grades)


def test_a_spoilt_key_loses_exactly_the_spoilt_parts(folder):
    key = {(row[0], row[1]): row[2] for row in read_table(folder / "hw1" / "key.csv").rows}
    chosen = set(random.Random(1).sample(sorted(key), 80))
    answers = ((*place, spoilt(answer) if place in chosen else answer) for place, answer in key.items())
    write_table(folder / "spoilt.csv", ("student", "part", "answer"), answers)
    grader("grade", folder / "hw1", folder / "spoilt.csv", "--out", folder / "spoilt")
    marks = {(mark["student"], mark["part"]): mark for mark in rows(folder / "spoilt" / "marks.csv")}
    assert marks.keys() == key.keys()
    for place, mark in marks.items():
        expected = ("incorrect", "0") if place in chosen else ("correct", mark["out_of"])
        assert (mark["verdict"], mark["score"]) == expected, mark
