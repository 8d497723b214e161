"""The formulas in the worked solutions of the equation and system kinds go through the checker."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from grader import check, solve
from grader.notation import parse
from grader.notation.plain import plain
from grader.notation.tree import Call, Indexed, Relation, map_children, substitute, symbols, walk
from tests.problems.cases import CASES, solved
from tests.problems.test_steps import PROSE, Reader, equations


def names(*kinds):
    # Prose reads a bare `i` as the imaginary unit, and the checker reads `u` as the step.
    return [
        name
        for name, case in CASES.items()
        if case["kind"] in kinds
        and "error" not in case
        and not re.search(r"\bi['[]|'u\[n\+1\] =", str(case["given"]))
    ]


def displayed(step):
    return [parse(formula, PROSE) for formula in re.findall(r"\$\$(.*?)\$\$", step.text)]


def assert_equal(sides, kind, **options):
    for left, right in pairwise(sides):
        known = sorted((symbols(left) | symbols(right)) - {"n", "k"})
        verdict = check(plain(left), plain(right), kind=kind, **{**options, "symbols": known})
        assert verdict.verdict == "correct", (plain(left), plain(right), verdict)


@pytest.mark.parametrize("name", names("classify", "rewrite", "discretize"))
def test_every_equation_shown_is_the_same_equation(name):
    solution = solved(name)
    reference = solution.given.get("equation") or solution.answers["equation"]
    shown = [node for step in solution.steps() for node in displayed(step) if node.operators == ("=",)]
    assert shown or solution.kind == "classify"
    for node in shown:
        assert_equal([node, parse(reference)], "equation", dependent=solution.given.get("dependent"))


@pytest.mark.parametrize("name", names("iterate"))
def test_every_row_of_an_iteration_holds(name):
    solution = solved(name)
    chains = [sides for step in solution.steps() for sides in equations(step.text)]
    values = {}
    for label, *rest in chains:
        if isinstance(label, Indexed) and not symbols(label.index):
            values.setdefault(label, rest[-1])

    def resolved(node):
        return values.get(node) or map_children(node, resolved)

    rows = [sides for sides in chains if not any(symbols(side) & {"n", "k"} for side in sides)]
    assert rows
    for sides in rows:
        assert_equal(list(map(resolved, sides)), "number")


@pytest.mark.parametrize("name", names("verify_solution"))
def test_every_substitution_holds(name):
    solution = solved(name)
    candidate = parse(solution.given["candidate"].rpartition("=")[2])

    def resolved(node):
        if isinstance(node, Indexed) and node.name == "y":
            return substitute(candidate, {"n": node.index})
        return map_children(node, resolved)

    chains = [
        [resolved(side) for side in node.operands[:2]]
        for step in solution.steps()
        for node in displayed(step)
        if isinstance(node, Relation)
    ]
    assert chains
    for sides in chains:
        assert_equal(sides, "sequence", start=1)


@pytest.mark.parametrize("name", names("frequency_response"))
def test_every_formula_of_a_frequency_response_holds(name):
    solution = solved(name)
    source = {key: value for key, value in solution.given.items() if key != "at"}
    transfer = parse(solve("system", **source).answers["transfer"])

    def resolved(node):
        if isinstance(node, Call) and node.name in "HXY":
            return parse("1") if node.name == "X" else substitute(transfer, {"z": node.args[0]})
        return map_children(node, resolved)

    chains = [
        node.operands for step in solution.steps() for node in displayed(step) if isinstance(node, Relation)
    ]
    chains = [sides for sides in chains if not any(isinstance(part, Indexed) for part in walk(sides[0]))]
    chains = [sides for sides in chains if not plain(sides[0]).startswith("lim")]  # the solver confirms it
    assert len(chains) >= 2
    for sides in chains:
        angle = isinstance(sides[0], Call) and sides[0].name == "arg"
        assert_equal(
            list(map(resolved, sides)),
            "expression",
            angle=angle,
            assume=solution.parts["response"].options.get("assume"),
        )


def verified(solution, steps):
    """The number of equalities checked. A relation between input and output is tried on an impulse."""
    system = solution
    if solution.kind == "block_diagram":
        system = solve("system", transfer=solution.answers["transfer"])
    count = 0
    for leads_to, group in groupby(steps, lambda step: step.answers[:1]):
        group = list(group)
        reader = Reader(solution, group)
        reader.start = 0 if solution.kind == "sampling" else "all"
        if solution.kind != "sampling" and leads_to not in (
            ("step_response",),
            ("response",),
            ("response_transform",),
        ):
            if "impulse_response" not in system.answers and solution.kind == "system":
                group = [replace(step, text=re.sub(r"\$\$[^$]*\[[^$]*\$\$", "", step.text)) for step in group]
            reader.meanings |= on_an_impulse(solution, system, reader.n.name)
        elif leads_to == ("step_response",):
            reader.meanings[Call, "X"] = parse("z/(z-1)")
        count += sum(map(reader.verify, group))
    return count


def on_an_impulse(solution, system, n):
    x, y = ("e", "v") if solution.given.get("dependent") == "v" else ("x", "y")
    signals = {
        x: ("1", f"delta[{n}]"),
        y: (system.answers["transfer"], system.answers.get("impulse_response")),
    }
    if solution.given.get("structure") == "direct_form_2":
        inner = solve("block_diagram", b=[1], a=solution.given["a"]).answers["transfer"]
        signals["w"] = (inner, solve("system", transfer=inner).answers["impulse_response"])
    meanings = {(Call, name.upper()): parse(pair[0]) for name, pair in signals.items()}
    return meanings | {(Indexed, name): parse(pair[1]) for name, pair in signals.items() if pair[1]}


@pytest.mark.parametrize("name", names("system", "sampling", "block_diagram"))
def test_every_formula_about_a_system_holds(name):
    solution = solved(name)
    if solution.kind == "system" and "transfer" not in solution.answers:
        assert "no transfer function" in solution.steps()[0].text
        return
    steps = [step for step in solution.steps() if step.answers != ("stable_if",)]
    assert verified(solution, steps)


def test_a_false_step_about_a_system_is_noticed():
    solution = solved("tb-system-005")
    first = solution.steps()[0]
    spoilt = replace(first, text=first.text.replace("(1-(1/2)*z^(-1))*Y", "(1+(1/2)*z^(-1))*Y"))
    assert spoilt != first
    with pytest.raises(AssertionError):
        verified(solution, [spoilt])
