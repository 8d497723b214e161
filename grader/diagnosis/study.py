"""What belongs to a problem, and to each of its parts, whoever answers it. It is worked out once."""

import cmath
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf
from typing import Any

from flint import fmpq

from grader.checking import generic, read
from grader.checking.equation import left_minus_right
from grader.checking.lists import entries_of
from grader.checking.options import Options, read_options
from grader.checking.question import index_of, shifts_in
from grader.diagnosis.equation import Equation, Recurrence, total
from grader.diagnosis.ratio import NOISE, Numbers, Ratio, all_near, is_real, monic, near, with_roots
from grader.diagnosis.setting import Family, Region, Setting, Stretches, rounded
from grader.diagnosis.signal import Signal, same_modes
from grader.discrete.polynomial import Outside
from grader.exercises.variant import Part, Problem
from grader.notation import Scope, parse
from grader.notation.tree import (
    Decimal,
    Div,
    Indexed,
    Integer,
    Mul,
    Node,
    Pow,
    Relation,
    Symbol,
    Words,
    rational,
    substitute,
    symbols,
    walk,
)
from grader.problems.givens import scope_of

# An answer as a value: a Signal, Family, Region, Stretches, label or tuple of numbers. See `Task.value`.
Value = Any

_PLACES = {
    "z": (fmpq(2371, 1009), fmpq(-1613, 1013), fmpq(431, 1019), fmpq(5903, 1021), fmpq(-907, 1031)),
    "Omega": (fmpq(419, 1009), fmpq(1153, 1013), fmpq(2309, 1019), fmpq(2903, 1021)),
}
_FLOATS = {name: tuple(map(rounded, places)) for name, places in _PLACES.items()}
_IN_THE_INDEX = ("equation", "sequence", "x", "h", "impulse_response", "input", "candidate")


class Curve(Numbers):
    """The values of a transform at a few places, with the function that they were taken from."""

    function: Callable[[complex], complex]


@dataclass(frozen=True)
class Study:
    """A property raises one of `UNREADABLE` if the problem has no such thing."""

    identity: str
    problem: Problem = field(compare=False)
    _tasks: dict[str, "Task"] = field(default_factory=dict, compare=False)

    @property
    def kind(self) -> str:
        return self.problem.kind

    def task(self, part: Part) -> "Task":
        name = f"{part.label} {part.name} {part.key}"
        if name not in self._tasks:
            self._tasks[name] = Task(self, part)
        return self._tasks[name]

    def has(self, name: str) -> bool:
        return self.problem.given.get(name) is not None

    @cached_property
    def _scope(self) -> Scope:
        return scope_of(text for text in self.problem.given.values() if isinstance(text, str))

    def _parsed(self, name: str) -> Node:
        if not self.has(name):
            raise Outside
        given = self.problem.given[name]
        text = ", ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
        return parse(text.strip("[]") if text.startswith("[") and name in ("a", "b") else text, self._scope)

    def tree(self, name: str) -> Node:
        node, index = self._parsed(name), self.setting.index
        other = {"n": "k", "k": "n"}.get(index)
        if other and other not in self.setting.values and other in symbols(node):
            return substitute(node, {other: Symbol(index)})
        return node

    @cached_property
    def constants(self) -> list[str]:
        """Those of a candidate solution, if the problem asks for them."""
        if not any(part.name == "constants" for part in self.problem.parts) or not self.has("candidate"):
            return []
        others = (symbols(self._parsed(name)) for name in ("equation", "initial") if self.has(name))
        return sorted(symbols(self._parsed("candidate")).difference(("n", "k"), *others))

    @cached_property
    def setting(self) -> Setting:
        trees = [self._parsed(name) for name in _IN_THE_INDEX if self.has(name)]
        names: set[str] = set()
        assume = ""
        for key in (part.key for part in self.problem.parts):
            common = {name: key.options.get(name) for name in ("symbols", "parameters", "assume")}
            options = read_options(key.check, common, ("parameters",), ())
            names.update(options.symbols, options.parameters)
            assume = assume or options.assume
            if self.kind == "formula" and key.check != "choice":
                trees.append(read(key.text, key.text, key.check, **key.options))
                if key.check not in ("general_solution", "polynomial"):
                    names |= symbols(trees[-1]) - {index_of(trees[-1])}
        index = index_of(trees[0], frozenset(names)) if trees else "n"
        variables = {index, "z", *self.constants, *(["Omega"] * (self.kind == "frequency_response"))}
        names -= variables
        if not names:
            return Setting(index)
        assumed = generic.read_assumptions(assume, Scope(names=frozenset(names)))
        trees += [self._parsed(name) for name in ("transform", "transfer") if self.has(name)]
        integers = assumed.integers.union(*map(shifts_in, trees))
        for values in generic.samples(frozenset(names), integers, assumed, None):
            return Setting(index, {name: value for name, value in values.items() if name not in variables})
        raise Outside

    @cached_property
    def written(self) -> Equation:
        """The given equation, with its input as a sequence."""
        return Equation.read(self.tree("equation"), self.setting, self.problem.given.get("dependent") or "")

    @property
    def input(self) -> Node | None:
        return self.tree("input") if self.has("input") else None

    @cached_property
    def equation(self) -> Equation:
        return self.written.fed(self.input)

    @cached_property
    def initial(self) -> Mapping[int, complex]:
        values = {}
        for entry in entries_of(self.tree("initial")) if self.has("initial") else ():
            if not isinstance(entry, Relation):
                raise Outside
            for sample in entry.operands[:-1]:
                if not isinstance(sample, Indexed):
                    raise Outside
                values[self.setting.whole(sample.index)] = self.setting.number(entry.operands[-1])
        return values

    @cached_property
    def recurrence(self) -> Recurrence:
        return Recurrence.of(self.equation, self.initial)

    @cached_property
    def sequence(self) -> Signal:
        """The sequence that is given to be transformed."""
        if self.kind == "sampling":
            return self.sampled(Div(Symbol("n"), self.tree("rate")))
        if self.kind == "system":
            return self.setting.signal(self.tree("impulse_response"))
        return self.to_transform(self.tree("sequence"))

    def to_transform(self, sequence: Node) -> Signal:
        return self.setting.signal(sequence, None if self.problem.given.get("sided") == "two" else 0)

    def sampled(self, time: Node) -> Signal:
        return self.setting.signal(substitute(self.tree("signal"), {"t": time}), 0)

    @cached_property
    def function_tree(self) -> Node:
        """The given transform, or the transfer function of the given system."""
        if self.kind == "block_diagram":
            above, below = (
                total(
                    Mul((c, Pow(Symbol("z"), rational(-k))))
                    for k, c in enumerate(entries_of(self.tree(name)))
                )
                for name in "ba"
            )
            return Div(above, below)
        if self.kind in ("system", "frequency_response") and self.has("equation"):
            return self.written.transfer()
        return self.tree("transform" if self.has("transform") else "transfer")

    @cached_property
    def function(self) -> Ratio:
        """The rational function that the problem is about."""
        if self.kind == "z_transform" or self.has("impulse_response"):
            return self.sequence.transform().reduced()
        return self.setting.ratio(self.function_tree)

    @cached_property
    def radius(self) -> float:
        """Of a circle in the region of convergence."""
        if self.has("roc"):
            return self.setting.region(self.tree("roc")).radius
        if self.kind == "z_transform" or self.has("impulse_response"):
            return region_of(self.sequence).radius
        return inf

    @cached_property
    def excitation(self) -> Ratio:
        """The transform of the input."""
        signal = self.sequence if self.kind == "sampling" else self.setting.signal(self.tree("input"), 0)
        return signal.transform()

    def shown(self, number: complex) -> str:
        """A short fraction in plain form; empty for any other number, or if it may stand for a parameter."""
        fraction = Fraction(number.real).limit_denominator(1000)
        is_plain = not self.setting.values and is_real(number) and near(float(fraction), number)
        return str(fraction) if is_plain else ""


def region_of(signal: Signal) -> Region:
    inner = max((abs(term.base) for term in signal.right), default=0)
    outer = min((abs(term.base) for term in signal.left), default=inf)
    return Region(inner, outer, not inner and max(signal.impulses, default=0) <= 0)


def study_of(problem: Problem) -> Study:
    keys = [(part.label, part.name, part.key.text, part.key.options) for part in problem.parts]
    return _first_equal(Study(repr((problem.kind, problem.given, keys)), problem))


@lru_cache(maxsize=256)
def _first_equal(study: Study) -> Study:
    return study


@dataclass(frozen=True, eq=False)
class Task:
    """One part: how its answers become values, and when two of them are the same."""

    study: Study
    part: Part

    @property
    def name(self) -> str:
        return self.part.name

    @cached_property
    def check(self) -> str:
        return self.part.key.check

    @property
    def setting(self) -> Setting:
        return self.study.setting

    def read(self, typed: str) -> Node:
        key = self.part.key
        return read(typed, key.text, key.check, **key.options)

    @cached_property
    def key_tree(self) -> Node:
        return self.read(self.part.key.text)

    @cached_property
    def key(self) -> Value:
        return self.value(self.key_tree)

    @cached_property
    def key_ratio(self) -> Ratio:
        return self.setting.ratio(self.key_tree)

    @cached_property
    def start(self) -> int | None:
        start = self.part.key.options.get("start", 0)
        return None if start == "all" else int(start or 0)

    @cached_property
    def variable(self) -> str:
        """Of an expression: `Omega` or `z`."""
        names = symbols(self.key_tree)
        is_frequency = self.study.kind == "frequency_response" or ("Omega" in names and "z" not in names)
        return "Omega" if is_frequency else "z"

    @property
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
                return self.turned(setting.curve(node, self.variable, _PLACES[self.variable]))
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
            if len(roots) > 40:
                raise Outside
            return roots
        unknown = min(symbols(node) - self.setting.values.keys(), default="z")
        return self.setting.ratio(Div(Integer(1), left_minus_right(node)), unknown).poles

    def curve(self, function: Callable[[complex], complex]) -> Numbers:
        """The value of an expression, from the function that it stands for."""
        curve = Curve(self.turned(tuple(map(function, _FLOATS[self.variable]))))
        curve.function = function
        return curve

    def of_signal(self, signal: Signal) -> Value:
        """The answer of someone who has this sequence in mind."""
        if self.check == "values":
            first = int(self.part.key.options.get("first") or 0)
            return tuple(signal(first + k) for k in range(len(self.key)))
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


def slack_of(*nodes: Node) -> float:
    """How far off, relatively, the rounded decimals of these formulas may be. Three digits make one."""
    slack = NOISE
    for decimal in (part for node in nodes for part in walk(node) if isinstance(part, Decimal)):
        digits = decimal.text.lower().partition("e")[0].replace(".", "").lstrip("0")
        if 3 <= len(digits) < 12:
            slack = max(slack, 0.55 / int(digits))
    return slack
