"""A template's parameters: every way of drawing them has a number, from 0 up to `size`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import prod

from grader.errors import GraderError
from grader.exercises.conditions import Condition, read_condition
from grader.exercises.document import Document, faults_at
from grader.exercises.schema import Range, TemplateSpec
from grader.exercises.values import Value, Values, fill, is_words, read
from grader.notation import Scope
from grader.notation.tidy import tidy
from grader.notation.tree import FUNCTIONS, Add, Call, Decimal, Integer, Mul, Symbol, rational, symbols, walk

_RESERVED = {"z", "pi", "u", "delta", "given", "answers", "range", "loop", *FUNCTIONS}


@dataclass(frozen=True, slots=True)
class _Listed:
    """Rows of texts, one for each name. A plain list has one name; a derived parameter has one row too."""

    key: str
    names: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    @property
    def size(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> tuple[str, ...]:
        return self.rows[index]


@dataclass(frozen=True, slots=True)
class _Stepped:
    key: str
    first: Fraction
    step: Fraction
    count: int
    skipped: tuple[int, ...]  # rising
    decimal: bool

    @property
    def names(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def size(self) -> int:
        return self.count - len(self.skipped)

    def row(self, index: int) -> tuple[str, ...]:
        for skipped in self.skipped:
            index += skipped <= index
        tree = rational(self.first + index * self.step)
        # Arithmetic with a decimal gives a decimal, so the values are written as the range was.
        return (
            Value.of(tidy(Add((Mul((Decimal("1.0"), tree)), Integer(0)))) if self.decimal else tree).text,
        )


class Parameters:
    def __init__(self, spec: TemplateSpec, document: Document) -> None:
        self._document = document
        self._groups = [self._group(key, given) for key, given in spec.params.items()]
        self.names = tuple(name for group in self._groups for name in group.names)
        self.scope = Scope(names=frozenset(self.names))
        self._words: set[str] = set()
        self._check_values()
        self.conditions = tuple(map(self._condition, range(len(spec.require)), spec.require))
        # In the order of their names, so that moving a line of the template changes no draw.
        self._drawn = sorted((group for group in self._groups if group.size > 1), key=lambda group: group.key)
        self.size = prod(group.size for group in self._drawn)
        # Roughly the work of trying one draw.
        self.cost = sum(10 + len(text) for group in self._groups for text in self._longest_row(group))
        self.cost += sum(map(len, spec.require))

    @staticmethod
    def _longest_row(group: _Listed | _Stepped) -> tuple[str, ...]:
        return max(group.rows, key=lambda row: len("".join(row))) if isinstance(group, _Listed) else ("",)

    def _group(self, key: str, given: Range | list[str] | list[dict[str, str]] | str) -> _Listed | _Stepped:
        if isinstance(given, Range):
            return self._range(key, given)
        rows = [
            row if isinstance(row, dict) else {key: row}
            for row in ([given] if isinstance(given, str) else given)
        ]
        names = tuple(rows[0])
        for number, row in enumerate(rows):
            if set(row) != set(names):
                message = f'every row of "{key}" needs the same keys as the first: {", ".join(names)}.'
                raise self._document.error(message, "params", key, number)
        return _Listed(key, names, tuple(tuple(row[name].strip() for name in names) for row in rows))

    def _range(self, key: str, given: Range) -> _Stepped:
        count = (given.last - given.first) // given.step + 1
        places = ((number - given.first) / given.step for number in given.left_out)
        skipped = sorted({int(place) for place in places if place.denominator == 1 and 0 <= place < count})
        if len(skipped) == count:
            raise self._document.error(f'"except" leaves no value of {key}. Widen the range.', "params", key)
        written = self._document.data["params"][key]
        decimal = any(re.search("[.,]", written.get(end, "")) for end in ("from", "step"))
        return _Stepped(key, given.first, given.step, count, tuple(skipped), decimal)

    def _check_values(self) -> None:
        above: set[str] = set()
        for group in self._groups:
            for name in group.names:
                if self.names.count(name) > 1:
                    raise self._document.error(f'"{name}" is defined twice. Rename one.', "params", group.key)
                if name in _RESERVED or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,30}", name):
                    message = (
                        f'"{name}" cannot name a parameter. Use letters and digits, as in a, b0 or rate.'
                    )
                    raise self._document.error(message, "params", group.key)
            for number, row in enumerate(group.rows if isinstance(group, _Listed) else ()):
                for column, text in enumerate(row):
                    with faults_at(self._document, "params", group.key, number, text=text):
                        self._check_value(text, above | set(group.names[:column]))
            above.update(group.names)

    def _check_value(self, text: str, above: set[str]) -> None:
        if ends := re.fullmatch(r"(-?\d+) *(?:\.\.+|to) *(-?\d+)", text):
            raise GraderError(f'write the range "{text}" as {{from: {ends[1]}, to: {ends[2]}}}.')
        if not text or is_words(text, self.scope.names):
            self._words.add(text)
        elif below := sorted(symbols(read(text, self.scope)) & self.scope.names - above):
            raise GraderError(f'"{below[0]}" is used before it is defined. Move it further up.')

    def _condition(self, number: int, text: str) -> Condition:
        with faults_at(self._document, "require", number, text=text):
            return read_condition(text, self.scope)

    def fingerprint(self) -> object:
        """What decides the draws, as JSON."""
        return [
            [group.names, [["".join(text.split()) for text in row] for row in group.rows]]
            if isinstance(group, _Listed)
            else [group.names, str(group.first), str(group.step), group.count, group.skipped]
            for group in self._drawn
        ]

    def values(self, draw: int) -> Values:
        rows = {}
        for group in self._drawn:
            draw, rows[group.key] = divmod(draw, group.size)
        values: dict[str, Value] = {}
        for group in self._groups:
            with faults_at(self._document, "params", group.key):
                for name, text in zip(group.names, group.row(rows.get(group.key, 0)), strict=True):
                    values[name] = self._value(text, values)
        return values

    def restored(self, drawn: Mapping[str, str]) -> Values:
        """The values of an issued problem. Derived ones are worked out afresh."""
        values: dict[str, Value] = {}
        for group in self._groups:
            with faults_at(self._document, "params", group.key):
                for name, first in zip(group.names, group.row(0), strict=True):
                    if group.size == 1:
                        values[name] = self._value(first, values)
                    elif name not in drawn:
                        raise GraderError(f'"{name}" was not drawn when the homework was issued.')
                    elif drawn[name] in self._words or is_words(drawn[name], self.scope.names):
                        values[name] = Value(drawn[name])
                    else:
                        values[name] = Value.of(read(drawn[name], self.scope))
        return values

    def _value(self, text: str, above: Values) -> Value:
        if text in self._words:
            return Value(text)
        value = fill(text, above, self.scope)
        if (
            value.tree
            and value.number is not None
            and any(isinstance(node, Call) for node in walk(value.tree))
        ):
            return Value.of(rational(value.number))
        return value

    def unmet(self, values: Values) -> int | None:
        """The position of the first condition that the values break."""
        for number, condition in enumerate(self.conditions):
            with faults_at(self._document, "require", number):
                if not condition.holds(values):
                    return number
        return None

    def mentioned_in(self, text: str) -> bool:
        return any(
            isinstance(node, Symbol) and node.name in self.names for node in walk(read(text, self.scope))
        )
