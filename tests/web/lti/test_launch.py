"""Logins and launches: who gets in as what, and each way of being refused."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from sqlalchemy import select, update

from grader.exercises.variant import Student
from grader.web import courses
from grader.web.lti.tables import Platform, SpentNonce
from grader.web.lti.validation import forget_nonces
from grader.web.tables import Credential, now
from tests.web.lti.campus import ABSENT, CLAIM, TEACHER, Visitor
from tests.web.lti.lms import Click, key_handler
from tests.web.school import Person, contents, text_of

ROLE = "http://purl.imsglobal.org/vocab/lis/v2/"


def people(campus):
    held = contents(campus.database)
    return [held[table] for table in ("courses", "members", "credentials")]


def test_a_student_gets_their_variant_at_first_launch_and_the_same_one_later(any_campus):
    campus = any_campus.set_homework()
    one, two = campus.student(email="one@example.edu"), campus.student("u2", name="")
    keys = [campus.school.key(campus.homework, each.member) for each in (one, two)]
    assert one.page.url.path == campus.school.address(campus.homework)
    assert "Homework 1" in text_of(one.page) and "Student One" in text_of(one.page)
    assert keys[0] != keys[1]
    assert [each.member.student_id for each in (one, two)] == ["one@example.edu", "lti-u2"]
    again = campus.student(name="Student Renamed", email="other@example.edu")
    assert (again.member.id, again.member.name) == (one.member.id, "Student Renamed")
    assert campus.school.key(campus.homework, again.member) == keys[0]


def test_first_launches_at_once_make_one_course_and_one_member_each(any_campus):
    visitors = [Visitor(any_campus) for _ in range(6)]
    forms = [each.log_in(Click(**TEACHER | {"user": f"t{n % 2}"})) for n, each in enumerate(visitors)]
    before = [len(rows) for rows in people(any_campus)]
    with ThreadPoolExecutor(6) as threads:
        assert {page.status_code for page in threads.map(Visitor.launch, visitors, forms)} == {200}
    assert [len(rows) - was for rows, was in zip(people(any_campus), before, strict=True)] == [1, 2, 6]


def test_roles_count_only_where_they_are_roles_in_the_course(campus):
    campus.set_homework()
    cases = [
        (["membership#Instructor"], 200),
        (["membership#Administrator"], 200),
        (["membership/Instructor#TeachingAssistant"], 200),
        (["membership#Learner", "membership/Instructor#TeachingAssistant"], 403),
        (["membership#Learner", "institution/person#Instructor", "system/person#Administrator"], 403),
        (["institution/person#Administrator", "system/person#SysAdmin"], 401),
        (["membership#Mentor"], 401),
        (["membership#ContentDeveloper"], 401),
        ([], 401),
    ]
    for number, (roles, status) in enumerate(cases):
        changes = {CLAIM + "roles": [ROLE + role for role in roles]}
        visitor = campus.visit(changes, user=f"person {number}", item=campus.item)
        assert visitor.get(campus.outbox).status_code == status, roles
        assert visitor.get("/lti").status_code in (401, 403)


def test_an_instructor_of_one_course_is_nothing_more_in_another(campus):
    campus.set_homework()
    person = campus.student()
    person.open(user="u1", role="instructor", course="control")
    pages = [f"/courses/{course.id}/people" for course in (campus.course("control"), campus.course())]
    assert [person.get(page).status_code for page in pages] == [200, 403]
    assert person.get(f"{campus.school.home}/people").status_code == 404


def test_an_instructor_who_comes_back_as_a_student_has_lost_their_access(campus):
    campus.set_homework()
    link = campus.school.link(campus.member("t1"))
    campus.student("t1")
    assert campus.teacher.get(campus.outbox).status_code == 401
    assert Person(campus.school).get(link).status_code == 401


def test_a_removed_student_stays_out(campus):
    student = campus.set_homework().student()
    campus.teacher.post(f"/courses/{campus.course().id}/people/{student.member.id}/access")
    assert "You have been removed" in text_of(campus.student().page)


def test_two_platforms_with_one_issuer_share_nothing(campus, open_lms):
    other = open_lms(campus.lms.tool_url, client_id="client-2", key_id="second")
    other.issuer, other.tool_keys_url = campus.lms.issuer, campus.lms.tool_keys_url
    campus.register(other)
    first = campus.set_homework().student()
    second = campus.set_homework(lms=other).student(lms=other)
    assert first.member.course_id != second.member.course_id
    assert "Homework 1" in second.page.text
    assert second.get(first.page.url.path).status_code == 404
    posing = Visitor(campus, other).open({"aud": "client-1", "azp": "client-1"})
    assert "audience" in posing.page.text
    vague = first.get("/lti/login", params={"iss": other.issuer, "login_hint": "u1"}, follow_redirects=False)
    assert "several registrations" in vague.text


def test_a_course_that_the_site_had_before_keeps_its_roster(any_campus):
    campus, school = any_campus, any_campus.school
    homework = school.assign()
    roster = [Student("s001", "Student One", {"email": "one@example.edu"}), Student("s002", "Student Two")]
    with campus.database.write() as db:
        one, two = courses.enrol(db, school.course.id, roster)
    campus.visit(**TEACHER)
    owner = Person(school, school.owner)
    assert "Use this course instead" in owner.get("/lti").text
    owner.post("/lti/contexts/1", course=school.course.id)
    assert len(contents(campus.database)["courses"]) == 1
    teacher = campus.visit(**TEACHER)
    teacher.post(teacher.page.url.path, homework=homework.id)

    def member(user, number, **click):
        page = campus.visit({CLAIM + "lis": {"person_sourcedid": number}}, user=user, **click).page
        assert "Homework 1" in page.text
        return campus.member(user).id

    assert member("u0", "s001") not in (one.id, two.id)  # the number and the name, but not the address
    assert member("u1", None, email="One@example.edu") == one.id
    assert member("u2", "s002") == two.id
    assert member("u3", "s002", email="one@example.edu") not in (one.id, two.id)
    assert "has assignments" in owner.post("/lti/contexts/1", course=school.course.id).text


def test_each_faulty_token_is_refused_with_its_cause_and_admits_nobody(campus, caplog):
    campus.set_homework()
    moment, before = int(time.time()), people(campus)
    cases = [
        ({"aud": "client-2"}, "audience"),
        ({"aud": ABSENT}, "aud"),
        ({"aud": ["client-1", "client-2"], "azp": ABSENT}, "azp"),
        ({"azp": "client-2"}, "azp"),
        ({"iss": campus.lms.issuer[:-1]}, "issuer"),
        ({"exp": moment - 120}, "expired"),
        ({"exp": ABSENT}, "exp"),
        ({"iat": moment - 7200}, "expired"),
        ({"iat": moment + 600}, "future"),
        ({"iat": None}, "iat"),
        ({"nonce": "another"}, "nonce"),
        ({"nonce": ABSENT}, '"nonce"'),
        ({"sub": ABSENT}, '"sub"'),
        ({"sub": ""}, '"sub"'),
        ({CLAIM + "deployment_id": "<b>2"}, "deployment '<b>2' is not registered"),
        ({CLAIM + "deployment_id": ABSENT}, '"deployment_id"'),
        ({CLAIM + "version": "1.1"}, '"version"'),
        ({CLAIM + "message_type": "LtiStartProctoring"}, '"message_type"'),
        ({CLAIM + "message_type": "LtiDeepLinkingRequest"}, '"deep_linking_settings"'),
        ({CLAIM + "resource_link": ABSENT}, '"resource_link"'),
        ({CLAIM + "context": ABSENT}, '"context"'),
        ({CLAIM + "roles": "Instructor"}, '"roles"'),
    ]
    for changes, cause in cases:
        page = campus.visit(changes, item=campus.item).page
        assert (page.status_code, cause in text_of(page)) == (403, True), (changes, text_of(page))
        assert "frame-ancestors *" in page.headers["content-security-policy"]
    assert people(campus) == before
    assert "is not registered" in caplog.text and "eyJ" not in caplog.text


def test_what_platforms_vary_in_is_accepted(campus):
    campus.set_homework()
    cases = [
        {"aud": ["client-1"], "azp": ABSENT},
        {"aud": ["client-2", "client-1"]},
        {"iat": int(time.time()) + 30},
        {CLAIM + "deployment_id": 1, CLAIM + "roles": ["Learner"]},
        {CLAIM + "custom": [], CLAIM + "lis": None, "name": None, "email": None},
        {CLAIM + "target_link_uri": ABSENT, "name": "学生 <i>\x00" * 100},
    ]
    for number, changes in enumerate(cases):
        page = campus.visit(changes, user=f"u{number}", link=f"link{number}", item=campus.item).page
        assert (page.status_code, "Homework 1" in page.text, "<i>" in page.text) == (200, True, False), (
            changes
        )


def test_a_token_that_the_platform_did_not_sign_is_refused(campus):
    campus.set_homework()
    visitor, before = Visitor(campus), people(campus)
    form = visitor.log_in(Click(item=campus.item))
    claims, named = jwt.decode(form["id_token"], options={"verify_signature": False}), {"kid": "first"}
    stranger = key_handler("second").key.key
    cases = [
        (jwt.encode(claims, None, "none", named), "not signed with RS256"),
        (jwt.encode(claims, "a shared secret " * 3, "HS256", named), "not signed with RS256"),
        (form["id_token"].rpartition(".")[0] + ".", "signature"),
        (jwt.encode(claims, stranger, "RS256", named), "signature"),
        (jwt.encode(claims, stranger, "RS256", {"kid": "second"}), "not in the LMS's key set"),
        (jwt.encode(claims, key_handler("first").key.key, "RS256"), "not in the LMS's key set"),
        ("é.not.a token", "not valid"),
    ]
    for token, cause in cases:
        page = visitor.launch(form | {"id_token": token})
        assert (page.status_code, cause in text_of(page)) == (403, True), text_of(page)
    assert people(campus) == before
    assert visitor.launch(form).status_code == 200


def test_a_nonce_is_spent_once_even_by_launches_at_the_same_time(any_campus):
    campus = any_campus.set_homework()
    visitor, copies = Visitor(campus), [Visitor(campus) for _ in range(4)]
    form = visitor.log_in(Click(item=campus.item))
    for copy in copies:
        copy.client.cookies.update(visitor.client.cookies)
    with ThreadPoolExecutor(4) as threads:
        pages = list(threads.map(Visitor.launch, copies, [form] * 4))
    assert sorted(page.status_code for page in pages) == [200, 403, 403, 403]
    forget_nonces(campus.school.site)
    assert "its nonce is spent" in visitor.launch(form).text
    with campus.database.write() as db:
        db.execute(update(SpentNonce).values(spent=now() - timedelta(days=1)))
    forget_nonces(campus.school.site)
    assert contents(campus.database)["lti_nonces"] == []


def test_a_launch_works_only_in_the_browser_that_logged_in(campus):
    campus.set_homework()
    visitor, other = Visitor(campus), Visitor(campus)
    forms = [visitor.log_in(Click(item=campus.item)) for _ in range(2)]
    own = other.log_in(Click(user="u2", item=campus.item))
    assert "state is not one that this browser holds" in other.launch(forms[0]).text
    assert "nonce is not the one" in other.launch(forms[0] | {"state": own["state"]}).text
    for state in ("", "é", forms[0]["state"][:-1]):
        assert visitor.launch(forms[0] | {"state": state}).status_code == 403
    assert [visitor.launch(form).status_code for form in forms] == [200, 200]  # two tabs
    assert not any("login" in name for name in visitor.client.cookies)


def test_a_login_by_post_or_with_little_is_taken_and_one_from_a_stranger_is_not(campus):
    client, least = Visitor(campus).client, {"iss": campus.lms.issuer, "login_hint": "a b&c"}
    location = client.post("/lti/login", data=least, follow_redirects=False).headers["location"]
    query = dict(parse_qsl(urlsplit(location).query))
    assert (query["login_hint"], query["client_id"], "lti_message_hint" in query) == (
        "a b&c",
        "client-1",
        False,
    )
    for wrong, status in [({"iss": "other"}, 403), ({"client_id": "2"}, 403), ({"login_hint": ""}, 400)]:
        assert client.get("/lti/login", params=least | wrong, follow_redirects=False).status_code == status
    assert "login_required" in client.post("/lti/launch", data={"error": "login_required"}).text
    assert "An LMS must start it" in client.get("/lti/launch").text


def test_the_platforms_keys_are_cached_and_follow_its_rotation(campus):
    campus.set_homework().student()
    assert campus.lms.requests.count("keys") == 1
    campus.lms.key_id = "second"
    assert [campus.student().page.status_code for _ in range(2)] == [200, 200]
    assert campus.lms.requests.count("keys") == 2
    visitor = Visitor(campus)
    campus.lms.key_id = "first"
    withdrawn = visitor.log_in(Click(item=campus.item))
    campus.lms.key_id = "second"
    assert visitor.launch(withdrawn).status_code == 403


@pytest.mark.parametrize(("hours", "status"), [(2, 200), (25, 502)])
def test_cached_keys_outlast_a_short_outage(campus, hours, status):
    campus.set_homework()
    with campus.database.write() as db:
        db.execute(update(Platform).values(keys_fetched=now() - timedelta(hours=hours)))
    campus.lms.faults["keys"] = [(503, "Down")]
    assert campus.student("t1", role="instructor").page.status_code == status
    assert campus.lms.faults["keys"] == []


def test_only_the_platform_may_frame_a_session_that_began_in_its_frame(campus):
    campus.set_homework()
    assert "frame-ancestors 'none'" in campus.student().page.headers["content-security-policy"]
    campus.lms.tool_url = "https://127.0.0.1"
    visitor = Visitor(campus)
    form = visitor.log_in(Click(item=campus.item))
    visitor.client.headers["Sec-Fetch-Dest"] = "iframe"
    assert (
        visitor.launch(form).headers["content-security-policy"].endswith(f"frame-ancestors {campus.lms.url}")
    )
    with campus.database.read() as db:
        newest = db.scalars(select(Credential).order_by(Credential.id.desc())).first()
    assert newest.expires < now() + timedelta(days=1)
