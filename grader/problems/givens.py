"""Reading what a problem gives."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from grader.checking.assumptions import read_assumptions
from grader.errors import InputError, NotationError, Unsolvable, did_you_mean
from grader.notation import Scope, parse
from grader.notation.plain import plain
from grader.notation.tidy import tidy
from grader.notation.tree import (
    SIGNALS,
    Call,
    Div,
    Indexed,
    Integer,
    Listing,
    Neg,
    Node,
    Pow,
    Symbol,
    map_children,
    substitute,
    symbols,
    walk,
)
from grader.problems.bare import bare, with_commas
from grader.problems.kind import Given, Kind

if TYPE_CHECKING:
    from sympy import Expr

    from grader.symbolic.assumptions import Assumptions

# The givens that are written in the index, with the one that decides its letter first.
_INDEXED = ("equation", "sequence", "x", "h", "impulse_response", "input", "candidate", "highest")

_UNIT_AS_INDEX = re.compile(r"\[\s*([ij])\s*[-+\]]")
# A rate or a step that is one of these is a name, and not a product of two letters.
_TIMING_NAMES = {"fs": "f_s", "Fs": "F_s", "Ts": "T_s"}


def scope_of(texts: Iterable[str], names: Iterable[str] = ()) -> Scope:
    """The scope of one problem's formulas. If one of them has the index `i` or `j`, that is no constant."""
    own = (name for text in texts for name in _UNIT_AS_INDEX.findall(text))
    return Scope(names=frozenset({*names, *own}))


class Givens:
    """A problem's givens, checked against its kind and parsed."""

    def __init__(self, kind: Kind, values: Mapping[str, Any]) -> None:
        self.values = {name: value for name, value in values.items() if value is not None}
        _check_names(kind, values, self.values)
        times = (str(self.values.get(name)).removeprefix("1/") for name in ("rate", "step"))
        timing = [_TIMING_NAMES[time] for time in times if time in _TIMING_NAMES]
        self.scope = scope_of((value for value in self.values.values() if isinstance(value, str)), timing)
        self._trees: dict[str, Node] = {}
        self._words: dict[str, str] = {}
        self._stated_integers: frozenset[str] = frozenset()
        for name, value in self.values.items():
            given = kind.givens[name]
            if name == "assume":
                self._read_assumptions(value)
            elif given.form == "word":
                self._words[name] = _word(name, value, given)
            elif given.form == "list":
                self._trees[name] = self._listing(name, value)
            elif given.is_formula:
                self._trees[name] = self._parsed(name, value)
        self.index = self._index()
        self._share_index()
        self.letter_for_u = ""  # where the equation's `u` is not the step
        if "equation" in self._trees:
            self._check_brackets()
            self._rename_u(kind)

    def _check_brackets(self) -> None:
        """Brackets that hold no plain index only group, so `y[n+a^2]` would pass as `y` times `n+a^2`."""
        typed = str(self.values["equation"])
        for name in symbols(self._trees["equation"]) - {self.index}:
            if f"{name}[" in typed and re.search(
                rf"(?<![A-Za-z]){re.escape(name)}\[\s*{self.index}\b", typed
            ):
                raise Unsolvable(
                    f"Every {name} needs an index that is {self.index} plus or minus a whole number."
                )

    def _rename_u(self, kind: Kind) -> None:
        """Many books call the unknown or the input `u`. It is so here if the equation would else lack one."""
        equation = self._trees["equation"]
        names = {node.name for node in walk(equation) if isinstance(node, Indexed)} - {"delta"}
        # A rewritten equation could not be given back in its own letters.
        if "u" not in names or "highest" in kind.givens:
            return
        is_unknown = names == {"u"} or self.word("dependent") == "u"
        if not is_unknown and not (len(names) == 2 and ("input" in self or "transfer" in kind.givens)):
            return
        taken = names | symbols(equation)
        letter = self.letter_for_u = next(
            (c for c in ("yvwq" if is_unknown else "xvwq") if c not in taken), "f"
        )

        def renamed(node: Node) -> Node:
            if isinstance(node, Indexed) and node.name == "u":
                return Indexed(letter, node.index)
            if isinstance(node, Symbol) and is_unknown and re.fullmatch(r"u\d+", node.name):
                return Symbol(letter + node.name[1:])  # u_0
            return map_children(node, renamed)

        for name in self._trees.keys() & {"equation", "initial"}:
            self._trees[name] = renamed(self._trees[name])
        if is_unknown:
            self._words["dependent"] = letter

    def _read_assumptions(self, value: Any) -> None:
        text = ", ".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
        try:
            stated = read_assumptions(text, self.scope)
        except NotationError as error:
            raise NotationError(f'In "assume": {error.message}', error.position) from None
        self._stated_integers = stated.integers
        if stated.conditions:
            self._trees["assume"] = Listing(stated.conditions)

    def _parsed(self, name: str, value: Any) -> Node:
        if isinstance(value, (list, tuple)) and value and name == "initial":
            return self._listing(name, value)
        if isinstance(value, bool) or not isinstance(value, (str, int, float, Fraction)):
            raise InputError(f'"{name}" must be a formula, written as text.')
        try:
            return parse(bare(name, str(value), self.scope), self.scope)
        except NotationError as error:
            raise NotationError(f'In "{name}": {error.message}', error.position) from None

    def _listing(self, name: str, value: Any) -> Listing:
        if isinstance(value, str):
            value = with_commas(value)
        items = value if isinstance(value, (list, tuple)) else [value]
        if not items or any(isinstance(item, (list, tuple)) for item in items):
            raise InputError(f'"{name}" must be a list of one or more formulas.')
        nodes = (self._parsed(name, item) for item in items)
        return Listing(
            tuple(e for node in nodes for e in (node.entries if isinstance(node, Listing) else (node,)))
        )

    def _index(self) -> str:
        trees = [self._trees[name] for name in _INDEXED if name in self._trees]
        if all(tree.held <= {"n"} for tree in trees):
            return "n"
        samples = [node for tree in trees for node in walk(tree) if isinstance(node, Indexed)]
        own = _letters(sample.index for sample in samples if sample.name not in SIGNALS)
        gates = _letters(sample.index for sample in samples)
        anywhere = sorted(set(_letters(trees)) & {"n", "k"}, reverse=True)
        usual = [letter for letter in own or gates if letter in ("n", "k")]
        return next(iter(usual or own or anywhere or gates), "n")

    def _share_index(self) -> None:
        """`n` and `k` are one index, so an input in `n` suits an equation in `k`."""
        other = {"n": "k", "k": "n"}.get(self.index)
        trees = {name: self._trees[name] for name in _INDEXED if name in self._trees}
        if (
            len(trees) < 2
            or other is None
            or any({other, self.index} <= symbols(tree) for tree in trees.values())
        ):
            return
        for name, tree in trees.items():
            places = (
                n.index if isinstance(n, Indexed) else n.exponent
                for n in walk(tree)
                if isinstance(n, (Indexed, Pow))
            )
            if other in _letters(places) or (other in symbols(tree) and (other == "n" or name == "highest")):
                self._trees[name] = substitute(tree, {other: Symbol(self.index)})

    def __contains__(self, name: str) -> bool:
        return name in (self._trees if name == "assume" else self.values)

    def raw(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def tree(self, name: str) -> Node:
        return self._trees[name]

    def trees(self, name: str) -> tuple[Node, ...]:
        node = self._trees[name]
        return node.entries if isinstance(node, Listing) else (node,)

    def word(self, name: str, default: str = "") -> str:
        return self._words.get(name, default)

    def integer(self, name: str, default: int = 0) -> int:
        if name not in self:
            return default
        match tidy(self._trees[name]):
            case Integer(value):
                return value
            case Neg(Integer(value)):
                return -value
        raise InputError(f'"{name}" must be a whole number, and not {self.shown(name)}.')

    def shown(self, name: str) -> str:
        """In plain form, for a statement."""
        return plain(self._trees[name])

    @property
    def proviso(self) -> str:
        """The sentence that states the assumptions, if there are any."""
        claims = [f"${self.shown('assume')}$"] if "assume" in self else []
        claims += [f"${name}$ is an integer" for name in sorted(self._stated_integers)]
        sentences = [f"Assume that {' and '.join(claims)}."] if claims else []
        if self.letter_for_u:
            sentences.append(
                f"Here ${self.letter_for_u}$ is written for *u*, which is kept for the unit step."
            )
        return " ".join(sentences)

    @property
    def assume(self) -> str:
        """All that is known of the parameters, as the checker's option of that name."""
        ranges = [self.shown("assume")] if "assume" in self else []
        return ", ".join([*ranges, *(f"{name} integer" for name in sorted(self.integers))])

    def expr(self, name: str) -> "Expr":
        from grader.symbolic.convert import to_sympy

        return to_sympy(self._trees[name])

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names of the symbols that stand for constants."""
        found: set[str] = set()
        for name, tree in self._trees.items():
            variables = {"z", "t"} if name in ("signal", "ode") else {"z"}
            found |= symbols(tree) - variables
        return tuple(sorted(found - {self.index}))

    @cached_property
    def integers(self) -> frozenset[str]:
        """The parameters that are whole numbers: those said to be, and those that shift a sequence."""
        if not self.parameters:
            return frozenset()
        nodes = [node for tree in self._trees.values() for node in walk(tree)]
        shifts = [node.index for node in nodes if isinstance(node, Indexed)]
        shifts += [
            node.exponent
            for node in nodes
            if isinstance(node, Pow) and node.base == Symbol("z") and not isinstance(node.exponent, Div)
        ]
        shifts += [node.args[1] for node in nodes if isinstance(node, Call) and node.name == "binomial"]
        return (self._stated_integers | set(_letters(shifts))) & set(self.parameters)

    @cached_property
    def assumptions(self) -> "Assumptions":
        from grader.symbolic.assumptions import Assumptions

        return Assumptions(self._trees.get("assume"), self.integers)


def _letters(nodes: Iterable[Node]) -> list[str]:
    return [part.name for node in nodes for part in walk(node) if isinstance(part, Symbol)]


def _check_names(kind: Kind, named: Iterable[str], present: Mapping[str, Any]) -> None:
    for name in named:
        if name not in kind.givens:
            hint = did_you_mean(name, kind.givens) or f" It takes: {', '.join(kind.givens)}."
            raise InputError(f'{kind.name} takes no "{name}".{hint}')
    for name, given in kind.givens.items():
        if given.required and name not in present:
            raise InputError(f'{kind.name} needs "{name}". {given.about}')


def _word(name: str, value: Any, given: Given) -> str:
    word = str(value).strip()
    if given.choices and word.lower() not in given.choices:
        choices = " or ".join(f'"{choice}"' for choice in given.choices)
        raise InputError(f'"{name}" must be {choices}, and not "{word}".{did_you_mean(word, given.choices)}')
    return word.lower() if given.choices else word
