"""The answer kind `general_solution`: a family of sequences, compared as the affine space it fills."""

import re
from dataclasses import dataclass, replace

from flint import acb, arb, fmpq

from grader.checking.generic import generic_value
from grader.checking.question import FaultyKey, Residuals, Typed
from grader.checking.sequence import SequenceQuestion, telling_indices
from grader.checking.witness import Difference
from grader.discrete.exact import ONE, ZERO, Scalar, ball
from grader.discrete.linear import Span, Vector, is_affine, minus
from grader.discrete.point import Point
from grader.discrete.sequence import common_form
from grader.discrete.work import TooHard, Undefined
from grader.notation.readings import Reading
from grader.notation.scope import Scope
from grader.notation.text import GAP, Text
from grader.notation.tree import Call, Constant, Node, Pow, symbols, walk

_MOST_CONSTANTS, _MOST_INDICES = 24, 80
_NOT_ONTO = ("abs", "floor", "ceil", "sign", "max", "min")
_RENAME = "Call your constants C1, C2, ...: n and k both mean the index."
_NAME = rf"[^\W\d_]{GAP}?_?\{{?\d?\}}?"
_NAMES = rf"{_NAME}(?:\s*(?:,|&|,? and )\s*{_NAME})*"
_CONSTANTS = r"(?:(?:an?|any|some|arbitrary|real|complex|free) )*constants?"
# `, where A and B are arbitrary constants`
_DECLARATION = re.compile(
    r"(?:[\s,;]+\(?(?:where|with|for) |\s*[,;]\s*|\s\()"
    rf"(?:{_NAMES} (?:are |is )?(?:{_CONSTANTS}|arbitrary|in [RC])|{_CONSTANTS} {_NAMES})\)?$"
)


@dataclass(frozen=True, slots=True)
class _Family:
    """A formula with free constants, and the choices of them whose members span it."""

    node: Node
    constants: tuple[str, ...]
    is_affine: bool

    def choices(self, count: int) -> list[dict[str, Scalar]]:
        if self.is_affine:
            return [
                {name: ONE if name == one else ZERO for name in self.constants}
                for one in ("", *self.constants)
            ]
        return [{name: generic_value(name, k) for name in self.constants} for k in range(count)]


def _is_one_signed(family: _Family) -> bool:
    """Whether a constant is under a modulus or the like, with no phase beside it as in `|C|*cos(n + p)`."""
    calls = [p for p in walk(family.node) if isinstance(p, Call) and not p.held.isdisjoint(family.constants)]
    names = {call.name for call in calls}
    return not names.isdisjoint(_NOT_ONTO) and names.isdisjoint(("cos", "sin", "exp"))


class GeneralSolutionQuestion(SequenceQuestion):
    OPTIONS = ("parameters", "index")

    def prepare(self) -> None:
        super().prepare()
        fixed = frozenset(self.options.parameters) | self.assumed.names
        self.fixed = fixed - self.variables
        # The key's constants are not the student's: `C2^n` must stay C times 2^n.
        self.names = self.fixed | (frozenset(self.options.symbols) - symbols(self.expected))

    def scope(self) -> Scope:
        return replace(super().scope(), constants=True)

    def read(self, text: Text, reading: Reading) -> Typed:
        scope, extra = self.scope(), set()
        if re.search("constant|arbitrary| in ", text.chars) and (tail := _DECLARATION.search(text.chars)):
            text = text.cut(0, tail.start())
        bases = {id(part.base) for part in walk(self.expected) if isinstance(part, Pow)}
        if not any(part == Constant("E") and id(part) not in bases for part in walk(self.expected)):
            # After A, B, C and D comes E. Euler's number is the base of a power.
            for letter, needs in (("E", ""), ("e", "d")):
                alone = re.search(rf"(?<![a-z]){letter}(?![a-z]|\s*(?:\^|\*\*))", text.chars)
                if alone and re.search(rf"(?<![a-z]){needs}(?![a-z\[])", text.chars):
                    extra.add(letter)
        other = "k" if self.index == "n" else "n"
        letters = [
            re.search(rf"(?<![a-z]){letter}(?![a-z\d_])", text.chars) for letter in (other, self.index)
        ]
        if letters[0] and letters[1] and reading.other(text.places[letters[0].start()], _RENAME):
            extra.add(other)
        return self.read_in(text, replace(scope, names=scope.names | extra), reading)

    def parameters(self, answer: Node) -> frozenset[str]:
        return super().parameters(answer) & self.fixed

    def family(self, node: Node) -> _Family:
        constants = symbols(node) - self.fixed - self.variables
        if len(constants) > _MOST_CONSTANTS:
            raise TooHard("it has too many constants")
        return _Family(node, tuple(sorted(constants)), is_affine(node, constants))

    def indices(self, families: list[_Family], point: Point) -> list[int]:
        """Indices whose values tell all members of these families apart."""
        formulas = [
            (family.node, point.at({name: generic_value(name, k) for name in family.constants}))
            for family in families
            for k in range(1 if family.is_affine else 3)
        ]
        forms = common_form(formulas, self.index, 0)
        return [n for pieces in forms for n in telling_indices(pieces, point.work, _MOST_INDICES)] or [0]

    def member(self, family: _Family, point: Point, indices: list[int]) -> Vector:
        return [point.at({self.index: fmpq(n)}).value(family.node) for n in indices]

    def members(self, family: _Family, point: Point, indices: list[int]) -> tuple[Vector, list[Vector]]:
        """One member, and its differences from others."""
        point.work.is_proof &= family.is_affine
        choices = family.choices(len(family.constants) + 3)
        origin, *others = [self.member(family, point.at(choice), indices) for choice in choices]
        return origin, [minus(other, origin) for other in others]

    def dimension(self, family: _Family, point: Point, indices: list[int]) -> int:
        """How many constants act independently, where they enter nonlinearly: the derivative's rank."""
        step, chosen = fmpq(1, 2**200), family.choices(1)[0]
        here = self.member(family, point.at(chosen), indices)

        def slope(name: str, step: Scalar) -> list[acb]:
            moved = self.member(family, point.at({**chosen, name: chosen[name] + step}), indices)
            # The zero test raises the precision where a tiny change would otherwise pass for none.
            return [ball(ZERO if point.work.is_zero(gap) else gap / step) for gap in minus(moved, here)]

        slopes = []
        for name in family.constants:
            # The error of a difference quotient is about its change when the step is doubled.
            pairs = list(zip(slope(name, step), slope(name, 2 * step), strict=True))
            errors = [arb(0, (abs(s.mid() - wide.mid()) * 2**10).upper()) for s, wide in pairs]
            slopes.append([s + acb(error, error) for (s, _), error in zip(pairs, errors, strict=True)])
        with point.work.loosely():
            return Span(point.work, slopes).dimension

    def difference(self, answer: Node, point: Point) -> Difference | None:
        work, mine, theirs = point.work, self.family(answer), self.family(self.expected)
        indices = self.indices([mine, theirs], point)
        origin, directions = self.members(theirs, point, indices)
        space = Span(work, directions)
        if not theirs.is_affine and self.dimension(theirs, point, indices) != space.dimension:
            raise FaultyKey("its constants do not fill an affine space")
        try:
            start, own = self.members(mine, point, indices)
        except Undefined:
            return Difference(f"Your answer has no value at some {self.index} >= 0.")
        dimension = Span(work, own).dimension if mine.is_affine else self.dimension(mine, point, indices)
        is_short = dimension < space.dimension
        # A mode that is only rounded is not wrong, so a missing one is the surer thing to tell.
        if not (is_short and self.slacks(answer)) and not all(map(space.holds, own)):
            message = "A term with a free constant does not solve the homogeneous equation."
            return Difference(message, reason="wrong-mode")
        if is_short:
            message = "A mode is missing: there are too few independent terms, each with a free constant."
            return Difference(message, reason="missing-mode")
        if _is_one_signed(mine):
            raise TooHard("a function such as |C| may keep one of its constants from taking every value")
        if not space.holds(minus(start, origin)):
            message = "The terms with free constants are right, but the part without one is not."
            return Difference(message, reason="wrong-particular")
        return None

    def residuals(self, answer: Node, point: Point, wanted: int) -> Residuals:
        mine, theirs = self.family(answer), self.family(self.expected)
        indices = self.indices([mine, theirs], point)
        spans = [Span(point.work, self.members(each, point, indices)[1]) for each in (mine, theirs)]
        if spans[0].dimension < spans[1].dimension:
            raise Undefined("no rounding makes up for a missing mode")

        def outside_the_space(near: Point) -> list[Scalar]:
            origin, directions = self.members(theirs, near, indices)
            start, own = self.members(mine, near, indices)
            space = Span(near.work, directions)
            return [entry for vector in (minus(start, origin), *own) for entry in space.remainder(vector)]

        return outside_the_space
