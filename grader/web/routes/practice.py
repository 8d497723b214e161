"""Practice for students, which is also the preview of the bank for instructors. Nothing is stored."""

from typing import Annotated

from fastapi import APIRouter, Path
from starlette.exceptions import HTTPException
from starlette.responses import Response

from grader.exercises import bank
from grader.exercises.policy import Policy
from grader.exercises.variant import Problem
from grader.web import catalogue, practice
from grader.web.access import AsMember, Visit, not_found, part_in
from grader.web.attempts import mark_safely
from grader.web.limits import ANSWER_CHARACTERS
from grader.web.pages import is_fetch, page, redirect
from grader.web.reading import reading_of

router = APIRouter(prefix="/courses/{course_id}/practice")

Number = Annotated[int, Path(ge=0, lt=practice.NUMBERS)]
_VARIANT = "/{kind}/{name}/{number}"
_USED_UP = "No free variant of that topic was found: it is in use for homework."


def _require_practice(visit: Visit, template_id: str | None = None) -> None:
    if not (visit.course.practice or visit.member.teaches):
        raise HTTPException(403, "Practice is switched off in this course.")
    if template_id is not None and template_id not in bank.template_ids():
        raise not_found()


def _problem(visit: Visit, template_id: str, number: int) -> Problem:
    _require_practice(visit, template_id)
    with visit.site.turns.take(visit.member.id):
        problem = practice.problem_for(visit.site, visit.member, template_id, number)
    if problem is None:
        raise HTTPException(404, "This practice problem is not available. Go back and take another.")
    return problem


def _topic(visit: Visit, template_id: str) -> str:
    return f"{visit.home}/practice/{template_id}"


@router.get("")
def topics(visit: AsMember) -> Response:
    _require_practice(visit)
    return page(visit.request, "site/topics.html", topics=catalogue.topics())


@router.get("/{kind}/{name}")
def fresh(visit: AsMember, kind: str, name: str) -> Response:
    template_id = f"{kind}/{name}"
    _require_practice(visit, template_id)
    visit.site.markings.spend(visit.member.id)
    with visit.site.turns.take(visit.member.id):
        found = practice.fresh(visit.site, visit.member, template_id)
    if found is None:
        return redirect(f"{visit.home}/practice", f"{_USED_UP} Try another.")
    given, number = found
    notice = "" if given == template_id else f"{_USED_UP} Here is a problem on a neighbouring one."
    return redirect(f"{_topic(visit, given)}/{number}", notice)


@router.get(_VARIANT)
def variant(visit: AsMember, kind: str, name: str, number: Number) -> Response:
    problem, topic = _problem(visit, f"{kind}/{name}", number), _topic(visit, f"{kind}/{name}")
    return page(visit.request, "site/practice.html", problem=problem, topic=topic, number=number, marks={})


@router.post(_VARIANT + "/parts/{label}/draft")
def preview(visit: AsMember, kind: str, name: str, number: Number, label: str) -> Response:
    key = part_in(_problem(visit, f"{kind}/{name}", number).parts, label).key
    return page(visit.request, "site/reading.html", reading=reading_of(visit.text("answer"), key))


@router.post(_VARIANT + "/parts/{label}")
def check(visit: AsMember, kind: str, name: str, number: Number, label: str) -> Response:
    problem, topic = _problem(visit, f"{kind}/{name}", number), _topic(visit, f"{kind}/{name}")
    part = part_in(problem.parts, label)
    visit.site.markings.spend(visit.member.id)
    with visit.site.turns.take(visit.member.id):
        question = (label, {label: visit.text("answer")[:ANSWER_CHARACTERS]})
        (mark,) = mark_safely(visit.site, problem, [question], Policy())
    template = "site/practised.html" if is_fetch(visit.request) else "site/practice.html"
    return page(
        visit.request, template, problem=problem, part=part, topic=topic, number=number, marks={label: mark}
    )
