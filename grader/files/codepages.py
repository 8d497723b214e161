"""Telling one legacy code page from another by how odd each one's reading looks.

General detectors need running prose. Our files are names and formulas with a handful of bytes beyond
ASCII, so each of those is judged by its neighbours, and a tie is reported instead of broken.
"""

import re
import unicodedata
from collections import Counter
from functools import cache

# In order of preference among equals.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256"),
    *("gbk", "cp932", "cp949", "cp950", "mac_roman", "cp850", "cp437"),
)
MATHEMATICS = frozenset("·×÷°±²³¹ⁿ½¼¾–—−≤≥≠√∞∠πδωΩθφαβλµμ\u00a0\u3000")
_PUNCTUATION = frozenset("‘’“”„«»…€£§、。，・")
_WORDS_OF_ONE_LETTER = frozenset("àáéèÀÉÈ")
# Letters that are far more often another code page's π, ł or ş than themselves.
_RARE = frozenset("ðþÐÞÿýÝªºƒ")
_BEYOND_ASCII = re.compile(r"[\x00-\x7f]?[^\x00-\x7f]+[\x00-\x7f]?")


def likeliest(data: bytes) -> list[str]:
    """The code pages under which `data` reads best. More than one means that the file does not tell."""
    oddness = {}
    for page in CODE_PAGES:
        try:
            text = data.decode(page)
        except UnicodeDecodeError:
            continue
        runs = Counter(_BEYOND_ASCII.findall(text)).most_common(500)
        oddness[page] = sum(_oddness(run) for run, _ in runs)
    least = min(oddness.values())
    return [page for page, value in oddness.items() if value == least]


@cache
def _script(character: str) -> str:
    if not character.isalpha():
        return ""
    script = unicodedata.name(character, "?").split()[0].partition("-")[0]
    return "CJK" if script in ("HIRAGANA", "KATAKANA") else script


def _oddness(run: str) -> int:
    padded = f"  {run} "
    return sum(
        _odd_character(padded[at - 2], padded[at - 1], padded[at], padded[at + 1])
        for at in range(2, len(padded) - 1)
        if not padded[at].isascii()
    )


def _odd_character(earlier: str, before: str, this: str, after: str) -> int:
    script = _script(this)
    if this in MATHEMATICS:
        if this in "²³¹ⁿ":
            return 2 * (after.isdigit() or not (before.isalnum() or before in ")]|")) + after.isalpha()
        if this == "∞":
            return 2 * before.isdigit()
        if this in "≤≥≠":
            return 2 * (after in "+*/)]^,\r\n")
        if script == "GREEK" and before.isascii() and after.isascii():
            return before.isalpha() and after.isalpha()
        if script != "GREEK":
            return (before.isalpha() and after.isalpha()) + (not before.isascii())
    if not script:
        if this not in _PUNCTUATION:
            return 3
        return 2 * (this != "’" and after.isalpha() and (before.isalpha() or this in "€£§…"))
    beside = {_script(before), _script(after)} - {""}
    if not beside and script not in ("CJK", "HANGUL"):
        return 0 if this in _WORDS_OF_ONE_LETTER and after.isspace() else 2
    return (
        3 * bool(beside - {script})
        + 2 * (this.isupper() and before.islower())
        + (this.islower() and after.isupper())
        + (this in _RARE)
        + 2 * (script == "HALFWIDTH")
        # Three accented letters in a row are another alphabet, misread.
        + 2 * (script == "LATIN" and not before.isascii() and not earlier.isascii())
        + (script == "CJK" and not _is_everyday(this))
    )


@cache
def _is_everyday(ideograph: str) -> bool:
    """Whether a national standard puts it in its first level. Misread bytes mostly give rare ones."""
    return any(
        b"\xa1" <= ideograph.encode(standard, "ignore") < second_level
        for standard, second_level in (("gb2312", b"\xd8"), ("euc_jp", b"\xd0"), ("big5", b"\xc7"))
    )
