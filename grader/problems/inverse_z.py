"""The sequence that has a given z-transform and region of convergence."""

from collections.abc import Iterator

import sympy
from sympy import Expr, S

from grader.notation.plain import plain
from grader.problems.answers import formula_answer, listing, pole_zero_answers
from grader.problems.confirm import (
    confirm_equal,
    confirm_leading_terms,
    confirm_pair,
    confirm_values,
)
from grader.problems.figures import pole_zero_figure, stem_figure
from grader.problems.givens import Givens
from grader.problems.inversion_steps import fraction_steps, inversion_steps
from grader.problems.kind import Given, Kind, Worked
from grader.problems.known_series import (
    read_transform,
    series_inversion_steps,
    starts_at_zero,
    whole_sequence,
)
from grader.problems.long_division import division_working
from grader.problems.model import Answer, Step
from grader.problems.wording import (
    display,
    inline,
    joined,
    leading_to,
    of_z,
    paragraphs,
    region_phrase,
    roots_phrase,
    sample,
)
from grader.symbolic.convert import symbol, to_sympy
from grader.symbolic.expansion import expand
from grader.symbolic.inversion import first_values, invert, region_of, sides_in, without_delays
from grader.symbolic.printing import to_tree
from grader.symbolic.rational import RationalFunction
from grader.symbolic.region import Region
from grader.symbolic.roots import NoClosedForm
from grader.symbolic.scalars import normal
from grader.symbolic.sequence import Sequence, Side
from grader.symbolic.tables import Pair

_VALUES = range(5)
_LONGEST_EXPANSION = 60  # powers of z; more would not fit in an answer


def work(given: Givens) -> Worked:
    n, assumptions = given.index, given.assumptions
    region = Region.from_tree(given.tree("roc")) if "roc" in given else None
    sides = sides_in(region, assumptions)
    terms, pairs = read_transform(given.tree("transform"), given, sides)
    function = None if pairs else terms.function
    divisible = function is not None and bool(function.factors) and function.is_proper
    try:
        sequence = invert(terms, sides, assumptions)
    except NoClosedForm:
        if function is None or region is not None or not divisible:
            raise
        return _by_division_alone(function, given)
    divisible &= not any(piece.side is Side.LEFT for piece in sequence)
    formula = whole_sequence(sequence, pairs, given)
    confirm_pair(formula, given.tree("transform"), region, given)
    causal = starts_at_zero(sequence, pairs, given)
    answers = {"sequence": formula_answer(formula, causal, "x", given)}
    if values := _values(sequence, pairs, function, given):
        confirm_values(values, formula, given)
        answers["values"] = _values_answer(values)
    if function is not None:
        answers |= _rational_answers(function, given)

    def steps(method: str) -> Iterator[Step]:
        wanted = ("sequence",) if divisible else ("sequence", "values")
        if pairs:
            yield from series_inversion_steps(given, terms, pairs, region, formula)
        else:
            *most, last = inversion_steps(terms, region, "x", n, assumptions)
            splitting = (
                _splitting(function, given) if function is not None and "partial_fractions" in answers else []
            )
            if splitting and [delay for delay, _ in without_delays(terms)] == [S.Zero]:
                needed = wanted if most == splitting else ()
                yield from leading_to((*needed, "partial_fractions"), splitting)
                most, splitting = [], []
            yield from leading_to(wanted, most)
            yield Step(last.text, wanted, stem_figure(sequence, "x", n))
            yield from leading_to(("partial_fractions",), splitting)
        if function is not None and divisible:
            yield _division_step(function, values)
        elif "values" in answers:
            yield Step(f"**First values.** Put ${n} = 0, 1, 2, 3, 4$: {_values_phrase(values)}.", ("values",))
        if function and "poles" in answers:
            sentence = (
                "**Poles.** With $X(z)$ in lowest terms, "
                f"{roots_phrase(function.poles(assumptions), 'pole')}."
            )
            yield Step(
                sentence, ("poles",), pole_zero_figure(function, region_of(function, region, assumptions))
            )

    return Worked(answers, lambda: _statement(given, region), steps)


def _splitting(function: RationalFunction, given: Givens) -> list[Step]:
    """A transform that is given in partial fractions is not put together only to be split again."""
    expansion = expand(function, given.assumptions)
    is_split = to_sympy(expansion.tree()) == given.expr("transform")
    return ([] if is_split else list(fraction_steps(function, expansion, "x"))) or [
        Step(paragraphs("No term needs splitting:", display(of_z("x"), expansion.tree())))
    ]


def _by_division_alone(function: RationalFunction, given: Givens) -> Worked:
    """The poles have no closed form, so only the first values can be asked for."""
    values = first_values(function, len(_VALUES))
    confirm_leading_terms(values, given.tree("transform"), given)
    answers = {"values": _values_answer(values)}
    return Worked(answers, lambda: _statement(given, None), lambda method: [_division_step(function, values)])


def _division_step(function: RationalFunction, values: list[Expr]) -> Step:
    rule = (
        "**First values, by long division.** The sequence is right-sided, so its values are the coefficients "
        "of $X(z)$ in powers of $z^(-1)$. Divide, each time by the first term of the denominator:"
    )
    working = division_working(function, ((-i, value) for i, value in enumerate(values)), in_delays=True)
    return Step(paragraphs(rule, working, f"So {_values_phrase(values)}."), ("values",))


def _values(
    sequence: Sequence, pairs: list[Pair], function: RationalFunction | None, given: Givens
) -> list[Expr]:
    """There are none if they depend on a symbolic shift."""
    if function is not None and not any(piece.side is Side.LEFT for piece in sequence):
        return first_values(function, len(_VALUES))
    rows = [[pair.value(symbol(given.index), i, given.assumptions) for pair in pairs] for i in _VALUES]
    if sequence.has_symbolic_shift or any(None in row for row in rows):
        return []
    return [normal(sympy.Add(sequence(i), *row)) for i, row in zip(_VALUES, rows, strict=True)]


def _values_answer(values: list[Expr]) -> Answer:
    return Answer(listing(values), "values", {"first": 0}, "List $x[0], x[1], x[2], x[3], x[4]$.")


def _values_phrase(values: list[Expr]) -> str:
    return joined(inline(sample("x", i), to_tree(value)) for i, value in enumerate(values))


def _rational_answers(function: RationalFunction, given: Givens) -> dict[str, Answer]:
    answers = pole_zero_answers(function, "X(z)", given, ("poles",))
    if len(function.top.terms()) <= _LONGEST_EXPANSION and (
        not function.factors or max(-function.power, function.excess) <= _LONGEST_EXPANSION
    ):
        fractions = expand(function, given.assumptions).tree()
        confirm_equal(fractions, given.tree("transform"), given)
        prompt = "Write $X(z)$ in partial fractions, with one pole or one conjugate pair in each term."
        answers["partial_fractions"] = Answer(
            plain(fractions), "expression", {"form": "partial_fractions"}, prompt, "X(z)"
        )
    return answers


def _statement(given: Givens, region: Region | None) -> str:
    where = "that lies outside every pole" if region is None else region_phrase(region.text)
    return paragraphs(
        f"The sequence $x[{given.index}]$ has the z-transform",
        display(of_z("x"), given.tree("transform")),
        f"with the region of convergence {where}.",
        given.proviso,
    )


KIND = Kind(
    "inverse_z",
    "Find the sequence that has a given z-transform.",
    {
        "transform": Given("formula", "A formula in `z`.", required=True),
        "roc": Given(
            "formula", "The region of convergence, such as `1/2<|z|<2`. Default: outside every pole."
        ),
    },
    answers=("sequence", "partial_fractions", "poles", "values"),
    default_parts=("sequence",),
    work=work,
)
