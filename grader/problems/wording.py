"""Small pieces of prose that worked solutions are made of."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sympy import Expr

from grader.notation import Scope, parse
from grader.notation.plain import plain
from grader.notation.tree import (
    Call,
    Decimal,
    Div,
    Indexed,
    Integer,
    Node,
    Pow,
    Symbol,
    map_children,
    rational,
)
from grader.problems.model import Step
from grader.symbolic.printing import equals, text

_DECIMAL_UNIT = 10**6
_COUNTS = {2: "double", 3: "triple"}


def inline(*sides: Node) -> str:
    return f"${plain(equals(*sides))}$"


def display(*sides: Node) -> str:
    """A chain of equations on its own line."""
    return f"\n\n$${plain(equals(*sides))}$$\n\n"


def of_z(name: str) -> Node:
    """`X(z)` for the sequence `x`."""
    return Call(name[0].upper() + name[1:], (Symbol("z"),))


def sample(name: str, index: str | int) -> Node:
    return Indexed(name, Symbol(index) if isinstance(index, str) else rational(index))


def transform_of(sequence: Node) -> Node:
    return Call("Ztransform", (sequence,))


def joined(phrases: Iterable[str]) -> str:
    """`a, b and c`."""
    *most, last = phrases
    return f"{', '.join(most)} and {last}" if most else last


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in (head, *rows)) + "\n\n"


def roots_phrase(roots: Sequence[Expr], noun: str) -> str:
    """`the poles are $0$ (double) and $2$`."""
    if not roots:
        return f"there are no {noun}s"
    phrases = []
    for root in dict.fromkeys(roots):
        count = roots.count(root)
        phrases.append(
            f"${text(root)}$" + (f" ({_COUNTS.get(count, f'{count} times')})" if count > 1 else "")
        )
    return f"the {noun}{'s are' if len(phrases) > 1 else ' is'} {joined(phrases)}"


def region_phrase(region_text: str) -> str:
    return "all $z$" if region_text == "all z" else f"${region_text}$"


def paragraphs(*parts: str) -> str:
    """The parts run together, with one blank line wherever there is any."""
    blocks = " ".join(filter(None, parts)).split("\n\n")
    return "\n\n".join(block.strip() for block in blocks if block.strip())


def in_decimals(step: Step) -> Step:
    """With `1.08` for `27/25`, in a problem that is posed in decimals."""

    def changed(node: Node) -> Node:
        match node:
            case Div(Integer(above), Integer(below)) if _DECIMAL_UNIT % below == 0:
                whole, rest = divmod(above * _DECIMAL_UNIT // below, _DECIMAL_UNIT)
                return Decimal(f"{whole}.{rest:06}".rstrip("0")) if rest else node
            case Pow(base, exponent):
                return Pow(changed(base), exponent)
        return map_children(node, changed)

    def formula(found: re.Match[str]) -> str:
        node = parse(found[1], Scope(names=frozenset({"i"}), display=True))
        return found[0] if (new := changed(node)) == node else found[0].replace(found[1], plain(new))

    return replace(step, text=re.sub(r"\$\$?([^$]+)\$\$?", formula, step.text))


def leading_to(answers: tuple[str, ...], steps: Iterable[Step]) -> list[Step]:
    """The steps, marked as needed only for these answers."""
    return [replace(step, answers=answers) for step in steps]


def other_letter(index: str) -> str:
    """A second index, for a sum or a shift."""
    return "m" if index == "k" else "k"
