"""The plain form: text with every `*` written, which reads back as the same mathematics and the same text."""

import decimal
from collections.abc import Callable
from typing import Any

from grader.notation.fold import fold
from grader.notation.tree import (
    Add,
    Call,
    Constant,
    Decimal,
    Derivative,
    Div,
    Indexed,
    Integer,
    Listing,
    Mul,
    Neg,
    Node,
    PlusMinus,
    Pow,
    Relation,
    Symbol,
    Words,
)

# How tightly a piece of a formula holds together.
LIST, RELATION, SUM, QUOTIENT, PRODUCT, POWER, ATOM = range(7)

_INEQUALITIES = frozenset(("<", "<=", ">", ">="))


# The text, its rank, its sign, and its enclosed text. The sign is kept apart, so that a sum can use it as its
# operator; the rank is that of the text without it. Where the sign is that of a product's first factor, the
# enclosed text is the product with that factor in brackets.
_Piece = tuple[str, int, str, str]


def plain(node: Node) -> str:
    if isinstance(node, Words):
        return node.text
    try:
        body, _, sign, _ = _piece(node)
    except RecursionError:  # deeper than any text that can be typed
        body, _, sign, _ = fold(node, lambda part, pieces: _RULES[type(part)](part, pieces))
    return sign + body


def digits(value: int) -> str:
    """`str(value)`, which Python itself refuses beyond 4,300 digits."""
    return str(value) if value.bit_length() < 2000 else str(decimal.Decimal(value))


def _piece(node: Node) -> _Piece:
    parts = []
    for part in node.parts:
        if type(part) is Symbol:
            parts.append((part.name, ATOM, "", ""))
        elif type(part) is Integer:
            parts.append((digits(part.value), ATOM, "", ""))
        else:
            parts.append(_piece(part))
    return _RULES[type(node)](node, parts)


def _inner(piece: _Piece) -> str:
    """Only the outermost sum is spaced, so that the eye finds its terms."""
    return piece[2] + piece[0].replace(" + ", "+").replace(" - ", "-")


def _at_least(rank: int, piece: _Piece) -> str:
    return piece[0] if piece[1] >= rank and not piece[2] else f"({_inner(piece)})"


def _product(rank: int, first: _Piece, rest: str) -> _Piece:
    """A product or a quotient. The sign of its first factor stands before the whole."""
    body, own, sign, enclosed = first
    if own <= SUM or not sign:
        return _at_least(rank, first) + rest, rank, "", ""
    if not enclosed:
        enclosed = f"({_inner(first)})"
    elif own < rank:
        enclosed = f"({enclosed})"
    return _at_least(rank, (body, own, "", "")) + rest, rank, sign, enclosed + rest


def _factors(node: Mul, parts: list[_Piece]) -> _Piece:
    rest = ""
    for part in parts[1:]:
        rest += "*" + _at_least(PRODUCT, part)
    return _product(PRODUCT, parts[0], rest)


def _signed(sign: str, operand: _Piece) -> _Piece:
    body, rank, own, enclosed = operand
    if enclosed:
        return enclosed, rank, sign, ""
    return (f"({_inner(operand)})", ATOM, sign, "") if own or rank < QUOTIENT else (body, rank, sign, "")


def _term(piece: _Piece) -> tuple[str, str]:
    """The sign and the rest."""
    return (piece[2], piece[0]) if piece[1] >= SUM else ("", f"({_inner(piece)})")


def _sum(node: Add, parts: list[_Piece]) -> _Piece:
    first, text = _term(parts[0])
    for part in parts[1:]:
        sign, body = _term(part)
        text += f" {sign or '+'} {body}"
    return text, SUM, first, ""


def _relation(node: Relation, parts: list[_Piece]) -> _Piece:
    sides = ["".join(_term(part)) for part in parts]
    if _INEQUALITIES.issuperset(node.operators):
        sides = ["|z|" if side == "abs(z)" else side for side in sides]
    joints = [operator if operator in _INEQUALITIES else f" {operator} " for operator in node.operators]
    return sides[0] + "".join(map(str.__add__, joints, sides[1:])), RELATION, "", ""


def _listing(node: Listing, parts: list[_Piece]) -> _Piece:
    separator = ", " if node.separator == "," else f" {node.separator} "
    return separator.join(sign + body for body, _, sign, _ in parts), LIST, "", ""


_RULES: dict[type, Callable[[Any, list[_Piece]], _Piece]] = {
    Integer: lambda node, _: (digits(node.value), ATOM, "", ""),
    Symbol: lambda node, _: (node.name, ATOM, "", ""),
    Decimal: lambda node, _: (node.text, ATOM, "", ""),
    Constant: lambda node, _: (node.name, ATOM, "", ""),
    Derivative: lambda node, _: (node.name + "'" * node.order, ATOM, "", ""),
    Words: lambda node, _: (node.text if node.text == "..." else f'"{node.text}"', ATOM, "", ""),
    Indexed: lambda node, parts: (f"{node.name}[{_inner(parts[0])}]", ATOM, "", ""),
    Call: lambda node, parts: (f"{node.name}({', '.join(map(_inner, parts))})", ATOM, "", ""),
    Neg: lambda _, parts: _signed("-", parts[0]),
    PlusMinus: lambda node, parts: _signed("∓" if node.flipped else "±", parts[0]),
    Add: _sum,
    Mul: _factors,
    Div: lambda _, parts: _product(QUOTIENT, parts[0], "/" + _at_least(POWER, parts[1])),
    Pow: lambda _, parts: (f"{_at_least(ATOM, parts[0])}^{_at_least(ATOM, parts[1])}", POWER, "", ""),
    Relation: _relation,
    Listing: _listing,
}
