"""Text that remembers where each of its characters was typed."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Final

from grader.errors import NotationError

# Private characters that only our own rewriting produces.
GAP = "\ue000"  # ends a name without being a space: between `\pi` and `n`
FRACTION_OPEN, FRACTION_CLOSE = "\ue001", "\ue002"  # around a built-up fraction
CLOSERS = {"(": ")", "[": "]", "{": "}", FRACTION_OPEN: FRACTION_CLOSE}
_SPACES = re.compile(r"[ \n]{2,}")
_TYPEABLE = str.maketrans({GAP: " ", FRACTION_OPEN: "(", FRACTION_CLOSE: ")"})
_DEPTH = {**dict.fromkeys(CLOSERS, 1), **dict.fromkeys(CLOSERS.values(), -1)}


class Text:
    """`places[i]` is the typed position of `chars[i]`; one more place marks the end."""

    __slots__ = ("chars", "places")

    def __init__(self, chars: str, places: Sequence[int]) -> None:
        self.chars: Final = chars
        self.places: Final = places

    def cut(self, start: int, end: int | None = None) -> "Text":
        end = len(self.chars) if end is None else end
        return Text(self.chars[start:end], self.places[start : end + 1])

    def strip(self, characters: str = "") -> "Text":
        characters += " \n" + GAP
        if self.chars[:1] not in characters and self.chars[-1:] not in characters:
            return self
        left = self.chars.lstrip(characters)
        start = len(self.chars) - len(left)
        return self.cut(start, start + len(left.rstrip(characters)))

    def squeezed(self) -> "Text":
        """With one character for each run of white space, which also keeps patterns from backtracking."""
        text = self
        for run in reversed(list(_SPACES.finditer(self.chars))):
            start, end = run.span()
            space = "\n" if "\n" in run[0] else " "
            places = [*text.places[: start + 1], *text.places[end:]]
            text = Text(text.chars[:start] + space + text.chars[end:], places)
        return text

    def as_typed(self) -> str:
        """Text that reads the same, in characters that anyone could type."""
        return self.chars.translate(_TYPEABLE)

    def depths(self) -> list[int]:
        """How many brackets are open before each character, and at the end."""
        return list(accumulate((_DEPTH.get(char, 0) for char in self.chars), initial=0))

    def outside_brackets(self, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
        matches = list(pattern.finditer(self.chars))
        depths = self.depths() if matches else []
        return (match for match in matches if depths[match.start()] == 0)

    def split(self, separator: re.Pattern[str]) -> list["Text"]:
        """The stripped parts between separators that stand outside all brackets."""
        parts, start = [], 0
        for match in self.outside_brackets(separator):
            parts.append(self.cut(start, match.start()).strip())
            start = match.end()
        return [*parts, self.cut(start).strip()]

    def unwrapped(self) -> "Text":
        """Without one pair of brackets around the whole."""
        if self.chars[:1] in ("(", "[", "{") and self.chars[-1] == CLOSERS[self.chars[0]]:
            depths = self.depths()
            if depths[-1] == 0 and 0 not in depths[1:-1]:
                return self.cut(1, len(self.chars) - 1).strip()
        return self


def fault(message: str, position: int) -> NotationError:
    """An error whose message says where: `{at}` becomes "at position 3", counted from 1 as people count."""
    return NotationError(message.replace("{at}", f"at position {position + 1}"), position)


def caret(typed: str, position: int, width: int = 70) -> str:
    """Two lines for a fixed-width display: the text around `position`, and a caret under it."""
    from unicodedata import east_asian_width

    start = max(0, position - width // 2) if len(typed) > width else 0
    line = "".join(char if char.isprintable() else " " for char in typed[start : start + width])
    column = sum(2 if east_asian_width(char) in "WF" else 1 for char in line[: position - start])
    return f"{line}\n{' ' * column}^"
