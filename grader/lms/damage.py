"""Noticing an answer that was spoilt on its way to us. It goes to the instructor, not to the checker."""

import re
from collections.abc import Callable

from grader.files.text import Encoding
from grader.lms.markup import PICTURE
from grader.lms.times import MONTH
from grader.problems.model import Answer

_DATE = re.compile(
    rf"(?:\d{{1,4}}[-/. ]+{MONTH}\.?(?:[-/ ]+\d{{2,4}})?|{MONTH}\.?[-/ ]+\d{{1,4}}(?:,? \d{{4}})?"
    r"|(?:19|20)\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d|\d\d?([/.])\d\d?\3\d\d"
    r"|(?:\d{4}年)?\d\d?月\d\d?日|\d\d?:\d\d:\d\d)(?:[ T]\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?)?",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#(?:[^\W\d]|[¿¡])[\w/ ¿¡]*[?!]|#N/[AD]|#NV|#{3,}|Err:\d{3}")
# A character that a code page lacks is saved as "?". A doubtful student's own "?" comes last.
_LOST_CHARACTER = re.compile(r"\?(?=[ )]*[\w(\[*/^+])|[(*/^+=-] ?\?")
_MOJIBAKE = re.compile(r"â[ˆ€‰\x80-\x89]|Ã[—·\x97]|Â[·²³°±½\u00a0]|Ï[€‰\x80\x89]|Î[´©¸]")
_BARE_MODULUS = re.compile(r"(?:^|[:=,&]|\band)\s*(?:\|\s*z\s*\||abs\(z\))$", re.IGNORECASE)
_CUT_AFTER_BOUND = re.compile(r"[^<>]*<\s[^<>]*")  # `1 < |z|<4` loses only its unspaced "<"
# Any of these makes a region or an interval complete.
_RELATION = re.compile(r"[<>≤≥≠＜＞∈∅,]|!=|\\[lgn]|\b(?:all|any|empty|entire|every|whole|no|never|always)")
_DAY_NUMBERS = range(36526, 54789)  # the years 2000 to 2049, as a spreadsheet counts days
_SMALL_FRACTION = re.compile(r"\d\d?/\d\d?")
_SHORT_DECIMAL = re.compile(r"-?\d{1,3}\.\d{1,3}")


def damage_to(answer: str, encoding: Encoding, loses_tags: bool, key: Callable[[], Answer | None]) -> str:
    """Why the line to be marked cannot be trusted; empty if it can.

    `loses_tags` says that the answer is an inequality, in an export that drops whatever looks like HTML.
    `key` is called only on suspicion.
    """
    line = answer.rpartition("\n")[2].strip()
    if PICTURE in line:
        return "The answer is a picture or a drawn equation."
    if encoding.may_have_changed(line) or _MOJIBAKE.search(line):
        return f'The file\'s encoding is unclear, so "{line}" may not be what was typed. Save it as UTF-8.'
    if _ERROR.fullmatch(line):
        return f'A spreadsheet took the answer for a formula and left "{line}". Use the file as downloaded.'
    if _DATE.fullmatch(line) or (len(line) == 5 and _is_day_number(line, key)):
        return (
            f'A spreadsheet seems to have made the date "{line}" of the answer. Use the file as downloaded.'
        )
    if _is_joined_pair(line, key):
        return f'A spreadsheet seems to have made the number "{line}" of the list {line.replace(".", ",")}.'
    if _LOST_CHARACTER.search(line):
        return f'The "?" in "{line}" may stand for a character that was lost when the file was saved.'
    if is_cut(line, loses_tags, key):
        return f'"{line}" seems to have been cut short at a "<". Look at the answer in the LMS.'
    return ""


def is_cut(line: str, loses_tags: bool, key: Callable[[], Answer | None]) -> bool:
    if _BARE_MODULUS.search(line):
        return (expected := key()) is None or expected.check == "roc"
    if not loses_tags:
        return False
    if _CUT_AFTER_BOUND.fullmatch(line):
        return (expected := key()) is not None and expected.text.count("<") == 2
    return not _RELATION.search(line.lower())


def _is_joined_pair(line: str, key: Callable[[], Answer | None]) -> bool:
    """Where decimals have a comma, a spreadsheet takes the list `2,3` for 2.3."""
    if not _SHORT_DECIMAL.fullmatch(line) or (expected := key()) is None:
        return False
    return sorted(expected.text.split(", ")) == sorted(line.split("."))


def _is_day_number(line: str, key: Callable[[], Answer | None]) -> bool:
    if not (line.isdecimal() and int(line) in _DAY_NUMBERS):
        return False
    return (expected := key()) is not None and _SMALL_FRACTION.fullmatch(expected.text) is not None
