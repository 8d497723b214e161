"""What the kinds `solve` and `general_solution` share: the characteristic equation and the trial solution."""

from collections.abc import Iterator
from itertools import count

from sympy import S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Add, Call, Indexed, Integer, Node, Relation, Symbol, rational
from grader.problems.answers import roots_answer
from grader.problems.confirm import confirm_roots
from grader.problems.equations import equation_of
from grader.problems.givens import Givens
from grader.problems.kind import Given
from grader.problems.model import Answer, Step
from grader.problems.wording import display, inline, joined, paragraphs, roots_phrase, sample
from grader.symbolic.convert import symbol
from grader.symbolic.equation import DifferenceEquation
from grader.symbolic.first_order import FirstOrder
from grader.symbolic.modes import Mode, Modes
from grader.symbolic.printing import ZERO, product, raised, text, to_tree, total
from grader.symbolic.recurrence import multiplicity
from grader.symbolic.roots import Root, listed, polar

EQUATION = Given(
    "formula", "A linear difference equation, such as `y[n+2] - 5*y[n+1] + 6*y[n] = n`.", required=True
)


Roots = list[tuple[Root, int]]


def read_linear(given: Givens) -> tuple[DifferenceEquation, DifferenceEquation]:
    """The equation as it is given, and with its input in place."""
    written = equation_of(given)
    if not written.is_linear:
        raise Unsolvable(
            f"{plain(written.tree)} is not linear in {written.dependent}, "
            "so it has no solution by these methods. "
            'The kind "iterate" gives its values.'
        )
    return written, written.with_input(given.expr("input")) if "input" in given else written


def unknown_name(given: Givens) -> str:
    """The unknown of the characteristic equation, which must not be one of the problem's own symbols."""
    return next(name for name in ("lambda", "r", "p", "z") if name not in given.parameters)


def characteristic_answers(equation: DifferenceEquation, roots: Roots, given: Givens) -> dict[str, Answer]:
    if not equation.order:
        return {}
    values = listed(roots)
    confirm_roots(values, equation.characteristic, given)
    name = unknown_name(given)
    polynomial = Relation((equation.characteristic.tree(name), ZERO), ("=",))
    return {
        "characteristic": Answer(
            plain(polynomial), "polynomial", {}, f"Write the characteristic equation, in ${name}$."
        ),
        "roots": roots_answer(
            values, "List the roots of the characteristic equation, each as often as it is repeated."
        ),
    }


def characteristic_step(
    equation: DifferenceEquation, roots: Roots, given: Givens, answers: tuple[str, ...] = ()
) -> Step:
    name = unknown_name(given)
    polynomial = equation.characteristic
    factors = [raised(root.factor.tree(name), count) for root, count in roots]
    whole = all(root.factor.is_rational for root, _ in roots) and sum(count for _, count in roots) > 1
    split = [product([to_tree(polynomial.leading), *factors])] if whole else []
    trial = f"{equation.dependent}[{given.index}] = {name}^{given.index}"
    return Step(
        paragraphs(
            f"**Characteristic equation.** Put ${trial}$ in the homogeneous equation, "
            "and divide by the lowest power:",
            display(polynomial.tree(name), *split, ZERO),
            f"So {roots_phrase(listed(roots), 'root')}.",
        ),
        answers,
    )


def constant_names(how_many: int, given: Givens, letter: str = "C") -> list[str]:
    names = (name for i in count(1) if (name := f"{letter}{i}") not in given.parameters)
    return [next(names) for _ in range(how_many)]


def combination(modes: list[Mode], names: list[str], index: str) -> Node:
    """The modes in this order, each with a free constant."""
    return Modes(zip(modes, map(symbol, names), strict=True)).tree(Symbol(index), as_given=True)


def homogeneous_step(
    roots: Roots, formula: Node, name: str, index: str, answers: tuple[str, ...] = ()
) -> Step:
    notes = []
    if any(not root.is_pair for root, _ in roots):
        notes.append(f"Each real root contributes its ${index}$th power.")
    for root, _ in roots:
        if root.is_pair:
            notes.append(
                f"The complex pair with modulus ${text(root.base)}$ and angle "
                f"$±({text(root.angle)})$ gives a cosine and a sine."
            )
    if any(repeats > 1 for _, repeats in roots):
        notes.append(f"Each repeat of a root brings one more factor ${index}$.")
    return Step(
        paragraphs("**Homogeneous solution.**", *notes, display(sample(f"{name}_h", index), formula)), answers
    )


def particular_steps(
    equation: DifferenceEquation,
    forcing: Modes,
    particular: Modes,
    given: Givens,
    name: str,
) -> Iterator[Step]:
    """Undetermined coefficients, for an equation whose right-hand side is these modes."""
    n, own = given.index, sample(name, given.index)
    families = dict.fromkeys(mode._replace(power=0, sine=False) for mode, _ in particular.ordered())
    trial, resonant = [], False
    for family in families:
        repeats = multiplicity(polar(family.base, family.angle), equation.characteristic)
        highest = max(mode.power for mode, _ in particular if mode._replace(power=0, sine=False) == family)
        resonant |= repeats > 0
        for sine in (False, True)[: 1 + (family.angle is not S.Zero)]:
            trial += [family._replace(power=power, sine=sine) for power in range(highest, repeats - 1, -1)]
    names = constant_names(len(trial), given, "A")
    unknown = Modes(zip(trial, map(symbol, names), strict=True))
    left = sum((unknown.advanced(S.Zero + s).scaled(c) for s, c in equation.coefficients.items()), Modes())
    values = [
        inline(Symbol(letter), to_tree(particular.weights.get(mode, S.Zero)))
        for letter, mode in zip(names, trial, strict=True)
    ]
    resonance = (
        f"Part of it solves the homogeneous equation (resonance), so that part takes extra factors of ${n}$."
    )
    yield Step(
        paragraphs(
            f"**Particular solution.** The right-hand side is {inline(forcing.tree(Symbol(n)))}.",
            resonance if resonant else "",
            "Try the same form:" if not resonant else "Try",
            display(own, combination(trial, names, n)),
            "Put this in the equation and collect like terms:",
            display(left.tree(Symbol(n)), forcing.tree(Symbol(n))),
            f"Comparing coefficients gives {joined(values)}, so",
            display(own, particular.tree(Symbol(n))),
        ),
    )


def summation_steps(found: FirstOrder, y: str, n: str, given: Givens) -> Iterator[Step]:
    """The method of the summation factor, for a first-order equation."""
    k = next(letter for letter in "kmi" if letter != n and letter not in given.parameters)
    rest = total([product([to_tree(found.ratio), sample(y, n)]), to_tree(found.drive)])
    following = Indexed(y, Add((Symbol(n), Integer(1))))
    yield Step(
        paragraphs(f"**Solve for the next value.** For ${n} >= {found.first}$,", display(following, rest))
    )
    ratio = text(found.ratio.xreplace({symbol(n): symbol(k)}))
    rule = (
        f"**Multiply the ratios.** The product of ${ratio}$ from ${k} = {found.first}$ to ${n}-1$ "
        "solves the homogeneous equation:"
    )
    yield Step(paragraphs(rule, display(sample("P" if y != "P" else "Q", n), to_tree(found.product))))
    if found.term != 0:
        term = to_tree(found.term.xreplace({symbol(n): symbol(k)}))
        added = Call("sum", (term, Symbol(k), rational(found.first), to_tree(symbol(n) - 1)))
        rule = (
            "**Sum the forcing.** Divided by that product, "
            f"${y}[{n}]$ changes by ${text(found.term)}$ at each step. The changes add up to"
        )
        yield Step(paragraphs(rule, display(added, to_tree(found.total))))
