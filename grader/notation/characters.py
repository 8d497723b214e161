"""The many ways to type a character, reduced to one each."""

import re
import unicodedata

from grader.errors import NotationError
from grader.notation.latex import without_latex
from grader.notation.text import FRACTION_CLOSE, FRACTION_OPEN, GAP, Text, fault

MAX_CHARACTERS = 2000

_SAME = {
    **dict.fromkeys("−–—‒‐‑―⁃˗﹘ー", "-"),
    **dict.fromkeys("·⋅×∙∗•✕✖⨯・", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("∣│ǀ", "|"),
    **dict.fromkeys("°º˚", "°"),
    **dict.fromkeys("’′‘´", "'"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("…⋯", "..."),
    **dict.fromkeys("∅Ø⌀", "∅"),
    **dict.fromkeys("∡∢", "∠"),
    **dict.fromkeys("\r\u2028\u2029", "\n"),
    **{"≠": "!=", "≈": "~=", "→": "->", "ˆ": "^", "∆": "Δ", "。": ".", "、": ",", "【": "[", "】": "]"},
    **{"∧": " and ", "∩": " and ", "∨": " or ", "∪": " or ", "∀": " for all ", "∈": " in ", "∖": " except "},
    **dict.fromkeys("∴⟹", "⇒"),
    # Invisible times, which editors put between factors, is a product like any other unwritten one.
    "\u2062": " ",
    # Cyrillic letters that look like Latin ones, from a keyboard left on the other layout.
    **dict(zip("аеосрхуАВСЕХ", "aeocpxyABCEX", strict=True)),
}
_PLACES = tuple(range(MAX_CHARACTERS + 1))
_PADDING = re.compile(f"[$` \n{GAP}]")
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def normalised(typed: str) -> Text:
    """Typed text in the characters that the lexer knows: no LaTeX, superscripts or full-width forms."""
    if len(typed) > MAX_CHARACTERS:
        raise NotationError(
            f"This is {len(typed):,} characters long; the limit is {MAX_CHARACTERS:,}.", MAX_CHARACTERS
        )
    is_simple = typed.isascii() and typed.isprintable()
    text = Text(typed, _PLACES[: len(typed) + 1]) if is_simple else _without_unicode(typed)
    if "\\" in text.chars or "{,}" in text.chars:
        text = without_latex(text)
    return text.strip("$`").squeezed() if _PADDING.search(text.chars) else text


def _without_unicode(typed: str) -> Text:
    chars: list[str] = []
    places: list[int] = []
    script = ""
    for place, char in enumerate(typed):
        tag = "" if char in _SAME else unicodedata.decomposition(char).partition(" ")[0]
        plain = _plain(char, place)
        if tag == "<fraction>":
            plain = FRACTION_OPEN + plain + FRACTION_CLOSE
        if (now := _SCRIPTS.get(tag, "")) != script:
            plain = ("}" if script else "") + (now + "{" if now else "") + plain
            script = now
        chars.append(plain)
        places += [place] * len(plain)
    if script:
        chars.append("}")
        places.append(len(typed) - 1)
    return Text("".join(chars), [*places, len(typed)])


def _plain(char: str, place: int) -> str:
    if char in _SAME:
        return _SAME[char]
    if char.isspace():
        return "\n" if char == "\n" else " "
    category = unicodedata.category(char)
    if category == "Cf" or "\ufe00" <= char <= "\ufe0f":
        return ""
    if category in ("Cc", "Co", "Cs"):
        raise fault(f"There is an unreadable character (U+{ord(char):04X}) {{at}}.", place)
    if category == "Nd":
        return str(unicodedata.digit(char))
    return "".join(_SAME.get(part, part) for part in unicodedata.normalize("NFKC", char))
