"""A made-up course, filled through the same functions as a real one."""

import random
from contextlib import closing
from datetime import timedelta

from grader.exercises.variant import Student
from grader.web import attempts, courses, credentials, homeworks
from grader.web.issuing import work_for
from grader.web.site import Settings, Site
from grader.web.standing import load_standing
from grader.web.tables import Homework, Member, now

_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight")
_ASSIGNMENT = """
title: "{title}"
seed: demo
timezone: UTC
due: {due:%Y-%m-%d} 23:59
attempts: 3
problems:
"""
_PAST = ("classify/order-and-linearity", "iterate/second-order", "solve/first-order-constant-input")
_CURRENT = ("solve/second-order-distinct-roots", "z_transform/stem-plot", "inverse_z/distinct-poles")


def _slip(answer: str) -> str:
    """The answer with a sign wrong, or else with a number out by one."""
    for right, wrong in (("-", "+"), ("+", "-"), (">", "<"), ("1", "2"), ("2", "3")):
        if right in answer:
            return answer.replace(right, wrong, 1)
    return answer


def _answer(site: Site, homework: Homework, member: Member, days_ago: int) -> None:
    chance = random.Random(f"{homework.title} {member.student_id}")
    skill = chance.uniform(0.35, 1)
    work_id = work_for(site, homework.id, member.id)
    with site.database.read() as db:
        standing = load_standing(db, work_id)
    for part in standing.variant.parts:
        right = part.key.text
        texts = [right] if chance.random() < skill else [_slip(right), right][: chance.choice((1, 1, 2))]
        if member.name.endswith("Four") and part == standing.variant.parts[-1]:
            texts = [f"({right}"]  # something for the instructor to review
        for text in texts:
            time = now() - timedelta(days=days_ago)
            standing = attempts.submit(site, standing, part.label, text, time, None).standing


def fill_demo(settings: Settings) -> dict[str, str]:
    """Returns the secret of a sign-in link for each of two students, by a description of them."""
    with closing(Site(settings)) as site:
        with site.database.write() as db:
            course = courses.add_course(db, "Discrete-Time Systems (demo)")
            roster = [Student(f"s{n:03}", f"Student {word}") for n, word in enumerate(_NUMBERS, 1)]
            members = courses.enrol(db, course.id, roster)
            links = {
                "Student One, who has Homework 2 still to do": credentials.replace_link(db, members[0]),
                "Student Two, who has answered it": credentials.replace_link(db, members[1]),
            }
        for title, templates, days, answering in (
            ("Homework 1: Difference equations", _PAST, -7, members),
            ("Homework 2: The z-transform", _CURRENT, 7, members[1:]),
        ):
            text = _ASSIGNMENT.format(title=title, due=now() + timedelta(days=days))
            text += "".join(f"  - use: {template}\n" for template in templates)
            homework = homeworks.add_homework(site, course.id, text, "demo")
            for member in answering:
                _answer(site, homework, member, days_ago=max(0, 1 - days))
    return links
