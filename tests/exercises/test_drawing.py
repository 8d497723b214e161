import json
from collections import Counter
from fractions import Fraction

import pytest

from grader import check
from grader.errors import InputError
from grader.exercises.assignment import read_assignment
from grader.exercises.drawing import Drawer, amend, draw
from grader.exercises.stored import VERSION, variant_from_json, variant_to_json
from grader.exercises.variant import Student

ROOTS = """
  - kind: solve
    params:
      p: {from: 2, to: 6}
      q: [-1, -2, 1/2, 3]
    require: [p != q]
    given:
      equation: y[n+2] - (p+q)*y[n+1] + p*q*y[n] = 0
      initial: y[0]=0, y[1]=p-q
    parts: [roots, solution]
"""
OTHER = "\n  - {kind: z_transform, params: {a: [2, 3, 4]}, given: {sequence: a^n}, parts: [transform]}\n"
CLASS = [Student(f"s{number}") for number in range(12)]


def assignment(problems, seed="spring-term"):
    return read_assignment(f"seed: {seed}\nproblems:{problems}", "hw.yaml")


def drawn(problems, place=0, **keys):
    homework = assignment(problems, **keys)
    return [draw(homework, student).problems[place] for student in CLASS]


def params(problems, place=0, **keys):
    return [problem.params for problem in drawn(problems, place, **keys)]


def own(params, answer="1", more=""):
    return (
        f"\n  - kind: formula\n    params: {params}\n    given: {{answer: '{answer}', check: number}}\n{more}"
    )


def test_each_key_is_the_solution_that_the_template_was_built_from():
    for problem in drawn(ROOTS):
        p, q = problem.params["p"], problem.params["q"]
        assert p != q
        assert [part.label for part in problem.parts] == ["1a", "1b"]
        assert check(problem.parts[1].key.text, f"({p})^n - ({q})^n").verdict == "correct"
        assert (
            not any(fault in problem.given["equation"] for fault in ("+ -", "- -", " 1*", "(", " 0*"))
            or q == "1/2"
        )
        assert problem.steps


def test_draws_are_the_same_in_every_release():
    assert [(values["p"], values["q"]) for values in params(ROOTS)[:4]] == [
        ("5", "3"),
        ("2", "-2"),
        ("4", "-2"),
        ("6", "-2"),
    ]


def test_draws_ignore_position_wording_spacing_and_other_problems():
    reworded = ROOTS.replace("y[0]=0", "y[0] = 0").replace("[roots, solution]", "[solution]")
    reworded += "    title: Other\n    statement: Solve it.\n    points: 7\n"
    assert params(OTHER + reworded, place=1) == params(ROOTS)
    assert params(ROOTS, seed="autumn") != params(ROOTS)


def test_draws_are_even():
    drawer = Drawer(assignment(ROOTS).problems[0], "seed")
    counts = Counter(next(drawer.candidates(str(number))) for number in range(3800))
    assert len(counts) == 19
    assert all(150 < count < 250 for count in counts.values())


def test_a_template_used_twice_gives_two_variants():
    assert all(one != other for one, other in zip(params(OTHER * 2), params(OTHER * 2, 1), strict=True))


def test_a_rare_draw_is_found():
    needle = own("{a: {from: 1, to: 20}, b: {from: 1, to: 60}}", more="    require: [a = 17, b == 3*a]")
    assert params(needle) == [{"a": "17", "b": "51"}] * len(CLASS)


def test_the_search_of_a_huge_range_ends():
    with pytest.raises(InputError, match="tried"):
        drawn(own("{a: {from: 1, to: 99999999999999}}", more=f"    require: [a < 0{' + 0' * 300}]"))


@pytest.mark.parametrize(
    ("spec", "require", "values"),
    [
        ("{from: 0.1, to: 0.3, step: 0.1}", "a > 0", {"0.1", "0.2", "0.3"}),
        ("{from: -1/2, to: 1/2, step: 1/2, except: 0}", "a < 1", {"-1/2", "1/2"}),
        ("{from: 1, to: 6}", "a/3 is integer", {"3", "6"}),
        ("{from: 1, to: 4}", "sqrt(a) is not integer", {"2", "3"}),
        ("{from: 1, to: 6}", "a < 2 or a > 5", {"1", "6"}),
        ("{from: 1, to: 6}", "2 < a <= 4", {"3", "4"}),
        ("{from: 1, to: 6}", "a = 1 or a > 2 and a/2 is integer", {"1", "4", "6"}),
        ("{from: 1, to: 3}", "a!=2", {"1", "3"}),
        ("{from: 0, to: 2}", "1/a > 0", {"1", "2"}),
        ("[pi/6, pi/3, pi/2]", "cos(a) >= 1/2", {"pi/6", "pi/3"}),
    ],
)
def test_ranges_and_conditions(spec, require, values):
    assert {
        found["a"] for found in params(own(f"{{a: {spec}}}", "a", f"    require: ['{require}']"))
    } == values


def test_rows_derived_parameters_and_words():
    spec = "{case: [{r: -2, pest: mice}, {r: 3, pest: black rats}], s: r^2, m: 'max(r, 0)'}"
    problems = drawn(own(spec, "s - r + m", "    statement: Count {{ pest }}."))
    found = {(problem.statement, problem.parts[0].key.text) for problem in problems}
    assert found == {("Count mice.", "6"), ("Count black rats.", "9")}


def test_derived_parameters_cannot_grow_without_bound():
    chain = ", ".join(f"a{n + 1}: a{n}*a{n} + a{n}" for n in range(40))
    with pytest.raises(InputError, match="grows longer"):
        drawn(own(f"{{a0: x, {chain}}}"))


@pytest.mark.parametrize(
    "problem",
    [
        "{kind: solve, given: {equation: 'a*y[n+2] + y[n+1] - 2*y[n] = 0', initial: 'y[0]=1, y[1]=1'}",
        "{kind: classify, given: {equation: 'y[n] + y[n-1] + a*y[n-2] = x[n]'}",
        "{kind: inverse_z, given: {transform: z*(z-2-a)/((z-2)*(z-5))}",
        "{kind: z_transform, given: {sequence: a*2^n}",
        "{kind: z_transform, given: {sequence: 2^n/a}",
    ],
)
def test_degenerate_draws_are_drawn_again(problem):
    assert params(f"\n  - {problem}, params: {{a: [0, 1]}}}}") == [{"a": "1"}] * len(CLASS)


def test_a_cancellation_in_every_draw_is_taken_as_meant():
    problem = "\n  - {kind: inverse_z, given: {transform: z*(z-a)/((z-a)*(z-5))}, params: {a: [2, 3]}}"
    assert {found["a"] for found in params(problem)} == {"2", "3"}


@pytest.mark.parametrize(
    ("parts", "total", "points"),
    [
        ("[roots, solution]", "", [1, 1]),
        ("[roots, solution]", "3", [Fraction(3, 2)] * 2),
        ("[roots, solution]", "0", [0, 0]),
        ("[{name: roots, points: 0.1}, solution]", "", [Fraction(1, 10), 1]),
        ("[{name: roots, points: 1}, solution]", "5", [1, 4]),
        ("[{name: roots, points: 1}, {name: solution, points: 3}]", "8", [2, 6]),
    ],
)
def test_points(parts, total, points):
    homework = assignment(ROOTS.replace("[roots, solution]", parts) + f"    points: {total}")
    assert [part.points for part in draw(homework, CLASS[0]).parts] == points


def test_a_foreseen_wrong_answer_is_left_out_where_it_is_right():
    more = "    parts: [{name: answer, wrong: {answer: 2*a, message: 'Not {{ 2*a }}.', credit: 25%}}]"
    found = {
        (
            problem.params["a"],
            *((wrong.text, wrong.message, wrong.credit) for wrong in problem.parts[0].wrong_answers),
        )
        for problem in drawn(own("{a: [2, 3]}", "a^2", more))
    }
    assert found == {("2",), ("3", ("6", "Not 6.", Fraction(1, 4)))}


FIGURES = """
  - kind: z_transform
    params: {a: [-2]}
    given: {sequence: "a^n*u[n]"}
    statement: See the figure.
    figures:
      - {stem: sequence, from: -1, to: 2}
      - {pole_zero: transform, roc: roc}
      - {frequency: z/(z-1/a)}
"""


def test_figures():
    stem, poles, response = draw(assignment(FIGURES), CLASS[0]).problems[0].figures
    assert (stem.data["first"], stem.data["values"]) == (-1, ["0", "1", "-2", "4"])
    assert (poles.data["poles"], poles.data["zeros"]) == (["-2"], ["0"])
    assert check(poles.data["roc"], "|z|>2", kind="roc").verdict == "correct"
    assert check(response.data["response"], "1/(1 + exp(-j*Omega)/2)", kind="expression").verdict == "correct"


def test_the_method_changes_the_steps_alone():
    one, other = (drawn(f"{ROOTS}    method: {method}")[0] for method in ("transform", "roots"))
    assert one.steps != other.steps
    assert one.parts == other.parts


def test_an_author_can_write_steps_around_the_generated_ones():
    usual = draw(assignment(ROOTS), CLASS[0]).problems[0]
    written = assignment(ROOTS + "    solution: [First., generated, 'So p is {{ p }}.']")
    first, *between, last = draw(written, CLASS[0]).problems[0].steps
    assert (first.text, tuple(between), last.text) == ("First.", usual.steps, f"So p is {usual.params['p']}.")


def test_a_variant_survives_json_and_a_newer_format_is_refused():
    variant = draw(assignment(ROOTS + FIGURES), Student("007", "Zoë", {"email": "zoe@example.org"}))
    data = json.loads(json.dumps(variant_to_json(variant)))
    assert variant_from_json(data) == variant
    with pytest.raises(InputError, match="newer zgrader"):
        variant_from_json(data | {"version": VERSION + 1})
    with pytest.raises(InputError, match="damaged"):
        variant_from_json(data | {"problems": [{}]})


def test_amending_keeps_the_numbers_and_corrects_the_key():
    variant = draw(assignment(own("{a: {from: 10, to: 999}}", "a")), CLASS[0])
    (problem,) = amend(assignment(own("{a: [1, 2]}", "2*a"), seed="other"), variant).problems
    assert int(problem.parts[0].key.text) == 2 * int(variant.problems[0].params["a"])


@pytest.mark.parametrize(
    ("edited", "cause"),
    [
        (ROOTS.replace("y[0]=0", "y[0]=1"), "as its initial"),
        (ROOTS.replace("[roots, solution]", "[solution, roots]"), "the parts roots, solution"),
        (ROOTS + OTHER, "added or removed"),
        (OTHER, "the kind solve"),
    ],
)
def test_amending_refuses_another_question(edited, cause):
    with pytest.raises(InputError, match=cause):
        amend(assignment(edited), draw(assignment(ROOTS), CLASS[0]))
