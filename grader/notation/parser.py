"""Tokens to a syntax tree, by recursive descent.

From loosest to tightest: lists, relations, sums, products and quotients (written or not, from left to
right), powers, postfix marks, atoms.
"""

import re
from collections.abc import Callable

from grader.errors import NotationError
from grader.notation import names
from grader.notation.cursor import MAX_BRACKETS, Cursor, match_brackets
from grader.notation.lexer import Token, tokenise
from grader.notation.readings import BRACKETS, COMMA, DEGREE_SIGN, DEGREES, DENOMINATOR, SUBSCRIPT, Reading
from grader.notation.scope import IMPULSE_NAMES, STEP_NAMES, Scope
from grader.notation.text import CLOSERS, FRACTION_OPEN, Text, fault
from grader.notation.tree import (
    DISPLAY_FUNCTIONS,
    FUNCTIONS,
    Add,
    Call,
    Constant,
    Decimal,
    Derivative,
    Div,
    Indexed,
    Integer,
    Listing,
    Mul,
    Neg,
    Node,
    PlusMinus,
    Pow,
    Relation,
    Words,
    children,
    walk,
)

_SIGNS = frozenset("+-±∓")
_RELATIONS = frozenset({"=", "!=", "<", "<=", ">", ">=", "~=", "->"})
_STARTS = frozenset({"number", "name", "function", "words", *CLOSERS})
_BRACKETS = frozenset("([{")
_JOINS = _STARTS | set("*/∠|")  # what can carry a product on
_AFTER_NAME = _BRACKETS | set("'_")  # what can make a name more than a symbol
_POSTFIX = frozenset("!°^")
_SIGNALS = STEP_NAMES | IMPULSE_NAMES
_INVERSES = {"sin": "asin", "cos": "acos", "tan": "atan"}
# Enough for 100 brackets with a sum, a sign, a product and a power in each.
_MAX_DEPTH = 420


def _product(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Mul(tuple(factors), factors[0].at)


def _in_degrees(angle: Node) -> Node:
    return Div(Mul((angle, Constant("pi"))), Integer(180), angle.at)


class Parser(Cursor):
    def __init__(self, text: Text, scope: Scope, reading: Reading) -> None:
        super().__init__(tokenise(text, scope, reading))
        self.scope = scope
        self.reading = reading
        self.comma_separates = False
        self.in_bars = False
        self.depth = 0

    def whole(self, rule: Callable[[], Node]) -> Node:
        """Reads all the tokens by one rule."""
        if len(self.tokens) > MAX_BRACKETS:
            match_brackets(self.tokens)
        try:
            node = rule()
            if self.token.kind != "end":
                raise self.unexpected()
        except NotationError:
            match_brackets(self.tokens)  # a missing bracket is the more helpful thing to tell
            raise
        if len(self.tokens) > _MAX_DEPTH:
            level = [node]
            for _ in range(_MAX_DEPTH):
                level = [child for parent in level for child in children(parent)]
            if level:
                raise fault("The formula {at} is nested too deeply.", self.tokens[0].at)
        return node

    def listing(self, separators: tuple[str, ...] = (",", "or", "and")) -> Node:
        if not separators:
            return self.relation()
        separator = separators[0]
        entries = [self.listing(separators[1:])]
        while self.token.kind == separator or (separator == "," and self.token.kind == ";"):
            self.advance()
            entries.append(self.listing(separators[1:]))
        return entries[0] if len(entries) == 1 else Listing(tuple(entries), separator, entries[0].at)

    def relation(self) -> Node:
        operands, operators = [self.sum()], []
        while self.token.kind in _RELATIONS:
            operators.append(self.advance().kind)
            operands.append(self.sum())
        return Relation(tuple(operands), tuple(operators), operands[0].at) if operators else operands[0]

    def sum(self) -> Node:
        first = self.signed(self.product) if self.token.kind in _SIGNS else self.product()
        if self.token.kind not in _SIGNS:
            return first
        terms = [first]
        while self.token.kind in _SIGNS:
            terms.append(self.signed(self.product))
        return Add(tuple(terms), first.at)

    def signed(self, rule: Callable[[], Node], signs: int = 0) -> Node:
        if self.token.kind not in _SIGNS:
            return rule()
        if signs and (self.token.kind == "+" or signs == 3):
            raise self.missing_operand()
        sign = self.advance()
        node = self.signed(rule, signs + 1) if self.token.kind in _SIGNS else rule()
        if sign.kind == "+":
            return node
        return Neg(node, sign.at) if sign.kind == "-" else PlusMinus(node, sign.kind == "∓", sign.at)

    def product(self) -> Node:
        first = self.power()
        if self.token.kind not in _JOINS:
            return first
        factors = [first]
        while (kind := self.token.kind) in _JOINS:
            if kind == "*":
                self.advance()
                factors.append(self.signed(self.power) if self.token.kind in _SIGNS else self.power())
            elif kind == "/":
                slash = self.advance()
                factors = [Div(_product(factors), self.widened(self.signed(self.power)), slash.at)]
            elif kind == "∠":
                factors.append(self.phasor())
            elif self.starts_factor():
                factors.append(self.unwritten_factor(factors[-1]))
            else:
                break
        return _product(factors)

    def starts_factor(self) -> bool:
        return self.token.kind in _STARTS or (self.token.kind == "|" and not self.in_bars)

    def starts_signal(self) -> bool:
        name = self.token.text
        is_signal = name in self.scope.sequences or name in _SIGNALS
        return is_signal and self.peek().kind in ("(", "[", "_")

    def unwritten_factor(self, before: Node) -> Node:
        token, after = self.token, self.peek()
        after_number = isinstance(before, Integer | Decimal) and self.peek(-1).kind == "number"
        mixed = token.kind == "number" and after.kind == "/" and self.peek(2).kind == "number"
        stands_alone = token.kind == "number" and after.kind not in ("^", "!", "/", "name")
        factor = self.power()
        if token.kind == FRACTION_OPEN and isinstance(factor, Div):
            mixed = isinstance(factor.numerator, Integer) and isinstance(factor.denominator, Integer)
        if after_number and mixed:
            raise fault(
                'A number and then a fraction {at} could be a sum or a product. Write "+" or "*".', token.at
            )
        if after_number and (stands_alone or (token.kind == "number" and not token.spaced)):
            raise fault('Two numbers follow each other {at}. For a product, write "*".', token.at)
        return factor

    def widened(self, operand: Node, over_division: bool = False) -> Node:
        """A bare denominator, exponent or radicand. In another reading it takes in what follows it."""
        while self.token.kind in _JOINS and self.token.kind != "*":
            at = self.token.at
            cure = DENOMINATOR if self.token.kind in _BRACKETS and not over_division else BRACKETS
            if self.could_join(over_division) and self.reading.other(at, cure):
                operand = Mul((operand, self.power()), operand.at)
            elif over_division and self.divides_run(operand) and self.reading.other(at, BRACKETS):
                self.advance()
                operand = Div(operand, self.power(), at)
            else:
                break
        return operand

    def could_join(self, is_raised: bool) -> bool:
        """Whether anyone would mean the next factor to be below the line, or in the exponent."""
        token = self.token
        if not self.starts_factor() or self.starts_signal():
            return False
        if token.kind in _BRACKETS and any(part.text in _SIGNALS for part in self.inside()):
            return False
        return not (is_raised and token.spaced and token.kind in ("function", *_BRACKETS))

    def divides_run(self, operand: Node) -> bool:
        """Whether a `/4` follows an unwritten product, as in `e^jπn/4`. Plain `2^n/4` is never in doubt."""
        return self.token.kind == "/" and self.peek().kind in ("number", "name") and isinstance(operand, Mul)

    def phasor(self) -> Node:
        mark = self.advance()
        angle = self.signed(self.product)
        has_unit = any(part == Constant("pi") for part in walk(angle))
        if not has_unit and self.reading.other(mark.at, DEGREES):
            angle = _in_degrees(angle)
        return Call("exp", (Mul((Constant("j"), angle)),), mark.at)

    def power(self) -> Node:
        kind = self.token.kind
        if kind == "(":
            node = self.bracketed(1)[0]
        else:
            node = self.number() if kind == "number" else self.name() if kind == "name" else self.atom()
        if self.token.kind not in _POSTFIX:
            return node
        if self.token.kind == "!":
            node = Call("factorial", (node,), self.advance().at)
        if self.token.kind == "°" and not self.reading.other(self.advance().at, DEGREE_SIGN):
            node = _in_degrees(node)
        if self.token.kind == "^":
            mark = self.advance()
            exponent = self.nested(self.exponent)
            # A raised zero is the nearest that some keyboards come to a degree sign.
            is_zero = type(exponent) is Integer and not exponent.value
            is_angle = is_zero and isinstance(node, Integer | Decimal) and node.value >= 10
            if is_angle and self.reading.other(mark.at, DEGREES):
                return _in_degrees(node)
            return Pow(node, exponent, mark.at)
        return node

    def nested(self, rule: Callable[[], Node]) -> Node:
        """Applies a rule that can call itself with no bracket between, as in `2^2^2` or `√√2`."""
        self.depth += 1
        if self.depth > 2 * MAX_BRACKETS:
            raise fault("The formula is nested too deeply {at}.", self.token.at)
        node = rule()
        self.depth -= 1
        return node

    def exponent(self) -> Node:
        token = self.token
        if token.kind in CLOSERS:
            return self.power()
        if token.kind == "name":
            return self.widened(self.power(), over_division=True)
        has_two_digits = len(token.text) == 2 and re.fullmatch(r"\d[1-9]", token.text)
        if has_two_digits and self.peek().kind == "^" and self.peek(2).kind != "number":
            # Editors write `n^22^n` for n^2 times 2^n.
            self.token = Token("number", token.text[1], token.at + 1, spaced=True)
            return Integer(int(token.text[0]), token.at)
        return self.bare_operand(self.power)

    def bare_operand(self, rule: Callable[[], Node]) -> Node:
        if self.token.kind in CLOSERS:
            return rule()
        return self.widened(self.signed(rule), over_division=True)

    def atom(self) -> Node:
        kind = self.token.kind
        if kind in CLOSERS:
            return self.bracketed(1)[0]
        if kind == "number":
            return self.number()
        if kind == "name":
            return self.name()
        if kind == "function":
            return self.nested(self.function)
        if kind == "|":
            return self.nested(self.modulus)
        if self.scope.display and kind in ("words", "..."):
            return Words(self.token.text, self.advance().at)
        if self.scope.display and kind == "∠":
            mark = self.advance()
            return Call("arg", (self.power(),), mark.at)
        raise self.unexpected() if kind == "..." else self.missing_operand()

    def number(self) -> Node:
        token, self.token = self.token, next(self.rest)
        if self.token.kind != "," and token.text.isdigit():
            return Integer(int(token.text), token.at)
        text, digits = token.text, self.peek()
        is_tight = (
            self.token.kind == "," and digits.kind == "number" and not (self.token.spaced or digits.spaced)
        )
        if is_tight and text.isdigit() and not self.comma_separates:
            could_be_thousands = re.fullmatch(r"\d{3}(?:\.\d+)?", digits.text) and text[0] != "0"
            is_thousands = could_be_thousands and self.reading.other(token.at, COMMA)
            if is_thousands or "." not in digits.text:
                self.advance()
                self.advance()
                text += ("" if is_thousands else ".") + digits.text
        text = text.rstrip(".")
        if text.isdigit():
            return Integer(int(text), token.at)
        scale = text.lower().partition("e")[2].lstrip("+-0")
        if len(scale) > 5 or int(scale or 0) > 10_000:
            raise fault("The exponent of the number {at} is over the limit of 10,000.", token.at)
        return Decimal(text, token.at)

    def bracketed(self, count: int | None) -> list[Node]:
        """The `count` entries inside the bracket at the cursor; None takes any number."""
        opener = self.advance()
        outer = self.comma_separates, self.in_bars
        self.comma_separates, self.in_bars = count != 1, False
        entries = [self.sum()]
        while self.token.kind in (",", ";") and len(entries) != count:
            self.advance()
            entries.append(self.sum())
        if self.token.kind != CLOSERS[opener.kind]:
            raise self.unexpected()
        if count is not None and len(entries) < count:
            raise fault(f"The brackets {{at}} must hold {count} entries, with commas between.", opener.at)
        self.advance()
        self.comma_separates, self.in_bars = outer
        return entries

    def modulus(self) -> Node:
        bar = self.advance()
        if self.token.kind == "end":
            raise fault('The "|" {at} has no partner.', bar.at)
        outer, self.in_bars = self.in_bars, True
        inner = self.sum()
        if self.token.kind != "|":
            raise fault('Missing the second "|" for the one {at}.', bar.at)
        self.advance()
        self.in_bars = outer
        return Call("abs", (inner,), bar.at)

    def name(self) -> Node:
        token, self.token = self.token, next(self.rest)
        kind = self.token.kind
        if kind not in _AFTER_NAME:
            return names.symbol(token, self.scope)
        if kind == "'" and not self.scope.closed:
            return self.derivative(token)
        if kind != "'":
            if sequence := names.sequence_name(token, self, self.scope):
                return Indexed(sequence, self.subscript() if kind == "_" else self.bracketed(1)[0], token.at)
            if self.scope.display and kind == "(" and not self.token.spaced and self.is_applied(token.text):
                return Call(token.text, tuple(self.bracketed(None)), token.at)
        return names.symbol(token, self.scope)

    def is_applied(self, name: str) -> bool:
        """In prose, `X(z)` and `x(t)` are values of functions, but `z(z+1)` is a product."""
        return name not in ("z", "n", "k", "j", "pi") and (name[0].isupper() or len(self.inside()) == 1)

    def subscript(self) -> Node:
        self.advance()
        if self.token.kind in _BRACKETS:
            return self.bracketed(1)[0]
        if self.token.kind == "name":
            index = names.symbol(self.advance(), self.scope)
            # `y_n+1` is y[n] + 1, but may be meant as y[n+1].
            sign, shift = self.token, self.peek()
            is_tight = (
                sign.kind in ("+", "-") and shift.kind == "number" and not (sign.spaced or shift.spaced)
            )
            if is_tight and self.reading.other(sign.at, SUBSCRIPT):
                return Add((index, self.signed(self.number)), index.at)
            return index
        if self.token.kind == "number":
            return self.number()
        raise self.missing_operand()

    def derivative(self, token: Token) -> Node:
        order = 0
        while self.token.kind == "'":
            self.advance()
            order += 1
        if self.token.kind == "(" and [part.text for part in self.inside()] == ["t"]:
            self.bracketed(1)
        return Derivative(token.text, order, token.at)

    def function(self) -> Node:
        token = self.advance()
        name, at = token.text, token.at
        base = self.subscript() if name == "log" and self.token.kind == "_" else None
        exponent = None
        if self.token.kind == "^":
            self.advance()
            exponent = self.signed(self.atom)
            if exponent == Neg(Integer(1)) and name in _INVERSES:
                name, exponent = _INVERSES[name], None
        count = FUNCTIONS.get(name) or DISPLAY_FUNCTIONS[name]
        if self.token.kind in _BRACKETS:
            arguments = self.bracketed(count)
        elif count > 1:
            raise fault(f'"{name}" {{at}} needs its {count} arguments in brackets.', at)
        else:
            arguments = [self.bare_operand(self.atom) if name == "sqrt" else self.signed(self.bare_argument)]
        node: Node = Call(name, tuple(arguments), at)
        if base is not None:
            node = Div(node, Call("log", (base,), at), at)
        return node if exponent is None else Pow(node, exponent, at)

    def bare_argument(self) -> Node:
        """The run of numbers and names after `cos`, up to an operator, bracket, function, step or `z`."""
        factors = [self.power()]
        while self.token.kind in ("number", "name", FRACTION_OPEN) and not self.starts_signal():
            if self.token.text in ("z", "Z") or self.peek().kind == "^":
                break
            factors.append(self.power())
        # `sin ω(n+1)`
        if (
            self.token.kind in _BRACKETS
            and self.could_join(False)
            and self.reading.other(self.token.at, BRACKETS)
        ):
            factors.append(self.power())
        argument = _product(factors)
        is_divided = self.token.kind == "/" and self.peek().kind in ("number", "name")
        if is_divided and self.reading.other(self.token.at, BRACKETS):
            slash = self.advance()
            return self.widened(Div(argument, self.power(), slash.at))
        return argument
