"""A site and an LMS that know each other, and people who come from the one to the other."""

import html
import re
import time
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

import jwt
from sqlalchemy import select, update

from grader.web.lti import platforms, sending
from grader.web.lti.tables import Account, Context, Delivery, Platform
from grader.web.tables import now
from tests.web.lti.lms import Click, key_handler
from tests.web.school import HOMEWORK, Person

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
TEACHER = {"user": "t1", "role": "instructor", "name": "Instructor One"}
ABSENT = object()


def field(response, name):
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', response.text)[1])


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Visitor(Person):
    """A browser that the LMS sends over."""

    def __init__(self, campus, lms=None):
        super().__init__(campus.school)
        self.lms = lms or campus.lms
        self.client.base_url = self.lms.tool_url

    def log_in(self, click):
        """The form that the LMS then has this browser post."""
        location = self.get(self.lms.login_url(click), follow_redirects=False).headers["location"]
        assert location.startswith(f"{self.lms.url}/auth?")
        return self.lms.authenticate(dict(parse_qsl(urlsplit(location).query)))

    def changed(self, form, changes):
        """The launch with other claims, signed by the LMS."""
        claims = jwt.decode(form["id_token"], options={"verify_signature": False}) | changes
        claims = {name: value for name, value in claims.items() if value is not ABSENT}
        return form | {"id_token": key_handler(self.lms.key_id).encode_and_sign(claims)}

    def launch(self, form):
        self.page = self.client.post("/lti/launch", data=form)
        if 'name="csrf"' in self.page.text:
            self.csrf = field(self.page, "csrf")
        return self.page

    def open(self, changes=None, **click):
        form = self.log_in(Click(**click))
        self.launch(self.changed(form, changes) if changes else form)
        return self


class Campus:
    def __init__(self, school, lms):
        self.school, self.lms = school, lms
        self.register(lms)

    @property
    def database(self):
        return self.school.site.database

    def register(self, lms, **changes):
        with self.database.write() as db:
            known = db.scalar(select(Platform).filter_by(client_id=lms.client_id))
            platforms.register(db, lms.registration(**changes), known)

    def visit(self, changes=None, lms=None, **click):
        return Visitor(self, lms).open(changes, **click)

    def course(self, lms_id="signals"):
        with self.database.read() as db:
            return db.scalars(select(Context).filter_by(lms_id=lms_id).order_by(Context.id)).all()[-1].course

    def member(self, user="u1"):
        with self.database.read() as db:
            return db.scalars(select(Account).filter_by(subject=user).order_by(Account.id)).all()[-1].member

    def set_homework(self, text=HOMEWORK, lms=None):
        """An instructor adds a homework and picks it, which sets `teacher`, `homework` and `item`."""
        self.teacher = self.visit(lms=lms, link=None, **TEACHER)
        self.homework = self.school.assign(text, self.course())
        returning = self.teacher.post(self.teacher.page.url.path, homework=self.homework.id)
        (self.item,) = (lms or self.lms).take_deep_link(field(returning, "JWT"))
        self.outbox = f"/courses/{self.homework.course_id}/lms"
        return self

    def student(self, user="u1", **click):
        student = self.visit(user=user, item=self.item, **click)
        student.member = self.member(user)
        return student

    def answer_rightly(self, student, label):
        key = self.school.key(self.homework, student.member)[label]
        assert student.answer(self.homework, label, key).status_code == 200

    def override(self, student, score):
        address = f"{self.school.address(self.homework)}/students/{student.member.id}/overrides"
        assert self.teacher.post(address, follow=False, part="", score=str(score)).status_code == 303

    def send_again(self, which):
        return self.teacher.post(f"{self.outbox}/assignments/{self.homework.id}/send", which=which)

    def deliveries(self):
        with self.database.read() as db:
            return db.scalars(select(Delivery).order_by(Delivery.id)).all()

    def skip_waits(self):
        """As if every back-off and pause had run out."""
        with self.database.write() as db:
            past = now() - timedelta(seconds=1)
            waiting = select(Delivery.id).filter_by(state="waiting").with_for_update(skip_locked=True)
            db.execute(update(Delivery).where(Delivery.id.in_(waiting)).values(due=past))
            db.execute(update(Platform).values(paused_until=None))

    def send(self):
        self.skip_waits()
        sending.send_due(self.school.site)
