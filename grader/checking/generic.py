"""Fixed generic values for a problem's parameters, within what is assumed of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, pairwise
from math import floor, isfinite, log10, pi
from zlib import crc32

from flint import fmpq

from grader.discrete.exact import Scalar
from grader.discrete.numeric import approximate
from grader.discrete.point import Point
from grader.discrete.real_set import is_true
from grader.discrete.work import Work
from grader.errors import NotationError
from grader.notation import Scope, parse
from grader.notation.tree import (
    Call,
    Constant,
    Decimal,
    Div,
    Indexed,
    Integer,
    Listing,
    Mul,
    Node,
    Pow,
    Relation,
    Symbol,
    children,
    symbols,
    walk,
)

Values = dict[str, Scalar]

_SMOOTH = frozenset({"exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "factorial"})
# Each parameter has its own prime denominator, so no two are ever equal or in a simple ratio.
_PRIMES = (10007, 10009, 10037, 10039, 10061, 10067, 10069, 10079, 10091, 10093, 10099, 10103)
_USUAL = (0.7316, -1.3871, 1.6183, -0.4423, 0.2719, 2.4142)
# Between two close zeros of a frequency response, its sign may be lost on a short stretch anywhere.
_SWEEP = tuple((-1) ** k * (k + 0.37) * pi / 32 for k in range(32))
_SHARES = (0.4307, 0.0021, 0.9983)  # of a stretch: its middle first, then close to either end
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly
_INTEGERS = (7, 4, -5, 12, 23, -8, 9, 3, -3, 40)
_SMOOTH_SAMPLES, _MIXED_SAMPLES, _MOST_DRAWS = 2, 48, 1500
_PROPERTY = re.compile(r"(\S+)\s+(?:is\s+)?(?:an?\s+|in\s+)?(integer|Z|ℤ|real|R|ℝ|positive|negative|nonzero)")
_RELATIONS = {"positive": ">0", "negative": "<0", "nonzero": "!=0"}


@dataclass(frozen=True, slots=True)
class Assumptions:
    conditions: tuple[Node, ...] = ()
    integers: frozenset[str] = frozenset()

    @property
    def names(self) -> frozenset[str]:
        return self.integers.union(*map(symbols, self.conditions)) if self.conditions else self.integers

    def hold(self, point: Point) -> bool:
        known = point.values.keys()
        return all(is_true(condition, point) for condition in self.conditions if symbols(condition) <= known)


_NOTHING_ASSUMED = Assumptions()


def read_assumptions(text: str, scope: Scope) -> Assumptions:
    """From text such as `0<a<1, N>=1, m integer`."""
    if not text:
        return _NOTHING_ASSUMED
    conditions: list[Node] = []
    integers: set[str] = set()
    for clause in filter(None, map(str.strip, re.split(r"[;,](?![^()]*\))|\band\b", text))):
        if stated := _PROPERTY.fullmatch(clause.replace("∈", " in ")):
            if stated[2] in ("integer", "Z", "ℤ"):
                integers |= symbols(parse(stated[1], scope))
            if stated[2] not in _RELATIONS:
                continue
            clause = stated[1] + _RELATIONS[stated[2]]
        conditions.append(condition(parse(clause, scope)))
    return Assumptions(tuple(conditions), frozenset(integers))


def condition(node: Node) -> Node:
    """The node itself, if it is relations joined by `and`, `or` or commas."""
    if isinstance(node, Listing):
        for entry in node.entries:
            condition(entry)
    elif not isinstance(node, Relation) or {"->", "~="} & set(node.operators):
        raise NotationError(f'There is no "<" or ">" in the condition at position {node.at + 1}.', node.at)
    return node


def has_cases(node: Node, names: frozenset[str], integers: frozenset[str]) -> bool:
    """Whether the formula can follow one rule for some values of `names` and another for the rest."""
    if node.held.isdisjoint(names):
        return False
    stack = [node]
    while stack:
        part = stack.pop()
        if type(part) is Indexed or (type(part) is Relation and part.operators != ("=",)):
            return True
        is_applied = type(part) is Call or (type(part) is Pow and not part.base.held.isdisjoint(names))
        if is_applied and is_branching(part, integers):
            return True
        for child in part.parts:
            if child.parts and not child.held.isdisjoint(names):
                stack.append(child)
    return False


def are_magnitudes(first: Node, second: Node, names: frozenset[str]) -> bool:
    """Whether two formulas in real parameters are equal wherever their squares are, and these are smooth.

    A magnitude response such as `|1 + exp(j*Omega)|/2` or `1/sqrt(2 - cos(Omega))` is of this form: moduli
    and positive numbers, times or over one square root at most. The square then settles the principal root.
    """
    mine, theirs = _root_places(first, names), _root_places(second, names)
    if mine is None or theirs is None:
        return False
    return max(len(mine), len(theirs), len({*mine, *theirs})) <= 1


def _root_places(node: Node, names: frozenset[str], place: int = 1) -> list[int] | None:
    """For each square root in a magnitude, 1 above the line or -1 below it. None for any other formula."""
    if isinstance(node, Integer):
        return []
    if isinstance(node, Call) and node.name in ("abs", "sqrt"):
        if has_cases(node.args[0], names, frozenset()):
            return None
        return [place] if node.name == "sqrt" and not isinstance(node.args[0], Integer) else []
    if not isinstance(node, Mul | Div):
        return None
    places = []
    for position, part in enumerate(node.parts):
        found = _root_places(part, names, -place if position and isinstance(node, Div) else place)
        if found is None:
            return None
        places += found
    return places


def is_branching(node: Node, integers: frozenset[str]) -> bool:
    """Whether this function or power is not one smooth rule in its argument or base."""
    if isinstance(node, Pow):
        fractions = {Div, Decimal, Call, Constant}
        return not (node.exponent.held <= integers and fractions.isdisjoint(map(type, walk(node.exponent))))
    return isinstance(node, Call) and node.name not in _SMOOTH


def landmarks(nodes: Sequence[Node]) -> tuple[float, ...]:
    """The sizes near which these formulas are likeliest to change their rule."""
    sizes: dict[float, None] = {}
    for part in (part for node in nodes for part in walk(node)):
        if (type(part) is Integer or type(part) is Decimal) and 1e-100 < part.value < 1e100:
            sizes[float(part.value)] = sizes[float(1 / part.value)] = None
        elif isinstance(part, Call) and part.name in ("cos", "sin", "tan", "exp"):
            sizes |= dict.fromkeys((pi / 2, pi, 2 * pi))
    # The extremes matter most: the stretches between the others are sampled anyway.
    rising = sorted(sizes)
    extremes = {pi, *rising[:5], *rising[-5:]}
    return tuple([size for size in rising if size in extremes])


@lru_cache(maxsize=512)
def samples(
    names: frozenset[str],
    integers: frozenset[str],
    assumed: Assumptions,
    marks: tuple[float, ...] | None,
    least: int = 0,
) -> tuple[Values, ...]:
    """A few for smooth formulas (`marks` is None); else some in every stretch between the landmarks.

    There are `least` or more, if the assumptions allow so many.
    """
    if not names:
        return ({},)
    names |= assumed.names
    bounds = [abs(approximate(side)) for side in _sides(assumed)]
    ends = {sign * size for size in (0, 1, *(marks or ()), *filter(isfinite, bounds)) for sign in (1, -1)}
    reals = [*_USUAL, *_between(sorted(ends), _SHARES), *(_SWEEP if pi in (marks or ()) else ())]
    wholes = [
        *_INTEGERS,
        *(int(end) + step for end in sorted(ends) if 12 < abs(end) <= 1e4 for step in (-3, 3)),
    ]
    wholes = [whole for whole in wholes if whole not in ends]
    # Two whole numbers can agree by chance: 7 and 4 give the same cos(2*pi*N/3).
    smooth = len(_INTEGERS) if names & integers else _SMOOTH_SAMPLES
    wanted = smooth if marks is None else _MIXED_SAMPLES
    if marks is not None and len(names) == 1:
        wanted = len(wholes if names <= integers else reals)
    if least:
        wanted = max(wanted, least)
        reals += _between(sorted(ends), [k * _GOLDEN % 1 for k in range(1, least + 1)])
        wholes += [k for k in range(5, 2 * least + 5) if k not in wholes and k not in ends]
    for pool in (wholes, [*range(-3, 13), *(int(end) for end in sorted(ends) if abs(end) <= 1e4)]):
        work = Work()
        draws = _draws(sorted(names), integers, reals, pool or _INTEGERS)
        allowed = (values for draw in draws if (values := _within(draw, assumed, work)) is not None)
        if found := tuple(islice(allowed, wanted)):
            return found
    return ()


def _sides(assumed: Assumptions) -> Iterator[Node]:
    for part in (part for node in assumed.conditions for part in walk(node)):
        if isinstance(part, Relation | Call):
            yield from (side for side in children(part) if not symbols(side))
        elif isinstance(part, Integer | Decimal):
            yield part


def _between(ends: list[float], shares: Sequence[float]) -> Iterator[float]:
    """Values at these shares of the way through each stretch."""
    stretches = list(pairwise([3.7 * ends[0] - 5, *ends, 3.7 * ends[-1] + 5]))
    for share in shares:
        yield from (low + share * (high - low) for low, high in stretches)


def _draws(
    names: list[str], integers: frozenset[str], reals: Sequence[float], wholes: Sequence[int]
) -> Iterator[Values]:
    if len(names) == 1:
        singles = map(fmpq, wholes) if names[0] in integers else (_generic(near, 0) for near in reals)
        yield from ({names[0]: value} for value in singles)
        return
    for draw in range(_MOST_DRAWS):
        values = {}
        for place, name in enumerate(names):
            pool = wholes if name in integers else reals
            # The first draws walk through the usual values; later ones mix all the stretches.
            is_walk = draw < len(_USUAL)
            step = draw + 2 * place if is_walk else crc32(f"{draw * draw} {name} {draw}".encode()) >> 7
            chosen = pool[step % len(pool)]
            values[name] = fmpq(chosen) if name in integers else _generic(chosen, place)
        if all(first != second for first, second in combinations(values.values(), 2)):
            yield values


@lru_cache(maxsize=4096)
def _generic(near: float, place: int) -> fmpq:
    prime = _PRIMES[place % len(_PRIMES)]
    places = 4 - floor(log10(abs(near) or 1))  # five digits keep the numbers short
    up, down = (10**places, 1) if places >= 0 else (1, 10**-places)
    return fmpq(round(near * up / down) * down * (prime + 1 + place // len(_PRIMES)), up * prime)


def _within(values: Values, assumed: Assumptions, work: Work) -> Values | None:
    """The values, with those that an assumed equality fixes put in; None if an assumption fails."""

    def settle() -> Values | None:
        point = Point(work, values)
        for node in assumed.conditions:
            match node:
                case Relation((Symbol(name), other), ("=",)):
                    value = point.value_or_none(other)
                    point = point if value is None else point.at({name: value})
        return dict(point.values) if assumed.hold(point) else None

    return work.run(settle) if assumed.conditions else values


def simpler(values: Values) -> Iterator[Values]:
    """Values near these that a student can try by hand."""
    if not values or not all(isinstance(value, fmpq) for value in values.values()):
        return
    for most in (4, 10, 100):
        near = {name: _nearest(int(value.p), int(value.q), most) for name, value in values.items()}
        if len({(0, 1), (1, 1), (-1, 1), *near.values()}) == len(near) + 3:
            yield {name: fmpq(*pair) for name, pair in near.items()}


@lru_cache(maxsize=512)
def _nearest(numerator: int, denominator: int, most: int) -> tuple[int, int]:
    return Fraction(numerator, denominator).limit_denominator(most).as_integer_ratio()


def generic_value(*key: object) -> fmpq:
    """A fixed number between 1/2 and 3/2 with no relation to that of any other key."""
    text = repr(key).encode()
    return fmpq(50_000 + pow(crc32(text), 5, 2**31 - 1) % 100_000, 100_003)
