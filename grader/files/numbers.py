"""Scores, points and shares as people write them."""

import re
from fractions import Fraction

_NUMBER = re.compile(r"[+-]?(?:\d{1,15}(?:[.,]\d{0,20}|/0*[1-9]\d{0,15})?|[.,]\d{1,20})")
# Only where both marks stand is it plain which of them groups the thousands.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}(?:(?P=mark)\d{3})*(?!(?P=mark))[.,]\d+")


def read_number(text: str) -> Fraction | None:
    """Exactly as written (`0.1`, `1,5`, `3/2`, `1,000.00`), or None."""
    text = "/".join(map(str.strip, text.split("/"))).replace("\u2212", "-")
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped["mark"], "")
    return Fraction(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
