import csv
import io
import re
import zipfile
from base64 import b64decode
from datetime import timedelta
from fractions import Fraction
from pathlib import Path

import pytest

from grader.exercises import bank
from grader.exercises.policy import Policy
from grader.web import homeworks, regrading
from grader.web.database import sqlite_url
from grader.web.issuing import issue
from grader.web.rules import fields_of, policy_from
from tests.web.school import HOMEWORK, Person, contents, days_from_now, never, text_of

SAMPLES = Path(__file__).parents[1] / "lms" / "samples"
WRONG_KEY = (
    "title: Quiz\nproblems:\n  - {kind: formula, statement: Double 21., given: {answer: 41, check: number}}\n"
)


def sample(name):
    return name, (SAMPLES / name).read_bytes()


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def offered(response):
    """The file that a page carries in its download link."""
    return b64decode(re.search(r'href="data:[^,]+,([^"]+)"', response.text)[1]).decode("utf-8-sig")


def save_settings(teacher, address, **changes):
    return teacher.post(f"{address}/settings", **fields_of(Policy()) | {"published": "yes"} | changes)


def test_a_roster_gives_links_once_and_a_longer_one_disturbs_nobody(any_school):
    school, teacher = any_school, any_school.teacher()
    people = f"{school.home}/people"
    teacher.post(
        f"{people}/students", files={"roster": ("r.csv", "student;name\n007;=Élève\n".encode("utf-16"))}
    )
    (first,) = rows(offered(teacher.post(f"{people}/links")))
    assert (first["student"], first["name"]) == ("007", "'=Élève")
    added = teacher.post(f"{people}/students", files={"roster": ("r.csv", b"student,name\n007,\n008,New\n")})
    assert "Added 1 student. The course knew 1 already." in text_of(added)
    assert [row["student"] for row in rows(offered(teacher.post(f"{people}/links")))] == ["008"]
    assert "=Élève" in Person(school).get(first["link"]).text
    teacher.post(f"{people}/links", replace="yes")
    assert Person(school).get(first["link"]).status_code == 401


def test_a_bad_upload_is_named_without_the_servers_paths(school):
    homework, teacher = school.assign(), school.teacher()
    school.enrol("s001")
    here = school.address(homework)
    for path, field in (
        (f"{school.home}/people/students", "roster"),
        (f"{here}/imports", "export"),
        (f"{here}/gradebook", "gradebook"),
    ):
        reply = teacher.post(path, files={field: ("../../my file.csv", b"just,some\nwords,here\n")})
        assert reply.status_code == 400
        assert "my file.csv" in reply.text and "zgrader-" not in text_of(reply)


def test_assignments_come_from_a_file_the_bank_or_the_ready_ones(school):
    teacher, add = school.teacher(), f"{school.home}/assignments"
    teacher.post(add, files={"file": ("hw.yaml", HOMEWORK.encode("utf-16"))})
    teacher.post(add, title="Picked: no. 1", template=["inverse_z/distinct-poles", "iterate/first-order"])
    teacher.post(add, ready=next(iter(bank.ready_assignments())), hidden="yes")
    listed = [each["title"] for each in school.student().api("/assignments").json()]
    assert listed == ["Homework 1", "Picked: no. 1"]
    assert "Worked solution" in teacher.get(f"{add}/3/preview").text


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ("{use: SECRET}", "only the bank can be used"),
        ("{kind: formula, given: {answer: 1}, statement: '{% include \"SECRET\" %}'}", "hw.yaml"),
        ("{kind: formula, given: {answer: 1}, statement: '{{ given.__class__.__mro__ }}'}", "hw.yaml"),
        ("!!python/object/apply:pathlib.Path [SECRET]", "hw.yaml"),
        ("{kind: solve, param: {}}", 'hw.yaml:3: unknown key "param"'),
    ],
)
def test_an_uploaded_assignment_reads_no_file_and_runs_no_code(school, tmp_path, problem, message):
    secret = tmp_path / "secret.yaml"
    secret.write_text("kind: formula\nstatement: classified\ngiven: {answer: 1, check: number}")
    text = f"title: T\nproblems:\n  - {problem.replace('SECRET', str(secret))}\n"
    reply = school.teacher().post(f"{school.home}/assignments", files={"file": ("hw.yaml", text.encode())})
    assert reply.status_code == 400
    assert message in text_of(reply) and "classified" not in reply.text
    assert contents(school.site.database)["homeworks"] == []


def test_an_assignment_that_keeps_the_solver_busy_is_refused(school, monkeypatch):
    monkeypatch.setattr(homeworks, "OUTLINE_SECONDS", 0.01)
    monkeypatch.setattr("grader.web.jobs.outline", never)
    reply = school.teacher().post(f"{school.home}/assignments", files={"file": ("hw.yaml", b"title: Slow")})
    assert reply.status_code == 400 and "longer than" in reply.text
    assert contents(school.site.database)["homeworks"] == []


def test_times_are_in_the_chosen_zone_and_a_fault_keeps_the_form(school):
    homework, teacher = school.assign(), school.teacher()
    here = school.address(homework)
    save_settings(teacher, here, timezone="Asia/Tokyo", due="2040-03-08T09:00", attempts="2")
    assert teacher.api("/assignments").json()[0]["due"] == "2040-03-08T09:00:00+09:00"
    refused = save_settings(teacher, here, timezone="Asia/Tokio", due="2041-01-01T09:00")
    assert refused.status_code == 400
    assert 'Did you mean "Asia/Tokyo"' in text_of(refused) and "2041-01-01T09:00" in refused.text


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"timezone": "Europe/Berlin", "opens": "2040-03-01", "due": "2040-03-08 12:00:30", "counts": "best"},
        {
            "timezone": "UTC",
            "due": "2040-03-08",
            "late": {"penalty": "1/3", "grace": "90 seconds", "limit": "36 hours"},
        },
    ],
)
def test_saving_the_form_untouched_changes_no_rule(rules):
    policy = Policy().changed(**rules)
    assert policy_from(fields_of(policy), policy) == policy


def test_an_extension_opens_it_for_that_student_alone(any_school):
    school = any_school
    homework = school.assign(attempts=1, due="2020-01-01 12:00 +05:30", show={"answers": "no"})
    lucky, other = school.student(), school.student("s002")
    extension = f"{school.address(homework)}/students/{lucky.member.id}/extension"
    school.teacher().post(extension, due=days_from_now(2)[:16].replace(" ", "T"), extra_attempts="1")
    assert [lucky.answer(homework, "2", f"z+{n}").status_code for n in range(3)] == [200, 200, 409]
    assert other.answer(homework, "2", "z").status_code == 409


def test_every_override_is_kept_and_the_newest_holds(any_school):
    school = any_school
    homework, student, teacher = school.assign(), school.student(), school.teacher()
    student.answer(homework, "2", "z")
    page = f"{school.address(homework)}/students/{student.member.id}"

    def score_after(**fields):
        status = teacher.post(f"{page}/overrides", **fields).status_code
        return status, school.standing(homework, student.member).work.score

    assert score_after(part="2", score="0,5", comment="Half <b>there</b>") == (200, Fraction(1, 2))
    assert "Half &lt;b&gt;there" in student.get(school.address(homework)).text
    seen = text_of(teacher.get(page))
    assert "Overridden" in seen and "Typed z" in seen
    assert "You wrote" not in seen and "Not answered. The right answer" in seen
    assert score_after(part="2", score="7") == (400, Fraction(1, 2))
    assert score_after(part="", score="3") == (200, 3)
    assert score_after(part="") == (200, Fraction(1, 2))
    assert score_after(part="2") == (200, 0)
    assert "Instructor One gave 0.5 points" in text_of(teacher.get(page))
    assert len(school.standing(homework, student.member).rulings) == 4


def test_a_regrade_is_previewed_before_it_changes_anything(any_school):
    school = any_school
    students = [school.student(f"s00{n}", f"Student {n}") for n in (1, 2, 3)]
    homework, teacher = school.assign(WRONG_KEY, attempts=2), school.teacher()
    for student, texts in zip(students, (["42", "43"], ["41"], ["41"]), strict=True):
        for text in texts:
            student.answer(homework, "1", text)
    here = school.address(homework)
    teacher.post(f"{here}/students/{students[2].member.id}/overrides", part="1", score="1")
    corrected, before = homework.source.replace("41", "42"), contents(school.site.database)

    preview = teacher.post(f"{here}/regrade", source=corrected)
    assert "2 students would change" in text_of(preview) and "the key changed from 41 to 42" in text_of(
        preview
    )
    assert contents(school.site.database) == before
    revision = re.search(r'name="apply" value="(\d+)"', preview.text)[1]
    teacher.post(f"{here}/regrade", source=corrected, apply=revision)
    standings = [school.standing(homework, student.member) for student in students]
    assert [standing.work.score for standing in standings] == [1, 0, 1]
    assert standings[0].policy.attempts == 2  # set on the site, and not in the file
    assert school.key(homework, school.enrol("s004")) == {"1": "42"}
    assert teacher.post(f"{here}/regrade", source=homework.source, apply=revision).status_code == 400


def test_an_answer_given_during_a_regrade_is_regraded_too(any_school):
    school, student = any_school, any_school.student()
    homework = school.assign(WRONG_KEY)
    school.standing(homework, student.member)
    plan = regrading.plan(school.site, homework, homework.source.replace("41", "42"))
    newcomer = school.student("s002")
    for person in (student, newcomer):
        person.answer(homework, "1", "42")
    regrading.apply(school.site, plan)
    assert [school.standing(homework, person.member).work.score for person in (student, newcomer)] == [1, 1]


def test_a_regrade_cannot_change_the_questions(school):
    student, homework = school.student(), school.assign()
    student.answer(homework, "2", "z")
    reply = school.teacher().post(
        f"{school.address(homework)}/regrade", source=HOMEWORK.replace("y[0]=0", "y[0]=5")
    )
    assert reply.status_code == 400 and "y[0]=5" in reply.text


def test_only_an_assignment_without_work_can_be_deleted(any_school):
    school, student, teacher = any_school, any_school.student(), any_school.teacher()
    used, unused = school.assign(), school.assign()
    student.answer(used, "2", "z")
    student.get(school.address(unused))
    assert [teacher.post(f"{school.address(each)}/delete").status_code for each in (used, unused)] == [
        400,
        200,
    ]
    assert [each["id"] for each in teacher.api("/assignments").json()] == [used.id]


@pytest.mark.parametrize(
    ("roster", "export", "gradebook"),
    [
        ("canvas-gradebook.csv", "canvas-student-analysis.csv", "canvas-gradebook.csv"),
        ("moodle-participants.csv", "moodle-submissions.zip", "moodle-worksheet.csv"),
    ],
)
def test_the_main_job_needs_no_terminal(any_school, roster, export, gradebook):
    school, teacher = any_school, any_school.teacher()
    teacher.post(f"{school.home}/people/students", files={"roster": sample(roster)})
    teacher.post(f"{school.home}/assignments", files={"file": sample("homework.yaml")})
    here = f"{school.home}/assignments/1"
    assert len(zipfile.ZipFile(io.BytesIO(teacher.get(f"{here}/files/sheets.zip").content)).namelist()) == 10
    for _ in range(2):  # the second time changes nothing
        teacher.post(f"{here}/imports", files={"export": sample(export)})
    grades = sorted(rows(teacher.get(f"{here}/files/grades.csv").text), key=lambda row: row["student"])
    assert [row["score"] for row in grades] == ["3", "3", "2", "1", ""]
    assert len(rows(teacher.get(f"{here}/files/marks.csv").text)) == 12
    assert len(zipfile.ZipFile(io.BytesIO(teacher.get(f"{here}/files/feedback.zip").content)).namelist()) == 5
    upload = teacher.post(f"{here}/gradebook", files={"gradebook": sample(gradebook)})
    assert "holds 4 grades" in text_of(upload) and "Élève" in offered(upload)


def test_work_that_matches_no_student_is_listed_and_a_hand_in_joins_the_sites_answers(school):
    homework, student, teacher = school.assign(), school.student(), school.teacher()
    key, here = school.key(homework, student.member), school.address(homework)
    student.answer(homework, "1a", key["1a"])
    table = f"student,part,answer\ns001,2,{key['2']}\nstranger,2,z+77\n"
    reply = teacher.post(f"{here}/imports", files={"export": ("answers.csv", table.encode())})
    assert "stranger" in reply.text and "z+77" in reply.text
    assert school.standing(homework, student.member).work.score == 2


def test_the_newest_export_counts_and_a_wrong_one_can_be_withdrawn(any_school):
    school, teacher = any_school, any_school.teacher()
    member, homework = school.enrol("s001"), school.assign(WRONG_KEY)
    imports, scores = f"{school.address(homework)}/imports", []
    for answer in ("41", "7", "41", "8"):
        teacher.post(imports, files={"export": ("answers.csv", f"student,1\ns001,{answer}\n".encode())})
        scores.append(school.standing(homework, member).work.score)
    for number in (4, 1, 3, 2):
        teacher.post(f"{imports}/{number}/withdraw")
        scores.append(school.standing(homework, member).work.score)
    assert scores == [1, 0, 1, 0, 1, 1, 0, None]
    assert len(contents(school.site.database)["hand_ins"]) == 4


def test_a_preview_says_what_the_assignment_would_be_worth_before_anybody_has_answered(school):
    regrade, teacher = f"{school.address(school.assign(WRONG_KEY))}/regrade", school.teacher()
    dearer = teacher.post(regrade, source=WRONG_KEY.replace("kind:", "points: 4, kind:"))
    assert "would be worth 4 points, not 1" in text_of(dearer)


def test_a_regrade_leaves_no_override_above_full_marks(school):
    member, homework, teacher = school.enrol("s001"), school.assign(WRONG_KEY), school.teacher()
    teacher.post(f"{school.address(homework)}/students/{member.id}/overrides", part="1", score="1")
    reply = teacher.post(
        f"{school.address(homework)}/regrade", source=WRONG_KEY.replace("kind:", "points: 1/2, kind:")
    )
    assert reply.status_code == 400 and "Change the override first" in reply.text


def test_advice_about_a_gradebook_names_the_forms_fields(school):
    homework, teacher = school.assign(WRONG_KEY), school.teacher()
    school.student().answer(homework, "1", "41")
    for column, advice in (("", "under Column"), ("Homework 1", "under Points")):
        files = {"gradebook": sample("canvas-gradebook.csv")}
        reply = text_of(teacher.post(f"{school.address(homework)}/gradebook", files=files, column=column))
        assert advice in reply and "--" not in reply


def test_the_owners_templates_replace_the_shipped_ones(open_school, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "site.css").write_text("body { color: teal; }")
    (tmp_path / "site" / "welcome.html").write_text("Welcome to Signals")
    with open_school(sqlite_url(tmp_path / "site.db"), templates=str(tmp_path)) as school:
        visitor = Person(school)
        assert visitor.get("/").text == "Welcome to Signals"
        assert "teal" in visitor.get("/static/site.css").text
        assert "Not correct" in school.student().answer(school.assign(), "2", "z").text


def test_a_correction_to_one_rule_leaves_its_neighbours_as_set_on_the_site(school):
    rules = "due: 2040-03-08 12:00 UTC\nlate: {penalty: 10%}\nextensions: {kept: 1 day, ended: 1 day}\n"
    homework = school.assign(WRONG_KEY + rules)
    extensions = {"kept": "2 days", "ended": "1 day", "granted": "3 days"}
    school.set_rules(homework, late={"penalty": "10%", "grace": "1 hour"}, extensions=extensions)
    corrected = WRONG_KEY + rules.replace("10%", "20%").replace("ended: 1 day", "added: 4 days")
    school.teacher().post(f"{school.address(homework)}/regrade", source=corrected, apply="1")
    policy = school.standing(homework, school.enrol("s001")).policy
    assert (policy.late.penalty, policy.late.grace) == (Fraction(1, 5), timedelta(hours=1))
    assert {who: time.days for who, time in policy.extensions.items()} == {
        "kept": 2,
        "granted": 3,
        "added": 4,
    }


def test_an_override_alone_does_not_put_the_key_in_the_feedback_of_an_open_homework(school):
    member, homework, teacher = school.enrol("s001"), school.assign(), school.teacher()
    here, secret = school.address(homework), school.standing(homework, member).variant.problems[1].params["a"]
    teacher.post(f"{here}/students/{member.id}/overrides", part="1a", score="1")

    def feedback():
        archive = zipfile.ZipFile(io.BytesIO(teacher.get(f"{here}/files/feedback.zip").content))
        return archive.read("s001.html").decode()

    assert secret not in feedback()
    teacher.post(f"{here}/imports", files={"export": ("a.csv", b"student,2\ns001,z\n")})
    assert secret in feedback()  # as from `grader grade`
    teacher.post(f"{here}/imports/1/withdraw")
    assert secret not in feedback()
    school.set_rules(homework, due=days_from_now(-1))
    assert secret in feedback()


def test_deleting_an_assignment_while_it_is_drawn_stops_no_other(school, monkeypatch):
    school.enrol("s001")
    monkeypatch.setattr(school.site, "wake", lambda task: None)
    mistake, meant, teacher = school.assign(), school.assign(WRONG_KEY), school.teacher()
    run_long = school.site.processes.run_long

    def deleting(job, source, student):
        if source == mistake.source:
            teacher.post(f"{school.address(mistake)}/delete")
        return run_long(job, source, student)

    monkeypatch.setattr(school.site.processes, "run_long", deleting)
    issue(school.site)
    assert [work.homework_id for work in contents(school.site.database)["works"]] == [meant.id]
