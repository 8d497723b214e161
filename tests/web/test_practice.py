from grader.web import courses, jobs
from tests.web.school import days_from_now, text_of

TOPIC = "inverse_z/distinct-poles"


def homework_of(problem):
    """An assignment that asks the very question of a practice problem, without naming its template."""
    given = ", ".join(f'{name}: "{value}"' for name, value in problem.given.items())
    return f"title: Copy\nproblems:\n  - {{kind: {problem.kind}, given: {{{given}}}}}\n"


def test_practice_gives_fresh_variants_with_verdicts_and_solutions(school):
    student = school.student()
    pages = [student.get(f"{school.home}/practice/{TOPIC}") for _ in range(3)]
    assert len({page.url for page in pages}) == 3
    assert "worked solution" in pages[0].text
    part = jobs.draw_from_bank(TOPIC, 5).parts[0]
    check = f"{school.home}/practice/{TOPIC}/5/parts/{part.label}"
    assert "Correct" in text_of(student.post(check, answer=part.key.text))
    assert "Not correct" in text_of(student.post(check, answer="12345"))


def test_a_question_that_anybody_is_graded_on_is_never_practice(any_school):
    school, student = any_school, any_school.student()
    problem, page = jobs.draw_from_bank(TOPIC, 5), f"{school.home}/practice/{TOPIC}/5"
    assert student.get(page).status_code == 200
    with school.site.database.write() as db:
        other = courses.add_course(db, "Another course")
    homework = school.assign(homework_of(problem), other)
    school.standing(homework, school.enrol("s777", course=other))
    part = problem.parts[0]
    assert student.get(page).status_code == 404
    assert student.post(f"{page}/parts/{part.label}", answer=part.key.text).status_code == 404
    assert school.teacher().get(page).status_code == 200
    school.set_rules(homework, due=days_from_now(-200))
    assert student.get(page).status_code == 200


def test_a_variant_that_is_not_drawn_yet_is_protected_too(school):
    school.site.stopping.set()  # no drawing in the background
    homework = school.assign(f"title: Soon\nproblems:\n  - use: {TOPIC}\n")
    student, classmate = school.student(), school.enrol("s002")
    school.standing(homework, student.member)
    assert "No free variant" in text_of(student.get(f"{school.home}/practice/{TOPIC}"))
    school.standing(homework, classmate)
    assert "worked solution" in student.get(f"{school.home}/practice/{TOPIC}").text


def test_practice_can_be_switched_off(school):
    school.teacher().post(school.home, title="Signals")
    student = school.student()
    assert "/practice" not in student.get(school.home).text
    assert {
        student.get(f"{school.home}/practice{path}").status_code for path in ("", f"/{TOPIC}", f"/{TOPIC}/5")
    } == {403}
