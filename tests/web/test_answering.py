import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from fractions import Fraction

import pytest

from grader.exercises.assignment import read_assignment
from grader.exercises.drawing import draw
from grader.marking import Submission, mark
from grader.web import attempts, results
from grader.web.tables import now
from tests.web.school import HOMEWORK, Person, days_from_now, never, text_of


def secret_of(school, homework, student):
    """The number in the key of problem 2, which its statement does not give."""
    return school.standing(homework, student.member).variant.problems[1].params["a"]


def everything_seen(school, homework, student):
    replies = [student.get(school.address(homework)), student.get(school.home)]
    replies += [student.api(f"/assignments/{homework.id}/{what}") for what in ("problems", "grades")]
    return "".join(reply.text for reply in replies)


def carried(school, homework, student):
    """Wrong roots, and the solution that rightly follows from them."""
    params = school.standing(homework, student.member).variant.problems[0].params
    p, q = int(params["p"]), int(params["q"])
    return {"1a": f"{p + 1}, {q}", "1b": f"({p - q}/{p + 1 - q})*({p + 1}^n - ({q})^n)"}


def test_the_site_draws_and_marks_as_the_batch_commands_do(any_school):
    school = any_school
    homework, student, assignment = school.assign(), school.student(), read_assignment(HOMEWORK, "hw")
    variant = draw(assignment, student.member.student)
    assert school.standing(homework, student.member).variant == variant
    answers = carried(school, homework, student) | {"2": variant.parts[2].key.text}
    for label in ("1b", "2", "1a"):  # the error is carried although it is made last
        assert student.answer(homework, label, answers[label]).status_code == 200
    batch = mark(variant, Submission("s001", answers), assignment.policy)
    standing = school.standing(homework, student.member)
    assert batch.marks[1].basis == "carried"
    assert (standing.marks.marks, standing.work.score) == (batch.marks, batch.score)


def test_mending_an_error_keeps_the_credit_for_carrying_it(school):
    homework, student = school.assign(), school.student()
    for label, text in carried(school, homework, student).items():
        student.answer(homework, label, text)
    student.answer(homework, "1a", school.key(homework, student.member)["1a"])
    assert school.standing(homework, student.member).work.score == 2


def test_attempts_run_out_and_an_unreadable_answer_costs_none(any_school):
    homework, student = any_school.assign(), any_school.student()
    assert "3 attempts left" in text_of(student.answer(homework, "2", "z/(z"))
    assert "2 attempts left" in text_of(student.answer(homework, "2", "z+1"))
    student.answer(homework, "2", "z+2")
    assert "No attempts left" in text_of(student.answer(homework, "2", "z+3"))
    assert student.answer(homework, "2", any_school.key(homework, student.member)["2"]).status_code == 409
    standing = any_school.standing(homework, student.member)
    assert [attempt.answer for attempt in standing.attempts] == ["z/(z", "z+1", "z+2", "z+3"]
    assert standing.work.score == 0


@pytest.mark.parametrize(
    ("texts", "seen", "spent"),
    [(["z+1"] * 6, "0", 1), ([f"z+{n}" for n in range(6)], "0", 1), ([f"z+{n}" for n in range(6)], "", 3)],
    ids=["a double click", "several tabs", "a program that does not say what it has seen"],
)
def test_answers_at_one_moment_on_two_workers(any_school, open_school, texts, seen, spent):
    homework, student = any_school.assign(), any_school.student()
    any_school.standing(homework, student.member)
    with open_school(any_school.database_url) as second, ThreadPoolExecutor(len(texts)) as threads:
        tabs = [student, Person(second, student.member)] * 3
        replies = list(threads.map(lambda tab, text: tab.answer(homework, "2", text, seen=seen), tabs, texts))
    assert {reply.status_code for reply in replies} <= {200, 409}
    assert len(any_school.standing(homework, student.member).attempts) == spent


def test_an_answer_refused_for_another_tab_is_kept_as_a_draft(school):
    homework, student = school.assign(), school.student()
    student.answer(homework, "2", "z+1", seen="0")
    assert "another window" in text_of(student.answer(homework, "2", "z+2", seen="0"))
    assert ">z+2</textarea>" in student.get(school.address(homework)).text


def test_the_preview_is_the_same_for_right_and_wrong_and_keeps_a_draft(any_school):
    school = any_school
    homework, student = school.assign(), school.student()
    right = secret_of(school, homework, student)

    def preview(text):
        return student.post(f"{school.address(homework)}/parts/2/draft", answer=text).text

    assert preview(f"z/(z-{right})").replace(right, "70000") == preview("z/(z-70000)")
    # The checker asks for brackets only where the other reading is right, so the preview must not.
    assert preview(f"z^2/z(z-{right})").replace(right, "70000") == preview("z^2/z(z-70000)")
    assert "<math" in preview("z/2") and "<mark>" in preview("z/(z")
    assert ">z/(z</textarea>" in student.get(school.address(homework)).text
    assert school.standing(homework, student.member).attempts == []


def test_the_key_is_withheld_until_the_last_attempt_is_spent(school):
    homework, student = school.assign(), school.student()
    secret = secret_of(school, homework, student)
    for wrong in ("z/(z-1)", "z/(z-2)"):
        reply = student.answer(homework, "2", wrong).text + everything_seen(school, homework, student)
        assert secret not in reply
    assert school.standing(homework, student.member).work.key_seen is None
    assert secret in student.answer(homework, "2", "z/(z-3)").text
    assert school.standing(homework, student.member).work.key_seen


def test_a_finished_part_reveals_nothing_while_its_problem_is_open(school):
    homework, student = school.assign(attempts=1), school.student()
    assert "Worked solution" not in student.answer(homework, "1a", "100, 200").text
    problem = student.api(f"/assignments/{homework.id}/problems").json()[0]
    assert [part["answer"] for part in problem["parts"]] == [None, None]
    assert "Worked solution" in student.answer(homework, "1b", "100^n").text


@pytest.mark.parametrize(
    ("rules", "shown"),
    [
        ({"show": {"answers": "after_due"}, "due": days_from_now(1)}, False),
        ({"show": {"answers": "after_due"}, "due": days_from_now(-1)}, True),
        ({"show": {"answers": "no"}, "due": days_from_now(-1)}, False),
        ({"attempts": 2, "due": days_from_now(-1)}, True),
        ({"attempts": 2, "due": days_from_now(-1), "late": {"penalty": "10%"}}, False),
        ({"attempts": 2, "due": days_from_now(-1), "extensions": {"s001": "3 days"}}, False),
    ],
)
def test_the_assignment_says_when_keys_are_shown(school, rules, shown):
    homework, student = school.assign(attempts=1), school.student()
    student.answer(homework, "2", "z")
    school.set_rules(homework, **rules)
    assert (secret_of(school, homework, student) in everything_seen(school, homework, student)) == shown


def test_nothing_is_shown_or_taken_before_it_opens(school):
    homework, student = school.assign(opens=days_from_now(1)), school.student()
    assert "opens" in text_of(student.get(school.address(homework)))
    assert "on your card" not in everything_seen(school, homework, student)
    assert student.answer(homework, "2", "z").status_code == 403


def test_an_answer_after_closing_is_refused_but_not_lost(school):
    homework, student = school.assign(due=days_from_now(-1)), school.student()
    assert student.answer(homework, "2", "z+99").status_code == 409
    assert school.standing(homework, student.member).work.status == "missing"
    assert "z+99" in school.teacher().get(f"{school.address(homework)}/students/{student.member.id}").text


def test_a_draft_typed_after_the_key_was_shown_does_not_pass_for_an_earlier_one(any_school):
    school = any_school
    homework, student = school.assign(due=days_from_now(-1)), school.student()
    here, work_id = school.address(homework), school.standing(homework, student.member).work.id
    in_time = now() - timedelta(days=2)
    with school.site.database.write() as db:
        for label in ("1a", "2"):
            attempts.save_draft(db, work_id, label, "z+1", in_time)
    student.post(f"{here}/parts/1a/draft", answer="z+1")  # unchanged, so it keeps its time
    student.post(f"{here}/parts/2/draft", answer="z+2")
    page = text_of(school.teacher().get(f"{here}/students/{student.member.id}"))
    times = {text: when for when, text in re.findall(r"Draft of (.+?), not handed in: (\S+)", page)}
    assert times["z+1"] == homework.policy.written(in_time) != times["z+2"]


@pytest.mark.parametrize(
    ("given", "limit", "allowed"),
    [
        ("{answer: 'yes', check: choice}", None, 1),
        ("{answer: 'yes', check: choice, options: {choices: ['no', 'yes']}}", 3, 1),
        ("{answer: 'yes', check: choice, options: {choices: ['no', 'yes', often, seldom]}}", None, 3),
        ("{answer: 'yes', check: choice, options: {choices: ['no', 'yes', often, seldom]}}", 2, 2),
    ],
)
def test_a_choice_cannot_be_found_by_trying_them_all(school, given, limit, allowed):
    text = f"title: T\nproblems:\n  - {{kind: formula, statement: Is it so., given: {given}}}"
    homework, student = school.assign(text, attempts=limit), school.student()
    for wrong in ("no", "often", "seldom")[:allowed]:
        assert student.answer(homework, "1", wrong).status_code == 200
    assert student.answer(homework, "1", "yes").status_code == 409
    extension = f"{school.address(homework)}/students/{student.member.id}/extension"
    school.teacher().post(extension, follow=False, extra_attempts="1")
    assert student.answer(homework, "1", "yes").status_code == 200


def test_a_late_part_does_not_cut_the_parts_that_were_on_time(school):
    homework, student = school.assign(due=days_from_now(-1), late={"penalty": "25%"}), school.student()
    key, standing = school.key(homework, student.member), school.standing(homework, student.member)
    attempts.submit(school.site, standing, "1a", key["1a"], standing.policy.due, None)
    student.answer(homework, "2", key["2"])
    assert school.standing(homework, student.member).work.score == Fraction(7, 4)
    school.set_rules(homework, extensions={"s001": "2 days"})
    assert school.standing(homework, student.member).work.score == 2


@pytest.mark.parametrize(
    ("counts", "score"), [("last", 0), ("best", Fraction(1, 2)), ("first", Fraction(1, 2))]
)
def test_which_attempt_counts(school, counts, score):
    two_values = (
        "title: T\nproblems:\n  - {kind: formula, statement: Count., given: {answer: '1, 2', check: values}}"
    )
    homework, student = school.assign(two_values, counts=counts, credit={"entries": True}), school.student()
    for text in ("1, 200", "100, 200", "(("):
        student.answer(homework, "1", text)
    assert school.standing(homework, student.member).work.score == score


def test_an_answer_that_overruns_is_undecided_and_costs_nothing(school, monkeypatch):
    homework, student = school.assign(), school.student()
    standing = school.standing(homework, student.member)
    monkeypatch.setattr(attempts, "MARKING_SECONDS", 0.0)
    monkeypatch.setattr("grader.web.jobs.mark_parts", never)
    receipt = attempts.submit(school.site, standing, "2", "z+5", now(), 0)
    assert (receipt.mark.verdict.verdict, receipt.standing.attempts_left("2")) == ("undecided", 3)
    monkeypatch.undo()
    student.answer(homework, "2", "z+6")  # a wrong answer does not displace one that may be right
    assert school.standing(homework, student.member).work.status == "review"
    teacher = school.teacher()
    assert "z+5" in teacher.get(f"{school.address(homework)}/review").text
    teacher.post(f"{school.address(homework)}/students/{student.member.id}/overrides", part="2", score="1")
    work = school.standing(homework, student.member).work
    assert (work.status, work.score, work.needs_person) == ("graded", 1, 0)


def test_typed_text_stays_text(any_school):
    school = any_school
    homework, student = school.assign(), school.student(name="<script>name</script>")
    text = '</textarea><script>alert("\x00")</script>'
    replies = [
        student.answer(homework, "2", text),
        student.post(f"{school.address(homework)}/parts/1a/draft", answer=text),
    ]
    teacher, here = school.teacher(), school.address(homework)
    replies += [
        teacher.get(f"{here}/{page}") for page in ("summary", "review", f"students/{student.member.id}")
    ]
    for reply in [*replies, student.get(here)]:
        assert reply.status_code == 200 and "<script>" not in reply.text


def test_answering_works_without_the_script(school):
    homework, student = school.assign(), school.student()
    reply = student.post(
        f"{school.address(homework)}/parts/2", answer=school.key(homework, student.member)["2"], seen="0"
    )
    assert "1 / 3 points" in text_of(reply)


def test_the_lms_hears_each_change_of_score_and_whether_the_student_caused_it(school, monkeypatch):
    homework, student, teacher, heard = school.assign(), school.student(), school.teacher(), []
    here, key = school.address(homework), school.key(homework, student.member)
    monkeypatch.setattr(
        results, "queue_score", lambda db, work, handed_in: heard.append((work.score, handed_in))
    )
    for text in ("z+1", "z+2", key["2"]):
        student.answer(homework, "2", text)
    teacher.post(f"{here}/imports", files={"export": ("a.csv", f'student,1a\ns001,"{key["1a"]}"'.encode())})
    teacher.post(f"{here}/imports/1/withdraw")
    teacher.post(f"{here}/students/{student.member.id}/overrides", score="2.5")
    assert heard == [(0, True), (1, True), (2, True), (1, False), (Fraction(5, 2), False)]
