"""Reading one line of working, and testing an equals sign in it."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from grader.checking.limits import enforce_limits
from grader.diagnosis.closed_form import FURTHEST
from grader.diagnosis.equation import summands
from grader.diagnosis.ratio import NOISE, combination
from grader.diagnosis.setting import UNREADABLE, Setting
from grader.diagnosis.task import Task, significant_digits
from grader.diagnosis.worlds import World
from grader.discrete.linear import is_affine
from grader.discrete.polynomial import Outside
from grader.discrete.real_set import is_true
from grader.notation import Scope, parse
from grader.notation.tree import (
    FUNCTIONS,
    SIGNALS,
    Add,
    Call,
    Indexed,
    Integer,
    Listing,
    Mul,
    Node,
    Pow,
    Relation,
    Symbol,
    has_signal,
    map_children,
    symbols,
    unknowns,
    unsigned,
    walk,
)

_OPENING = re.compile(
    r"(?i)(?:(?:step\s*)?\(?\d{1,2}[.):]\s+(?=[a-z]))?(?:(?:so|hence|thus|therefore|then|and|now)\b[,:]?\s*)*"
)
_CONSTANT = re.compile(r"[A-DK]\d?|[abc]\d?|[kR]\d")
_PLACES = {
    "z": (2.3498, -1.5923, 3.7131, 5.7816, -2.8797, 1.3377, -4.4721, 0.4229),
    "Omega": (0.415, 1.138, 2.266),
}

Place = Mapping[str, complex]


@dataclass(frozen=True, slots=True)
class Line:
    chains: tuple[tuple[Node, ...], ...]  # the members of each `a = b = c`; a bare formula is a chain of one
    conditions: tuple[Node, ...]  # on the index: `n >= 1`, or `n = 0`


def read_line(task: Task, text: str) -> Line:
    setting = task.setting
    text = text.strip().strip("$").rstrip(".")
    text = text[match.end() if (match := _OPENING.match(text)) else 0 :]
    text = re.sub(r"(?<=[A-Z])\[z\]", "(z)", text)
    text = re.sub(r"(?<=\d)\s*:|,?\s+for\s+|,?\s*\bROC\b:?", ", ", text)
    node = parse(text, Scope(names=frozenset(setting.values), display=True))
    node = _regular(node, task, "z" in symbols(node))
    enforce_limits(node)
    exponents = (unsigned(part.exponent) for part in walk(node) if isinstance(part, Pow))
    if any(isinstance(exponent, Integer) and exponent.value > FURTHEST for exponent in exponents):
        raise Outside
    chains: list[tuple[Node, ...]] = []
    conditions = []
    for entry in node.entries if isinstance(node, Listing) else (node,):
        if not isinstance(entry, Relation):
            # The 3 of `r = 2, 3` has the label of the 2.
            chains.append((chains[-1][0], entry) if chains and len(chains[-1]) > 1 else (entry,))
        elif (
            symbols(entry) == {setting.index}
            and Symbol(setting.index) in entry.operands
            and not unknowns(entry)
        ):
            conditions.append(entry)
        elif set(entry.operators) == {"="}:
            chains.append(entry.operands)
    return Line(tuple(chains), tuple(conditions))


def _regular(node: Node, task: Task, has_z: bool) -> Node:
    """With `y(1)` a value of a sequence, `A(z-3)` a product, and the problem's own letters."""
    setting = task.setting
    match node := map_children(node, lambda child: _regular(child, task, has_z)):
        case Call(name, (argument,)) if name not in FUNCTIONS:
            if _CONSTANT.fullmatch(name) and argument != Symbol("z"):
                return Mul((Symbol(name), argument))
            if name[0].islower() and "z" not in symbols(argument):
                return Indexed(name, argument)
        case Symbol("n" | "k" as name) if name not in setting.values:
            return Symbol(setting.index)
        case Symbol("w" | "omega" as name) if name not in setting.values:
            return Symbol("Omega")
        case Symbol("X" | "Y" | "H" as name) if has_z and name not in setting.values:
            return Call(name, (Symbol("z"),))
    return node


def is_named(node: Node) -> bool:
    """Whether it is a sequence or a transform that is referred to by its name."""
    if isinstance(node, Indexed):
        return node.name not in SIGNALS
    return isinstance(node, Call) and node.name not in FUNCTIONS


def has_names(*nodes: Node) -> bool:
    return any(is_named(part) for node in nodes for part in walk(node))


def constants_in(setting: Setting, *nodes: Node) -> list[str]:
    names = set().union(*map(symbols, nodes)) - setting.values.keys()
    return sorted(filter(_CONSTANT.fullmatch, names))


def leeway(*nodes: Node) -> float:
    """Working is often rounded to two digits, which an answer may not be."""
    slack = 100 * NOISE
    for decimal, digits in (each for node in nodes for each in significant_digits(node)):
        if digits and len(digits) < 10 and (decimal.value * 20).denominator > 1:
            slack = max(slack, 1.5 / max(int(digits), 20))
    return slack


@dataclass(frozen=True)
class Equality:
    """One equals sign."""

    left: Node
    right: Node
    task: Task
    conditions: tuple[Node, ...] = ()

    @property
    def variables(self) -> set[str]:
        own = {self.task.setting.index, "z"}
        if self.task.study.kind == "frequency_response" or self.task.name == "dtft":
            own.add("Omega")
        return (symbols(self.left) | symbols(self.right)) & own

    @property
    def constants(self) -> list[str]:
        return constants_in(self.task.setting, self.left, self.right)

    def ranges(self) -> Sequence[Sequence[Place]]:
        """The sets of places on one of which it must hold. Raises Outside if it mixes domains."""
        index, variables = self.task.setting.index, self.variables
        if len(variables) != 1:
            if variables:
                raise Outside
            return [[{}]]
        if index not in variables:
            (name,) = variables
            return [[{name: place} for place in _PLACES[name]]]
        both = Add((self.left, self.right))
        if self.conditions:
            return [[{index: n} for n in range(-8, 16) if self._is_allowed(n)][:10]]
        # A recurrence is often written without the impulse that starts it.
        first = 4 if len({sample.index for sample in unknowns(both)}) > 1 else self.task.start or 0
        later, earlier = ([{index: n} for n in span] for span in (range(first, first + 10), range(-6, 0)))
        if self.task.start is not None or first:
            return [later]
        has_steps = has_signal(both)
        return [later + earlier] if has_steps else [later, earlier]

    def _is_allowed(self, n: int) -> bool:
        here = self.task.setting.at({self.task.setting.index: n})
        return here.run(lambda point: all(is_true(condition, point) for condition in self.conditions))

    def terms(self, world: World, place: Place) -> list[complex]:
        """Those of the left side less the right."""
        setting = self.task.setting.at(place)
        return [
            evaluated(term, setting, world) for term in summands(Relation((self.left, self.right), ("=",)))
        ]

    def holds(self, world: World, places: Sequence[Place], constants: Place) -> bool:
        """Raises Outside if it has no value anywhere."""
        slack, index, tested = leeway(self.left, self.right), self.task.setting.index, False
        for place in places:
            with suppress(ArithmeticError):
                terms = self.terms(world, {**constants, **place})
                if abs(sum(terms)) > slack * (1 + abs(place.get(index, 0))) * sum(map(abs, terms)) + 1e-9:
                    return False
                tested = True
        if not tested:
            raise Outside
        return True

    def fitted(self, world: World, places: Sequence[Place]) -> tuple[Place, bool]:
        """The constants that come nearest to making it hold, and whether no others do as well."""
        names = self.constants
        if not all(is_affine(side, names) for side in (self.left, self.right)):
            raise Outside
        rows = []
        for place in places[: len(names) + 3]:
            with suppress(ArithmeticError):
                choices = ({name: int(name == one) for name in names} for one in ("", *names))
                rest, *others = (sum(self.terms(world, {**choice, **place})) for choice in choices)
                rows.append([-rest, *(other - rest for other in others)])
        if not rows:
            raise Outside
        target, *columns = zip(*rows, strict=True)
        weights, rank = combination(columns, target)
        return dict(zip(names, weights, strict=True)), rank == len(names)


def evaluated(node: Node, setting: Setting, world: World) -> complex:
    values: dict[str, complex] = {}

    def known(part: Node) -> Node:
        if not is_named(part):
            return map_children(part, known)
        function: Callable[..., complex] | None = None
        if isinstance(part, Indexed):
            function, argument = world.sequences.get(part.name), complex(setting.whole(part.index))
        elif isinstance(part, Call) and len(part.args) == 1:
            function, argument = world.functions.get(part.name), setting.number(part.args[0])
        if function is None:
            raise Outside
        name = f"#{len(values)}"
        values[name] = function(int(argument.real) if isinstance(part, Indexed) else argument)
        return Symbol(name)

    bare = known(node)
    return setting.at(values).number(bare)


def in_some_world(test: Callable[[World], bool], worlds: tuple[World, ...]) -> bool | None:
    """True if it holds in one; None if it has a meaning in none."""
    found = None
    for world in worlds:
        with suppress(*UNREADABLE):
            if test(world):
                return True
            found = False
    return found
