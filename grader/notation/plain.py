"""The plain form: text with every `*` written, which reads back as the same mathematics and the same text."""

import decimal
from typing import NamedTuple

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


class _Piece(NamedTuple):
    body: str
    rank: int = ATOM  # of the body, without the sign
    sign: str = ""  # kept apart, so that a sum can use it as its operator
    enclosed: str = ""  # where the sign is that of a first factor: the product with that factor in brackets


def plain(node: Node) -> str:
    if isinstance(node, Words):
        return node.text
    piece = fold(node, _combine)
    return piece.sign + piece.body


def digits(value: int) -> str:
    """`str(value)`, which Python itself refuses beyond 4,300 digits."""
    return str(value) if value.bit_length() < 2000 else str(decimal.Decimal(value))


def _inner(piece: _Piece) -> str:
    """Only the outermost sum is spaced, so that the eye finds its terms."""
    return piece.sign + piece.body.replace(" + ", "+").replace(" - ", "-")


def _at_least(rank: int, piece: _Piece) -> str:
    return piece.body if piece.rank >= rank and not piece.sign else f"({_inner(piece)})"


def _product(rank: int, first: _Piece, rest: str) -> _Piece:
    """A product or a quotient. The sign of its first factor stands before the whole."""
    if first.rank <= SUM or not first.sign:
        return _Piece(_at_least(rank, first) + rest, rank)
    enclosed = first.enclosed or f"({_inner(first)})"
    if first.enclosed and first.rank < rank:
        enclosed = f"({enclosed})"
    return _Piece(_at_least(rank, first._replace(sign="")) + rest, rank, first.sign, enclosed + rest)


def _signed(sign: str, operand: _Piece) -> _Piece:
    if operand.enclosed:
        return _Piece(operand.enclosed, operand.rank, sign)
    if operand.sign or operand.rank < QUOTIENT:
        return _Piece(f"({_inner(operand)})", ATOM, sign)
    return _Piece(operand.body, operand.rank, sign)


def _side(rank: int, piece: _Piece) -> str:
    return piece.sign + piece.body if piece.rank >= rank else f"({_inner(piece)})"


def _combine(node: Node, parts: list[_Piece]) -> _Piece:
    match node:
        case Integer():
            return _Piece(digits(node.value))
        case Symbol() | Constant():
            return _Piece(node.name)
        case Indexed():
            return _Piece(f"{node.name}[{_inner(parts[0])}]")
        case Neg():
            return _signed("-", parts[0])
        case Add():
            return _sum(parts)
        case Mul():
            return _product(PRODUCT, parts[0], "".join("*" + _at_least(PRODUCT, part) for part in parts[1:]))
        case Div():
            return _product(QUOTIENT, parts[0], "/" + _at_least(POWER, parts[1]))
        case Pow():
            return _Piece(f"{_at_least(ATOM, parts[0])}^{_at_least(ATOM, parts[1])}", POWER)
        case Call():
            return _Piece(f"{node.name}({', '.join(map(_inner, parts))})")
        case Decimal():
            return _Piece(node.text)
        case Derivative():
            return _Piece(node.name + "'" * node.order)
        case PlusMinus():
            return _signed("∓" if node.flipped else "±", parts[0])
        case Relation():
            return _relation(node, parts)
        case Listing():
            separator = ", " if node.separator == "," else f" {node.separator} "
            return _Piece(separator.join(part.sign + part.body for part in parts), LIST)
        case Words():
            return _Piece(node.text if node.text == "..." else f'"{node.text}"')
    raise TypeError(f"{type(node).__name__} has no plain form")


def _sum(terms: list[_Piece]) -> _Piece:
    terms = [term if term.rank >= SUM else _Piece(_side(SUM, term)) for term in terms]
    rest = "".join(f" {term.sign or '+'} {term.body}" for term in terms[1:])
    return _Piece(terms[0].body + rest, SUM, terms[0].sign)


def _relation(node: Relation, parts: list[_Piece]) -> _Piece:
    sides = [_side(SUM, part) for part in parts]
    if _INEQUALITIES.issuperset(node.operators):
        sides = ["|z|" if side == "abs(z)" else side for side in sides]
    joints = [operator if operator in _INEQUALITIES else f" {operator} " for operator in node.operators]
    return _Piece(sides[0] + "".join(map(str.__add__, joints, sides[1:])), RELATION)
