import random
from types import SimpleNamespace

import pytest

from grader.exercises import bank
from grader.exercises.drawing import Draw, build_draw
from grader.exercises.schema import Range
from grader.web import catalogue, courses, jobs, practice
from grader.web.issuing import fingerprints
from grader.web.tables import Question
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
    instead = student.get(f"{school.home}/practice/{TOPIC}")
    assert "No free variant" in text_of(instead) and TOPIC not in instead.url.path
    assert student.get(f"{school.home}/practice/{TOPIC}/5").status_code == 404
    school.standing(homework, classmate)
    page = student.get(f"{school.home}/practice/{TOPIC}")
    assert "worked solution" in page.text and TOPIC in page.url.path


def use_up(school, topic):
    """Mark every variant of the template as somebody's homework, as a large class does."""
    template = bank.template(topic)
    problems = [build_draw(template, 1, Draw(n, lenient=True)) for n in range(template.parameters.size)]
    work = school.standing(school.assign(), school.enrol("s777")).work
    with school.site.database.write() as db:
        db.add_all(Question(work_id=work.id, fingerprint=each) for each in fingerprints(problems))
    return problems


@pytest.fixture
def _seeded(monkeypatch):
    monkeypatch.setattr(practice, "secrets", SimpleNamespace(randbelow=random.Random(1).randrange))


@pytest.mark.usefixtures("_seeded")
def test_a_topic_whose_every_variant_is_homework_is_practised_with_larger_numbers(school):
    topic, student = "z_transform/fourier-transform", school.student()
    graded = use_up(school, topic)
    page = student.get(f"{school.home}/practice/{topic}")
    assert topic in page.url.path and "No free variant" not in page.text
    problem = jobs.draw_from_bank(topic, int(page.url.path.rpartition("/")[2]), wide=True)
    assert problem.given not in [each.given for each in graded]
    part = problem.parts[0]
    assert "Correct" in text_of(student.post(f"{page.url.path}/parts/{part.label}", answer=part.key.text))


@pytest.mark.usefixtures("_seeded")
def test_a_used_up_topic_with_no_range_to_widen_leads_to_its_neighbour(school, monkeypatch):
    topic, student = "discretize/cooling", school.student()
    use_up(school, topic)
    page = student.get(f"{school.home}/practice/{topic}")
    assert catalogue.neighbours(topic)[0] in page.url.path
    assert "No free variant" in page.text and "worked solution" in page.text
    monkeypatch.setattr(practice, "_MOST_NEIGHBOURS", 0)
    assert "Try another" in student.get(f"{school.home}/practice/{topic}").text


def test_widening_keeps_the_signs_and_the_steps_of_every_range_in_the_bank():
    def values(span):
        return {span.first + k * span.step for k in range((span.last - span.first) // span.step + 1)}

    def signs(numbers):
        return {(number > 0) - (number < 0) for number in numbers}

    for template in (bank.template(spec.id) for spec in bank.catalogue()):
        wide = jobs._widened(template.id).spec
        assert wide.require == template.spec.require
        for name, span in template.spec.params.items():
            if isinstance(span, Range):
                before, after = values(span), values(wide.params[name])
                assert before <= after and signs(before) == signs(after), (template.id, name)
                assert wide.params[name].left_out == span.left_out
            else:
                assert wide.params[name] == span


def test_practice_can_be_switched_off(school):
    school.teacher().post(school.home, title="Signals")
    student = school.student()
    assert "/practice" not in student.get(school.home).text
    assert {
        student.get(f"{school.home}/practice{path}").status_code for path in ("", f"/{TOPIC}", f"/{TOPIC}/5")
    } == {403}
