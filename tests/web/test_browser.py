"""Both journeys in Chromium, with axe-core on every kind of page."""

import csv
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from tests.web.school import HOMEWORK, days_from_now

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
expect.set_options(timeout=30_000)

SAMPLES = Path(__file__).parents[1] / "lms" / "samples"
DESKTOP = {"viewport": {"width": 1200, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
WITH_FIGURE_AND_CHOICE = HOMEWORK + "  - use: z_transform/stem-plot\n  - use: classify/order-and-linearity\n"


@contextmanager
def visiting(browser, address, device):
    """A page on which no script fails and nothing breaks the content security policy."""
    faults = []
    with closing(browser.new_context(**device)) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.goto(address)
        yield page
    assert faults == []


def tab_to(page, target):
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail("The keyboard does not reach it.")


def test_a_student_does_the_homework_by_keyboard_alone(live, browser, check_accessibility):
    member = live.enrol("s001", "Student One")
    homework = live.assign(WITH_FIGURE_AND_CHOICE, due=days_from_now(3))
    key = live.key(homework, member)
    with visiting(browser, live.url + live.link(member), DESKTOP) as page:
        check_accessibility(page)
        tab_to(page, page.get_by_role("link", name="Homework 1"))
        page.keyboard.press("Enter")
        page.wait_for_url("**/assignments/1")
        roots, solution = page.get_by_label("Your answer to 1a"), page.get_by_label("Your answer to 1b")

        tab_to(page, roots)
        page.keyboard.type("100, (2")
        expect(page.locator("#reading-1a mark")).to_be_visible()
        page.keyboard.type("00)")
        expect(page.locator("#reading-1a math")).to_be_visible()
        page.keyboard.type("0")  # with no time for the draft to be sent
        page.reload()
        expect(roots).to_have_value("100, (200)0")

        tab_to(page, roots)
        page.keyboard.press("Control+a")
        page.keyboard.type("100, 200")
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        expect(page.locator("#part-1a")).to_contain_text("2 attempts left")
        expect(page.locator("#announcer")).to_contain_text("Not correct")
        expect(roots).to_be_focused()
        check_accessibility(page)

        page.keyboard.press("Control+a")
        page.keyboard.type(key["1a"])
        page.keyboard.press("Enter")
        expect(page.locator("#outcome-1a")).to_be_focused()
        tab_to(page, solution)
        page.keyboard.type(f"0 + {key['1b']}")
        page.keyboard.press("Shift+Enter")
        page.keyboard.type(key["1b"])
        page.keyboard.press("Enter")
        expect(page.locator("#score b")).to_have_text("2")
        tab_to(page, page.locator("#problem-1 .worked summary"))
        page.keyboard.press("Enter")
        expect(page.locator("#problem-1 .steps")).to_be_visible()
        check_accessibility(page)
    assert [attempt.label for attempt in live.standing(homework, member).attempts] == ["1a", "1a", "1b"]


def test_a_student_answers_and_practises_on_a_phone_that_loses_its_connection(
    live, browser, check_accessibility
):
    member = live.enrol("s001", "Student One")
    homework = live.assign(WITH_FIGURE_AND_CHOICE, attempts=1)
    with visiting(browser, live.url + live.link(member), PHONE) as page:
        page.get_by_role("link", name="Homework 1").tap()
        page.wait_for_url("**/assignments/1")
        page.get_by_label("Your answer to 1a").fill("100, 200")
        page.get_by_label("Your answer to 1b").fill("100^n")
        page.context.set_offline(True)
        page.get_by_role("button", name="Submit 1a").tap()
        expect(page.get_by_role("alert")).to_contain_text("did not answer")
        page.context.set_offline(False)
        page.get_by_role("button", name="Submit 1a").dblclick()
        expect(page.locator("#part-1a")).to_contain_text("No attempts left")
        expect(page.get_by_label("Your answer to 1b")).to_have_value("100^n")
        page.get_by_role("button", name="Submit 1b").tap()
        expect(page.locator("#part-1b figure")).to_be_visible()
        page.get_by_role("radio", name="nonlinear").tap()
        page.locator("form", has=page.get_by_role("radio", name="nonlinear")).get_by_role("button").tap()
        expect(page.locator("#problem-4 .result")).to_be_visible()
        check_accessibility(page)

        page.get_by_role("link", name="Practice").tap()
        page.wait_for_url("**/practice")
        check_accessibility(page)
        page.locator("a[href$='inverse_z/distinct-poles']").tap()
        page.wait_for_url("**/distinct-poles/*")
        page.get_by_role("textbox").first.fill("12345")
        page.get_by_role("button", name="Check").first.tap()
        expect(page.locator(".result")).to_contain_text("Not correct")
        page.get_by_text("Answers and worked solution").tap()
        check_accessibility(page)
    assert len(live.standing(homework, member).attempts) == 3


def test_an_instructor_sets_follows_and_corrects_a_homework(live, browser, check_accessibility):
    def look():
        """At both widths."""
        for device in (PHONE, DESKTOP):
            page.set_viewport_size(device["viewport"])
            check_accessibility(page)

    def click(name, role="link"):
        with page.expect_navigation():
            page.get_by_role(role, name=name).first.click()

    def download(name):
        with page.expect_download() as started:
            page.get_by_role("link", name=name).click()
        return started.value.path().read_text("utf-8-sig")

    with visiting(
        browser, live.url + live.link(live.owner), DESKTOP | {"timezone_id": "Europe/Berlin"}
    ) as page:
        look()
        click("Add an assignment")
        look()
        page.get_by_label("Assignment file").set_input_files(SAMPLES / "homework.yaml")
        click("Upload and add", "button")
        page.get_by_label("Due").fill("2040-01-15T12:00")
        click("Save the settings", "button")
        expect(page.locator(".byline")).to_contain_text("12:00 CET")
        look()

        click("People")
        page.get_by_label("Roster").set_input_files(SAMPLES / "canvas-gradebook.csv")
        click("Add the roster", "button")
        look()
        click("Make 5 links", "button")
        look()
        links = list(csv.DictReader(download("Download links.csv").splitlines()))
        with visiting(
            browser, next(row["link"] for row in links if row["student"] == "s005"), DESKTOP
        ) as student:
            student.get_by_role("link", name="Homework 1").click()
            student.wait_for_url("**/assignments/1")
            student.get_by_label("Your answer to 2").fill("z over (z-4")
            student.keyboard.press("Enter")
            expect(student.locator("#part-2")).to_contain_text("cost you no attempt")

        click("Assignments")
        click("1 to review")
        look()
        page.get_by_label("Points, of 1").fill("1")
        click("Save 2", "button")
        expect(page.locator("main")).to_contain_text("Nothing needs you")

        click("Files and LMS")
        page.get_by_label("Submissions").set_input_files(SAMPLES / "canvas-student-analysis.csv")
        click("Upload and grade", "button")
        click("Summary")
        look()
        click("Студент Третий")
        look()

        click("Regrade")
        source = page.get_by_label("The assignment, with")
        source.fill(source.input_value().replace("- values", "- {name: values, answer: '1, 2, 3'}"))
        click("Preview the regrade", "button")
        expect(page.locator("main")).to_contain_text("4 students would change")
        look()
        click("Apply the regrade", "button")

        click("Files and LMS")
        page.get_by_label("Your gradebook export").set_input_files(SAMPLES / "canvas-gradebook.csv")
        click("Make the gradebook file", "button")
        look()
        uploaded = [row[-1] for row in csv.reader(download("Download").splitlines())]
        assert sorted(uploaded[-5:]) == ["1", "1", "2", "2", "2"]
        click("Account")
        look()
        click("Sign out", "button")
        look()
