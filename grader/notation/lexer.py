"""Text to tokens. A run of letters is cut into names here: `2pin` is `2`, `pi`, `n`."""

import re
from functools import lru_cache
from string import ascii_letters

from grader.notation.readings import PRODUCT, Reading
from grader.notation.scope import CONSTANTS, IMPULSE_NAMES, STEP_NAMES, Scope
from grader.notation.text import FRACTION_CLOSE, FRACTION_OPEN, GAP, Text, fault
from grader.notation.tree import DISPLAY_FUNCTIONS, FUNCTIONS, GREEK


class Token:
    __slots__ = ("at", "kind", "spaced", "text")

    def __init__(self, kind: str, text: str, at: int, spaced: bool = False) -> None:
        self.kind = kind  # "number", "name", "function", "words", "end", or the operator or bracket itself
        self.text = text
        self.at = at
        self.spaced = spaced  # there is a space before it


_SPELLINGS = {
    **{name: name for name in FUNCTIONS},
    **{"ln": "log", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "arctan2": "atan2", "tg": "tan"},
    **{"cosec": "csc", "sgn": "sign", "fact": "factorial", "ceiling": "ceil", "conjugate": "conj"},
    **dict.fromkeys(("binom", "nchoosek", "choose", "comb"), "binomial"),
}
_FUNCTIONS = {
    spell(typed): name for typed, name in _SPELLINGS.items() for spell in (str, str.capitalize, str.upper)
}
# `Acos(n)` is a constant times a cosine, and `re^(j*t)` is a product: such names need their bracket.
_FUNCTIONS = {typed: name for typed, name in _FUNCTIONS.items() if typed not in ("Acos", "Asin", "Atan")}
_NEED_BRACKET = {"re", "im", "tg", "max", "min", "arg", "sign", "fact", "comb", "sec", "cot"}
_SHORT_GREEK = {"mu", "nu", "xi"}  # `2^nu[n]` holds no Greek letter
_LONG_NAMES = {*GREEK, *CONSTANTS, *STEP_NAMES, *IMPULSE_NAMES} - _SHORT_GREEK
_KEYWORDS = {
    **{"and": "and", "AND": "and", "or": "or", "OR": "or"},
    **dict.fromkeys(("deg", "degs", "degree", "degrees"), "°"),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), ""),
}
_LETTERS = {letter: name for name, letter in GREEK.items()} | {"π": "pi", "∞": "inf"}
_OPERATORS = {
    **{op: op for op in (*"+-*/^!_,;|<>=()[]{}±∓∠°'", "<=", ">=", "!=", "~=", "->", "...")},
    **{FRACTION_OPEN: FRACTION_OPEN, FRACTION_CLOSE: FRACTION_CLOSE},
    **{"**": "^", "==": "=", "=<": "<=", "=>": ">=", "<>": "!=", "=/=": "!=", "+/-": "±", "-/+": "∓"},
    **{"&": "and", "&&": "and"},
}
_TOKEN = re.compile(
    rf"""(?P<space>[ \n]*){GAP}?(?:
        (?P<number>(?:[0-9]+\.(?!\.)[0-9]*|\.[0-9]+|[0-9]+)(?P<scale>[eE][-+]?[0-9]+(?![0-9.]))?)
      | (?P<letters>[A-Za-z]+)
      | (?P<words>"[^"]*")
      | (?P<other>\+/-|-/\+|=/=|\.\.\.|\*\*|[<>!~=]=|=[<>]|<>|->|&&|.)
      | $)""",
    re.VERBOSE,
)
# Most tokens are one character, and need no pattern: its kind, and the characters that could lengthen it.
_SINGLE = {
    **{char: (char, "") for char in "()[]{}^,;|"},
    **{"+": ("+", "/"), "-": ("-", "/>"), "*": ("*", "*"), "/": ("/", "")},
    **dict.fromkeys("0123456789", ("number", "0123456789.eE")),
    **dict.fromkeys(ascii_letters, ("name", f"{ascii_letters}0123456789_")),
}
_SUBSCRIPT = re.compile(r"_(?:\{\s*([A-Za-z]+|[0-9]+)\s*\}|([A-Za-z]+|[0-9]+))")
_DIGITS = re.compile(r"([0-9]+)(\.[0-9]+)?(\s*(?:\^|\*\*)\s*(?![0-9]))?")
_NUMBERED_FUNCTION = re.compile(r"(?:a(?:rc)?tan2|ATAN2|[lL]og10|LOG10)(?=\s*\()")
# The commonest words, which need no cutting, with their kinds.
_WHOLE_WORDS = {
    "pi": "name",
    "delta": "name",
    **dict.fromkeys(("sqrt", "exp", "cos", "sin", "abs"), "function"),
}
_SUFFIX_STARTS = frozenset("_0123456789")
_BRACKET = re.compile(r"\s*[(\[{]")


def tokenise(text: Text, scope: Scope, reading: Reading) -> list[Token]:
    chars, places = text.chars, text.places
    tokens: list[Token] = []
    at, size, following = 0, len(chars), chars[1:] + " "
    while at < size:
        char = chars[at]
        if char in _SINGLE:
            kind, longer = _SINGLE[char]
            if following[at] not in longer:
                tokens.append(Token(kind, char, places[at]))
                at += 1
                continue
        match = _TOKEN.match(chars, at)
        if match is None or (group := match.lastgroup) is None or group == "space":
            break
        typed, spaced = match[group], char in " \n"
        start, at = match.span(group)
        place = places[start]
        if group == "number":
            # `2e-3` is 0.002, unless the problem has its own `e`.
            scale = match["scale"]
            if scale and (scale[0] in scope.names or reading.other(place, PRODUCT)):
                typed, at = typed[: -len(scale)], match.start("scale")
            elif "." in typed and chars.startswith("...", at) and not scope.display:
                at += 3  # `0.333...` is a decimal that was cut off
            tokens.append(Token("number", typed, place, spaced))
        elif typed in _WHOLE_WORDS and chars[at : at + 1] not in _SUFFIX_STARTS:
            is_own = typed in scope.names or typed in scope.sequences
            tokens.append(Token("name" if is_own else _WHOLE_WORDS[typed], typed, place, spaced))
        elif group == "letters" and typed in _KEYWORDS and typed not in scope.names:
            if _KEYWORDS[typed]:
                tokens.append(Token(_KEYWORDS[typed], typed, place, spaced))
        elif group == "letters" or typed in _LETTERS:
            at = _names(text, start, at, spaced, scope, reading, tokens)
        elif typed == "√":
            tokens.append(Token("function", "sqrt", place, spaced))
        elif group == "words" and scope.display:
            tokens.append(Token("words", typed[1:-1], place, spaced))
        elif typed in _OPERATORS:
            tokens.append(Token(_OPERATORS[typed], typed, place, spaced))
        else:
            raise fault(f'The character "{typed[0]}" {{at}} has no meaning in a formula.', place)
    tokens.append(Token("end", "", places[-1]))
    return tokens


def _names(
    text: Text, start: int, end: int, spaced: bool, scope: Scope, reading: Reading, tokens: list[Token]
) -> int:
    """Adds the tokens of the letters from `start` to `end`. Returns the end of their digits or subscript."""
    chars, run = text.chars, text.chars[start:end]
    if len(run) > 2 and (numbered := _NUMBERED_FUNCTION.match(chars, start)):
        run, end = numbered[0], numbered.end()
    bracket = len(run) > 1 and _BRACKET.match(chars, end) is not None
    pieces = (
        (run,)
        if len(run) == 1 or run in _WHOLE_WORDS
        else _cut(run, bracket, chars[end : end + 1].isdigit(), scope)
    )
    if pieces is None:
        what = "function" if bracket and not chars[end].isspace() else "word"
        raise fault(
            f'The {what} "{run[:30]}" {{at}} is not known here. Type only the mathematics.',
            text.places[start],
        )
    if pieces[-1] in ("asin", "acos") and _is_a_times(pieces[-1], chars[end:], scope):
        pieces = (*pieces[:-1], "a", pieces[-1][1:])
    for count, piece in enumerate(pieces, 1):
        kind, name = "name", _LETTERS.get(piece, piece)
        if name in _FUNCTIONS and name not in scope.names and name not in scope.sequences:
            kind, name = "function", _FUNCTIONS[name]
        elif scope.display and name in DISPLAY_FUNCTIONS:
            kind = "function"
        elif count == len(pieces) and chars[end : end + 1] in _SUFFIX_STARTS:
            name, end = _with_suffix(name, text, end, scope, reading)
        tokens.append(Token(kind, name, text.places[start], spaced))
        start, spaced = start + len(piece), False
    return end


def _is_a_times(name: str, rest: str, scope: Scope) -> bool:
    """Whether `acos(...)` is `a*cos(...)`: an inverse cosine never holds the index."""
    if name in scope.functions or not (scope.closed or "a" in scope.names):
        return False
    holds_index = re.match(r"\s*[(\[][^()\[\]]*[nk](?![(a-z])", rest) is not None
    return (scope.closed and "a" in scope.names) or (holds_index and (scope.constants or not scope.closed))


@lru_cache(maxsize=4096)
def _cut(run: str, bracket: bool, digits: bool, scope: Scope) -> tuple[str, ...] | None:
    """The names in a run of letters, longest first; None if it is a word and not a product."""
    if scope.knows(run) or (scope.display and bracket and run in DISPLAY_FUNCTIONS):
        return (run,)
    if run in _SHORT_GREEK and not bracket and (scope.constants or not scope.closed):
        return (run,)
    stems = {name.rstrip("0123456789").partition("_")[0] for name in scope.names | scope.sequences}
    pieces: list[str] = []
    rest = run
    while rest:
        for size in range(min(len(rest), 24), 0, -1):
            piece = rest[:size]
            if size == 1 or piece in stems or piece in _LONG_NAMES or scope.own(piece):
                break
            if piece in _FUNCTIONS and (piece.lower() not in _NEED_BRACKET or (bracket and piece == rest)):
                break
        pieces.append(piece)
        rest = rest[size:]
    strange = sum(
        len(piece) == 1 and piece not in "nkzu" and piece not in stems and not scope.knows(piece)
        for piece in pieces
    )
    if scope.closed:
        has_vowels = len(pieces) > 3 and "i" in pieces and "e" in pieces  # "nine" is no product
        is_word = strange > 1 and (len(run) > 2 or not (digits or (scope.constants and run.isupper())))
        return None if has_vowels or is_word else tuple(pieces)
    if strange > 2 and bracket and not scope.display:
        return None
    return (run,) if strange > 2 and len(run) > 3 and run.islower() else tuple(pieces)


def _with_suffix(name: str, text: Text, end: int, scope: Scope, reading: Reading) -> tuple[str, int]:
    """A name with the digits or the subscript that belong to it, and where these end."""
    if subscript := _SUBSCRIPT.match(text.chars, end):
        suffix = subscript[1] or subscript[2]
        if suffix.isalpha():
            joined = f"{name}_{suffix}"
            is_index = suffix[0] in ("n", "k", scope.index) or name in scope.sequences
            if is_index and not scope.knows(joined) and not (scope.display and len(suffix) > 1):
                return name, end
            return joined, subscript.end()
        if subscript[2] and not scope.knows(name + suffix):
            digits = _DIGITS.match(text.chars, end + 1)
            if digits and (digits[2] or digits[3]):  # editors write `C_12^n` for C_1 times 2^n
                return name + suffix[0], end + 2
        return name + suffix, subscript.end()
    if digits := _DIGITS.match(text.chars, end):
        size = _digits_in_name(name, digits, text.places[end], scope, reading)
        return name + digits[1][:size], end + size
    return name, end


def _digits_in_name(name: str, digits: re.Match[str], place: int, scope: Scope, reading: Reading) -> int:
    """How many of the digits after a letter are part of its name: one in `C1`, none in `n2^n` or `j2`."""
    whole, is_decimal, is_base = digits[1], bool(digits[2]), bool(digits[3])
    for size in range(min(len(whole), 4), 0, -1):
        if scope.knows(name + whole[:size]):
            return size
    if name in ("j", "pi") or (name == "i" and whole != "0"):
        return 0
    if scope.closed and not scope.constants:
        if scope.knows(name) and not (is_base or is_decimal or digits.string[digits.end() :][:1].isalpha()):
            raise fault(
                f'"{name}{whole[:20]}" is unclear {{at}}. Write "^" for a power or "*" for a product.', place
            )
        return 0 if scope.knows(name) else len(whole)
    if not (is_base or is_decimal):
        return len(whole)
    if name == "n" or name in scope.names:
        return 0 if whole != "0" or is_decimal else 1
    if not scope.closed and not is_decimal:
        return 0 if name in ("k", "A", "B") and whole != "0" else len(whole)
    # `C12^n` is C1 times 2^n, but `A12^n` is A times 12^n.
    if len(whole) == 1:
        return 0
    numbered = name in ("C", "c", "K", "k") and whole[0] in "1234" and (whole[1] != "0" or is_decimal)
    return int(numbered != reading.other(place, PRODUCT))
