"""`grader serve`, as a process of its own."""

import re
import threading
import time
from contextlib import closing

import httpx
import pytest
from click.testing import CliRunner

from benchmarks import load
from grader.cli.main import main
from grader.exercises.issued import open_issued
from grader.web import courses, launch, regrading
from grader.web.folders import take_in
from tests.web.school import HOMEWORK, Person, text_of


def test_no_acknowledged_answer_is_lost_when_the_server_is_killed(make_app, database_url, tmp_path):
    with closing(make_app(database_url).state.site) as site:
        clients = load.enrol(site, 12, HOMEWORK)
        workers = "1" if site.database.is_sqlite else "2"
        with load.serving(tmp_path / "log", "--database", database_url, "--workers", workers) as server:
            run = threading.Thread(target=load.together, args=(clients, server.port, load.Client.do_homework))
            run.start()
            while run.is_alive() and sum(len(client.acknowledged) for client in clients) < 10:
                time.sleep(0.001)
            server.kill()
            run.join()
        acknowledged = [answer for client in clients for answer in client.acknowledged]
        assert 10 <= len(acknowledged) < sum(len(client.answers) for client in clients)
        assert set(acknowledged) <= set(load.stored(site.database))
        with site.database.read() as db:
            for client in clients:  # an attempt and the score that it gives are stored together
                standing = load.load_standing(db, client.work_id)
                assert standing.work.score == standing.marks.score
    log = (tmp_path / "log").read_text()
    assert "GET /sign-in/* 303" in log
    assert not any(client.link[-20:] in log for client in clients)


def test_the_demo_has_a_course_to_click_through(tmp_path):
    with load.serving(tmp_path / "log", "--demo") as server:
        instructor, student, _ = re.findall(r"http://\S+/sign-in/\w+", server.printed)
        with httpx.Client(
            base_url=f"http://127.0.0.1:{server.port}", follow_redirects=True, trust_env=False, timeout=60
        ) as browser:
            assert "7 of 8 started" in text_of(browser.get(instructor))
            assert "Student Four" in browser.get("/courses/1/assignments/2/review").text
            assert "Your assignments" in browser.get(student).text
            assert "Worked solution" in browser.get("/courses/1/assignments/1").text
            assert "3 attempts left" in browser.get("/courses/1/assignments/2").text
        server.process.terminate()
        assert server.process.wait(30) == 0
    assert "Traceback" not in (tmp_path / "log").read_text()


@pytest.fixture
def generate(school, tmp_path):
    """A function that generates hw.yaml for some students, and serves the folder."""

    def generate(*students):
        roster, folder = tmp_path / "roster.csv", tmp_path / "hw"
        roster.write_text("student,name\n" + "".join(f"{each},\n" for each in students))
        arguments = ["generate", tmp_path / "hw.yaml", "--roster", roster, "--out", folder, "--jobs", "1"]
        assert CliRunner().invoke(main, list(map(str, arguments))).exit_code == 0
        return list(take_in(school.site.database, [folder], None))

    return generate


def test_a_generated_folder_is_served_as_it_is(school, generate, tmp_path):
    (tmp_path / "own.yaml").write_text(
        "kind: formula\nstatement: Halve 14.\ngiven: {answer: 7, check: number}"
    )
    (tmp_path / "hw.yaml").write_text(HOMEWORK + "  - use: own.yaml\n")
    generate("007")
    page = f"{school.home}/assignments/1"
    student = Person(school, school.member("007"))
    assert "Correct" in student.post(f"{page}/parts/3", answer="7").text
    assert generate("007", "008") == ['Serving "Homework 1" to 2 students of "Signals".']
    teacher = school.teacher()
    assert (
        teacher.get(f"{page}/files/key.csv").text.splitlines()
        == (tmp_path / "hw/key.csv").read_text().splitlines()
    )
    assert "007,,graded,1,4" in teacher.get(f"{page}/files/grades.csv").text
    assert teacher.get(f"{school.home}/assignments/2").status_code == 404
    assert "009" not in open_issued(tmp_path / "hw")
    assert "Halve 14" in school.student("009").get(page).text


DOUBLING = """
title: Quiz
seed: term
problems:
  - kind: formula
    params: {a: {from: 100, to: 999}}
    statement: Double {{ a }}.
    given: {answer: 3*a, check: number}
"""


def regrade(school, old, new):
    with school.site.database.read() as db:
        (homework,) = courses.homeworks_of(db, school.course.id)
    regrading.apply(school.site, regrading.plan(school.site, homework, homework.source.replace(old, new)))
    return homework


def test_a_folders_newcomer_keeps_their_question_and_gets_the_key_as_corrected_on_the_site(
    school, generate, tmp_path
):
    (tmp_path / "hw.yaml").write_text(DOUBLING)
    generate("007")
    homework = regrade(school, "3*a", "2*a")
    assert "different versions" in generate("007", "008")[1]
    on_the_sheet = int(open_issued(tmp_path / "hw").variant("008").problems[0].params["a"])
    assert school.key(homework, school.member("008")) == {"1": str(2 * on_the_sheet)}


def test_a_folder_with_other_questions_gives_its_newcomers_the_sites(school, generate, tmp_path):
    homework = school.assign(HOMEWORK.replace("Homework 1", "Quiz").replace("seed: test", "seed: term"))
    (tmp_path / "hw.yaml").write_text(DOUBLING)
    assert "different versions" in generate("007")[1]
    assert list(school.key(homework, school.member("007"))) == ["1a", "1b", "2"]


def test_a_folder_that_was_renamed_on_the_site_is_not_set_a_second_time(school, generate, tmp_path):
    (tmp_path / "hw.yaml").write_text(DOUBLING)
    generate("007")
    regrade(school, "title: Quiz", "title: Week 1")
    generate("007")
    assert [each["title"] for each in school.teacher().api("/assignments").json()] == ["Week 1"]


def test_a_log_gets_a_sign_in_link_only_until_the_owner_has_signed_in(school):
    first, second = (launch.owner_link(school.site.database, always=False) for _ in range(2))
    owner = Person(school)
    assert [owner.get(f"/sign-in/{secret}").status_code for secret in (first, second)] == [401, 200]
    assert launch.owner_link(school.site.database, always=False) is None
    assert launch.owner_link(school.site.database, always=True)
    assert owner.get(school.home).status_code == 200


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["serve", "--database", "mysql://user:hunter2@127.0.0.1/x"], "must look like postgresql://"),
        (["serve", "--url", "https://grader.test/under/a/path"], "a scheme and a host alone"),
        (["serve", "--demo", "--data", "kept"], "--demo keeps nothing"),
        (["serve", "--port", "0", "."], "grader generate"),
        (["site", "backup", "backup.db"], "there is no site here"),
    ],
)
def test_a_wrong_option_gets_its_cause(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code and message in result.output and "hunter2" not in result.output


def test_a_port_in_use_is_named(tmp_path):
    with launch.listen("127.0.0.1", 0) as taken:
        port = str(taken.getsockname()[1])
        result = CliRunner().invoke(main, ["serve", "--port", port, "--data", str(tmp_path)])
    assert f"port {port}" in result.output and "Try another --port" in result.output
