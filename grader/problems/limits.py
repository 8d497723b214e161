"""The initial and final value theorems."""

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.tree import Call, Constant, Div, Integer, Node, Symbol
from grader.problems.confirm import confirm_limits
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.known_series import read_transform
from grader.problems.model import Answer, Step
from grader.problems.wording import display, of_z, paragraphs, roots_phrase, sample
from grader.symbolic.assumptions import Assumptions
from grader.symbolic.convert import at, symbol
from grader.symbolic.inversion import first_values, invert, sides_in
from grader.symbolic.modes import Mode
from grader.symbolic.polynomial import Polynomial
from grader.symbolic.printing import product, text, to_tree
from grader.symbolic.rational import RationalFunction
from grader.symbolic.scalars import normal
from grader.symbolic.sequence import Side
from grader.symbolic.stability import passes_jury
from grader.symbolic.tables import Pair
from grader.symbolic.transform import Delayed

_Z_LESS_ONE = Polynomial([-1, 1])


def work(given: Givens) -> Worked:
    n, assumptions = given.index, given.assumptions
    terms, pairs, is_sum = _read(given)
    if any(not pair.is_causal(symbol(n), assumptions) for pair in pairs) or any(
        assumptions.at_least(delay, sympy.Integer(function.excess)) is False for delay, function in terms
    ):
        raise Unsolvable(
            "The transform grows without bound with z, so its sequence does not start at index 0."
        )
    initial = _initial(terms, pairs, given)
    settles, final = (_total if is_sum else _final)(terms, pairs, assumptions)
    if initial is None and settles is None:
        raise Unsolvable('Both limits depend on the parameters: give their ranges under "assume".')
    confirm_limits(given.tree("transform"), initial, settles, final, given)
    answers = {}
    if initial is not None:
        answers["initial"] = Answer(text(initial), "number", {}, "Find the initial value $x[0]$.", "x[0]")
    if settles is not None:
        prompt = f"Find the final value $lim(x[{n}], {n}, inf)$, or write `none` if there is no finite limit."
        answers["final"] = Answer(text(final) if settles else "none", "number", {}, prompt)

    def statement() -> str:
        lead = f"The sequence $x[{n}]$ is $0$ for ${n} < 0$ and has the z-transform"
        return paragraphs(lead, display(of_z("x"), given.tree("transform")), given.proviso)

    def steps(method: str) -> Iterator[Step]:
        if initial is not None:
            rule = "**Initial value theorem.** As $z$ grows, every term of the sum but the first vanishes:"
            limit = _limit(given.tree("transform"), "z", Constant("inf"))
            yield Step(paragraphs(rule, display(sample("x", 0), limit, to_tree(initial))), ("initial",))
        if settles is not None:
            yield _final_step(given, None if pairs else terms.function, final if settles else None)

    return Worked(answers, statement, steps)


def _read(given: Givens) -> tuple[Delayed, list[Pair], bool]:
    """The terms of the sequence; or, with True, those of its differences, as for `z*exp(1/z)/(z-1)`."""
    transform, sides = given.tree("transform"), sides_in(None, given.assumptions)
    try:
        terms, pairs = read_transform(transform, given, sides)
        return terms.gathered(), pairs, False
    except Unsolvable as error:
        with suppress(Unsolvable):
            terms, pairs = read_transform(
                product([transform, Div(_Z_LESS_ONE.tree(), Symbol("z"))]), given, sides
            )
            if _total(terms, pairs, given.assumptions)[0]:
                return terms.gathered(), pairs, True
        raise error from None


def _total(terms: Delayed, pairs: list[Pair], assumptions: Assumptions) -> tuple[bool | None, Expr]:
    """The sum of the whole sequence, if it is known to converge."""
    if not all(
        [
            *(pair.is_summable(assumptions) for pair in pairs),
            *(_poles_inside(f, assumptions) for _, f in terms),
        ]
    ):
        return None, S.Zero
    values = [
        *(at(pair.transform, {symbol("z"): 1}) for pair in pairs),
        *(function(S.One) for _, function in terms),
    ]
    return True, normal(sympy.Add(*values))


def _initial(terms: Delayed, pairs: list[Pair], given: Givens) -> Expr | None:
    firsts = [pair.value(symbol(given.index), 0, given.assumptions) for pair in pairs]
    if None in firsts:
        return None
    value = sympy.Add(*firsts)
    for delay, function in terms:
        if delay is S.Zero:
            value += first_values(function, 1)[0]
        elif not given.assumptions.at_least(delay, sympy.Integer(function.excess + 1)):
            return None
    return normal(value)


def _final(terms: Delayed, pairs: list[Pair], assumptions: Assumptions) -> tuple[bool | None, Expr]:
    """Whether there is a final value (None if that is not settled), and what it would be."""
    verdicts = {pair.dies_out(assumptions) for pair in pairs}
    value = S.Zero
    for _, function in terms:
        rest = function * RationalFunction.of(_Z_LESS_ONE)
        verdicts.add(_poles_inside(rest, assumptions))
        value += S.Zero if rest.has_pole_of(_Z_LESS_ONE) else rest(S.One)
    if False in verdicts and len(terms.terms) + len(pairs) == 1:
        return False, value
    if False in verdicts and not pairs:
        # The growth of several terms may cancel, as in `n*u[n] - (n-N)*u[n-N]`. Their joint tail tells.
        with suppress(Unsolvable):
            tail = invert(terms, sides_in(None, assumptions), assumptions).tail(Side.RIGHT)
            if all(
                mode == Mode() or assumptions.sign(1 - assumptions.modulus(mode.base)) == 1
                for mode, _ in tail
            ):
                return True, tail.weights.get(Mode(), S.Zero)
    return True if verdicts <= {True} else None, normal(value)


def _poles_inside(function: RationalFunction, assumptions: Assumptions) -> bool | None:
    verdicts = {passes_jury(factor, assumptions) for factor, _ in function.factors}
    return False if False in verdicts else None if None in verdicts else True


def _limit(formula: Node, name: str, place: Node) -> Node:
    return Call("lim", (formula, Symbol(name), place))


def _final_step(given: Givens, function: RationalFunction | None, final: Expr | None) -> Step:
    n = given.index
    scaled = product([_Z_LESS_ONE.tree(), of_z("x")])
    rule = "**Final value theorem.** It holds only if every pole of $(z-1)*X(z)$ lies inside the unit circle."
    sides = [_limit(sample("x", n), n, Constant("inf")), _limit(scaled, "z", Integer(1))]
    if function is not None:
        rest = function * RationalFunction.of(_Z_LESS_ONE)
        sides.append(_limit(rest.tree(), "z", Integer(1)))
        rule = paragraphs(rule, "Here", display(scaled, rest.tree()))
        if all(factor.degree <= 2 for factor, _ in rest.factors):
            rule += f"\n\nand {roots_phrase(rest.poles(given.assumptions), 'pole')}."
        else:
            rule += "\n\n"
    if final is None:
        verdict = "The condition fails, so the sequence grows or keeps oscillating: it has no final value."
        return Step(paragraphs(rule, verdict), ("final",))
    return Step(paragraphs(rule, "The condition holds, so", display(*sides, to_tree(final))), ("final",))


KIND = Kind(
    "limits",
    "Find the initial and final values of a sequence from its transform.",
    {"transform": Given("formula", "The transform of a sequence that starts at index 0.", required=True)},
    answers=("initial", "final"),
    default_parts=("initial", "final"),
    work=work,
)
