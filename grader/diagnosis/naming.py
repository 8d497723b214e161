"""Choosing what to say about a wrong answer."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from grader.checking import Verdict, check
from grader.diagnosis import facts
from grader.diagnosis.case import Case, Fit
from grader.diagnosis.catalog import MISTAKES, Claim
from grader.diagnosis.mistakes import observers, resolvers
from grader.diagnosis.setting import UNREADABLE
from grader.diagnosis.study import Task, Value, study_of
from grader.exercises.variant import Part, Problem
from grader.notation.prose import escape

S = TypeVar("S")
T = TypeVar("T")

_OF_FORM = ("wrong-form", "more-digits", "not-exact")
_PRECEDENCE = {code: place for place, code in enumerate(MISTAKES)}


@dataclass(frozen=True, slots=True)
class Diagnosis:
    code: str  # empty where the message only states facts
    message: str  # prose
    credit: Fraction = Fraction(0)  # the share of the points that the author gives this very answer


def name_mistake(problem: Problem, part: Part, typed: str, verdict: Verdict) -> Diagnosis | None:
    if verdict.verdict != "incorrect":
        return None
    if found := _authors(part, typed, verdict):
        return found
    if verdict.reason in _OF_FORM:
        return Diagnosis(verdict.reason, escape(verdict.message))
    if verdict.reason == "wrong-labels":
        return None
    task = study_of(problem).task(part)
    case = Case(task, task.read(typed), verdict)
    fit, rivals = _chosen(fits(case))
    if fit is not None and MISTAKES[fit.code].claim is not Claim.FINDING:
        return Diagnosis(fit.code, fit.message)
    holds = _stated(facts.about_equation, case)
    doubt = ""
    if rivals:
        titles = "; ".join(MISTAKES[code].title[0].lower() + MISTAKES[code].title[1:] for code in rivals)
        doubt = f"More than one slip leads to this answer. Check for these: {escape(titles)}."
    if fit is not None:
        return Diagnosis(fit.code, _joined(fit.message, holds, doubt))
    if hint := facts.reminder(case):
        return Diagnosis("", _joined(escape(verdict.message), hint))
    more = _joined(_stated(facts.about_modes, case), doubt)
    return Diagnosis("", _joined(holds or escape(verdict.message), more)) if holds or more else None


def _authors(part: Part, typed: str, verdict: Verdict) -> Diagnosis | None:
    key = part.key
    for wrong in part.wrong_answers:
        if key.check == "particular":
            # Any answer would be judged by the equation, and not compared with the author's.
            options = {
                name: value for name, value in key.options.items() if name not in ("equation", "dependent")
            }
            found = check(typed, wrong.text, "sequence", **options)
        else:
            found = check(typed, wrong.text, key.check, **key.options)
        # An author's answer may itself be in the wrong form, and so never be judged correct.
        is_same = found.reason == "wrong-form" and (
            verdict.reason != "wrong-form" or verdict.read_as == _read_as(part, wrong.text)
        )
        if is_same and verdict.reason != "wrong-form":
            is_same = check(wrong.text, wrong.text, key.check, **key.options).reason == "wrong-form"
        if is_same or found.verdict == "correct":
            return Diagnosis(wrong.code, wrong.message, wrong.credit)
    return None


def _read_as(part: Part, text: str) -> str:
    return check(text, part.key.text, part.key.check, **part.key.options).read_as


def fits(case: Case) -> list[Fit]:
    """Every mistake that accounts for the answer."""
    task = case.task
    found = list(_results(observers(task), case))
    with suppress(*UNREADABLE):
        _ = case.value, task.key  # if either has no value, nothing need be solved
        for fit, value in _wrong_answers(task):
            with suppress(*UNREADABLE):
                if case.equals(value):
                    found.append(fit)
    return found


@lru_cache(maxsize=256)
def _wrong_answers(task: Task) -> list[tuple[Fit, Value]]:
    return list(_results(resolvers(task), task))


def _results(rules: Iterable[Callable[[S], Iterator[T]]], subject: S) -> Iterator[T]:
    for rule in rules:
        with suppress(*UNREADABLE):
            yield from rule(subject)


def _chosen(found: list[Fit]) -> tuple[Fit | None, list[str]]:
    """What is sure, and the causes that fit equally well if no one of them is."""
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


def _stated(fact: Callable[[Case], str], case: Case) -> str:
    try:
        return fact(case)
    except UNREADABLE:
        return ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
