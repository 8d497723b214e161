"""From typed text to a verdict."""

import logging
import re
from functools import lru_cache
from typing import Any

from grader.checking.choice import ChoiceQuestion
from grader.checking.equation import EquationQuestion
from grader.checking.expression import ExpressionQuestion
from grader.checking.general_solution import GeneralSolutionQuestion
from grader.checking.interval import IntervalQuestion
from grader.checking.limits import enforce_limits
from grader.checking.number import NumberQuestion
from grader.checking.options import Options, read_options
from grader.checking.particular import ParticularQuestion
from grader.checking.polynomial import PolynomialQuestion
from grader.checking.question import FaultyKey, Question, Typed
from grader.checking.roc import RegionQuestion
from grader.checking.roots import RootsQuestion
from grader.checking.sequence import SequenceQuestion
from grader.checking.values import ValuesQuestion
from grader.checking.verdict import Verdict
from grader.discrete.work import TooHard, Work
from grader.errors import InputError, NotationError, did_you_mean
from grader.notation.characters import normalised
from grader.notation.dress import conclusion, without_stop
from grader.notation.plain import plain
from grader.notation.readings import DEGREE_SIGN, Reading, other_readings
from grader.notation.text import Text
from grader.notation.tree import Node

KINDS: dict[str, type[Question]] = {
    "number": NumberQuestion,
    "values": ValuesQuestion,
    "roots": RootsQuestion,
    "expression": ExpressionQuestion,
    "sequence": SequenceQuestion,
    "general_solution": GeneralSolutionQuestion,
    "particular": ParticularQuestion,
    "equation": EquationQuestion,
    "polynomial": PolynomialQuestion,
    "roc": RegionQuestion,
    "interval": IntervalQuestion,
    "choice": ChoiceQuestion,
}

_BLANK = "No answer was given."
_GIVES_UP = re.compile(r"(?i)(?:i )?(?:do not|don'?t) know|idk|no idea|not sure")
_log = logging.getLogger(__name__)


def check(answer: object, expected: object, kind: str = "sequence", **options: Any) -> Verdict:
    """Decides whether `answer` is the same mathematical object as `expected`.

    Both are text; numbers are taken as they print. No answer, however odd, raises. An unknown kind or option
    raises `GraderError`.
    """
    return verdict_on(answer, expected, kind, options)


def verdict_on(answer: object, expected: object, kind: str, options: dict[str, Any]) -> Verdict:
    """`check`, for options that come from a file and so may have any name."""
    settled = _options(kind, options)
    try:
        question = _question(kind, _text(expected), settled)
        return _verdict(question, _text(answer))
    except FaultyKey as error:
        return Verdict(
            "undecided", message=f"The expected answer cannot be used: {error}.", reason="faulty-key"
        )
    except Exception:  # noqa: BLE001 - a fault of ours must not cost a mark
        _log.exception("The checker failed on a %s answer", kind)
        return Verdict(
            "undecided",
            message="The checker failed on this answer. It goes to the instructor.",
            reason="failed",
        )


def read(answer: str, expected: str, kind: str = "sequence", **options: Any) -> Node:
    """How `check` reads an answer, with nothing said of whether it is right. Raises NotationError."""
    question = _question(kind, expected, _options(kind, options))
    return _usual_reading(question, answer)[2].node


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value)) or "none"
    return "" if value is None else str(value)


def _options(kind: str, options: dict[str, Any]) -> Options:
    if not isinstance(kind, str) or kind not in KINDS:
        hint = did_you_mean(str(kind), KINDS) or f" The kinds are: {', '.join(KINDS)}."
        raise InputError(f'There is no answer kind "{kind}".{hint}')
    return read_options(kind, options, KINDS[kind].OPTIONS, KINDS[kind].FORMS)


@lru_cache(maxsize=2048)
def _question(kind: str, expected: str, options: Options) -> Question:
    try:
        return KINDS[kind](expected, options)
    except NotationError as error:
        raise FaultyKey(error.message.rstrip(".")) from None


@lru_cache(maxsize=2)
def _usual_reading(question: Question, answer: str) -> tuple[Text, Reading, Typed]:
    """Kept briefly, since marking reads a wrong answer again after it has checked it."""
    text = without_stop(normalised(answer))
    if not isinstance(question, ChoiceQuestion):  # a label may hold an arrow of its own
        text = conclusion(text)
        if _GIVES_UP.fullmatch(text.chars):
            raise NotationError(_BLANK)
    if not text.chars:
        raise NotationError(_BLANK)
    reading = Reading()
    return text, reading, question.read(text, reading)


def _within_limits(typed: Typed) -> Typed:
    for node in typed.earlier:
        enforce_limits(node)
    enforce_limits(typed.node)
    return typed


def _verdict(question: Question, answer: str) -> Verdict:
    try:
        text, usual, typed = _usual_reading(question, answer)
        _within_limits(typed)
    except NotationError as error:
        reason = "blank" if error.message == _BLANK else "unreadable"
        return Verdict("invalid", message=error.message, position=error.position, reason=reason)
    read_as, work = plain(typed.node), Work()
    try:
        verdict = question.judge(typed, work)
        if typed.earlier:
            verdict = _on_chain(question, typed, verdict, work)
    except TooHard as error:
        message = f"The checker cannot settle this answer: {error}. It goes to the instructor."
        return Verdict("undecided", read_as, message, reason="too-hard")
    if verdict.verdict == "incorrect" and not _is_equal(verdict) and usual.doubts:
        work = Work()
        others = other_readings(lambda reading: _within_limits(question.read(text, reading)), usual)
        for other, (position, cure) in others:
            if cure == DEGREE_SIGN and question.options.angle:
                continue
            try:
                is_right = _is_equal(question.judge(other, work))
            except (TooHard, FaultyKey):
                continue
            if is_right:
                message = f"This is ambiguous at position {position + 1}; it was read as {read_as}. {cure}"
                return Verdict("invalid", read_as, message, position=position, reason="ambiguous")
    return Verdict(  # three times as quick as `replace`
        verdict.verdict,
        read_as,
        verdict.message,
        verdict.witness,
        verdict.method,
        verdict.position,
        verdict.reason,
        verdict.entries,
    )


def _on_chain(question: Question, typed: Typed, last: Verdict, work: Work) -> Verdict:
    """The verdict on `a = b = c`. Unequal members are `invalid` even if none is right, so that is no hint."""
    verdicts = [*(question.judge(Typed(member), work) for member in typed.earlier), last]
    equal = [verdict for verdict in verdicts if _is_equal(verdict)]
    if all(map(_is_close, verdicts)):
        return equal[-1] if equal else last  # `1/3 = 0.33` gives the exact value
    if not equal:
        try:
            first = type(question)(typed.earlier[0], question.options)
            if _is_close(first.judge(Typed(typed.node), work)):
                return last
        except (FaultyKey, TooHard):
            return last
    message = 'The formulas that you join with "=" are not equal. Give just one.'
    return Verdict("invalid", message=message, position=typed.earlier[0].at, reason="unequal-chain")


def _is_close(verdict: Verdict) -> bool:
    return _is_equal(verdict) or verdict.reason in ("more-digits", "not-exact")


def _is_equal(verdict: Verdict) -> bool:
    return verdict.verdict == "correct" or verdict.reason == "wrong-form"
