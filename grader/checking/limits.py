"""The limits on a formula's size, enforced from its leaves up, before anything large is computed."""

from flint import arb

from grader.discrete.exact import ONE, ZERO, Scalar, ball
from grader.discrete.linear import is_affine
from grader.discrete.point import Point
from grader.discrete.work import OutOfPrecision, TooHard, Work
from grader.notation.text import fault
from grader.notation.tree import (
    Add,
    Call,
    Decimal,
    Div,
    Indexed,
    Integer,
    Mul,
    Node,
    Pow,
    Symbol,
    children,
    symbols,
)

LIMIT = 10_000
_MOST_BITS = 33_223  # 10,000 digits
# Powers that are multiplied together add up. There is room for a few factors beside the largest power.
_MOST_DEGREE = LIMIT + 1000
_MOST_EXPONENT_BITS, _TOO_LARGE = 13, LIMIT + 1
_SLOW_GROWING = frozenset({"sqrt", "log", "abs", "atan", "atan2", "sin", "cos"})


class _Remembering(Point):
    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self.known: dict[int, Scalar] = {}

    def value(self, node: Node) -> Scalar:
        if id(node) not in self.known:
            self.known[id(node)] = Point.value(self, node)
        return self.known[id(node)]


def enforce_limits(node: Node) -> None:
    """Raises NotationError if an exponent, a shift or a value is too large."""
    if _rough_size(node) <= LIMIT:
        return
    work = Work(budget=200_000)
    try:
        work.run(lambda: _degrees(node, _Remembering(work)))
    except TooHard:
        raise fault("The numbers in the formula {at} are too large to work with.", max(node.at, 0)) from None


def _rough_size(node: Node) -> int:
    """A quick, generous bound on the bits of every value and on every degree. Most need no more."""
    if type(node) is Integer:
        return node.value.bit_length() or 1
    if not node.parts:
        return (
            2 if type(node) is not Decimal else _TOO_LARGE if "e" in node.text.lower() else 4 * len(node.text)
        )
    if type(node) is Pow:
        exponent = 2 if type(node.exponent) is Symbol else _rough_size(node.exponent)
        return _TOO_LARGE if exponent > _MOST_EXPONENT_BITS else _rough_size(node.base) << exponent
    if type(node) is Indexed or (type(node) is Call and node.name not in _SLOW_GROWING):
        first = _rough_size(node.parts[0])
        last = _rough_size(node.parts[-1]) if len(node.parts) > 1 else first
        if first > _MOST_EXPONENT_BITS or last > _MOST_EXPONENT_BITS:
            return _TOO_LARGE
        return 1 if type(node) is Indexed else first << last
    total = int(type(node) is Add)
    for part in node.parts:
        if type(part) is Integer:
            total += part.value.bit_length() or 1
        else:
            total += 2 if type(part) is Symbol else _rough_size(part)
    return total


def _degrees(node: Node, point: Point) -> tuple[float, float] | None:
    """Bounds on the highest power of a symbol above and below the line; None for a constant."""
    if isinstance(node, Symbol):
        return 1, 0
    parts = children(node)
    degrees = [_degrees(part, point) for part in parts]
    size = 1.0
    if isinstance(node, Pow | Indexed) or (isinstance(node, Call) and node.name == "exp"):
        size = _largest(parts[-1], degrees[-1] is None, point)
        # The 250000 of `delta[n^2 - 250000]` is no shift.
        if abs(size) > LIMIT and not (isinstance(node, Indexed) and not is_affine(node.index, symbols(node))):
            what = "shift" if isinstance(node, Indexed) else "exponent"
            raise fault(f"The {what} {{at}} is over the limit of {LIMIT:,}.", max(parts[-1].at, 0))
    if not any(degrees):
        if isinstance(node, Pow | Call | Mul | Div):
            _limit_value(node, point)
        return None
    pairs = [degree or (0, 0) for degree in degrees]
    if isinstance(node, Pow) and degrees[1] is None:
        pairs = [(abs(size) * pairs[0][size < 0], abs(size) * pairs[0][size >= 0])]
    elif isinstance(node, Div):
        pairs[1] = pairs[1][::-1]
    combine = sum if isinstance(node, Mul | Div) else max
    up, down = combine(pair[0] for pair in pairs), combine(pair[1] for pair in pairs)
    if max(up, down) > _MOST_DEGREE:
        raise fault(f"The powers {{at}} come to an exponent over the limit of {LIMIT:,}.", max(node.at, 0))
    return up, down


def _largest(node: Node, is_constant: bool, point: Point) -> float:
    """The real part of a constant; of a formula, the larger of its value at 0 and its rise to 1."""
    if isinstance(node, Symbol):
        return 1
    if is_constant:
        values = [point.value_or_none(node)]
    else:
        low, high = (point.at(dict.fromkeys(symbols(node), x)).value_or_none(node) for x in (ZERO, ONE))
        values = [low, None if low is None or high is None else high - low]
    return max((float(ball(value).real.mid()) for value in values if value is not None), key=abs, default=0)


def _limit_value(node: Node, point: Point) -> None:
    try:
        value = point.value_or_none(node)
        is_small = point.work.spread <= _MOST_BITS or value is None or ball(value).contains(0)
        if is_small or abs(abs(ball(value)).log_base(2)) < arb(_MOST_BITS):
            return
    except OutOfPrecision:
        pass
    raise fault(f"The value {{at}} is over the limit of {LIMIT:,} digits.", max(node.at, 0))
