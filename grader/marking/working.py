"""The lines of an answer that shows its working."""

import re

from grader.marking.marks import Mark
from grader.notation.scope import CONSTANTS, IMPULSE_NAMES, STEP_NAMES
from grader.notation.tree import FUNCTIONS, GREEK

# "= 2^n" or "=> y[n] = 2^n": the sign joins the line to the one before, and is no part of its formula.
_JOINER = re.compile(r"(?:<=>|==?>|=|⇒|⟹|⇔|→|∴)\s*")
# A formula that ends in one operator or in its only equals sign, unlike a rule of dashes or "**Answer**".
_UNFINISHED = re.compile(r"(?:[^-+*/\s]\s?[-+−*/^(·×]|\A[^=]+=)\Z")
_OPENING = re.compile(r"(?i)\A(?:(?:so|therefore|hence|thus)\b[,:]?|step \d+[:.])\s+")
_WORD = re.compile(r"(?<![\\\w])[A-Za-z]{3,}\b")
_MATHEMATICAL = {*FUNCTIONS, *GREEK, *CONSTANTS, *STEP_NAMES, *IMPULSE_NAMES, "and", "for", "ROC"}


def is_remark(line: str) -> bool:
    return not _MATHEMATICAL.issuperset(_WORD.findall(line))


def lines_of(answer: str) -> list[str]:
    """The lines that are not blank. A formula that was broken at an operator is one line."""
    if answer.isprintable() and (only := answer.strip()):  # as most are
        return [_OPENING.sub("", only)]
    lines: list[list[str]] = []
    for line in filter(None, map(str.strip, answer.splitlines())):
        line = _OPENING.sub("", line)
        joiner = _JOINER.match(line) if lines else None
        if joiner:
            lines.append([line[joiner.end() :] or line])
        elif lines and (line.startswith("+") or _UNFINISHED.search(lines[-1][-1])):
            lines[-1].append(line)
        else:
            lines.append([line])
    texts = [" ".join(pieces) for pieces in lines]
    return [text.rstrip(",;= ") or text for text in texts[:-1]] + texts[-1:]


def working_note(mark: Mark) -> str:
    """Where the working first goes wrong, in plain text; empty if it does not."""
    if mark.wrong_line is None:
        return ""
    if mark.wrong_line == 0:
        return "Line 1 of your working does not follow from the problem."
    return f"Line {mark.wrong_line + 1} of your working is the first that does not follow."
