"""A small homework whose keys are worked out here, without the solver."""

import csv
from fractions import Fraction

from grader.exercises.issued import ISSUED, writing_issued
from grader.exercises.policy import Policy
from grader.exercises.variant import Part, Problem, Student, Variant
from grader.files import write_table
from grader.marking import Submission, mark
from grader.problems.model import Answer, Step

ONE = Fraction(1)


def recurrence(p=2, q=3, a=5, b=7, number=1):
    """Its solution is a*p^n + b*q^n."""
    equation = f"y[n+2] - {p + q}*y[n+1] + {p * q}*y[n] = 0"
    given = {"equation": equation, "initial": f"y[0]={a + b}, y[1]={a * p + b * q}"}
    solution = f"{a}*{p}^n + {b}*{q}^n"
    parts = (
        Part(f"{number}a", "roots", Answer(f"{p}, {q}", "roots", prompt="Find the roots."), ONE),
        Part(
            f"{number}b",
            "solution",
            Answer(solution, "sequence", prompt="Find $y[n]$.", lead="y[n]"),
            2 * ONE,
        ),
    )
    params = {"p": str(p), "q": str(q), "a": str(a), "b": str(b)}
    steps = (Step(f"Fit the weights: $y[n] = {solution}$."),)
    return Problem(
        number, "", "solve", "A recurrence", given, params, f"Solve $${equation}$$", parts, (), steps
    )


def single(key, check, number=2, kind="formula", name="answer", given=None, wrong=(), **options):
    part = Part(str(number), name, Answer(key, check, options), ONE, wrong)
    given = given or {"answer": key, "check": check}
    return Problem(number, "", kind, "", given, {}, "A question.", (part,))


def variant(student="s1", *problems):
    return Variant(
        Student(student, f"Student {student}"), problems or (recurrence(), single("1, 2, 4", "values"))
    )


def key_of(variant):
    return {part.label: part.key.text for part in variant.parts}


def policy(**keys):
    return Policy.model_validate(keys)


def marked(answers, rules=None, overrides=None, homework=None, **submission):
    """The marks of one who gives the key, except for `answers`."""
    homework = homework or variant()
    handed_in = Submission(homework.student.id, key_of(homework) | answers, **submission)
    return mark(homework, handed_in, rules or Policy(), overrides or {})


def issue(folder, variants, title="Homework 1", **rules):
    with writing_issued(folder / ISSUED, title=title, seed="seed", policy=policy(**rules)) as writer:
        for one in variants:
            writer.add_student(one.student, [writer.add_problem(problem) for problem in one.problems])
    return folder


def hand_in(path, answers_by_student):
    rows = [(student, *item) for student, answers in answers_by_student.items() for item in answers.items()]
    write_table(path, ("student", "part", "answer"), rows)
    return path


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
