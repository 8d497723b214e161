"""Sequences on all the integers, as modes that are switched on by steps, and impulses."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, S

from grader.errors import Unsolvable
from grader.notation.plain import plain
from grader.notation.tree import Indexed, Node, Symbol
from grader.symbolic.assumptions import NOTHING_ASSUMED, Assumptions
from grader.symbolic.convert import symbol
from grader.symbolic.modes import Modes
from grader.symbolic.printing import index_tree, text, total, weighted
from grader.symbolic.scalars import normal

_SHORT = 10  # so many samples are better listed than described


class Side(IntEnum):
    IMPULSE = 0  # delta[m]
    RIGHT = 1  # u[m]
    LEFT = 2  # u[-m-1]


class Piece(NamedTuple):
    """`modes(m)` on one side of `m = 0`, where `m = n - shift`. An impulse has a constant for its modes."""

    side: Side
    shift: Expr
    modes: Modes

    def tree(self, index: str, gated: bool = True, shortest: bool = False) -> Node:
        """In the index of its own step; with `shortest`, in the plain index if that is much simpler."""
        m, gate = _index_and_gate(index, self.side, self.shift)
        smooth = self.modes.tree(m)
        if shortest and self.side and self.shift and not (self.shift.is_Integer and abs(self.shift) > _SHORT):
            other = self.modes.advanced(-self.shift).tree(Symbol(index))
            smooth = other if len(plain(other)) < 0.75 * len(plain(smooth)) else smooth
        return weighted(smooth, gate) if gated else smooth


@lru_cache(maxsize=256)
def _index_and_gate(index: str, side: Side, shift: Expr) -> tuple[Node, Node]:
    m = symbol(index) - shift
    return index_tree(m), Indexed("u" if side else "delta", index_tree(-m - 1 if side is Side.LEFT else m))


def impulse(shift: Expr | int, weight: Expr) -> Piece:
    return Piece(Side.IMPULSE, S.Zero + shift, Modes.constant(weight))


class Sequence:
    __slots__ = ("pieces",)

    def __init__(self, pieces: Iterable[Piece] = ()) -> None:
        sums: dict[tuple[Side, Expr], Modes] = {}
        for side, shift, modes in pieces:
            sums[side, shift] = sums[side, shift] + modes if (side, shift) in sums else modes
        found = [Piece(side, shift, modes) for (side, shift), modes in sums.items() if modes]
        self.pieces = tuple(found if len(found) < 2 else sorted(found, key=_piece_order))

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    def __bool__(self) -> bool:
        return bool(self.pieces)

    def __add__(self, other: "Sequence") -> "Sequence":
        return Sequence([*self, *other])

    def scaled(self, factor: Expr) -> "Sequence":
        return Sequence(piece._replace(modes=piece.modes.scaled(factor)) for piece in self)

    def delayed(self, delay: Expr | int) -> "Sequence":
        return Sequence(piece._replace(shift=piece.shift + delay) for piece in self) if delay else self

    def tail(self, side: Side) -> Modes:
        """What the sequence equals far enough to that side."""
        return sum((piece.modes.advanced(-piece.shift) for piece in self if piece.side is side), Modes())

    @property
    def has_symbolic_shift(self) -> bool:
        return not all(piece.shift.is_Integer for piece in self)

    def __call__(self, n: int) -> Expr:
        if self.has_symbolic_shift:
            raise Unsolvable("The values of the sequence depend on a symbolic shift.")
        terms = []
        for side, shift, modes in self:
            m = n - shift.p
            if (m == 0, m >= 0, m < 0)[side]:
                terms.append(modes(sympy.Integer(m)))
        return normal(sympy.Add(*terms))

    def vanishes_before(self, start: int, assumptions: Assumptions = NOTHING_ASSUMED) -> bool:
        if all(p.side is not Side.LEFT and assumptions.at_least(p.shift, sympy.Integer(start)) for p in self):
            return True
        if self.has_symbolic_shift or self.tail(Side.LEFT):
            return False
        first = min(piece.shift.p for piece in self)
        return all(self(n) is S.Zero for n in range(first, start))

    def from_index(self, start: Expr | int, assumptions: Assumptions = NOTHING_ASSUMED) -> "Sequence":
        """Times `u[n - start]`."""
        start = S.Zero + start
        pieces = []
        for side, shift, modes in self:
            later = is_at_least(shift, start, assumptions)
            if side is Side.LEFT and later:
                pieces.append(Piece(Side.RIGHT, start, modes.advanced(start - shift)))
                pieces.append(Piece(Side.RIGHT, shift, modes.scaled(S.NegativeOne)))
            elif later:
                pieces.append(Piece(side, shift, modes))
            elif side is Side.RIGHT:
                pieces.append(Piece(side, start, modes.advanced(start - shift)))
        return Sequence(pieces)

    def tidied(self) -> "Sequence":
        """With impulses that only move a step absorbed: `u[n] - delta[n]` is `u[n-1]`."""
        impulses = {shift: modes(S.Zero) for side, shift, modes in self if side is Side.IMPULSE}
        if len(impulses) in (0, len(self.pieces)):
            return self
        pieces = []
        for side, shift, modes in self:
            while side and impulses:
                # The first sample inside the piece may be cancelled, or the first outside it be supplied.
                step = 1 if side is Side.RIGHT else -1
                inside, outside = (S.Zero, S.NegativeOne)[::step]
                if shift + inside in impulses and normal(impulses[shift + inside] + modes(inside)) is S.Zero:
                    del impulses[shift + inside]
                elif (
                    shift + outside in impulses
                    and normal(impulses[shift + outside] - modes(outside)) is S.Zero
                ):
                    del impulses[shift + outside]
                    step = -step
                else:
                    break
                shift, modes = shift + step, modes.advanced(sympy.Integer(step))
            if side:
                pieces.append(Piece(side, shift, modes))
        return Sequence([*pieces, *(impulse(shift, weight) for shift, weight in impulses.items())])

    def _steady_part(self) -> tuple[Modes, "Sequence"]:
        """Modes that both tails have, which need no step, and the rest: impulses, if they are few."""
        shifts = [piece.shift for piece in self]
        if sum(piece.side is not Side.IMPULSE for piece in self) < 2 or self.has_symbolic_shift:
            return Modes(), self
        if (
            max(shifts) - min(shifts) > _SHORT
            or self.tail(Side.RIGHT).weights != self.tail(Side.LEFT).weights
        ):
            return Modes(), self
        steady = self.tail(Side.RIGHT)
        indices = range(min(shifts), max(shifts) + 1)
        return steady, Sequence(impulse(n, self(n) - steady(sympy.Integer(n))) for n in indices)

    def tree(self, index: str = "n", start: int | None = None) -> Node:
        """With `start`, a formula that holds from that index on, without the steps that are on by then."""
        if start is None:
            steady, rest = self._steady_part()
            return total([steady.tree(Symbol(index)), *(piece.tree(index, shortest=True) for piece in rest)])
        early = [p for p in self if p.shift.is_Integer and p.shift <= start - (p.side is Side.IMPULSE)]
        running = [piece for piece in early if piece.side is Side.RIGHT]
        if len(running) > 1:
            running = [Piece(Side.RIGHT, S.Zero, Sequence(running).tail(Side.RIGHT))]
        later = (piece.tree(index, shortest=True) for piece in self if piece not in early)
        return total([*(piece.tree(index, gated=False) for piece in running), *later])


def _piece_order(piece: Piece) -> tuple[Side, list[str], int]:
    return piece.side, sorted(s.name for s in piece.shift.free_symbols), piece.shift.as_coeff_Add()[0].p


STEP = Sequence([Piece(Side.RIGHT, S.Zero, Modes.constant(S.One))])


def is_at_least(left: Expr, right: Expr, assumptions: Assumptions) -> bool:
    """Whether one shift is at least another. Refused if the problem does not say."""
    if (known := assumptions.at_least(left, right)) is not None:
        return known
    if left.is_number:
        question = f"{text(right)} > {text(left)}"
    else:
        question = f"{text(left)} {'=' if assumptions.at_least(right, left) else '>='} {text(right)}"
    raise Unsolvable(f'The answer depends on whether {question}: say so under "assume".')
