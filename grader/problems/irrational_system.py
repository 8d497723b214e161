"""A system whose transfer function is not rational: it has a symbolic delay, or is a known series."""

from contextlib import suppress
from dataclasses import dataclass, field

from sympy import Add, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Node
from grader.problems.answers import behaviour_answers, expression_answer, formula_answer
from grader.problems.confirm import confirm_pair
from grader.problems.givens import Givens
from grader.problems.inversion_steps import inversion_steps
from grader.problems.known_series import (
    read_terms,
    read_transform,
    series_inversion_steps,
    series_transform_steps,
    whole_sequence,
    whole_transform,
)
from grader.problems.model import Answer, Step
from grader.problems.transfer import confirmed_response, irrational_transfer, product_step, signal_names
from grader.problems.wording import display, inline, leading_to, of_z, paragraphs, sample
from grader.symbolic.convert import symbol
from grader.symbolic.inversion import invert, sides_in
from grader.symbolic.printing import product, to_tree, total
from grader.symbolic.reading import read_sequence
from grader.symbolic.region import Region
from grader.symbolic.sequence import STEP, Sequence, Side
from grader.symbolic.stability import Stability
from grader.symbolic.system import System
from grader.symbolic.tables import Pair, bounded_by
from grader.symbolic.transform import z_transform


@dataclass(frozen=True)
class _Parts:
    """The impulse response as a sum: modes, which make a system of their own, and table pairs."""

    modal: System
    pairs: list[Pair]
    formula: Node


@dataclass
class Findings:
    """The answers and steps, gathered as they are found."""

    answers: dict[str, Answer] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)


def irrational_system(given: Givens, region: Region | None, one_sided: bool) -> Findings:
    """With `one_sided`, a given impulse response is taken as 0 before index 0."""
    found = Findings()
    parts: _Parts | None
    if "impulse_response" in given:
        transfer, parts = _from_impulse_response(given, region, one_sided, found)
    else:
        transfer, parts = _from_transfer(given, region, found)
    found.answers["transfer"] = expression_answer(transfer, "Find the transfer function $H(z)$.", "H(z)")
    if parts is not None:
        causal = _is_causal(parts, given)
        found.answers["impulse_response"] = formula_answer(
            parts.formula, bool(causal), "h", given, "the impulse response"
        )
        _judge(parts, causal, given, found)
        with suppress(Unsolvable):
            _respond("step_response", STEP, parts, transfer, given, found)
    if "input" in given and parts is not None:
        signal = read_sequence(given.expr("input"), given.index, given.assumptions, start=0)
        with suppress(Unsolvable):
            _respond("response", signal, parts, transfer, given, found)
    return found


def _from_impulse_response(
    given: Givens, region: Region | None, one_sided: bool, found: Findings
) -> tuple[Node, _Parts]:
    written, assumptions = given.tree("impulse_response"), given.assumptions
    sequence, pairs = read_terms(given.expr("impulse_response"), given, one_sided)
    modal = z_transform(sequence, assumptions)
    whole, converges = bounded_by(pairs, modal.region, assumptions)
    if not converges or not modal.converges:
        raise Unsolvable("The impulse response has no z-transform.")
    transfer = whole_transform(modal, pairs)
    confirm_pair(written, transfer, region or whole, given, one_sided)
    found.steps.extend(series_transform_steps(given, modal, pairs, transfer, "h"))
    return transfer, _parts(sequence, pairs, given)


def _from_transfer(given: Givens, region: Region | None, found: Findings) -> tuple[Node, _Parts | None]:
    transfer, steps = irrational_transfer(given)
    found.steps.extend(
        steps or [Step(paragraphs("The transfer function is", display(of_z("h"), transfer)), ("transfer",))]
    )
    sides = sides_in(region, given.assumptions)
    try:
        terms, pairs = read_transform(transfer, given, sides)
    except Unsolvable:
        if not steps:
            raise
        return transfer, None  # the equation feeds back after a symbolic delay
    parts = _parts(invert(terms, sides, given.assumptions), pairs, given)
    confirm_pair(parts.formula, transfer, region, given)
    if pairs:
        working = series_inversion_steps(given, terms, pairs, region, parts.formula, "h")
    else:
        working = inversion_steps(terms, region, "h", given.index, given.assumptions)
    found.steps.extend(leading_to(("impulse_response", "causal", "stable", "stability"), working))
    return transfer, parts


def _parts(sequence: Sequence, pairs: list[Pair], given: Givens) -> _Parts:
    formula = whole_sequence(sequence, pairs, given)
    return _Parts(System.from_impulse_response(sequence, given.assumptions), pairs, formula)


def _is_causal(parts: _Parts, given: Givens) -> bool | None:
    """None where terms that start early might cancel."""
    if all(pair.is_causal(symbol(given.index), given.assumptions) for pair in parts.pairs):
        return parts.modal.is_causal
    return False if sum(pair.side is Side.LEFT for pair in parts.pairs) == 1 else None


def _judge(parts: _Parts, causal: bool | None, given: Givens, found: Findings) -> None:
    n = given.index
    sums = [parts.modal.stability.bibo, *(pair.is_summable(given.assumptions) for pair in parts.pairs)]
    stable = None if None in sums or sums.count(False) > 1 else all(sums)  # two that diverge might cancel
    found.answers |= behaviour_answers(causal, Stability(stable, "stable" if stable else None))
    if causal is not None:
        verdict = "is $0$" if causal else "is not always $0$"
        reason = f"$h[{n}]$ {verdict} for ${n} < 0$, so the system is {'' if causal else 'not '}causal."
        found.steps.append(Step(f"**Causality.** {reason}", ("causal",)))
    if stable is not None:
        reason = (
            f"A system is BIBO stable just when the sum of $abs(h[{n}])$ over all ${n}$ is finite. Here it "
            f"{'converges, so the system is stable' if stable else 'diverges, so the system is not stable'}."
        )
        found.steps.append(Step(f"**Stability.** {reason}", ("stable", "stability")))


def _respond(
    name: str, signal: Sequence, parts: _Parts, transfer: Node, given: Givens, found: Findings
) -> None:
    """A known series has a closed output only for an input of impulses, each of which gives a copy of it."""
    n, is_step = symbol(given.index), name == "step_response"
    x, y = ("x", "s") if is_step else signal_names(given)
    output = confirmed_response(parts.modal, signal, None if is_step else given.tree("input"), given)
    source = z_transform(signal, given.assumptions).tree()
    product_in_z = product([transfer, source])
    listed = all(piece.side is Side.IMPULSE for piece in signal)
    if not listed and any(pair.side is Side.LEFT for pair in parts.pairs):
        return  # the two regions may not overlap
    names = (name,) if is_step else (name, "response_transform")
    if not is_step:
        prompt = f"Find the transform {inline(of_z(y))} of the output."
        found.answers["response_transform"] = expression_answer(product_in_z, prompt, plain(of_z(y)))
    elif parts.pairs:
        return
    title = "**Step response.**" if is_step else "**Output.**"
    found.steps.append(Step(paragraphs(title, product_step(transfer, signal, x, y, given).text), names))
    if parts.pairs and not listed:
        return
    copies = Add(
        *(
            piece.modes(S.Zero) * pair.sequence.xreplace({n: n - piece.shift})
            for piece in signal
            for pair in parts.pairs
        )
    )
    formula = total([to_tree(copies), output.sequence.tree(given.index)])
    confirm_pair(formula, product_in_z, None, given)
    what = "the step response" if is_step else "the output"
    causal = bool(_is_causal(parts, given)) and signal.vanishes_before(0, given.assumptions)
    found.answers[name] = formula_answer(formula, causal, y, given, what)
    rule = "Invert term by term. By the shift theorem, each power of $z$ only moves a sequence:"
    found.steps.append(Step(paragraphs(rule, display(sample(y, given.index), formula)), (name,)))
