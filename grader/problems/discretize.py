"""A differential equation becomes a difference equation, by forward differences (Euler's method)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import comb

import sympy
from sympy import S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.scope import CONSTANTS
from grader.notation.tidy import tidy
from grader.notation.tree import (
    Constant,
    Derivative,
    Div,
    Indexed,
    Mul,
    Node,
    Relation,
    Symbol,
    map_children,
    symbols,
    walk,
)
from grader.problems.answers import equation_answer
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Step
from grader.problems.wording import display, inline, joined, paragraphs, sample
from grader.symbolic.convert import at, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation, residual, sides_of
from grader.symbolic.iteration import explicit_rule
from grader.symbolic.printing import product, raised, text, to_tree
from grader.symbolic.scalars import is_zero
from grader.symbolic.system import taps_tree

_HIGHEST_ORDER = 8
# `dy/dt` or `d^2y(t)/dt^2`, with or without the `*` that a template's plain form puts in.
_LEIBNIZ = re.compile(r"d(?:\^([1-9]))?[ *]?([A-Za-z])(?:[(\[]t[)\]])? ?/ ?d\*?t(?(1)\^\1)(?![\w^])")


def work(given: Givens) -> Worked:
    primed, count = _LEIBNIZ.subn(lambda found: found[2] + "'" * int(found[1] or 1), str(given.raw("ode")))
    given = Givens(KIND, {**given.values, "ode": primed}) if count else given
    ode, n, step = _with_own_names(given.tree("ode")), given.index, given.expr("step")
    orders = _signals(ode)
    y = given.word("dependent") or ("y" if orders.get("y") else max(orders, key=lambda name: orders[name]))
    if not orders.get(y):
        raise Unsolvable(f"The equation has no derivative of {y}.")
    variables = map(symbol, ("z", "t", n, *orders))
    if given.assumptions.sign(step) in (0, -1) or step.has(S.ImaginaryUnit, *variables):
        raise Unsolvable(f'"step" must be a positive constant, and not {given.shown("step")}.')
    if n in symbols(ode):
        raise Unsolvable(f"{n} is the index of the samples, so it cannot be a parameter of the equation.")
    replaced = _with_differences(ode, orders, given)
    scaled = sympy.Add(*(term * step ** orders[y] for term in sympy.Add.make_args(residual(replaced))))
    equation = replace(DifferenceEquation.read(replaced, n, y), written=None, expr=sympy.expand_mul(scaled))
    result = equation.standard_tree() if equation.is_linear else explicit_rule(equation) or equation.tree
    _confirm(result, ode, orders, y, given)
    prompt = (
        "Replace each derivative by its forward difference (Euler's method), and write the difference "
        "equation that results."
    )
    answer = equation_answer(result, y, prompt, symbols=[p for p in given.parameters if p not in orders])

    def statement() -> str:
        named = joined(f"${name}[{n}]$" for name in orders)
        return paragraphs(
            "Consider the differential equation",
            display(ode),
            f"in the time $t$, with the step {inline(given.tree('step'))}. Write {named} for the samples "
            f"at {inline(Symbol('t'), to_tree(symbol(n) * step))}.",
            given.proviso,
        )

    def steps(method: str) -> Iterator[Step]:
        derivatives = sorted(
            {d for d in walk(ode) if isinstance(d, Derivative)}, key=lambda d: (d.name != y, d.name, d.order)
        )
        letter = Symbol("T") if step.is_number and "T" not in given.parameters else given.tree("step")
        rules = (display(Relation((d, _difference(d, letter, n)), ("~=",))) for d in derivatives)
        yield Step(
            paragraphs(
                "**Forward differences.** A derivative is approximately the change over the next step, "
                f"divided by the step {inline(letter, given.tree('step'))}:",
                *rules,
            )
        )
        yield Step(
            paragraphs(f"**Substitute,** and take every other term at sample ${n}$:", display(replaced))
        )
        yield Step(
            paragraphs(
                f"**Collect terms.** Multiply by ${text(step ** orders[y])}$ and rearrange:", display(result)
            )
        )

    return Worked({"equation": answer}, statement, steps)


def _with_own_names(ode: Node) -> Node:
    """Beside `i'` the letter `i` is a current, and not the imaginary unit."""
    own = {CONSTANTS[d.name]: d.name for d in walk(ode) if isinstance(d, Derivative) and d.name in CONSTANTS}

    def named(node: Node) -> Node:
        if isinstance(node, Constant) and node.name in own:
            return Symbol(own[node.name])
        return map_children(node, named)

    return named(ode)


def _signals(ode: Node) -> dict[str, int]:
    """The functions of time with their highest derivatives: `x`, `y`, and whatever has a prime or `(t)`."""
    orders: dict[str, int] = {}
    for node in (part for side in sides_of(ode) for part in walk(side)):
        if isinstance(node, Derivative):
            orders[node.name] = max(node.order, orders.get(node.name, 0))
        elif isinstance(node, Symbol) and node.name in ("x", "y"):
            orders.setdefault(node.name, 0)
        elif isinstance(node, Indexed):
            if node.index != Symbol("t") or node.name == "delta":
                raise Unsolvable(
                    f"{plain(node)} cannot be sampled: write a signal as x or x(t), and the step as u(t)."
                )
            if node.name != "u":
                orders.setdefault(node.name, 0)
    if not any(orders.values()):
        raise Unsolvable("The equation has no derivative. Write one as y' or as dy/dt.")
    if max(orders.values()) > _HIGHEST_ORDER:
        raise Unsolvable(f"Derivatives are limited to order {_HIGHEST_ORDER}.")
    return orders


def _difference(derivative: Derivative, step: Node, index: str) -> Node:
    order, rate = derivative.order, 1 / to_sympy(step)
    taps = [(order - i, sympy.Integer((-1) ** i * comb(order, i))) for i in range(order + 1)]
    change = taps_tree(taps, derivative.name, index)
    return product([to_tree(rate**order), change]) if rate.is_Rational else Div(change, raised(step, order))


def _with_differences(node: Node, orders: dict[str, int], given: Givens) -> Node:
    if isinstance(node, Derivative):
        return _difference(node, given.tree("step"), given.index)
    if isinstance(node, Indexed) or (isinstance(node, Symbol) and node.name in orders):
        return sample(node.name, given.index)
    if node == Symbol("t"):
        return to_tree(symbol(given.index) * given.expr("step"))
    changed = map_children(node, lambda child: _with_differences(child, orders, given))
    # `3*y'` with the step 1/2 is `6*(...)`, not `3*2*(...)`.
    return tidy(product(changed.factors)) if isinstance(changed, Mul) else changed


def _confirm(result: Node, ode: Node, orders: dict[str, int], y: str, given: Givens) -> None:
    """The second route goes back: Newton's series gives the later samples from the differences."""
    n, step = symbol(given.index), given.expr("step")

    def named(node: Node) -> Node:
        if isinstance(node, Derivative):
            return Symbol(f"#{node.name}{node.order}")
        if isinstance(node, (Symbol, Indexed)) and node.name in orders:
            return Symbol(f"#{node.name}0")
        return sample("u", given.index) if isinstance(node, Indexed) else map_children(node, named)

    samples = {
        sympy.Function(name)(n + s): sympy.Add(
            *(comb(s, k) * step**k * symbol(f"#{name}{k}") for k in range(s + 1))
        )
        for name, order in orders.items()
        for s in range(order + 1)
    }
    found, wanted = at(residual(result), samples), at(residual(named(ode)), {symbol("t"): n * step})
    # The two may differ by a factor, so long as the highest derivative has no part in it.
    moved = {symbol(f"#{y}{orders[y]}"): symbol("#")}
    if is_zero(found) or not is_zero(found * wanted.xreplace(moved) - wanted * found.xreplace(moved)):
        raise Unsolvable("The difference equation could not be confirmed.")


KIND = Kind(
    "discretize",
    "Turn a differential equation into a difference equation by forward differences.",
    {
        "ode": Given(
            "formula", "A differential equation in the time `t`, such as `y' + a*y = b*x`.", required=True
        ),
        "step": Given("formula", "The time between samples.", required=True),
        "dependent": Given(
            "word", "The unknown function. Default: `y`, or else the one with the highest derivative."
        ),
    },
    answers=("equation",),
    default_parts=("equation",),
    work=work,
)
