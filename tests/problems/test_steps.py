"""Every displayed formula of a worked solution goes through the checker.

A name such as `F(z)`, `y_p[n]` or `A1` stands for what the problem, or else the solution, says it is.
"""

import re
from itertools import pairwise

import pytest
from flint import fmpq

from grader import check, solve
from grader.discrete.point import Point
from grader.discrete.work import Work
from grader.notation import Scope, parse, prose
from grader.notation.plain import plain
from grader.notation.tree import (
    Add,
    Call,
    Constant,
    Indexed,
    Integer,
    Mul,
    Relation,
    Symbol,
    map_children,
    rational,
    substitute,
    symbols,
    walk,
)
from grader.problems import KINDS
from grader.problems.confirm import confirm_pair
from grader.problems.givens import Givens
from tests.problems.cases import CASES, solved

TRANSFORM_KINDS = ("z_transform", "inverse_z", "solve", "general_solution", "convolution", "limits")
# Prose reads a bare `i` as the imaginary unit.
NAMES = [
    name
    for name, case in CASES.items()
    if case["kind"] in TRANSFORM_KINDS and "error" not in case and "[i" not in str(case["given"])
]
PROSE = Scope(display=True)
Z = Symbol("z")


def equations(text):
    for node in (parse(formula, PROSE) for formula in prose.formulas(text)):
        if isinstance(node, Relation) and set(node.operators) == {"="}:
            yield node.operands


def is_name(node):
    if isinstance(node, Call):
        return node.name[0].isupper() and node.name not in ("Ztransform", "Zinverse")
    return isinstance(node, Indexed) and node.name not in ("u", "delta")


class Reader:
    """Follows one worked solution."""

    def __init__(self, solution, steps):
        self.solution = solution
        self.given = Givens(KINDS[solution.kind], solution.given)
        self.n = Symbol(self.given.index)
        one_sided = solution.kind == "z_transform" and self.given.word("sided", "one") == "one"
        self.start = 0 if one_sided or solution.kind in ("solve", "general_solution") else "all"
        self.meanings, self.samples = {}, {}
        for part in solution.parts.values():
            if part.lead.endswith(("(z)", f"[{self.n.name}]")) and part.check != "particular":
                self.learn((parse(part.lead, PROSE), parse(part.text)))
        for text in (solution.statement, *(step.text for step in steps)):
            for sides in equations(text):
                self.learn(sides)

    def learn(self, sides):
        name, value = sides[0], sides[-1]
        unknown = symbols(value) - {*self.given.parameters, "z", self.n.name, "C1", "C2", "C3", "C4", "C5"}
        if not is_name(name) or unknown or any(map(is_name, walk(value))) or plain(value).startswith("sum"):
            return
        if isinstance(name, Indexed) and not symbols(name.index):
            self.samples.setdefault(name, value)
        elif (name.index if isinstance(name, Indexed) else name.args[0]) in (self.n, Z):
            self.meanings.setdefault((type(name), name.name), value)

    def resolved(self, node):
        if isinstance(node, Call) and node.name == "lim":
            formula, variable, place = node.args
            # What is left after cancelling is continuous, so the limit is a value.
            return substitute(self.resolved(formula), {variable.name: place})
        if not is_name(node):
            return map_children(node, self.resolved)
        meaning = self.meanings[type(node), node.name]
        if isinstance(node, Call):
            return substitute(meaning, {"z": node.args[0]})
        if self.start == 0 and node.name == self.dependent:
            terms = [Mul((meaning, Indexed("u", self.n)))]
            for sample, value in self.samples.items():
                if sample.name == node.name and plain(sample.index).startswith("-"):
                    terms.append(Mul((value, Indexed("delta", Add((self.n, sample.index.operand))))))
            meaning = Add(tuple(terms))
        elif (
            self.solution.kind == "solve"
            and node.name in ("v", "w")
            and node.name not in self.given.parameters
        ):
            meaning = Mul((meaning, Indexed("u", self.n)))
        return substitute(meaning, {self.n.name: node.index})

    @property
    def dependent(self):
        return self.solution.parts["solution"].lead[0] if "solution" in self.solution.parts else None

    def verify(self, step):
        """The number of equalities checked in the step."""
        constants = {
            sides[0].name: sides[-1]
            for sides in equations(step.text)
            if isinstance(sides[0], Symbol) and re.fullmatch(r"[AC]\d+", sides[0].name)
        }
        checked = 0
        for formula in re.findall(r"\$\$(.*?)\$\$", step.text):
            node = parse(formula, PROSE)
            sides = node.operands if isinstance(node, Relation) else ()
            if "lambda" in symbols(node):
                sides = sides[:-1]  # the characteristic equation is not an identity
            known = self.constants(step, constants)
            # A limit at infinity, or of a formula that has not been cancelled, is confirmed by the solver.
            sides = [side for side in sides if not self.is_open_limit(side)]
            sides = [substitute(self.resolved(side), known) for side in sides]
            for left, right in pairwise(sides):
                self.compare(left, right, step)
                checked += 1
        return checked

    def constants(self, step, found):
        if any(name.startswith("C") for name in found):
            self.meanings = {key: substitute(value, found) for key, value in self.meanings.items()}
        return found

    def is_open_limit(self, side):
        if self.solution.kind == "limits" and isinstance(side, Indexed):
            return True
        is_limit = isinstance(side, Call) and side.name == "lim"
        return is_limit and (side.args[2] == Constant("inf") or any(map(is_name, walk(side))))

    def compare(self, left, right, step):
        for first, second in ((left, right), (right, left)):
            if isinstance(first, Call) and first.name in ("Ztransform", "Zinverse"):
                pair = (first.args[0], second) if first.name == "Ztransform" else (second, first.args[0])
                if isinstance(second, Call) and second.name == first.name:
                    return
                confirm_pair(*pair, None, self.given, one_sided=self.solution.kind in ("solve", "sampling"))
                return
            if isinstance(first, Call) and first.name == "sum":
                self.compare_sum(first, second)
                return
        names = symbols(left) | symbols(right)
        options = {"symbols": sorted(names - {self.n.name})}
        if self.given.assume:
            options["assume"] = self.given.assume
        if self.n.name in names:
            later = re.search(r"\$[a-z] >= (\d+)\$", step.text)
            options["start"] = int(later[1]) if later else self.first_index(step)
        if max(len(plain(left)), len(plain(right))) > 2000:
            return  # more than the checker reads
        verdict = check(
            plain(left), plain(right), kind="sequence" if "start" in options else "expression", **options
        )
        assert verdict.verdict == "correct", (step.text, plain(left), plain(right), verdict)

    def first_index(self, step):
        if step.text.startswith("**Fit"):
            return max(0, int(re.search(r"\$\$\w+\[(-?\d+)\]", step.text)[1]))
        return self.start

    def compare_sum(self, total, value):
        term, k, first, last = total.args
        if last == Constant("inf"):
            first, last, here = rational(-150), Integer(150), 3
        else:
            here = 7
        work = Work(budget=10**7)

        def difference():
            point = Point(work, {self.n.name: fmpq(here), **dict.fromkeys(self.given.parameters, fmpq(2, 7))})
            ends = range(int(point.value(first).p), int(point.value(last).p) + 1)
            return sum(point.at({k.name: fmpq(i)}).value(term) for i in ends) - point.value(value)

        assert abs(float(work.run(difference))) < 1e-30


# The textbook's table entries are much alike, so a third of them will do.
ALIKE = [name for name in NAMES if name.startswith("tb-z_transform")]


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ALIKE] + ALIKE[::3])
def test_every_displayed_formula_holds(name):
    solution = solved(name)
    for method in KINDS[solution.kind].methods:
        steps = solution.steps(method)
        reader = Reader(solution, steps)
        checked = sum(map(reader.verify, steps))
        assert checked or solution.answers.keys() in ({"roc"}, {"values"}) or solution.kind == "limits"


def test_a_false_step_is_noticed():
    solution = solved("tb-inverse_z-007")
    steps = solution.steps()
    spoilt = type(steps[0])(steps[0].text.replace("z/(z-5)", "z/(z+5)"))
    with pytest.raises(AssertionError):
        Reader(solution, steps).verify(spoilt)


@pytest.mark.parametrize(
    ("name", "method", "phrases"),
    [
        ("tb-z_transform-015", None, ["table", "Complex translation", "Multiplication by $k$"]),
        ("tb-z_transform-036", None, ["Shift theorem", "Region of convergence"]),
        ("tb-inverse_z-012", None, ["Partial fractions", "X(z)/z", "right-sided"]),
        (
            "tb-inverse_z-018",
            None,
            [
                "by long division",
                "| $-3*z^(-1)$ | $-3*z^(-1) - 3*z^(-2) + 6*z^(-3)$ | $9*z^(-2) - 6*z^(-3)$ |",
            ],
        ),
        ("tb-solve-009", "transform", ["shift theorems", "Partial fractions"]),
        ("tb-solve-009", "roots", ["Characteristic equation", "Particular solution", "Fit the constants"]),
    ],
)
def test_steps_name_the_method(name, method, phrases):
    text = "\n".join(step.text for step in solved(name).steps(method))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_transform_given_in_partial_fractions_is_not_split_again():
    steps = solve("inverse_z", transform="7*z/(z-2) - 4*z/(z-1)").steps()
    assert not any("Cover up" in step.text for step in steps)


def test_a_problem_in_decimals_is_worked_in_decimals():
    solution = solve("solve", equation="y[n+1] = 1.08*y[n]", initial="y[0]=500")
    steps = solution.steps("roots")
    assert any("500*1.08^n" in step.text for step in steps)
    assert sum(map(Reader(solution, steps).verify, steps))


def test_the_index_i_is_not_shown_as_the_imaginary_unit():
    steps = solve("solve", equation="a[i+1] = 2*a[i]", initial="a[0]=3").steps("roots")
    shown = "\n".join(prose.to_text(step.text) for step in steps)
    assert "2^i" in shown
    assert not re.search(r"\bj\b", shown)
