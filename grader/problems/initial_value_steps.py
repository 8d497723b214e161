"""The two worked solutions of an initial value problem with constant coefficients."""

from collections.abc import Iterator, Mapping

import sympy
from sympy import Expr, S

from grader.notation.plain import plain
from grader.notation.tree import Add, Call, Indexed, Node, Relation, Symbol
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.linear_equations import (
    Roots,
    combination,
    constant_names,
    homogeneous_step,
    particular_steps,
)
from grader.problems.model import Step
from grader.problems.wording import display, inline, joined, of_z, paragraphs, sample, transform_of
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.expansion import expand
from grader.symbolic.modes import Modes
from grader.symbolic.polynomial import power_term
from grader.symbolic.printing import index_tree, linear_combination, negated, product, raised, to_tree, total
from grader.symbolic.reading import read_sequence
from grader.symbolic.recurrence import TransformSolution, continued, natural_modes, particular_modes
from grader.symbolic.sequence import Sequence, Side
from grader.symbolic.transform import Delayed

_Z = Symbol("z")
_MOST_ITERATED = 8


def by_transform(given: Givens, found: TransformSolution, formula: Node) -> tuple[list[Step], Iterator[Step]]:
    """The steps as far as the transform of the solution, and those that invert it."""
    n, y, equation = given.index, found.equation.dependent, found.equation
    name = y if not found.start else "w" if y == "v" else "v"
    own = {shift: Indexed(name, index_tree(symbol(n) + shift)) for shift in equation.coefficients}
    left = linear_combination((c, own[shift]) for shift, c in equation.coefficients.items())
    moved = (
        f"Count from the first initial value: let ${name}[{n}] = {y}[{n}+{found.start}]$."
        if found.start
        else ""
    )
    known = [inline(sample(name, i), to_tree(v)) for i, v in found.values.items() if i >= equation.lowest]
    prepared, steps = Relation((left, found.forcing.tree(n, 0)), ("=",)), []
    if moved or "initial" not in given or plain(prepared) != given.shown("equation"):
        lead = f"For ${n} >= 0$ the equation reads"
        start = f"with {joined(known)}." if known else ""
        steps.append(paragraphs("**Prepare to transform.**", moved, lead, display(prepared), start))
    if rules := [_shift_theorem(found, name, own[shift], shift) for shift in equation.coefficients if shift]:
        steps.append(
            paragraphs("**Transform each term.** The shift theorems bring in the initial values:", *rules)
        )
    forcing = found.forcing_transform
    if found.forcing:
        steps.append(
            paragraphs(
                "From the table, the right-hand side gives",
                display(transform_of(found.forcing.tree(n)), forcing.tree()),
            )
        )
    collected = product([equation.characteristic.tree(offset=equation.lowest), of_z(name)])
    steps.append(
        paragraphs(
            f"**Solve for {inline(of_z(name))}.** Collect its terms on the left:",
            display(collected, total([found.initial_transform.tree(), forcing.tree()])),
            "Divide and simplify:",
            display(of_z(name), found.transform.tree()),
        )
    )

    def inverted() -> Iterator[Step]:
        yield from inversion_steps(found.transform, None, name, n, given.assumptions)
        if found.start:
            rule = f"**The solution.** Undo the shift. For ${n} >= {found.start}$,"
            yield Step(paragraphs(rule, display(sample(y, n), formula)))

    return [Step(step) for step in steps], inverted()


def _shift_theorem(found: TransformSolution, name: str, term: Node, shift: int) -> str:
    main = product([raised(_Z, shift), of_z(name)])
    indices = range(shift) if shift > 0 else range(-1, shift - 1, -1)
    extras = [product([raised(_Z, shift - i), sample(name, i)]) for i in indices]
    numbers = [power_term(-found.values[i] if shift > 0 else found.values[i], _Z, shift - i) for i in indices]
    general = total([main, *(map(negated, extras) if shift > 0 else extras)])
    return display(transform_of(term), general, total([main, *numbers]))


def response_steps(kind: str, name: str, transform: Delayed, response: Sequence, given: Givens) -> Step:
    kept = (
        "the initial values, with no input"
        if kind == "zero_input"
        else "the input, with every initial value $0$"
    )
    rule = (
        f"**{kind.replace('_', '-').capitalize()} response.** Keep only the part of the transform "
        f"that comes from {kept}, and invert it by partial fractions. For ${given.index} >= 0$,"
    )
    forms = [transform.tree()]
    if list(transform.terms) == [S.Zero]:
        forms.append(expand(transform.terms[S.Zero], given.assumptions).tree())
    inverses = (Call("Zinverse", (form,)) for form in forms)
    working = display(sample(name, given.index), *inverses, response.tree(given.index, 0))
    return Step(paragraphs(rule, working), (kind,))


def by_roots(
    given: Givens,
    equation: DifferenceEquation,
    roots: Roots,
    values: Mapping[int, Expr],
    solution: Sequence,
    formula: Node,
) -> Iterator[Step]:
    """From the characteristic roots, by undetermined coefficients. None if the forcing switches late."""
    n, y, order = given.index, equation.dependent, equation.order
    last = max(values, default=-1)
    forcing = read_sequence(equation.forcing, n, given.assumptions, start=last + 1 - equation.highest)
    if forcing.has_symbolic_shift or not order:
        return
    # From this index on, the values are tied by the equation with its forcing in its final form.
    first = max(
        [last + 1 - order, *(p.shift.p + (p.side is Side.IMPULSE) + equation.lowest for p in forcing)]
    )
    steady = forcing.tail(Side.RIGHT)
    particular = particular_modes(equation, steady, given.assumptions)
    modes = natural_modes(roots)
    free = solution.tail(Side.RIGHT) + particular.scaled(S.NegativeOne)
    if first + order - 1 - last > _MOST_ITERATED or not free.weights.keys() <= set(modes):
        return
    names = constant_names(order, given)
    homogeneous = combination(modes, names, n)
    yield homogeneous_step(roots, homogeneous, y, n)
    if steady:
        yield from particular_steps(equation, steady, particular, given, f"{y}_p")
    known = continued(equation, values, first + order - 1)
    if iterated := [inline(sample(y, i), to_tree(value)) for i, value in known.items() if i > last]:
        yield Step(
            "**Iterate.** The right-hand side takes its final form only "
            f"at ${n} = {first - equation.lowest}$, "
            f"so carry the initial values forward: {joined(iterated)}."
        )
    general = total([homogeneous, particular.tree(Symbol(n))])
    conditions = []
    for i in range(first, first + order):
        here = sympy.Integer(i)
        terms = [
            (Modes([(mode, S.One)])(here), Symbol(name)) for mode, name in zip(modes, names, strict=True)
        ]
        conditions.append(
            display(
                sample(y, i), total([linear_combination(terms), to_tree(particular(here))]), to_tree(known[i])
            )
        )
    constants = [
        inline(Symbol(name), to_tree(free.weights.get(mode, S.Zero)))
        for mode, name in zip(modes, names, strict=True)
    ]
    both = [Add((sample(f"{y}_h", n), sample(f"{y}_p", n)))] if steady else []
    yield Step(
        paragraphs(
            "**Fit the constants.** The general solution",
            display(sample(y, n), *both, general),
            "must take the known values:",
            *conditions,
            f"So {joined(constants)}.",
        )
    )
    start = max(0, min(values))
    lead = (
        f"For ${n} >= {start}$,"
        if first <= start
        else f"That holds from ${n} = {first}$ on. With the values before it, for ${n} >= {start}$,"
    )
    yield Step(paragraphs("**The solution.**", lead, display(sample(y, n), formula)))
