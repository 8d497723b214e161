"""Every route in every role. A new route fails here until it is given its place in the tables."""

import logging
import re
from datetime import timedelta

import pytest
from fastapi.routing import APIRoute
from sqlalchemy import select, update

from grader.web import courses
from grader.web.database import sqlite_url
from grader.web.routes import ROUTERS, api
from grader.web.tables import Credential, now
from tests.web.school import Person, contents, text_of

PUBLIC = {"GET /", "GET /healthz", "GET /static/{name}", "GET /sign-in/{secret}"}
PUBLIC |= {"GET /lti/jwks", "GET /lti/login", "POST /lti/login", "GET /lti/launch", "POST /lti/launch"}
OWNER = {
    "POST /courses",
    "GET /lti",
    "POST /lti/platforms",
    "GET /lti/platforms/{platform_id}",
    "POST /lti/platforms/{platform_id}",
    "POST /lti/contexts/{context_id}",
    "POST /lti/keys",
}
SIGNED_IN = {"POST /sign-out"}
# Under /courses/{course_id}. Any other route there must be for instructors alone.
MEMBERS = {
    "GET ",
    "GET /account",
    "POST /account/tokens",
    "POST /account/tokens/{token_id}/revoke",
    "GET /assignments/{homework_id}",
    "GET /practice",
    "GET /practice/{kind}/{name}",
    "GET /practice/{kind}/{name}/{number}",
    "POST /practice/{kind}/{name}/{number}/parts/{label}",
    "POST /practice/{kind}/{name}/{number}/parts/{label}/draft",
}
STUDENTS = {
    "POST /assignments/{homework_id}/parts/{label}",
    "POST /assignments/{homework_id}/parts/{label}/draft",
}


def routes(routers):
    found = [route for router in routers for route in router.routes]
    assert all(isinstance(route, APIRoute) for route in found)
    return [(method, route.path) for route in found for method in sorted(route.methods)]


PAGES = routes(ROUTERS)


def allowed(method, path):
    name = f"{method} {path}"
    everyone = {"student", "instructor", "owner", "other student", "other instructor"}
    if name in PUBLIC | SIGNED_IN:
        return everyone | ({"nobody"} if name in PUBLIC else set())
    if name in OWNER:
        return {"owner"}
    assert path.startswith("/courses/{course_id}"), f"{name} is in no table"
    name = name.replace("/courses/{course_id}", "")
    if name in STUDENTS:
        return {"student"}
    return {"instructor", "owner"} | ({"student"} if name in MEMBERS else set())


class Cast:
    def __init__(self, school):
        self.school = school
        with school.site.database.write() as db:
            self.other_course = courses.add_course(db, "Other")
            other_instructor = courses.add_instructor(db, self.other_course.id, "Other Instructor")
        self.homework = school.assign()
        self.classmate = school.student("s002", "Student Two")
        self.people = {
            "nobody": Person(school),
            "student": school.student(),
            "other student": Person(school, school.enrol("s001", course=self.other_course)),
            "other instructor": Person(school, other_instructor),
            "instructor": school.teacher(),
            "owner": Person(school, school.owner),
        }
        self.classmate.answer(self.homework, "2", "z/(z-424242)")
        school.standing(self.homework, self.people["student"].member)

    def fill(self, path, **values):
        values = {
            "course_id": self.school.course.id,
            "homework_id": self.homework.id,
            "assignment_id": self.homework.id,
            "member_id": self.classmate.member.id,
            "label": "1a",
            "kind": "inverse_z" if "/practice/" in path else "",
            "name": "distinct-poles"
            if "/practice/" in path
            else "site.js"
            if "static" in path
            else "key.csv",
        } | values
        return re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], 1)), path)


@pytest.fixture
def cast(school):
    return Cast(school)


def send(person, method, path, **fields):
    return (
        person.get(path, follow_redirects=False)
        if method == "GET"
        else person.post(path, follow=False, **fields)
    )


def test_every_page_refuses_every_role_that_it_is_not_for_and_changes_nothing(cast):
    before = contents(cast.school.site.database)
    for method, path in PAGES:
        for role in cast.people.keys() - allowed(method, path):
            response = send(cast.people[role], method, cast.fill(path))
            expected = {"nobody": (401,), "other student": (403, 404), "other instructor": (403, 404)}
            assert response.status_code in expected.get(role, (403,)), (role, method, path)
            assert "424242" not in response.text
    assert contents(cast.school.site.database) == before


def test_every_page_admits_the_roles_that_it_is_for(cast):
    for method, path in PAGES:
        if f"{method} {path}" in PUBLIC | SIGNED_IN or path.endswith("/delete"):
            continue
        for role in allowed(method, path):
            response = send(cast.people[role], method, cast.fill(path))
            # The forms are empty, and an id that the cast does not know names nothing.
            unknown = method == "POST" or set(re.findall(r"\w+_id", path)) - {
                "course_id",
                "homework_id",
                "member_id",
            }
            assert response.status_code in (200, 303, *((400, 404, 409) if unknown else ())), (
                role,
                method,
                path,
            )
            assert role != "student" or "424242" not in response.text


def test_an_instructor_cannot_reach_another_course_through_their_own(cast):
    stranger, before = cast.people["other instructor"], contents(cast.school.site.database)
    tried = [(method, path) for method, path in PAGES if re.search("homework_id|member_id|token_id", path)]
    for method, path in tried:
        response = send(stranger, method, cast.fill(path, course_id=cast.other_course.id))
        assert response.status_code in (403, 404), (method, path)
    assert len(tried) > 15
    assert contents(cast.school.site.database) == before


def test_every_form_needs_its_csrf_token_and_our_origin(cast):
    before = contents(cast.school.site.database)
    for method, path in PAGES:
        if method == "POST" and f"POST {path}" not in PUBLIC:
            person = cast.people["owner" if "owner" in allowed(method, path) else "student"]
            for wrong in (
                {"csrf": ""},
                {"csrf": cast.classmate.csrf},
                {"headers": {"Origin": "http://elsewhere.test"}},
            ):
                assert send(person, method, cast.fill(path), **wrong).status_code == 403, (path, wrong)
    assert contents(cast.school.site.database) == before


def test_every_api_route_in_every_role(cast):
    bodies = {
        "check": {"answer": "1", "expected": "1"},
        "submissions": {"part": "2", "answer": "z", "student": "s002"},
    }
    for method, path in routes([api.router]):
        address, body = cast.fill(path) + "?student=s002", bodies.get(path.rpartition("/")[2])
        # Neither a cookie nor a link's secret is a token.
        instructor = cast.people["instructor"]
        for headers in ({}, {"Authorization": f"Bearer {instructor.link.rpartition('/')[2]}"}):
            assert instructor.client.request(method, address, json=body, headers=headers).status_code == 401
        for role, person in list(cast.people.items())[1:]:
            response = person.api(address.removeprefix("/api/v1"), body)
            if role in ("instructor", "owner") or "{" not in path:
                assert response.status_code == 200, (role, path)
            elif role == "student" and path.endswith("grades"):
                assert [grade["student"] for grade in response.json()] == ["s001"]
            else:
                assert response.status_code in (403, 404), (role, path)
    assert cast.people["other instructor"].api("/assignments").json() == []


def test_a_hidden_assignment_does_not_exist_for_students(school):
    homework, student = school.assign(), school.student()
    school.teacher().post(
        f"{school.address(homework)}/settings", counts="last", answers="yes", solutions="yes", per="once"
    )
    assert "Homework 1" not in student.get(school.home).text
    assert student.get(school.address(homework)).status_code == 404
    assert student.answer(homework, "2", "z").status_code == 404
    assert student.api("/assignments").json() == []
    assert student.api(f"/assignments/{homework.id}/problems").status_code == 404


def test_secrets_are_neither_stored_nor_logged(school, caplog):
    caplog.set_level(logging.INFO, "grader")
    student = school.student()
    token = re.search(
        r'value="(\w{48})"', student.post(f"{school.home}/account/tokens", label="script").text
    )[1]
    assert student.get("/api/v1/assignments", headers={"Authorization": f"Bearer {token}"}).status_code == 200
    student.get(student.link + ".")  # as a mail program may link it
    held = [student.link.rpartition("/")[2], token, *student.client.cookies.values()]
    logged = "\n".join(record.getMessage() for record in caplog.records if record.name.startswith("grader"))
    assert "/sign-in/" in logged
    assert not any(secret in logged + str(contents(school.site.database)) for secret in held)


def test_a_new_link_ends_the_old_link_with_its_sessions_and_tokens(any_school):
    school, student = any_school, any_school.student()
    token = {"Authorization": f"Bearer {school.secret(student.member, 'token')}"}
    shown = school.teacher().post(f"{school.home}/people/{student.member.id}/link")
    assert student.get(school.home).status_code == 401
    assert student.get(student.link).status_code == 401
    assert student.get("/api/v1/assignments", headers=token).status_code == 401
    assert "Your assignments" in student.get(re.search(r"/sign-in/\w+", shown.text)[0]).text


def test_a_token_is_revoked_by_its_owner_alone(school):
    student, classmate = school.student(), school.student("s002")
    token = {"Authorization": f"Bearer {school.secret(student.member, 'token')}"}
    revoke = re.search(r'action="([^"]+/revoke)"', student.get(f"{school.home}/account").text)[1]
    assert classmate.post(revoke).status_code == 404
    assert student.get("/api/v1/assignments", headers=token).status_code == 200
    student.post(revoke)
    assert student.get("/api/v1/assignments", headers=token).status_code == 401


def test_an_instructors_own_new_link_signs_out_only_their_other_browsers(school):
    here, elsewhere = school.teacher(), school.teacher()
    link = re.search(r"/sign-in/\w+", here.post(f"{school.home}/account/link").text)[0]
    assert [person.get(school.home).status_code for person in (here, elsewhere)] == [200, 401]
    assert [elsewhere.get(address).status_code for address in (here.link, link)] == [401, 200]


def test_a_removed_student_is_shut_out_and_keeps_their_work(school):
    homework, student, teacher = school.assign(), school.student(), school.teacher()
    student.answer(homework, "2", school.key(homework, student.member)["2"])
    access, grades = (
        f"{school.home}/people/{student.member.id}/access",
        f"{school.address(homework)}/files/grades.csv",
    )
    teacher.post(access)
    assert student.get(school.link(student.member)).status_code == 401
    assert "s001" not in teacher.get(grades).text
    teacher.post(access, active="yes")
    assert "s001,Student One,graded,1,3" in teacher.get(grades).text


def test_signing_out_and_expiry_end_a_session_on_the_server(school):
    student, other = school.student(), school.student("s002")
    cookies = dict(student.client.cookies)
    assert "signed out" in text_of(student.post("/sign-out"))
    student.client.cookies.update(cookies)
    assert student.get(school.home).status_code == 401
    with school.site.database.write() as db:
        db.execute(
            update(Credential)
            .where(Credential.kind == "session")
            .values(expires=now() - timedelta(seconds=1))
        )
    assert other.get(school.home).status_code == 401


def test_a_students_link_leaves_no_instructor_signed_in(school):
    browser = Person(school, school.owner)
    browser.get(school.link(school.enrol("s001")))
    assert browser.get(f"{school.home}/people").status_code == 403
    with school.site.database.read() as db:
        assert [row.member.role for row in db.scalars(select(Credential).filter_by(kind="session"))] == [
            "student"
        ]


def test_one_browser_holds_a_role_in_each_of_two_courses(school):
    owner = Person(school, school.owner)
    owner.post("/courses", title="Control")
    with school.site.database.write() as db:
        assistant = courses.add_instructor(db, 2, "Student One")
    browser = school.student()
    browser.get(school.link(assistant))
    assert [browser.get(f"/courses/{number}/people").status_code for number in (1, 2)] == [403, 200]
    assert {"Signals", "Control"} <= set(text_of(browser.get("/")).split())


def test_behind_tls_the_cookie_is_secure_and_links_use_the_public_address(open_school, tmp_path):
    with open_school(sqlite_url(tmp_path / "site.db"), url="https://grader.test") as school:
        school.enrol("s001")
        browser = Person(school)
        browser.client.base_url = "https://grader.test"
        cookie = browser.get(school.link(school.instructor), follow_redirects=False).headers["set-cookie"]
        assert cookie.startswith("__Host-")
        assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; "))
        browser.csrf = re.search(r'name="csrf" value="(\w+)"', browser.get(school.home).text)[1]
        assert "https://grader.test/sign-in/" in browser.post(f"{school.home}/people/links").text
