"""One part of a problem: how its answers become values, and when two of them are the same."""

import cmath
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar

from flint import fmpq

from grader.checking import Verdict, check, read
from grader.checking.equation import left_minus_right
from grader.checking.options import Options, read_options
from grader.diagnosis.closed_form import MOST_DEGREE
from grader.diagnosis.equation import Equation
from grader.diagnosis.ratio import NOISE, Numbers, Ratio, all_near, monic, near, with_roots
from grader.diagnosis.setting import UNREADABLE, Family, Region, Setting, Stretches, rounded
from grader.diagnosis.signal import Signal, same_modes
from grader.discrete.polynomial import Outside
from grader.exercises.variant import Part
from grader.notation.tree import (
    DECIMAL,
    Decimal,
    Div,
    Integer,
    Node,
    Words,
    symbols,
    walk,
)

if TYPE_CHECKING:
    from grader.diagnosis.study import Study

# An answer as a value: a Signal, Family, Region, Stretches, label or tuple of numbers. See `Task.value`.
Value = Any

PLACES = {
    "z": (fmpq(2371, 1009), fmpq(-1613, 1013), fmpq(431, 1019), fmpq(5903, 1021), fmpq(-907, 1031)),
    "Omega": (fmpq(419, 1009), fmpq(1153, 1013), fmpq(2309, 1019), fmpq(2903, 1021)),
}
_FLOATS = {name: tuple(map(rounded, places)) for name, places in PLACES.items()}


class _Solvable(Protocol):
    def unforced(self) -> Self: ...
    def at_rest(self) -> Self: ...


R = TypeVar("R", bound=_Solvable)


@dataclass(frozen=True, eq=False)
class Task:
    study: "Study"
    part: Part

    @property
    def name(self) -> str:
        return self.part.name

    @cached_property
    def check(self) -> str:
        return self.part.key.check

    @cached_property
    def setting(self) -> Setting:
        return self.study.setting

    def read(self, typed: str) -> Node:
        key = self.part.key
        return read(typed, key.text, key.check, **key.options)

    def verdict(self, typed: str) -> Verdict:
        key = self.part.key
        return check(typed, key.text, key.check, **key.options)

    @cached_property
    def key_tree(self) -> Node:
        return self.read(self.part.key.text)

    @cached_property
    def key(self) -> Value:
        if self.is_transform:
            with suppress(*UNREADABLE):
                return self.curve(self.key_ratio)  # which is read in any case
        return self.value(self.key_tree)

    @cached_property
    def key_ratio(self) -> Ratio:
        return self.setting.ratio(self.key_tree)

    @cached_property
    def start(self) -> int | None:
        start = self.part.key.options.get("start", 0)
        return None if start == "all" else int(start or 0)

    @property
    def first(self) -> int:
        """The index of the first entry of a list."""
        return int(self.part.key.options.get("first") or 0)

    def own(self, whole: R) -> R:
        """The recurrence that this part solves."""
        if self.name == "zero_input":
            return whole.unforced()
        return whole.at_rest() if self.name == "zero_state" else whole

    @cached_property
    def variable(self) -> str:
        """Of an expression: `Omega` or `z`."""
        names = symbols(self.key_tree)
        is_frequency = self.study.kind == "frequency_response" or ("Omega" in names and "z" not in names)
        return "Omega" if is_frequency else "z"

    @cached_property
    def is_transform(self) -> bool:
        return self.check == "expression" and self.variable == "z"

    def value(self, node: Node) -> Value:
        """Roots are held as their monic polynomial, an expression as its values at a few places."""
        setting = self.setting
        match self.check:
            case "sequence" | "particular":
                return setting.signal(node, self.start)
            case "general_solution":
                return setting.family(node)
            case "expression":
                return self.turned(setting.curve(node, self.variable, PLACES[self.variable]))
            case "number" | "values":
                return self.turned(setting.numbers(node))
            case "roots" | "polynomial":
                return with_roots(self.roots(node))
            case "roc":
                return setting.region(node)
            case "interval":
                return setting.stretches(node, self.parameter)
            case "equation":
                return self.equation(node).fingerprint()
        return node.text if isinstance(node, Words) else ""

    @property
    def parameter(self) -> str:
        """Of an interval."""
        return min(symbols(self.key_tree) or self.setting.values, default="")

    @cached_property
    def rounding(self) -> Options:
        given = {name: self.part.key.options.get(name) for name in ("exact", "tolerance")}
        return read_options(self.check, given, (), ())

    @cached_property
    def is_angle(self) -> bool:
        return str(self.part.key.options.get("angle")).lower() in ("true", "yes")

    def turned(self, numbers: Numbers) -> Numbers:
        """Angles as points on the unit circle."""
        return tuple(cmath.exp(1j * angle) for angle in numbers) if self.is_angle else numbers

    def equation(self, node: Node) -> Equation:
        return Equation.read(node, self.setting, self.part.key.options.get("dependent") or "")

    def roots(self, node: Node) -> Numbers:
        if self.check == "roots":
            roots = self.setting.numbers(node)
            if len(roots) > MOST_DEGREE:
                raise Outside
            return roots
        unknown = min(symbols(node) - self.setting.values.keys(), default="z")
        return self.setting.ratio(Div(Integer(1), left_minus_right(node)), unknown).poles

    def curve(self, function: Callable[[complex], complex]) -> Numbers:
        """The value of an expression, from the function that it stands for."""
        return self.turned(tuple(map(function, _FLOATS[self.variable])))

    def of_signal(self, signal: Signal) -> Value:
        """The answer of someone who has this sequence in mind."""
        if self.check == "values":
            return tuple(signal(self.first + k) for k in range(len(self.key)))
        return self.of_function(signal.transform()) if self.check == "expression" else signal

    def of_function(self, function: Callable[[complex], complex]) -> Numbers:
        """The value of a transform, or of the same on the unit circle."""
        return self.curve(function if self.variable == "z" else lambda at: function(cmath.exp(1j * at)))

    def same(self, first: Value, second: Value, slack: float = NOISE) -> bool:
        if isinstance(first, Signal):
            return first.agrees(second, self.start, slack)
        if isinstance(first, Family):
            if first.rank != second.rank or not same_modes(first.modes, second.modes, slack):
                return False
            modes = first.modes + second.modes if first.rank == len(first.modes) else ()
            mine, theirs = (
                family.particular.changed(lambda t: None if any(t.is_like(m, slack) for m in modes) else t)
                for family in (first, second)
            )
            return mine.agrees(theirs, 0, slack)
        if isinstance(first, Region):
            radii = zip(first[:2], second[:2], strict=True)
            return first[2:] == second[2:] and all(
                a == b or (a + b < inf and near(a, b, slack)) for a, b in radii
            )
        if isinstance(first, Stretches):
            return first.holds == second.holds and all_near(first.ends, second.ends, slack)
        if isinstance(first, str):
            return bool(first == second)
        if self.check in ("roots", "polynomial"):
            return all_near(monic(first), monic(second), slack * len(first))
        return all_near(first, second, slack * (1 if self.check in ("number", "values") else 3))

    @cached_property
    def names(self) -> tuple[str, str]:
        """What the sequence and its transform are called, as prose."""
        letter = self.part.key.lead[:1]
        if not letter.isalpha() or not letter.isascii():
            letter = "x" if self.study.kind in ("z_transform", "inverse_z", "limits") else "y"
            letter = "h" if self.name in ("poles", "zeros") and self.study.kind == "system" else letter
        return f"${letter.lower()}[{self.setting.index}]$", f"${letter.upper()}(z)$"


def slack_of(node: Node) -> float:
    """How far off, relatively, the rounded decimals of a formula may be. Three digits make one."""
    typed = (digits for _, digits in significant_digits(node) if 3 <= len(digits) < 12)
    return max([NOISE, *(0.55 / int(digits) for digits in typed)])


def significant_digits(node: Node) -> Iterator[tuple[Decimal, str]]:
    for part in walk(node) if node.features & DECIMAL else ():
        if isinstance(part, Decimal):
            yield part, part.text.lower().partition("e")[0].replace(".", "").lstrip("0")
