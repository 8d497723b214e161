"""What belongs to a problem, whoever answers it. It is worked out once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

from grader.checking import generic, read
from grader.checking.assumptions import Assumptions, read_assumptions
from grader.checking.letters import index_of, shifts_in
from grader.checking.lists import entries_of
from grader.checking.options import read_options
from grader.diagnosis.equation import Equation, Recurrence, total
from grader.diagnosis.ratio import Ratio, is_real, near
from grader.diagnosis.setting import Region, Setting
from grader.diagnosis.signal import Signal
from grader.diagnosis.task import Task
from grader.discrete.polynomial import Outside
from grader.exercises.variant import Part, Problem
from grader.notation import Scope, parse
from grader.notation.tree import (
    Div,
    Indexed,
    Integer,
    Mul,
    Node,
    Pow,
    Relation,
    Symbol,
    rational,
    substitute,
    symbols,
)
from grader.problems.bare import with_commas
from grader.problems.givens import scope_of

_IN_THE_INDEX = ("equation", "sequence", "x", "h", "impulse_response", "input", "candidate")


class Parameters(NamedTuple):
    names: frozenset[str] = frozenset()
    integers: frozenset[str] = frozenset()
    assumed: Assumptions = Assumptions()


@dataclass(frozen=True)
class Study:
    """A property raises one of `UNREADABLE` if the problem has no such thing."""

    identity: str
    problem: Problem = field(compare=False)
    _tasks: dict[tuple[str, ...], Task] = field(default_factory=dict, compare=False)

    @property
    def kind(self) -> str:
        return self.problem.kind

    def task(self, part: Part) -> Task:
        key = part.key
        name = part.label, part.name, key.text, key.check, key.lead, repr(key.options)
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
        return parse(with_commas(text) if name in ("a", "b") else text, self._scope)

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
    def _letters(self) -> tuple[str, Parameters]:
        """The index and the parameters."""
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
        names -= self._variables(index)
        if not names:
            return index, Parameters()
        assumed = read_assumptions(assume, Scope(names=frozenset(names)))
        trees += [self._parsed(name) for name in ("transform", "transfer") if self.has(name)]
        return index, Parameters(frozenset(names), assumed.integers.union(*map(shifts_in, trees)), assumed)

    def _variables(self, index: str) -> set[str]:
        return {index, "z", *self.constants, *(["Omega"] * (self.kind == "frequency_response"))}

    @property
    def parameters(self) -> Parameters:
        return self._letters[1]

    @cached_property
    def setting(self) -> Setting:
        index, parameters = self._letters
        for values in generic.samples(*parameters, None):
            return Setting(index, {name: values[name] for name in values.keys() - self._variables(index)})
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
    def initial_trees(self) -> Mapping[int, Node]:
        values: dict[int, Node] = {}
        for entry in entries_of(self.tree("initial")) if self.has("initial") else ():
            if not isinstance(entry, Relation):
                raise Outside
            for sample in entry.operands[:-1]:
                if not isinstance(sample, Indexed):
                    raise Outside
                values[self.setting.whole(sample.index)] = entry.operands[-1]
        if self.kind in ("solve", "iterate") and values and sorted(values) == list(range(-len(values), 0)):
            # A past that is given from index -1 back, but not far enough, was at rest before that.
            return dict.fromkeys(range(-self.written.order, -len(values)), Integer(0)) | values
        return values

    @cached_property
    def initial(self) -> Mapping[int, complex]:
        return {index: self.setting.number(node) for index, node in self.initial_trees.items()}

    @cached_property
    def recurrence(self) -> Recurrence:
        return Recurrence.of(self.equation, self.initial)

    @property
    def is_about_a_sequence(self) -> bool:
        """Whether its function is given as the transform of one."""
        return self.kind == "z_transform" or self.has("impulse_response")

    @property
    def given_sequence(self) -> tuple[Node, int | None]:
        """The sequence that is given to be transformed, and its first index if it has one."""
        if self.kind == "sampling":
            return self.sampled(Div(Symbol("n"), self.tree("rate"))), 0
        if self.kind == "system":
            return self.tree("impulse_response"), None
        return self.tree("sequence"), None if self.problem.given.get("sided") == "two" else 0

    @cached_property
    def sequence(self) -> Signal:
        return self.setting.signal(*self.given_sequence)

    def sampled(self, time: Node) -> Node:
        return substitute(self.tree("signal"), {"t": time})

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
        if self.is_about_a_sequence:
            return self.sequence.transform().reduced()
        return self.setting.ratio(self.function_tree)

    @cached_property
    def radius(self) -> float:
        """Of a circle in the region of convergence."""
        if self.has("roc"):
            return self.setting.region(self.tree("roc")).radius
        if self.is_about_a_sequence:
            inner = max((abs(term.base) for term in self.sequence.right), default=0)
            return Region(inner, min((abs(term.base) for term in self.sequence.left), default=inf)).radius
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


def study_of(problem: Problem) -> Study:
    keys = [(part.label, part.name, part.key.text, part.key.options) for part in problem.parts]
    return _first_equal(Study(repr((problem.kind, problem.given, keys)), problem))


@lru_cache(maxsize=256)
def _first_equal(study: Study) -> Study:
    return study
