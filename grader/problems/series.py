"""Sums over a sequence, straight from its printed formula. No code is shared with the solver."""

from dataclasses import dataclass
from itertools import islice, pairwise

from flint import arb, fmpq

from grader.discrete.exact import ONE, ZERO, Scalar, ball
from grader.discrete.functions import divide, power
from grader.discrete.piece import Piece
from grader.discrete.point import Point
from grader.discrete.polynomial import value_at
from grader.discrete.sequence import normal_form
from grader.discrete.work import TooHard
from grader.notation.tree import Node

_MOST_TERMS = 4000
_SAMPLED = 30
NEGLIGIBLE = arb(2) ** -120


def size(value: Scalar) -> arb:
    return abs(arb(value) if isinstance(value, fmpq) else ball(value)).mid()


@dataclass(frozen=True)
class Series:
    """A formula in `index`, cut into the ranges between its steps."""

    formula: Node
    index: str
    point: Point
    pieces: list[Piece]

    @staticmethod
    def of(formula: Node, index: str, point: Point, start: int | None = None) -> "Series":
        return Series(formula, index, point, normal_form(formula, index, point, start))

    def __call__(self, n: int) -> Scalar:
        return self.point.at({self.index: fmpq(n)}).value(self.formula)

    @property
    def is_modal(self) -> bool:
        """Whether its radii and sums are exact, and not estimated from some terms."""
        return all(piece.modes is not None or piece.length is not None for piece in self.pieces)

    @property
    def breaks(self) -> list[int]:
        return [piece.first for piece in self.pieces if piece.first is not None]

    def vanishes(self, after: int | None = None) -> bool:
        """Whether it is 0 throughout, or beyond an index. Outside the class of modes, it is sampled."""
        for piece in self.pieces:
            weights = [c for mode in piece.modes or () for c in mode.weight.coeffs()]
            if piece.modes is not None and all(map(self.point.work.is_zero, weights)):
                continue
            indices = [n for n in islice(piece.indices(), _SAMPLED) if after is None or n > after]
            if not all(self.point.work.is_zero(self(n)) for n in indices):
                return False
            if piece.modes and indices and (piece.length or _SAMPLED + 1) > _SAMPLED:
                return False
        return True

    def radii(self) -> tuple[arb, arb | None]:
        """The sum of `x[n]*z^-n` converges between these. None is infinity."""
        inner, outer = arb(0), None
        for piece in self.pieces:
            if piece.length is not None or piece.modes == ():
                continue
            if piece.modes is not None:
                rates = [size(mode.base) for mode in piece.modes]
            else:
                values = [size(self(n)) for n in islice(piece.indices(), 2 * _SAMPLED + 4)]
                near, far = max(values[_SAMPLED : _SAMPLED + 4]), max(values[2 * _SAMPLED :])
                if near == 0 or far == 0:
                    continue
                rate = (far / near).root(_SAMPLED).mid()
                rates = [rate if piece.last is None else (1 / rate).mid()]
            if piece.last is None:
                inner = max(rates)
            else:
                outer = min(rates)
        return inner, outer

    def total(self, z: Scalar = ONE) -> Scalar:
        """The sum of `x[n]*z^-n`, for a `z` at which it converges."""
        return sum((self._part(piece, z) for piece in self.pieces), ZERO)

    def _part(self, piece: Piece, z: Scalar) -> Scalar:
        work = self.point.work
        if piece.modes is None:
            return self._term_by_term(piece, z)
        total = ZERO
        for base, weight in piece.modes:
            ratio = divide(work, base, z)
            if work.equal(ratio, ONE):
                work.spend(piece.length or 1e9)
                total += sum((value_at(work, weight, fmpq(n)) for n in piece.indices()), ZERO)
                continue
            gap = 1 - ratio
            # Summing by parts: from n on, the sum is q^n times that of (k-th difference) * q^k / (1-q)^(k+1).
            for n, sign in ((piece.first, 1), (None if piece.last is None else piece.last + 1, -1)):
                if n is None:
                    continue
                row = [value_at(work, weight, fmpq(n + k)) for k in range(weight.degree() + 1)]
                factor = divide(work, sign * power(work, ratio, fmpq(n)), gap)
                while row:
                    total += factor * row[0]
                    row = [b - a for a, b in pairwise(row)]
                    factor = divide(work, factor * ratio, gap) if row else factor
        return total

    def _term_by_term(self, piece: Piece, z: Scalar) -> Scalar:
        total, largest, small = ZERO, arb(0), 0
        for count, n in enumerate(piece.indices()):
            term = self(n) * power(self.point.work, z, fmpq(-n))
            if piece.length is not None:
                total += term
                continue
            total, largest = total + ball(term), max(largest, size(term))
            small = small + 1 if size(term) <= NEGLIGIBLE * largest else 0
            if small > 12 and count > _SAMPLED:
                break
            if count > _MOST_TERMS:
                raise TooHard("its series converges too slowly")
        return total
