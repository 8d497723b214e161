"""Jinja2 for an author's text, cut down until it can only choose words and do arithmetic.

Jinja2's own sandbox keeps a template from Python's objects, but not from using all the time or memory there
is. So only the syntax listed here is allowed, and loops, values and output are all bounded.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache, total_ordering
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.parser import Parser
from jinja2.sandbox import SandboxedEnvironment

from grader.discrete.numeric import approximate
from grader.errors import GraderError, did_you_mean
from grader.exercises.values import Value
from grader.notation.tidy import tidy
from grader.notation.tree import Add, Call, Decimal, Div, Mul, Neg, Node, Pow, rational, symbols

LONGEST = 20_000  # characters, in and out
_MOST_TURNS = 200  # of all the loops of one text
_MOST_OPERATIONS = 2000

_SYNTAX = (
    *(nodes.Template, nodes.Output, nodes.TemplateData, nodes.Name, nodes.Const, nodes.List),
    *(nodes.If, nodes.CondExpr, nodes.For, nodes.Assign, nodes.Compare, nodes.Operand, nodes.And, nodes.Or),
    *(nodes.Not, nodes.Neg, nodes.Add, nodes.Sub, nodes.Mul, nodes.Div, nodes.Pow, nodes.Mod, nodes.FloorDiv),
    *(nodes.Getattr, nodes.Getitem, nodes.Filter, nodes.Call),
)
_ARITHMETIC: dict[str, Callable[[Node, Node], Node]] = {
    "+": lambda left, right: Add((left, right)),
    "-": lambda left, right: Add((left, Neg(right))),
    "*": lambda left, right: Mul((left, right)),
    "/": Div,
    "**": Pow,
}
_TAG = re.compile(r"\{[{%][^{}]*[%}]\}")
_LOOP = ("index", "index0", "first", "last")


class TextError(GraderError):
    """A fault in an author's text. `line` counts from the text's first."""

    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


@total_ordering
class _Term:
    """A value as Jinja2 sees it: it compares with numbers and words, and has no attributes to reach."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return self.value.text == other
        mine, theirs = self.value, _value(other)
        return mine.text == theirs.text if mine.number is None else mine.number == theirs.number

    def __lt__(self, other: object) -> bool:
        return _real(self) < _real(other)

    def __bool__(self) -> bool:
        return self.value.number != 0 and self.value.text != ""


def _value(thing: object) -> Value:
    if isinstance(thing, _Term):
        return thing.value
    if isinstance(thing, jinja2.Undefined):
        thing._fail_with_undefined_error()
    if isinstance(thing, str | bool):
        return Value(str(thing))
    if isinstance(thing, int):
        return Value.of(rational(thing))
    if isinstance(thing, float):
        size = Decimal(repr(abs(thing)))
        return Value.of(Neg(size) if thing < 0 else size)
    raise GraderError("only numbers, formulas and words can be used here.")


def _tree(thing: object) -> Node:
    value = _value(thing)
    if value.tree is None:
        raise GraderError(f'"{value.text[:40]}" is words, so it cannot stand in arithmetic.')
    return value.tree


def _real(thing: object) -> Fraction:
    value, tree = _value(thing), _tree(thing)
    if value.number is not None:
        return value.number
    number = complex("nan") if symbols(tree) else approximate(tree, {})
    if not abs(number.imag) < 1e-12 or not abs(number.real) < 1e100:
        raise GraderError(f"{value.text[:40]} is not a real number.")
    return Fraction(number.real)


def _decimal(thing: object, places: object = None) -> _Term:
    """Rounded half away from zero. Without `places`: to six, less trailing zeros."""
    count = 6 if places is None else int(_real(places))
    if not 0 <= count <= 12:
        raise GraderError("decimal takes from 0 to 12 places.")
    number = _real(thing)
    whole, part = divmod(int(abs(number) * 10**count + Fraction(1, 2)), 10**count)
    digits = f"{part:0{count}}"[:count]
    digits = digits.rstrip("0") if places is None else digits
    size = Decimal(f"{whole}.{digits}") if digits else rational(whole)
    return _Term(Value.of(Neg(size) if number < 0 and (whole or part) else size))


class _Budget:
    """What is left to one rendering."""

    def __init__(self, show: Callable[[Value], str]) -> None:
        self.show = show
        self.turns = _MOST_TURNS
        self.operations = _MOST_OPERATIONS


_budget: ContextVar[_Budget] = ContextVar("budget")


def _spend() -> None:
    budget = _budget.get()
    budget.operations -= 1
    if budget.operations < 0:
        raise GraderError("this text takes too much work. Move its arithmetic into derived parameters.")


def _turns(entries: object) -> list[object]:
    if not isinstance(entries, list | range):
        raise GraderError("a loop needs a list or a range().")
    budget = _budget.get()
    turns = list(entries[: budget.turns + 1])
    budget.turns -= len(turns)
    if budget.turns < 0:
        raise GraderError(f"the loops of one text may turn at most {_MOST_TURNS} times.")
    return turns


def _range(*bounds: object) -> list[object]:
    numbers = range(*(int(_real(bound)) for bound in bounds))
    if numbers[_MOST_TURNS:]:
        raise GraderError(f"the loops of one text may turn at most {_MOST_TURNS} times.")
    return list(numbers)


def _counted(function: Callable[..., object]) -> Callable[..., object]:
    # Asking for the context keeps Jinja2 from running it while compiling, outside any budget.
    @jinja2.pass_context
    def counted(context: object, /, *arguments: object) -> object:
        _spend()
        return function(*arguments)

    return counted


def _recased(change: Callable[[str], str]) -> Callable[[object], str]:
    return lambda thing: change(_value(thing).text)[:LONGEST]


_FILTERS: dict[str, Callable[..., object]] = {
    "abs": lambda thing: _Term(Value.of(tidy(Call("abs", (_tree(thing),))))),
    "decimal": _decimal,
    "capitalize": _recased(lambda text: text[:1].upper() + text[1:]),
    "lower": _recased(str.lower),
    "upper": _recased(str.upper),
}


class _Parser(Parser):
    def parse_pow(self) -> nodes.Expr:
        """As in mathematics. Jinja2 itself takes `-p**2` for `(-p)**2`, and groups powers from the left."""
        line = self.stream.current.lineno
        if self.stream.skip_if("sub"):
            return nodes.Neg(self.parse_pow(), lineno=line)
        base = self.parse_unary()
        return nodes.Pow(base, self.parse_pow(), lineno=line) if self.stream.skip_if("pow") else base


class _Sandbox(SandboxedEnvironment):
    intercepted_binops = frozenset(SandboxedEnvironment.default_binop_table)
    intercepted_unops = frozenset(SandboxedEnvironment.default_unop_table)

    def call_binop(self, context: Any, operator: str, left: Any, right: Any) -> Any:
        _spend()
        if operator in _ARITHMETIC:
            return _Term(Value.of(tidy(_ARITHMETIC[operator](_tree(left), _tree(right)))))
        return _Term(Value.of(rational(divmod(_real(left), _real(right))[operator == "%"])))

    def call_unop(self, context: Any, operator: str, arg: Any) -> Any:
        _spend()
        return _Term(Value.of(tidy(Neg(_tree(arg)))))

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, jinja2.Undefined):
            obj._fail_with_undefined_error()
        if isinstance(obj, jinja2.runtime.LoopContext) and attribute in _LOOP:
            return operator.attrgetter(attribute)(obj)
        known = obj if isinstance(obj, dict) else {}
        if attribute not in known:
            hint = did_you_mean(attribute, known) or (f" There are: {', '.join(known)}." if known else "")
            raise GraderError(f'there is no ".{attribute[:40]}" here.{hint}')
        return known[attribute]

    def getitem(self, obj: Any, argument: Any) -> Any:
        return self.getattr(obj, _value(argument).text)


@lru_cache(maxsize=1)
def _environment() -> _Sandbox:
    environment = _Sandbox(
        undefined=jinja2.StrictUndefined,
        finalize=_counted(lambda thing: _budget.get().show(_value(thing))),
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,
    )
    environment.globals = {"range": _counted(_range)}
    environment.filters = {name: _counted(run) for name, run in {**_FILTERS, "turns": _turns}.items()}
    environment.tests = {}
    return environment


def _refusal(node: nodes.Node) -> str | None:
    if not isinstance(node, _SYNTAX) or (isinstance(node, nodes.For) and node.recursive):
        return f"Jinja2's {type(node).__name__} is not available. Use values, arithmetic, if, for and set."
    if isinstance(node, nodes.Filter) and node.name not in _FILTERS:
        return f'unknown filter "{node.name}". There are: {", ".join(_FILTERS)}.'
    if isinstance(node, nodes.Call) and not (isinstance(node.node, nodes.Name) and node.node.name == "range"):
        return "only range() can be called. Work other values out as derived parameters."
    if isinstance(node, nodes.Filter | nodes.Call) and (node.dyn_args or node.dyn_kwargs):
        return "write the arguments out."
    if isinstance(node, nodes.List | nodes.Assign) and node.find(nodes.List):
        return "a list can stand only after the word in."
    if isinstance(node, nodes.Const) and node.value == math.inf:
        return "this number is too large."
    if isinstance(node, nodes.Name) and node.name == "self":
        return '"self" is not available.'
    return None


@lru_cache(maxsize=1024)
def compiled(text: str) -> tuple[jinja2.Template, dict[str, int]]:
    """The template, and the names that it reads but does not set, each with its line."""
    if len(text) > LONGEST:
        raise TextError(f"this text is longer than {LONGEST:,} characters.")
    try:
        powers = _TAG.sub(lambda tag: tag[0].replace("^", "**"), text)
        tree = _Parser(_environment(), powers).parse()
        everything = list(tree.find_all(nodes.Node))
        for node in everything:
            if refusal := _refusal(node):
                raise TextError(refusal, node.lineno or 1)
        for loop in list(tree.find_all(nodes.For)):
            loop.iter = nodes.Filter(loop.iter, "turns", [], [], None, None, lineno=loop.lineno)
        template = _environment().from_string(tree.set_environment(_environment()))  # type: ignore[arg-type]
    except jinja2.TemplateSyntaxError as error:
        raise TextError(f"{str(error.message).rstrip('.')}.", error.lineno) from None
    except (RecursionError, SyntaxError, ValueError, MemoryError):
        raise TextError("this text is too deeply nested, or has too long a number.") from None
    names = [node for node in everything if isinstance(node, nodes.Name)]
    own = {"range", "loop", *(node.name for node in names if node.ctx != "load")}
    return template, {node.name: node.lineno for node in reversed(names) if node.name not in own}


def render(
    text: str, context: Mapping[str, Value | Mapping[str, Value]], show: Callable[[Value], str]
) -> str:
    """The text with `show(value)` for each `{{ }}`."""
    template, _ = compiled(text)
    terms = {
        name: _Term(entry) if isinstance(entry, Value) else {key: _Term(entry[key]) for key in entry}
        for name, entry in context.items()
    }
    token = _budget.set(_Budget(show))
    try:
        return "".join(_bounded(template.generate(terms)))
    except (jinja2.TemplateError, ArithmeticError, TypeError, ValueError) as error:
        raise TextError(f"this text cannot be filled in: {error}.") from None
    finally:
        _budget.reset(token)


def _bounded(pieces: Iterator[str]) -> Iterator[str]:
    length = 0
    for piece in pieces:
        length += len(piece)
        if length > LONGEST:
            raise TextError(f"this text grows longer than {LONGEST:,} characters.")
        yield piece
