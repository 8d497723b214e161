"""A site with one course, and people to act as."""

import html
import re
import time
from datetime import timedelta
from pathlib import Path

from sqlalchemy import select
from starlette.testclient import TestClient

from grader.exercises.variant import Student
from grader.web import courses, credentials, homeworks
from grader.web.issuing import work_for
from grader.web.locks import lock_homework
from grader.web.standing import load_standing
from grader.web.tables import Base, Member, now

# Part 1a is the roots, 1b the solution and 2 the transform.
HOMEWORK = """
title: Homework 1
seed: test
attempts: 3
problems:
  - kind: solve
    params:
      p: {from: 2, to: 9}
      q: [-1, -2, -3]
    given:
      equation: y[n+2] - (p+q)*y[n+1] + p*q*y[n] = 0
      initial: y[0]=0, y[1]=p-q
    parts: [roots, solution]
  - kind: formula
    params:
      a: {from: 71001, to: 71999}
    statement: Find the transform of the sequence on your card.
    given: {answer: z/(z-a), check: expression}
"""


def text_of(response):
    """What a reader sees of a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def contents(database):
    with database.snapshot() as connection:
        return {
            table.name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for table in Base.metadata.sorted_tables
        }


def never(*arguments):
    """A job that overruns."""
    time.sleep(60)


def days_from_now(days):
    return f"{now() + timedelta(days=days):%Y-%m-%d %H:%M} UTC"


class Person:
    """A browser that has opened a sign-in link. It sends the CSRF token, as a page's forms do."""

    def __init__(self, school, member=None):
        self.school, self.member, self.csrf = school, member, ""
        self.client = TestClient(school.app)
        self.client.portal = school.portal
        if member:
            self.link = school.link(member)
            self.csrf = re.search(r'name="csrf" value="(\w+)"', self.get(self.link).text)[1]

    def get(self, path, **options):
        return self.client.get(path, **options)

    def post(self, path, files=None, headers=None, follow=True, **fields):
        data = {"csrf": self.csrf} | fields
        return self.client.post(path, data=data, files=files, headers=headers, follow_redirects=follow)

    def answer(self, homework, label, text, **fields):
        path = f"{self.school.address(homework)}/parts/{label}"
        return self.post(path, headers={"X-Requested-With": "fetch"}, answer=text, **fields)

    def api(self, path, body=None):
        headers = {"Authorization": f"Bearer {self.school.secret(self.member, 'token')}"}
        return self.client.request("POST" if body else "GET", f"/api/v1{path}", json=body, headers=headers)


class School:
    def __init__(self, app, portal=None):
        self.app, self.site, self.portal = app, app.state.site, portal
        self.database_url = self.site.settings.database
        with self.site.database.write() as db:
            self.course = courses.add_course(db, "Signals")
            self.owner = courses.owner(db)
            self.instructor = courses.add_instructor(db, self.course.id, "Instructor One")
        self.home = f"/courses/{self.course.id}"

    @property
    def data(self):
        """The folder of a site on SQLite."""
        return Path(self.site.database.url.database).parent

    def enrol(self, student_id, name="", course=None):
        with self.site.database.write() as db:
            return courses.enrol(db, (course or self.course).id, [Student(student_id, name)])[0]

    def member(self, student_id):
        with self.site.database.read() as db:
            return db.scalars(select(Member).where(Member.student_id == student_id)).one()

    def secret(self, member, kind):
        with self.site.database.write() as db:
            return credentials.issue(db, member, kind)

    def link(self, member):
        return f"/sign-in/{self.secret(member, 'link')}"

    def student(self, student_id="s001", name="Student One"):
        return Person(self, self.enrol(student_id, name))

    def teacher(self):
        return Person(self, self.instructor)

    def assign(self, text=HOMEWORK, course=None, **rules):
        homework = homeworks.add_homework(self.site, (course or self.course).id, text, "hw.yaml")
        if rules:
            self.set_rules(homework, **rules)
        return homework

    def set_rules(self, homework, **rules):
        with self.site.database.write() as db:
            locked = lock_homework(db, homework.id)
            homeworks.set_policy(db, locked, locked.policy.changed(**rules))

    def address(self, homework):
        return f"/courses/{homework.course_id}/assignments/{homework.id}"

    def standing(self, homework, member):
        work_id = work_for(self.site, homework.id, member.id)
        with self.site.database.read() as db:
            return load_standing(db, work_id)

    def key(self, homework, member):
        return {part.label: part.key.text for part in self.standing(homework, member).variant.parts}
