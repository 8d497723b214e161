"""Choosing the homework from inside the LMS."""

from datetime import timedelta

import jwt
from sqlalchemy import update

from grader.web import homeworks
from grader.web.lti.tables import Pick
from grader.web.tables import Homework, now
from tests.web.lti.campus import TEACHER, field
from tests.web.school import HOMEWORK, text_of

DEEP_LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"


def asking(campus, **settings):
    settings = {
        "deep_link_return_url": f"{campus.lms.url}/return",
        "accept_types": ["ltiResourceLink"],
    } | settings
    return campus.visit({DEEP_LINKING + "deep_linking_settings": settings}, link=None, **TEACHER)


def test_the_platform_accepts_the_choice_with_its_gradebook_column(any_campus):
    item = any_campus.set_homework().item
    assert (item["type"], item["title"], item["lineItem"]["scoreMaximum"]) == (
        "ltiResourceLink",
        "Homework 1",
        3,
    )
    for link, kept in enumerate(("url", "custom")):
        assert "Homework 1" in any_campus.visit(link=f"hw{link}", item={kept: item[kept]}).page.text


def test_choosing_shows_a_hidden_homework_echoes_the_data_and_works_once(campus):
    teacher = asking(campus, data="opaque <&>", accept_lineitem=False)
    homework = homeworks.add_homework(campus.school.site, campus.course().id, HOMEWORK, "hw", published=False)
    picker = teacher.page.url.path
    assert "hidden until you choose it" in teacher.get(picker).text
    assert picker in teacher.get(f"/courses/{homework.course_id}/lms").text
    returning = teacher.post(picker, homework=homework.id)
    assert f"form-action {campus.lms.url};" in returning.headers["content-security-policy"]
    token = field(returning, "JWT")
    assert jwt.decode(token, options={"verify_signature": False})[DEEP_LINKING + "data"] == "opaque <&>"
    assert "lineItem" not in campus.lms.take_deep_link(token)[0]
    with campus.database.read() as db:
        assert db.get(Homework, homework.id).published
    assert teacher.post(picker, homework=homework.id).status_code == 404


def test_a_ready_assignment_is_added_and_chosen_at_once(campus):
    teacher = asking(campus)
    returning = teacher.post(teacher.page.url.path, ready=field(teacher.page, "ready"))
    (item,) = campus.lms.take_deep_link(field(returning, "JWT"))
    assert item["title"] in text_of(campus.visit(item=item).page)


def test_cancelling_returns_nothing(campus):
    teacher = asking(campus)
    assert campus.lms.take_deep_link(field(teacher.post(teacher.page.url.path, cancel="yes"), "JWT")) == []


def test_a_choice_is_one_instructors_among_their_courses_homework_for_a_while(campus):
    teacher, foreign = asking(campus), campus.school.assign()
    picker = teacher.page.url.path
    assert teacher.post(picker, homework=foreign.id).status_code == 404
    assert "Choose an assignment" in teacher.post(picker, homework="9" * 30).text
    assert campus.visit(user="t2", role="instructor").get(picker).status_code == 404
    assert "Only an instructor" in campus.visit(link=None).page.text
    with campus.database.write() as db:
        db.execute(update(Pick).values(expires=now() - timedelta(seconds=1)))
    assert "Start again from your LMS" in teacher.get(picker).text


def test_a_request_that_cannot_be_answered_is_refused_before_the_choice(campus, open_lms):
    elsewhere = open_lms(campus.lms.tool_url)
    assert (
        "not a registered address" in asking(campus, deep_link_return_url=f"{elsewhere.url}/return").page.text
    )
    assert "must be an https://" in asking(campus, deep_link_return_url="/return").page.text
    assert "does not accept an LTI link" in asking(campus, accept_types=["image"]).page.text


def test_a_link_copied_to_another_course_opens_nothing_until_its_instructor_chooses(campus):
    copied = {"course": "next term", "item": campus.set_homework().item}
    page = campus.visit(**copied).page
    assert (page.status_code, "has not chosen the homework" in page.text) == (404, True)
    teacher = campus.visit(**copied, **TEACHER)
    assert "This link opens nothing yet" in teacher.page.text and "In this course" not in teacher.page.text
    homework = campus.school.assign(HOMEWORK.replace("Homework 1", "Homework 2"), campus.course("next term"))
    assert "now opens this assignment" in teacher.post(teacher.page.url.path, homework=homework.id).text
    assert "Homework 2" in campus.visit(**copied).page.text


def test_a_link_to_a_deleted_homework_asks_again(campus):
    campus.set_homework().student()
    campus.teacher.post(f"{campus.school.address(campus.homework)}/delete")
    assert "has not chosen the homework" in campus.student().page.text
    assert "Choose the homework" in campus.visit(item=campus.item, **TEACHER).page.text
