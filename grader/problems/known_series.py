"""Sequences and transforms with terms such as `1/n!` or `exp(1/z)`: reading them, and their steps."""

from collections.abc import Iterator

from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.tree import Call, Node
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.model import Step
from grader.problems.transform_steps import transform_steps
from grader.problems.wording import display, inline, of_z, paragraphs, sample, transform_of
from grader.symbolic.convert import Impulse, UnitStep, holds, symbol, to_sympy
from grader.symbolic.inverse_tables import inverse_pairs, split_transform
from grader.symbolic.inversion import Sides
from grader.symbolic.modes import NoModes
from grader.symbolic.printing import to_tree, total
from grader.symbolic.rational import RationalFunction
from grader.symbolic.reading import pieces_of, stretches
from grader.symbolic.region import Region
from grader.symbolic.sequence import Piece, Sequence, Side
from grader.symbolic.tables import Pair, split_kernels, table_pair
from grader.symbolic.transform import Delayed, Transform, delay_of


def read_terms(formula: Expr, given: Givens, one_sided: bool) -> tuple[Sequence, list[Pair]]:
    """The part that is made of modes, and table pairs for the rest."""
    n, assumptions = symbol(given.index), given.assumptions
    pieces: list[Piece] = []
    pairs = []
    for stretch in stretches(formula, n, assumptions, 0 if one_sided else None):
        try:
            pieces += pieces_of(stretch, n)
        except NoModes:
            for kernel, modes in split_kernels(stretch.formula, n).items():
                if kernel is S.One:
                    pieces += pieces_of(stretch._replace(formula=modes), n)
                else:
                    pairs.append(table_pair(kernel, stretch._replace(formula=modes), n, assumptions))
    return Sequence(pieces), pairs


def read_transform(transform: Node, given: Givens, sides: Sides) -> tuple[Delayed, list[Pair]]:
    """The rational terms of a transform with their delays, and table pairs for the rest."""
    if (whole := RationalFunction.from_tree(transform)) is not None:
        return Delayed([(S.Zero, whole)]), []
    n, expr = symbol(given.index), in_z(transform, "transform", given)
    terms = []
    pairs: list[Pair] = []
    for part, function in split_transform(expr).items():
        if (delay := delay_of(part)) is not None:
            terms.append((delay, function))
        elif function:
            pairs += inverse_pairs(part, function, n, sides, given.assumptions)
    return Delayed(terms), pairs


def in_z(formula: Node, name: str, given: Givens) -> Expr:
    """The given of this name, refused unless it is a formula in z."""
    n, expr = symbol(given.index), to_sympy(formula)
    if holds(expr, lambda part: part == n or isinstance(part, (AppliedUndef, UnitStep, Impulse))):
        raise Unsolvable(f'"{name}" must be a formula in z, with no sequence and no {n} in it.')
    return expr


def whole_sequence(rest: Sequence, pairs: list[Pair], given: Givens) -> Node:
    return total([*(to_tree(pair.sequence) for pair in pairs), rest.tree(given.index)])


def whole_transform(rest: Transform, pairs: list[Pair]) -> Node:
    return total([*(to_tree(pair.transform) for pair in pairs), rest.tree()])


def starts_at_zero(rest: Sequence, pairs: list[Pair], given: Givens) -> bool:
    """Whether the sum is known to be 0 before index 0."""
    n, assumptions = symbol(given.index), given.assumptions
    return rest.vanishes_before(0, assumptions) and all(pair.is_causal(n, assumptions) for pair in pairs)


def series_transform_steps(
    given: Givens, transform: Transform, pairs: list[Pair], formula: Node, name: str = "x"
) -> Iterator[Step]:
    for pair in pairs:
        rule = f"**A known series.** The sum that defines the transform is {pair.series}:"
        yield Step(paragraphs(rule, display(transform_of(to_tree(pair.sequence)), to_tree(pair.transform))))
    if transform.sequence:
        rest = transform.sequence.tree(given.index)
        yield Step(f"The other terms are {inline(sample('f', given.index), rest)}.")
        yield from transform_steps(transform.sequence, "f", given.index, given.assumptions)
    yield Step(paragraphs("So", display(of_z(name), formula)))


def series_inversion_steps(
    given: Givens, terms: Delayed, pairs: list[Pair], region: Region | None, formula: Node, name: str = "x"
) -> Iterator[Step]:
    for pair in pairs:
        powers = "1/z" if pair.side is Side.RIGHT else "z"
        rule = (
            f"**A known series.** Expand in powers of ${powers}$ by {pair.series}, "
            f"and read off the coefficient of $z^(-{given.index})$:"
        )
        yield Step(
            paragraphs(rule, display(Call("Zinverse", (to_tree(pair.transform),)), to_tree(pair.sequence)))
        )
    if terms.terms:
        yield Step(f"The other terms are {inline(of_z('g'), terms.tree())}.")
        yield from inversion_steps(terms, region, "g", given.index, given.assumptions)
    yield Step(paragraphs("So", display(sample(name, given.index), formula)))
