"""A typed list, cut into its entries."""

import re

from grader.notation.readings import COMMA, Reading
from grader.notation.text import FRACTION_OPEN, GAP, Text, fault

_STRONG = r"\s*(?:[;&\n]|\band\b|\bor\b)\s*"
_ANY = re.compile(rf"\s*,(?:{_STRONG})?|{_STRONG}")
# A comma between two digits may be a decimal mark.
_NOT_DECIMAL = re.compile(rf"\s*(?:(?<!\d),|,(?!\d))(?:{_STRONG})?|{_STRONG}")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_ENDS_ENTRY = r"(?<![-+*/^=±∓∠√_:\s])(?<!sqrt)(?<!cos)(?<!sin)(?<!tan)(?<!log)(?<!ln)(?<!exp)"
# Spaces that surely separate: before a number, a label, or a sign that touches its number.
_SURE_SPACE = re.compile(rf"{_ENDS_ENTRY}\s+(?=[\d.]|-[^\s]|[A-Za-z]\w*(?:\[[^\]]*\]|\([^)]*\))?\s*=)")
_ANY_SPACE = re.compile(rf"{_ENDS_ENTRY}\s+(?=[\w.(√{FRACTION_OPEN}{GAP}]|[-±][^\s])")
_NO_ENTRIES = re.compile(
    r"(?i)(?:there (?:are|is) )?(?:none|no(?: finite)? (?:roots?|poles?|zero(?:e?s)?))"
    r"|nothing|empty(?: set)?|∅|\{\s*\}|\[\s*\]"
)


def is_empty_list(text: Text) -> bool:
    return _NO_ENTRIES.fullmatch(text.chars) is not None


def entries(text: Text, reading: Reading, wanted: int | None = None) -> list[Text]:
    """The entries of a list. `wanted`, their expected number, settles only what the text leaves open."""
    text = text.unwrapped()
    if text.chars.endswith("..."):
        text = text.cut(0, len(text.chars) - 3).strip(",;")
    parts = text.split(_ANY)
    comma = next(text.outside_brackets(_DECIMAL_COMMA), None) if len(parts) > 1 else None
    if comma is not None:
        whole = text.split(_NOT_DECIMAL)
        whole = whole if len(whole) > 1 else text.split(_SURE_SPACE)
        # With another separator in use, a comma between digits is not one: `0,5; 1,5`.
        is_decimal = len(whole) > 1 and (";" in text.chars or len(whole) == wanted)
        is_decimal &= not any(re.search(r"\.\d*,\d|\d,\d+[,.]\d", part.chars) for part in whole)
        if is_decimal != reading.other(text.places[comma.start()], COMMA):
            parts = whole
    elif len(parts) == 1 and " " in text.chars:
        # A space after `±` is more likely that of a product: `1 ± j 2`.
        ways = [*([[text]] if "±" in text.chars else []), text.split(_SURE_SPACE), text.split(_ANY_SPACE)]
        parts = next((way for way in ways if sum(2 ** p.chars.count("±") for p in way) == wanted), ways[0])
    for part in parts:
        if not part.chars:
            raise fault("An entry of the list is missing {at}.", part.places[0])
    return parts
