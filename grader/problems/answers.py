"""Answers that several kinds share."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Expr

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Node
from grader.problems.confirm import confirm_roots
from grader.problems.givens import Givens
from grader.problems.model import Answer
from grader.symbolic.printing import text
from grader.symbolic.rational import RationalFunction
from grader.symbolic.sequence import Sequence
from grader.symbolic.stability import Stability


def sequence_answer(sequence: Sequence, name: str, given: Givens, what: str = "") -> Answer:
    """A sequence on all the integers. `what` names it in the prompt: "the impulse response"."""
    causal = sequence.vanishes_before(0, given.assumptions)
    return formula_answer(sequence.tree(given.index), causal, name, given, what)


def formula_answer(formula: Node, causal: bool, name: str, given: Givens, what: str = "") -> Answer:
    """One that is 0 before index 0 is asked for from 0 on, unless the problem gives a region."""
    n = given.index
    from_zero = causal and "roc" not in given
    extent = f"for ${n} >= 0$" if from_zero else f"for all ${n}$"
    prompt = f"Find {what + ' ' if what else ''}${name}[{n}]$ {extent}."
    return Answer(plain(formula), "sequence", {"start": 0 if from_zero else "all"}, prompt, f"{name}[{n}]")


def listing(values: Iterable[Expr]) -> str:
    return ", ".join(map(text, values)) or "none"


def roots_answer(roots: Iterable[Expr], prompt: str) -> Answer:
    return Answer(listing(roots), "roots", {}, prompt)


def expression_answer(formula: Node, prompt: str, lead: str = "") -> Answer:
    return Answer(plain(formula), "expression", {}, prompt, lead)


def equation_answer(equation: Node, dependent: str, prompt: str, **options: Any) -> Answer:
    return Answer(plain(equation), "equation", {"dependent": dependent, **options}, prompt)


def choice_answer(labels: tuple[str, ...], right: str, question: str) -> Answer:
    *most, last = (f"`{label}`" for label in labels)
    return Answer(
        right, "choice", {"choices": list(labels)}, f"{question} Answer {', '.join(most)} or {last}."
    )


def yes_no_answer(is_so: bool, question: str, about: str = "") -> Answer:
    """`about` is the property in question, so that `unstable` can stand for `no`."""
    answer = choice_answer(("yes", "no"), "yes" if is_so else "no", question)
    return replace(answer, options={**answer.options, "about": about}) if about else answer


def behaviour_answers(is_causal: bool | None, stability: Stability) -> dict[str, Answer]:
    """Whether a system is causal and stable, as far as that is settled."""
    answers = {}
    if is_causal is not None:
        answers["causal"] = yes_no_answer(is_causal, "Is the system causal?", "causal")
    if stability.bibo is not None:
        answers["stable"] = yes_no_answer(stability.bibo, "Is the system BIBO stable?", "stable")
    if stability.label is not None:
        question = "Is the system stable, marginally stable or unstable?"
        answers["stability"] = choice_answer(("stable", "marginal", "unstable"), stability.label, question)
    return answers


def pole_zero_answers(
    function: RationalFunction, lead: str, given: Givens, names: tuple[str, ...] = ("poles", "zeros")
) -> dict[str, Answer]:
    """Those that have a closed form. `lead` names the function: `H(z)`."""
    answers = {}
    for name in names:
        find, polynomial = (
            (function.poles, function.denominator)
            if name == "poles"
            else (function.zeros, function.numerator)
        )
        with suppress(Unsolvable):
            roots = find(given.assumptions)
            confirm_roots(roots, polynomial, given)
            prompt = f"List the finite {name} of ${lead}$, each as often as it is repeated, or write `none`."
            answers[name] = roots_answer(roots, prompt)
    return answers
