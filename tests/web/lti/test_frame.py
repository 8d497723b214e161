"""In Chromium. The LMS is on localhost and the site on 127.0.0.1, which a browser takes for two sites."""

import json
from contextlib import closing
from urllib.parse import urlencode

import pytest

from tests.web.lti.campus import TEACHER, Campus, eventually
from tests.web.lti.lms import Click


@pytest.fixture
def campus(browser, live, open_lms):
    return Campus(live, open_lms(live.url, host="localhost"))


def in_the_lms(context, campus, click):
    page = context.new_page()
    page.goto(f"{campus.lms.url}/course?{urlencode({'tool': campus.lms.login_url(click)})}")
    return page, page.frame_locator("iframe")


def answer(place, campus):
    place.get_by_role("heading", name="Homework 1").wait_for()
    box = place.locator("form[data-answer] textarea").last
    box.fill(campus.school.key(campus.homework, campus.member())["2"])
    box.press("Enter")
    eventually(lambda: campus.lms.score() == 1)


def test_picking_answering_and_the_score_all_inside_the_frame(browser, campus, check_accessibility):
    with closing(browser.new_context()) as context:
        page, frame = in_the_lms(context, campus, Click(link=None, **TEACHER))
        frame.get_by_role("heading", name="Choose the homework").wait_for()
        campus.homework = campus.school.assign(course=campus.course())
        frame.get_by_role("link", name="LMS", exact=True).click()
        frame.get_by_role("link", name="Choose the homework").click()
        frame.get_by_role("button", name="Choose Homework 1", exact=True).wait_for()
        check_accessibility(page.frames[1])
        frame.get_by_role("button", name="Choose Homework 1", exact=True).click()
        frame.get_by_text("Took 1 link").wait_for()
        page, frame = in_the_lms(context, campus, Click(item=campus.lms.picked[0][0]))
        answer(frame, campus)
        # Each is partitioned, so that a browser which blocks only third-party cookies keeps it.
        assert {cookie["partitionKey"] for cookie in context.cookies()} == {"http://localhost"}


def test_where_the_frame_gets_no_cookies_a_new_window_works(
    browser, chromium_options, campus, check_accessibility, tmp_path
):
    campus.set_homework()
    blocked = {"cookies": {"127.0.0.1,localhost": {"setting": 2}}}  # the site's, under the LMS's pages
    profile = tmp_path / "profile" / "Default"
    profile.mkdir(parents=True)
    (profile / "Preferences").write_text(
        json.dumps({"profile": {"content_settings": {"exceptions": blocked}}})
    )
    with closing(
        browser.browser_type.launch_persistent_context(profile.parent, **chromium_options)
    ) as context:
        page, frame = in_the_lms(context, campus, Click(item=campus.item))
        button = frame.get_by_role("link", name="Open in a new window")
        button.wait_for()
        check_accessibility(page.frames[1])
        assert "auth" not in campus.lms.requests
        with context.expect_page() as opened:
            button.click()
        answer(opened.value, campus)


def test_the_other_pages_are_accessible_on_a_phone(browser, campus, check_accessibility):
    campus.visit(course="control", **TEACHER)
    campus.lms.faults["scores"] = [(422, "This assignment is still unpublished")]
    campus.override(campus.set_homework().student(), 2)
    eventually(lambda: campus.deliveries()[0].state == "refused")
    with closing(browser.new_context(viewport={"width": 360, "height": 740})) as context:
        page = context.new_page()
        page.goto(campus.school.url + campus.school.link(campus.school.owner))
        for path, status in {
            "/lti": 200,
            "/lti/platforms/1": 200,
            campus.outbox: 200,
            "/lti/launch": 400,
        }.items():
            assert page.goto(campus.school.url + path).status == status
            check_accessibility(page)
