"""Whether a formula solves a difference equation, and the constants that fit it to initial values."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from grader.errors import Unsolvable
from grader.notation.tidy import tidy
from grader.notation.tree import Indexed, Node, Relation, Symbol, children, map_children, substitute, symbols
from grader.problems.answers import listing, yes_no_answer
from grader.problems.equations import ANY_EQUATION, DEPENDENT, INITIAL, equation_of, initial_of
from grader.problems.givens import Givens
from grader.problems.kind import Given, Kind, Worked
from grader.problems.model import Answer, Step
from grader.problems.wording import display, inline, joined, paragraphs, sample
from grader.symbolic.convert import Impulse, UnitStep, at, symbol, to_sympy
from grader.symbolic.equation import DifferenceEquation, residual
from grader.symbolic.iteration import Iteration
from grader.symbolic.linear import linear_parts
from grader.symbolic.modes import Modes, NoModes
from grader.symbolic.printing import text, to_tree
from grader.symbolic.reading import read_sequence
from grader.symbolic.scalars import factored, is_zero, normal
from grader.symbolic.sequence import Sequence, Side

_TRIED = 8  # indices, after the start and after each step


@dataclass(frozen=True)
class Trial:
    """A candidate put into an equation, from the index `start` on."""

    equation: DifferenceEquation
    candidate: Expr
    start: int
    given: Givens

    @cached_property
    def gap(self) -> Expr:
        """The left side less the right side."""
        n, written = symbol(self.equation.index), residual(self.equation.tree)
        return at(written, {s: at(self.candidate, {n: s.args[0]}) for s in written.atoms(AppliedUndef)})

    @cached_property
    def modes(self) -> Sequence | None:
        try:
            return read_sequence(self.gap, self.equation.index, self.given.assumptions, self.start)
        except NoModes:
            return None

    def sides_at(self, index: int) -> list[Expr]:
        """Both sides, from the candidate's values."""
        n = symbol(self.equation.index)
        values = {self.equation.sample(s): at(self.candidate, {n: index + s}) for s in self.equation.shifts}
        return [normal(at(to_sympy(side), {n: index, **values})) for side in children(self.equation.tree)]

    @cached_property
    def failure(self) -> int | None:
        """An index at which the equation fails. None only where algebra proves that there is none."""
        if self.modes is not None and self.modes.has_symbolic_shift:
            raise Unsolvable("Whether the candidate is a solution depends on a symbolic shift.")
        pieces = self.modes.pieces if self.modes is not None else ()
        reach = _TRIED + sum(2 * len(piece.modes.weights) for piece in pieces)
        starts = {self.start, *(piece.shift.p for piece in pieces)}
        for index in sorted({start + i for start in starts for i in range(reach)}):
            left, right = self.sides_at(index)
            if not is_zero(left - right):
                return index
        proved = is_zero(self.gap) if self.modes is None else not self.modes.tail(Side.RIGHT)
        if not proved:
            raise Unsolvable(
                "The candidate meets the equation at the first indices, but no proof for all was found."
            )
        return None


def work(given: Givens) -> Worked:
    equation, candidate = equation_of(given), _candidate(given)
    y, n = equation.dependent, equation.index
    if equation.inputs:
        raise Unsolvable(
            f"The equation has the sequence {equation.inputs[0]}: write its formula in its place."
        )
    formula = to_sympy(candidate)
    if formula.atoms(AppliedUndef):
        raise Unsolvable(f'"candidate" must be a formula in {n}, with no unknown sequence in it.')
    constants = _constants(candidate, given)
    initial = initial_of(given, equation)
    gated = any(expr.has(UnitStep, Impulse) for expr in (formula, equation.expr))
    if gated and min(initial, default=0) < 0:
        # Such a formula is meant from index 0 on, so the initial values are carried there.
        rows = Iteration(equation, initial, None, given.assumptions).rows(
            max(equation.order - 1, max(initial))
        )
        initial = {
            i: v for i, v in [*initial.items(), *((i, row.value) for i, row in rows.items())] if i >= 0
        }
    start = (
        max(initial) + 1 - equation.highest if initial else 0 if gated else _first_defined(equation, formula)
    )
    trial = Trial(equation, formula, start, given)
    conditions = {index: (at(formula, {symbol(n): index}), value) for index, value in initial.items()}
    missed = (
        [] if constants else [i for i, (found, value) in conditions.items() if not is_zero(found - value)]
    )
    every = (
        f", whatever the value{'s' * (len(constants) > 1)} of {joined(f'${c}$' for c in constants)}"
        if constants
        else ""
    )
    also = ", and the initial values too" if initial and not constants else ""
    question = f"Does this formula satisfy the equation for every ${n} >= {start}${every}{also}?"
    answers = {"satisfies": yes_no_answer(trial.failure is None and not missed, question)}
    fitted = _fitted(conditions, constants)
    if fitted:
        order = ", and list them in that order" if len(constants) > 1 else ""
        prompt = f"Find {joined(f'${c}$' for c in constants)} from the initial values{order}."
        answers["constants"] = Answer(listing(fitted), "values", {}, prompt)

    def statement() -> str:
        starts = (
            f"with the initial values {joined(map(inline, given.trees('initial')))}, and the formula"
            if "initial" in given
            else "and the formula"
        )
        return paragraphs(
            "Consider the difference equation",
            display(equation.tree),
            starts,
            display(sample(y, n), candidate),
            given.proviso,
        )

    def steps(method: str) -> Iterator[Step]:
        yield from _substitution_steps(trial, candidate)
        if fitted:
            lines = (
                display(sample(y, i), to_tree(found), to_tree(value))
                for i, (found, value) in conditions.items()
            )
            values = joined(f"${c} = {text(value)}$" for c, value in zip(constants, fitted, strict=True))
            yield Step(
                paragraphs(
                    "**Fit the initial values.** The formula must give", *lines, f"Solving gives {values}."
                ),
                ("constants",),
            )
        elif conditions and not constants:
            found = joined(
                inline(sample(y, i), to_tree(normal(value))) for i, (value, _) in conditions.items()
            )
            verdict = (
                f"But ${y}[{missed[0]}]$ should be ${text(initial[missed[0]])}$, so it is not the solution."
                if missed
                else "These are the right values."
            )
            yield Step(f"**Initial values.** The formula gives {found}. {verdict}", ("satisfies",))

    return Worked(answers, statement, steps)


def _candidate(given: Givens) -> Node:
    """Without a label such as `y[n] =`."""
    node = given.tree("candidate")
    labelled = (
        isinstance(node, Relation) and node.operators == ("=",) and isinstance(node.operands[0], Indexed)
    )
    return children(node)[1] if labelled else node


def _constants(candidate: Node, given: Givens) -> list[str]:
    """The symbols that only the candidate has, with `C2` before `C10`."""
    taken = (symbols(given.tree(name)) for name in ("equation", "initial", "assume") if name in given)
    names = symbols(candidate).difference({given.index}, *taken)
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))


def _first_defined(equation: DifferenceEquation, formula: Expr) -> int:
    """0, or a little later where the formula or the equation has no value there, as with `1/n`."""
    n = symbol(equation.index)
    for start in range(max(0, -equation.lowest) + 3):
        with suppress(Unsolvable):
            values = {equation.sample(s): at(formula, {n: start + s}) for s in equation.shifts}
            at(residual(equation.tree), {n: start, **values})
            return start
    raise Unsolvable("The candidate, or the equation, is undefined at the first indices.")


def _fitted(conditions: Mapping[int, tuple[Expr, Expr]], constants: list[str]) -> list[Expr]:
    """The one set of constants that meets the conditions; empty if there is none, or more than one."""
    unknowns = list(map(symbol, constants))
    gaps = [normal(found - value).as_numer_denom()[0] for found, value in conditions.values()]
    linear = all(
        linear_parts(gap, lambda e: bool(e.has(*unknowns))).keys() <= {S.One, *unknowns} for gap in gaps
    )
    solutions = sympy.linsolve(gaps, unknowns) if gaps and unknowns and linear else ()
    for solution in solutions:
        if any(value.has(*unknowns) for value in solution):
            break
        values = dict(zip(unknowns, map(normal, solution), strict=True))
        if not all(is_zero(at(found, values) - value) for found, value in conditions.values()):
            raise Unsolvable("The constants could not be confirmed.")
        return list(values.values())
    return []


def _substitution_steps(trial: Trial, candidate: Node) -> Iterator[Step]:
    y, n = trial.equation.dependent, trial.equation.index

    def filled(node: Node) -> Node:
        if isinstance(node, Indexed) and node.name == y:
            return tidy(substitute(candidate, {n: node.index}))
        return map_children(node, filled)

    shifted = [to_tree(trial.equation.sample(s)) for s in trial.equation.shifts if s]
    lines = [display(node, filled(node)) for node in shifted]
    if lines:
        yield Step(
            paragraphs("**Shift the formula** to each argument that the equation has:", *lines),
            ("satisfies",),
        )
    sides = []
    for name, side in zip(("left", "right"), children(trial.equation.tree), strict=True):
        sides += [f"The {name}-hand side is", display(filled(side), _collected(filled(side), trial))]
    if trial.failure is None:
        verdict = f"The two agree for every ${n} >= {trial.start}$, so the formula satisfies the equation."
    else:
        left, right = map(text, trial.sides_at(trial.failure))
        verdict = (
            f"At ${n} = {trial.failure}$ these are ${left}$ and ${right}$, so the formula does not satisfy "
            "the equation."
        )
    yield Step(paragraphs("**Substitute.**", *sides, verdict), ("satisfies",))


def _collected(side: Node, trial: Trial) -> Node:
    expr, n = to_sympy(side), trial.equation.index
    try:
        if expr.has(UnitStep, Impulse):
            return read_sequence(expr, n, trial.given.assumptions, trial.start).tree(n, trial.start)
        return Modes.read(expr, symbol(n)).tree(Symbol(n))
    except NoModes:
        return to_tree(factored(expr))


KIND = Kind(
    "verify_solution",
    "Check a proposed solution by substitution, and fit its constants to initial values.",
    {
        "equation": ANY_EQUATION,
        "candidate": Given(
            "formula", "A formula in the index. Symbols that only it has are free constants.", required=True
        ),
        "initial": INITIAL,
        "dependent": DEPENDENT,
    },
    answers=("satisfies", "constants"),
    default_parts=("satisfies", "constants"),
    work=work,
)
