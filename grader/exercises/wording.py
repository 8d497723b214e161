"""An author's statements, prompts, messages and solutions, with a variant's values in place."""

import re
from collections.abc import Mapping
from string import ascii_lowercase

from grader.errors import NotationError
from grader.exercises import sandbox
from grader.exercises.values import Value, put, read
from grader.notation import Scope, prose
from grader.notation.plain import plain
from grader.notation.tidy import tidy
from grader.notation.tree import Listing, Relation, Words

Context = Mapping[str, Value | Mapping[str, Value]]

# Jinja2 writes a numbered mark, in private-use characters, where each value goes.
_MARK = re.compile("\ue000(\\d+)\ue001")
_PIECE = re.compile(
    r"\\.|(?P<fence>\$\$?)(?P<formula>(?:[^$\n]|\n(?![ \t]*\n))+)(?P=fence)(?![\d\ue000])"
    r"|`[^`\n]+`|\ue000\d+\ue001",
    re.DOTALL,
)
_STOP = re.compile(r"(?<!\.)[.,;]?\s*\Z")


def is_fixed(text: str) -> bool:
    return not re.search(r"\{[{%#]", text)


def worded(text: str, context: Context) -> str:
    """Prose. Inside a formula a value goes in as a value, so `$z - {{ p }}$` may become `$z + 2$`."""
    if is_fixed(text):
        return text.strip()
    shown: list[Value] = []

    def mark(value: Value) -> str:
        shown.append(value)
        return f"\ue000{len(shown) - 1}\ue001"

    def piece(found: re.Match[str]) -> str:
        if found["formula"]:
            return found["fence"] + _formula(found["formula"], shown) + found["fence"]
        if alone := _MARK.fullmatch(found[0]):
            return _in_words(shown[int(alone[1])])
        return _MARK.sub(lambda inner: shown[int(inner[1])].text, found[0])

    marked = sandbox.render(re.sub("[\ue000\ue001]", "", text), context, mark)
    result = _PIECE.sub(piece, marked.replace("\\\ue000", "\\\\\ue000")).strip()
    if len(result) > sandbox.LONGEST:
        raise sandbox.TextError(f"this text grows longer than {sandbox.LONGEST:,} characters.")
    return result


def _in_words(value: Value) -> str:
    if value.tree is None or re.fullmatch(r"[\d.]+", value.text):
        return prose.escape(value.text)
    return f"${value.text}$"


def _formula(marked: str, shown: list[Value]) -> str:
    stop = _STOP.search(marked)
    body, tail = (marked[: stop.start()], stop[0].strip()) if stop else (marked, "")
    if alone := _MARK.fullmatch(body.strip()):
        return shown[int(alone[1])].text + tail
    values: dict[str, Value] = {}

    def name(found: re.Match[str]) -> str:
        value = shown[int(found[1])]
        if value.tree is None or isinstance(value.tree, Relation | Listing | Words):
            return value.text
        symbol = "VALUE" + "".join(ascii_lowercase[int(digit)] for digit in f"{len(values):04}")
        values[symbol] = value
        return f" {symbol} "

    named = " ".join(_MARK.sub(name, body).split())
    if not values:
        return named + tail
    try:
        return plain(tidy(put(read(named, Scope(names=frozenset(values), display=True)), values))) + tail
    except NotationError:
        # It is shown as it was typed, and lint reports it.
        return _MARK.sub(lambda found: f"({shown[int(found[1])].text})", marked)
