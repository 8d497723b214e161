"""Choosing what to say about a wrong answer."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from grader.checking import Verdict, check
from grader.diagnosis import facts
from grader.diagnosis.case import Case, Fit, Resolver
from grader.diagnosis.catalog import MISTAKES, RIGHT_IN_VALUE, Claim
from grader.diagnosis.mistakes import observers, resolvers
from grader.diagnosis.setting import UNREADABLE, Unsettled
from grader.diagnosis.study import study_of
from grader.diagnosis.task import Task, Value
from grader.exercises.variant import Part, Problem
from grader.notation.prose import escape, formulas

S = TypeVar("S")
T = TypeVar("T")

_PRECEDENCE = {code: place for place, code in enumerate(MISTAKES)}


@dataclass(frozen=True, slots=True)
class Diagnosis:
    code: str  # empty where the message only states facts
    message: str  # prose
    credit: Fraction = Fraction(0)  # the share of the points that the author gives this very answer


def name_mistake(problem: Problem, part: Part, typed: str, verdict: Verdict) -> Diagnosis | None:
    if verdict.reason in RIGHT_IN_VALUE:
        return Diagnosis(verdict.reason, escape(verdict.message))
    if verdict.reason == "wrong-labels":
        return None
    task = study_of(problem).task(part)
    case = Case(task, task.read(typed), verdict)
    fit, rivals = _chosen(fits(case))
    if fit is not None and task.setting.values:
        fit = fit._replace(message=_discreet(task, fit.message))
    doubt = _doubt([code for code in rivals if MISTAKES[code].claim is Claim.CAUSE])
    if fit is not None and MISTAKES[fit.code].claim is not Claim.FINDING:
        return Diagnosis(fit.code, _joined(fit.message, doubt))
    holds = _stated(facts.about_equation, case)
    if fit is not None:
        return Diagnosis(fit.code, _joined(fit.message, holds, doubt))
    if hint := facts.reminder(case):
        return Diagnosis("", _joined(escape(verdict.message), hint))
    more = _joined(_stated(facts.about_parts, case), doubt)
    return Diagnosis("", _joined(holds or escape(verdict.message), more)) if holds or more else None


def _doubt(causes: list[str]) -> str:
    titles = "; ".join(MISTAKES[code].title[0].lower() + MISTAKES[code].title[1:] for code in causes)
    return f"More than one slip leads to this answer. Look out for: {escape(titles)}." if causes else ""


def authors_answer(part: Part, typed: str) -> Diagnosis | None:
    """The wrong answer that the author foresaw, if this is one."""
    key, doubt = part.key, ""
    kind, options = key.check, dict(key.options)
    if kind == "particular":
        # As such, an answer is judged by the equation, and not compared with another.
        kind, options = "sequence", {k: v for k, v in options.items() if k not in ("equation", "dependent")}
    for wrong in part.wrong_answers:
        found = check(typed, wrong.text, kind, **options)
        if found.verdict == "undecided" and wrong.credit:
            doubt = "It could not be compared with a foreseen wrong answer that earns credit."
        if found.verdict != "correct" and found.reason != "wrong-form":
            continue
        # Equal in value. It must also be in the form asked for just if the author's answer is.
        if found.reason == check(wrong.text, wrong.text, kind, **options).reason:
            return Diagnosis(wrong.code, wrong.message, wrong.credit)
    if doubt:
        raise Unsettled(doubt)
    return None


def fits(case: Case) -> list[Fit]:
    """Every mistake that accounts for the answer."""
    task = case.task
    found = [fit for rule in observers(task) for fit in _results(rule, case)]
    with suppress(*UNREADABLE):
        _ = case.value, task.key  # if either has no value, nothing need be solved
        for rule in resolvers(case):
            for fit, value in _wrong_answers(task, rule):
                try:  # `suppress` would cost as much as the comparison
                    if case.equals(value):
                        found.append(fit)
                except UNREADABLE:
                    pass
    return found


@lru_cache(maxsize=2048)
def _wrong_answers(task: Task, rule: Resolver) -> list[tuple[Fit, Value]]:
    return _results(rule, task)


def _results(rule: Callable[[S], Iterator[T]], subject: S) -> list[T]:
    """All that a rule gives before it meets something that it cannot read."""
    found: list[T] = []
    with suppress(*UNREADABLE):
        found.extend(rule(subject))
    return found


def _chosen(found: list[Fit]) -> tuple[Fit | None, list[str]]:
    """What is sure, and the causes that fit equally well if no one of them is."""
    if not found:
        return None, []
    by_code = {fit.code: fit for fit in reversed(found)}
    explained = {symptom for code in by_code for symptom in MISTAKES[code].explains}
    codes = sorted(by_code, key=_PRECEDENCE.__getitem__)
    exact = [code for code in codes if code not in explained and MISTAKES[code].claim is not Claim.FINDING]
    if len(exact) == 1:
        return by_code[exact[0]], []
    for claim in (Claim.PATTERN, Claim.FINDING):
        for code in codes:
            if MISTAKES[code].claim is claim:
                return by_code[code], exact
    return None, exact


@lru_cache(maxsize=256)
def _discreet(task: Task, message: str) -> str:
    """Where the problem is in letters, a general rule may be its very answer. Such a sentence is left out."""

    def tells(sentence: str) -> bool:
        return any(task.verdict(text).verdict == "correct" for text in formulas(sentence))

    kept = [sentence for sentence in re.split(r"(?<=[.?]) (?=[A-Z$])", message) if not tells(sentence)]
    return _joined(*kept) or "Check your answer against the rule that you used."


def _stated(fact: Callable[[Case], str], case: Case) -> str:
    try:
        return fact(case)
    except UNREADABLE:
        return ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
