"""A negative or fractional base typed without its brackets: `-3^n` for `(-3)^n`, `3/4^n` for `(3/4)^n`."""

from collections.abc import Iterator
from itertools import islice, product

from grader.diagnosis.case import Case, Fit
from grader.notation.plain import plain
from grader.notation.tree import Add, Div, Mul, Neg, Node, Pow, map_children

_MOST_READINGS = 16


def bare_base(case: Case) -> Iterator[Fit]:
    task, n = case.task, case.task.setting.index
    for reading in _readings(case.tree)[1:]:
        # Floating point sifts the readings cheaply, and the checker has the last word.
        is_near = task.same(task.value(reading), task.key, case.slack)
        if is_near and task.verdict(plain(reading)).verdict == "correct":
            yield Fit(
                "base-without-brackets",
                "Put brackets around the whole of a negative or fractional base. Without them, "
                f"`-a^{n}` means `-(a^{n})`, and `a/b^{n}` means `a/(b^{n})`.",
            )
            return


def _readings(node: Node) -> list[Node]:
    """The tree as typed, and then with brackets around some of its bases."""
    if not node.parts or not node.held:
        return [node]
    found: list[Node] = []
    for parts in islice(product(*map(_readings, node.parts)), _MOST_READINGS):
        whole = _with_parts(node, parts) if found else node
        found.append(whole)
        if isinstance(whole, Neg) and (signed := _with_minus_in_base(whole.operand)):
            found.append(signed)
        elif isinstance(whole, Div):
            found += _with_numerator_in_base(whole)
    return found[:_MOST_READINGS]


def _with_parts(node: Node, parts: tuple[Node, ...]) -> Node:
    remaining = iter(parts)
    return map_children(node, lambda _: next(remaining))


def _with_minus_in_base(term: Node) -> Node | None:
    """`(-3)^n*u[n]` from the `3^n*u[n]` after a minus. None unless the term starts with such a power."""
    if isinstance(term, Mul | Div):
        first = _with_minus_in_base(term.parts[0])
        return first and _with_parts(term, (first, *term.parts[1:]))
    if not isinstance(term, Pow) or not term.exponent.held:
        return None
    # Who typed `4 - (1/2)^n` has not forgotten the brackets.
    has_brackets = isinstance(term.base, Neg | Add | Mul | Div) and term.base.at >= 0
    return None if has_brackets else Pow(Neg(term.base), term.exponent)


def _with_numerator_in_base(quotient: Div) -> list[Node]:
    """`15*(3/4)^n` from `15*3/4^n`. A minus on the 3 may go in with it, or stay outside."""
    top, power = quotient.numerator, quotient.denominator
    if not isinstance(power, Pow) or not power.exponent.held:
        return []
    *before, last = top.factors if isinstance(top, Mul) else (top,)
    if last.held & power.exponent.held:
        return []
    modes: list[Node] = [Pow(Div(last, power.base), power.exponent)]
    if isinstance(last, Neg):
        modes.append(Neg(Pow(Div(last.operand, power.base), power.exponent)))
    return [Mul((*before, mode)) if before else mode for mode in modes]
