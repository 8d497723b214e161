"""Fixed generic values for a problem's parameters, within what is assumed of them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, pairwise
from math import floor, isfinite, log10, pi
from zlib import crc32

from flint import fmpq

from grader.checking.assumptions import Assumptions
from grader.discrete.exact import Scalar
from grader.discrete.numeric import approximate
from grader.discrete.point import Point
from grader.discrete.work import Work
from grader.notation.tree import (
    Call,
    Decimal,
    Integer,
    Node,
    Relation,
    Symbol,
    children,
    symbols,
    walk,
)

Values = dict[str, Scalar]

# Each parameter has its own prime denominator, so no two are ever equal or in a simple ratio.
_PRIMES = (10007, 10009, 10037, 10039, 10061, 10067, 10069, 10079, 10091, 10093, 10099, 10103)
_USUAL = (0.7316, -1.3871, 1.6183, -0.4423, 0.2719, 2.4142)
# Between two close zeros of a frequency response, its sign may be lost on a short stretch anywhere.
_SWEEP = tuple((-1) ** k * (k + 0.37) * pi / 32 for k in range(32))
_SHARES = (0.4307, 0.0021, 0.9983)  # of a stretch: its middle first, then close to either end
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly
_INTEGERS = (7, 4, -5, 12, 23, -8, 9, 3, -3, 40)
ENOUGH_INTEGERS = 5  # different values of a whole-number parameter
_SMOOTH_SAMPLES, _MIXED_SAMPLES, _MOST_DRAWS = 2, 48, 1500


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
    sizes = (0, 1, *(marks or ()), *filter(isfinite, bounds))
    ends = sorted({sign * size for size in sizes for sign in (1, -1)})
    reals = list(_USUAL)
    if marks is not None or least or assumed.conditions:
        reals += [*_between(ends, _SHARES), *(_SWEEP if pi in (marks or ()) else ())]
    if marks is None:
        # Two whole numbers can agree by chance: 7 and 4 give the same cos(2*pi*N/3).
        wanted = len(_INTEGERS) if names & integers else _SMOOTH_SAMPLES
    else:
        wanted = len(reals) if len(names) == 1 else _MIXED_SAMPLES
    reals += _between(ends, [k * _GOLDEN % 1 for k in range(1, least + 1)])
    for wholes in _whole_pools(ends, least):
        work = Work()
        pools = {}
        for place, name in enumerate(sorted(names)):
            pool = [fmpq(k) for k in wholes] if name in integers else [_generic(x, place) for x in reals]
            pools[name] = _allowed(name, pool, assumed, work)
        allowed = _draws(pools)
        if assumed.conditions:
            allowed = filter(None, (_within(draw, assumed, work) for draw in allowed))
        found = tuple(islice(allowed, max(wanted, least)))
        if not names & integers or variety(found, names & integers) >= ENOUGH_INTEGERS:
            break
    return found


def _whole_pools(ends: list[float], least: int) -> Iterator[dict[int, None]]:
    """Ever wider choices of integers. The ends are special values, so they serve only in a narrow range."""
    edges = [int(end) for end in ends if abs(end) <= 1e4]
    usual = [*_INTEGERS, *(edge + step for edge in edges if abs(edge) > 12 for step in (-3, 3))]
    usual += range(5, 2 * least + 5)
    yield dict.fromkeys(k for k in usual if k not in ends)
    beside = [k for edge in edges for k in range(edge - 6, edge + 7)]
    yield (pool := dict.fromkeys(k for k in usual + beside if k not in ends))
    yield pool | dict.fromkeys(edges)


def variety(found: Sequence[Values], names: frozenset[str]) -> int:
    """The fewest different values that any of these names takes."""
    return min(len({str(values[name]) for values in found}) for name in names)


def _allowed(name: str, pool: list[fmpq], assumed: Assumptions, work: Work) -> list[fmpq]:
    """Without what is ruled out for this name alone, or else few joint draws would be of use."""
    if not assumed.conditions:
        return pool
    return work.run(lambda: [x for x in pool if assumed.hold(Point(work, {name: x}))]) or pool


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


def _draws(pools: dict[str, list[fmpq]]) -> Iterator[Values]:
    """Each combination once at most. The first walk through the usual values; later ones mix them all."""
    if len(pools) == 1:
        yield from ({name: value} for name, pool in pools.items() for value in pool)
        return
    seen: set[tuple[int, ...]] = set()
    for draw in range(_MOST_DRAWS):
        steps = tuple(
            (draw + 2 * place if draw < len(_USUAL) else _mixed(draw, name)) % len(pool)
            for place, (name, pool) in enumerate(pools.items())
        )
        if steps not in seen:
            seen.add(steps)
            values = {name: pool[step] for (name, pool), step in zip(pools.items(), steps, strict=True)}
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

    return work.run(settle)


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
    return fmpq(50_000 + _mixed(*key) % 100_000, 100_003)


def _mixed(*key: object) -> int:
    """A checksum alone is linear: the draws for `a` and `b` would go in step."""
    return pow(crc32(repr(key).encode()), 5, 2**31 - 1)
