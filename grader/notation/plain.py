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


def _lead(rank: int, piece: _Piece) -> tuple[str, str]:
    """The sign and the text of a first factor, whose sign can stand before the whole product."""
    if piece.rank <= SUM:
        return "", _at_least(rank, piece)
    return piece.sign, _at_least(rank, piece._replace(sign=""))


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
            return _Piece(_at_least(QUOTIENT, parts[0]), _signed_rank(parts[0]), "-")
        case Add():
            return _sum(parts)
        case Mul():
            sign, first = _lead(PRODUCT, parts[0])
            return _Piece("*".join([first, *(_at_least(PRODUCT, part) for part in parts[1:])]), PRODUCT, sign)
        case Div():
            sign, first = _lead(QUOTIENT, parts[0])
            return _Piece(f"{first}/{_at_least(POWER, parts[1])}", QUOTIENT, sign)
        case Pow():
            return _Piece(f"{_at_least(ATOM, parts[0])}^{_at_least(ATOM, parts[1])}", POWER)
        case Call():
            return _Piece(f"{node.name}({', '.join(map(_inner, parts))})")
        case Decimal():
            return _Piece(node.text)
        case Derivative():
            return _Piece(node.name + "'" * node.order)
        case PlusMinus():
            return _Piece(_at_least(QUOTIENT, parts[0]), _signed_rank(parts[0]), "∓" if node.flipped else "±")
        case Relation():
            return _relation(node, parts)
        case Listing():
            separator = ", " if node.separator == "," else f" {node.separator} "
            return _Piece(separator.join(part.sign + part.body for part in parts), LIST)
        case Words():
            return _Piece(node.text if node.text == "..." else f'"{node.text}"')
    raise TypeError(f"{type(node).__name__} has no plain form")


def _signed_rank(operand: _Piece) -> int:
    return ATOM if operand.sign or operand.rank < QUOTIENT else operand.rank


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
