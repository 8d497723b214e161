"""The values of parameters, and putting them into formulas."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from grader.errors import GraderError
from grader.notation import Scope, parse
from grader.notation.fold import fold
from grader.notation.plain import plain
from grader.notation.tidy import tidy
from grader.notation.tree import (
    FUNCTIONS,
    GREEK,
    Add,
    Call,
    Decimal,
    Div,
    Indexed,
    Integer,
    Mul,
    Neg,
    Node,
    Pow,
    Symbol,
    substitute,
    walk,
)

_LONGEST_FORMULA = 2000  # characters: the parser reads no more
_LARGEST = 4096  # bits of an exact value
_NAMES_IN_FORMULAS = {*FUNCTIONS, *GREEK, "pi", "ln", "inf", "arctan", "step", "impulse", "Heaviside", "and"}


@dataclass(frozen=True, slots=True)
class Value:
    text: str  # in plain form, or words as they were written
    tree: Node | None = None  # None for words
    number: Fraction | None = None

    @staticmethod
    def of(tree: Node) -> "Value":
        text = plain(tree)
        if len(text) > _LONGEST_FORMULA:
            raise GraderError(f"a formula grows longer than {_LONGEST_FORMULA:,} characters.")
        return Value(text, tree, exact(tree, {}))


Values = Mapping[str, Value]


@lru_cache(maxsize=4096)
def read(text: str, scope: Scope) -> Node:
    return parse(text, scope)


def is_words(text: str, names: frozenset[str]) -> bool:
    """Whether a listed value is words, like `rabbits`, which would also read as a product of letters."""
    if text in names or text in _NAMES_IN_FORMULAS or "\\" in text:
        return False
    runs = [run for run in re.findall(r"[^\W\d_]+", text) if run not in names | _NAMES_IN_FORMULAS]
    if re.search(r"[\[(^*/+=<>]", text):
        return bool(re.search(r"[^\W\d_]{4}", " ".join(runs))) and not re.search(r"[\[^*=]", text)
    return any(len(run) > 1 for run in runs)


def put(tree: Node, values: Values) -> Node:
    """The formula with the values in place, not yet tidied."""
    trees: dict[str, Node] = {}
    length = 0
    for node in walk(tree):
        if isinstance(node, Symbol) and (value := values.get(node.name)):
            if value.tree is None:
                raise GraderError(
                    f'{node.name} is the words "{value.text}", so it cannot stand in a formula.'
                )
            trees[node.name] = value.tree
            length += len(value.text)
    if length > 4 * _LONGEST_FORMULA:
        raise GraderError(f"a formula grows longer than {_LONGEST_FORMULA:,} characters.")
    return substitute(tree, trees) if trees else tree


def fill(text: str, values: Values, scope: Scope) -> Value:
    """A formula with the values in place. Where it is just a parameter's name, words will do too."""
    if text in values:
        return values[text]
    tree = read(text, scope)
    filled = put(tree, values)
    return Value.of(tree if filled is tree else tidy(filled))


def _whole(*numbers: Fraction) -> bool:
    return all(number.denominator == 1 and 0 <= number <= 200 for number in numbers)


_EXACT_CALLS: dict[str, Callable[..., Fraction | int | None]] = {
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "max": max,
    "min": min,
    "sign": lambda x: (x > 0) - (x < 0),
    "factorial": lambda x: math.factorial(int(x)) if _whole(x) else None,
    "binomial": lambda x, y: math.comb(int(x), int(y)) if _whole(x, y) else None,
    "sqrt": lambda x: _square_root(x) if x >= 0 else None,
}


def _square_root(square: Fraction) -> Fraction | None:
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return root if root * root == square else None


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def exact(tree: Node, values: Values) -> Fraction | None:
    """The value, if rational arithmetic of modest size gives it."""

    def combine(node: Node, parts: list[Fraction | None]) -> Fraction | None:
        numbers = [part for part in parts if part is not None]
        if len(numbers) < len(parts):
            return None
        if isinstance(node, Symbol):
            return values[node.name].number if node.name in values else None
        result = _arithmetic(node, numbers)
        return None if result is None or _bits(result) > _LARGEST else result

    return fold(tree, combine)


def _arithmetic(node: Node, parts: list[Fraction]) -> Fraction | None:
    match node:
        case Integer() | Decimal():
            return Fraction(node.value)
        case Neg():
            return -parts[0]
        case Add() | Mul():
            join = operator.add if isinstance(node, Add) else operator.mul
            total = parts[0]
            for part in parts[1:]:
                total = join(total, part)
                if _bits(total) > _LARGEST:
                    return None
            return total
        case Div() if parts[1]:
            return parts[0] / parts[1]
        case Pow() if parts[1].denominator == 1 and (parts[0] or parts[1] >= 0):
            return parts[0] ** int(parts[1]) if _bits(parts[0]) * abs(parts[1]) <= _LARGEST else None
        case Call() if node.name in _EXACT_CALLS:
            result = _EXACT_CALLS[node.name](*parts)
            return None if result is None else Fraction(result)
        case Indexed(name="u"):
            return Fraction(parts[0] >= 0)
        case Indexed(name="delta"):
            return Fraction(parts[0] == 0)
    return None
