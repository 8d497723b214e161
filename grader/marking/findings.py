"""What the mathematics says of one answer, whatever the assignment's policy. This is the costly step."""

import logging
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from grader.checking import Verdict, check, read
from grader.diagnosis import Unsettled, diagnose, first_wrong_line, follows_from
from grader.errors import NotationError
from grader.exercises.variant import Part, Problem
from grader.marking.signatures import signature
from grader.marking.working import is_remark, lines_of
from grader.notation import parse, prose
from grader.notation.tree import Node, children, walk

log = logging.getLogger(__name__)

_OUR_FAULT = "The grader failed on this answer. The fault is the grader's, and has been logged."
_REMARKS = 3  # lines that may stand below an answer
_LONGEST_WORKING = 60  # lines; beyond that only the last is read


class Finding(NamedTuple):
    verdict: Verdict
    final: str = ""  # the line that was marked
    diagnosis: str = ""
    message: str = ""  # prose
    foreseen: Fraction | None = None  # the author's credit for this very wrong answer
    restated: bool = False  # it is the question over again, so its value being right is no achievement
    wrong_line: int | None = None
    follows: tuple[str, ...] = ()
    signature: str = ""


BLANK = Finding(
    Verdict("invalid", message="No answer was given.", reason="blank"), message="No answer was given."
)


def undecided(why: str, reason: str = "fault") -> Finding:
    """`why` is for the instructor."""
    return Finding(Verdict("undecided", message=why, reason=reason))


def examine(problem: Problem, part: Part, answer: str) -> Finding:
    """The verdict on an answer, and what went wrong with it. Never raises."""
    try:
        final, verdict, working = _marked_line(part, lines_of(answer))
    except Exception:
        log.exception("Checking %.200r against %r failed", answer, part.key.text)
        return undecided(_OUR_FAULT)
    if verdict.verdict == "undecided":
        return Finding(verdict, final)
    finding = Finding(verdict, final, message=prose.escape(verdict.message))
    try:
        if verdict.verdict == "incorrect":
            finding = _explained(problem, part, finding)
        # An invalid answer costs no attempt, so nothing may be learnt from the lines above it.
        if verdict.verdict != "invalid" and 1 < len(working) <= _LONGEST_WORKING:
            finding = finding._replace(wrong_line=first_wrong_line(problem, part, working))
    except Unsettled as doubt:
        return _in_doubt(finding, doubt)
    except Exception:
        log.exception("Explaining %.200r against %r failed", answer, part.key.text)
        # The verdict stands without its explanation, unless credit hung on that.
        at_stake = verdict.reason == "wrong-form" or any(wrong.credit for wrong in part.wrong_answers)
        if verdict.verdict == "incorrect" and at_stake:
            return undecided(_OUR_FAULT)
    return finding


def carry(problem: Problem, part: Part, finding: Finding, earlier: Mapping[str, str]) -> Finding:
    """The finding on a wrong answer, with the `earlier` wrong answers that it follows from. Never raises."""
    try:
        return finding._replace(follows=follows_from(problem, part, finding.final, earlier))
    except Unsettled as doubt:
        return _in_doubt(finding, doubt)
    except Exception:
        log.exception("Following %.200r from %.200r failed", finding.final, earlier)
        return undecided(_OUR_FAULT)


def _in_doubt(finding: Finding, doubt: Unsettled) -> Finding:
    message = f"It is not the right answer. {doubt}"
    return Finding(Verdict("undecided", finding.verdict.read_as, message, reason="too-hard"), finding.final)


def _marked_line(part: Part, lines: list[str]) -> tuple[str, Verdict, list[str]]:
    """The line that is marked, its verdict, and the working that it ends."""
    key = part.key
    verdict = check(lines[-1], key.text, kind=key.check, **key.options)
    is_list = key.check in ("values", "roots") and "," in key.text
    if is_list and len(lines) > 1 and verdict.verdict != "correct":
        # A list written down the page is one answer, not working that ends in its last entry.
        joined = ", ".join(lines)
        whole = check(joined, key.text, kind=key.check, **key.options)
        one_to_a_line = not {",", ";"} & set("".join(lines) + verdict.read_as)
        if whole.verdict == "correct" or (whole.verdict == "incorrect" and one_to_a_line):
            return joined, whole, [joined]
    if len(lines) > 1 and verdict.verdict in ("invalid", "incorrect") and is_remark(lines[-1]):
        lines_above = lines[-1 - _REMARKS : -1]
        above = {check(line, key.text, kind=key.check, **key.options).verdict for line in lines_above}
        # An invalid answer costs no attempt, so it must not tell whether a line above it is right.
        if "correct" in above or (verdict.verdict == "invalid" and above - {"invalid"}):
            why = "It ends in a remark, below what may be the answer."
            verdict = Verdict("undecided", message=why, reason="remark")
    return lines[-1], verdict, lines


def _explained(problem: Problem, part: Part, finding: Finding) -> Finding:
    verdict, key = finding.verdict, part.key
    finding = finding._replace(
        restated=verdict.reason == "wrong-form" and _restates(problem, verdict.read_as),
        signature=signature(read(finding.final, key.text, key.check, **key.options), key),
    )
    found = diagnose(problem, part, finding.final, verdict)
    if found is None:
        return finding
    foreseen = any((wrong.code, wrong.message) == (found.code, found.message) for wrong in part.wrong_answers)
    return finding._replace(
        diagnosis=found.code, message=found.message, foreseen=found.credit if foreseen else None
    )


def _restates(problem: Problem, read_as: str) -> bool:
    """Whether an answer is made of the very numbers and names of something given, in any order."""
    leaves = _leaves(read_as)
    return bool(leaves) and any(
        _leaves(text) == leaves for text in problem.given.values() if isinstance(text, str)
    )


def _leaves(text: str) -> Counter[Node]:
    try:
        return Counter(node for node in walk(parse(text)) if not children(node))
    except NotationError:
        return Counter()
