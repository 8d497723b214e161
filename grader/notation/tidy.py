"""Tidying a formula after values have been put in: no `1*y`, `+ -3` or `0*y[n]`.

Arithmetic on plain numbers is done. Everything else keeps the order and the shape its author gave it.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt, prod

from grader.notation.fold import fold
from grader.notation.plain import digits
from grader.notation.tree import (
    Add,
    Call,
    Decimal,
    Div,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    map_children,
    rational,
    unsigned,
    walk,
)

_ZERO, _ONE = Integer(0), Integer(1)
_LARGEST_POWER = 64  # bits; `2^100` says more than its digits do
_MOST_PLACES = 12
_AT_ZERO = {"exp": _ONE, "cos": _ONE, "cosh": _ONE, "sin": _ZERO, "sinh": _ZERO, "tan": _ZERO}


def tidy(node: Node) -> Node:
    return fold(node, _combine)


def _combine(node: Node, parts: list[Node]) -> Node:
    match node:
        case Neg():
            return _negative(parts[0])
        case Add():
            return _sum(parts)
        case Mul():
            return _product(parts)
        case Div():
            return _quotient(*parts)
        case Pow():
            return _power(*parts)
        case Call(args=(_,)):
            return _call(node.name, parts[0])
    tidied = iter(parts)
    return map_children(node, lambda _: next(tidied))


def _value(node: Node) -> Fraction | None:
    """The value of a tidy node that is a plain number."""
    match node:
        case Integer():
            return Fraction(node.value)
        case Decimal():
            return node.value
        case Div(Integer(top), Integer(bottom)) if bottom:
            return Fraction(top, bottom)
        case Neg():
            size = _value(node.operand)
            return None if size is None else -size
    return None


def _number(value: Fraction, sources: Sequence[Node]) -> Node:
    """The result of arithmetic on `sources`: a decimal if one of them was, and the result is short."""
    decimals = [size for size in map(unsigned, sources) if isinstance(size, Decimal)]
    if not decimals or value.denominator == 1 or 10**_MOST_PLACES % value.denominator:
        return rational(value)
    size = next((typed for typed in decimals if typed.value == abs(value)), None)
    if size is None:
        whole, part = divmod(int(abs(value) * 10**_MOST_PLACES), 10**_MOST_PLACES)
        size = Decimal(f"{digits(whole)}.{part:0{_MOST_PLACES}}".rstrip("0"))
    return Neg(size) if value < 0 else size


def _negative(node: Node) -> Node:
    if isinstance(node, Neg):
        return node.operand
    return node if node == _ZERO else Neg(node)


def _undefined(node: Node) -> bool:
    """Whether it divides by zero. That must stay in sight, even when multiplied by zero."""
    return any(isinstance(part, Div) and _value(part.denominator) == 0 for part in walk(node))


def _sum(parts: list[Node]) -> Node:
    flat = [term for part in parts for term in (part.terms if isinstance(part, Add) else (part,))]
    terms: list[Node] = []
    numbers: list[Node] = []
    total, place = Fraction(0), 0
    for term in flat:
        value = _value(term)
        if value is None:
            terms.append(term)
        elif value:
            place = place if numbers else len(terms)
            numbers.append(term)
            total += value
    if total or not terms:
        terms.insert(place, _number(total, numbers))
    return terms[0] if len(terms) == 1 else Add(tuple(terms))


def _split(parts: Sequence[Node]) -> tuple[Fraction, list[Node], list[Node]]:
    """A product's coefficient, the numbers that made it, and its other factors."""
    sizes = [unsigned(part) for part in parts]
    flat = [factor for size in sizes for factor in (size.factors if isinstance(size, Mul) else (size,))]
    values = [_value(factor) for factor in flat]
    sign = Fraction((-1) ** sum(isinstance(part, Neg) for part in parts))
    return (
        prod((value for value in values if value is not None), start=sign),
        [factor for factor, value in zip(flat, values, strict=True) if value is not None],
        [factor for factor, value in zip(flat, values, strict=True) if value is None],
    )


def _scaled(coefficient: Fraction, sources: Sequence[Node], factors: Sequence[Node]) -> Node:
    if not coefficient and not any(map(_undefined, factors)):
        return _ZERO
    if abs(coefficient) != 1 or not factors:
        factors = [_number(abs(coefficient), sources), *factors]
    size = factors[0] if len(factors) == 1 else Mul(tuple(factors))
    return Neg(size) if coefficient < 0 else size


def _product(parts: list[Node]) -> Node:
    coefficient, numbers, factors = _split(parts)
    first = factors[0] if factors else None
    if abs(coefficient) not in (0, 1) and isinstance(first, Div) and _value(first.denominator):
        # `2*(pi/4)` is `pi/2`.
        scale, more, top = _split([first.numerator])
        merged = _quotient(_scaled(coefficient * scale, numbers + more, top), first.denominator)
        coefficient, numbers, factors = _split([merged, *factors[1:]])
    return _scaled(coefficient, numbers, factors)


def _quotient(numerator: Node, denominator: Node) -> Node:
    above, numbers, top = _split([numerator])
    below, more, bottom = _split([denominator])
    if not below:
        return Div(numerator, _ZERO)
    numbers += more
    ratio = above / below
    if not ratio:
        return Div(numerator, denominator) if _undefined(denominator) else _scaled(ratio, numbers, top)
    if not bottom and (not top or ratio.denominator == 1):
        return _scaled(ratio, numbers, top)
    if len(top) == 1 and not bottom and isinstance(top[0], Div) and _value(top[0].denominator):
        # `(pi/4)/2` is `pi/8`.
        return _quotient(
            _product([rational(above), top[0].numerator]), _product([rational(below), top[0].denominator])
        )
    if abs(below) == 1 and bottom:
        above, below = abs(above), Fraction(1)
    elif any(isinstance(number, Decimal) for number in numbers):
        above, below = abs(above), abs(below)
    else:
        above, below = Fraction(abs(ratio.numerator)), Fraction(ratio.denominator)
    size = _scaled(above, numbers, top)
    if bottom or below != 1:
        size = Div(size, _scaled(below, numbers, bottom))
    return Neg(size) if ratio < 0 else size


def _power(base: Node, exponent: Node) -> Node:
    value, times = _value(base), _value(exponent)
    if times == 1:
        return base
    if (times == 0 or value == 1) and not (_undefined(base) or _undefined(exponent)):
        return _ONE
    if value is not None and times is not None and times.denominator == 1:
        if not value and times < 0:
            return Div(_ONE, _ZERO)
        bits = (max(abs(value.numerator), value.denominator) - 1).bit_length()
        if bits * abs(times) <= _LARGEST_POWER:
            return _number(value ** int(times), [base])
    return Pow(base, exponent)


def _call(name: str, argument: Node) -> Node:
    value = _value(argument)
    if value is not None:
        if name == "abs":
            return unsigned(argument)
        if name == "sqrt" and value >= 0:
            root = Fraction(isqrt(value.numerator), isqrt(value.denominator))
            if root * root == value:
                return _number(root, [argument])
        if not value and name in _AT_ZERO:
            return _AT_ZERO[name]
    return Call(name, (argument,))
