"""However many requests wait for something slow, pages are served."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from anyio import to_thread

from grader.web import threads
from grader.web.lti import calls
from grader.web.lti.tables import Platform

_FEW = 2


@pytest.fixture
def _few_threads(monkeypatch):
    monkeypatch.setattr(threads, "_WORKING", _FEW)


def thread_limit(school):
    return school.portal.call(lambda: to_thread.current_default_thread_limiter().total_tokens)


@pytest.mark.usefixtures("_few_threads")
@pytest.mark.parametrize("wanted", ["first draws", "verdicts", "one draw, reloaded"])
def test_a_page_is_served_while_more_students_wait_than_there_are_threads(school, wanted):
    school.site.stopping.set()  # no drawing in the background
    homework, bystander = school.assign(), school.student()
    students = [school.student(f"{wanted} {number}") for number in range(_FEW + 1)]
    if wanted == "verdicts":
        for student in students:
            school.standing(homework, student.member)
    elif wanted == "one draw, reloaded":
        students = students[:1] * len(students)
    with ThreadPoolExecutor(len(students) + 1) as browsers:
        with school.site.processes._door:  # so that no call reaches a process
            replies = [browsers.submit(student.answer, homework, "2", "z") for student in students]
            deadline = time.monotonic() + 30
            while thread_limit(school) < _FEW + len(students) and time.monotonic() < deadline:
                time.sleep(0.01)
            assert browsers.submit(bystander.get, school.home).result(timeout=30).status_code == 200
            assert not any(reply.done() for reply in replies)
        assert {reply.result().status_code for reply in replies} == {200}
    assert thread_limit(school) == _FEW


@pytest.mark.usefixtures("_few_threads")
def test_threads_are_added_only_up_to_a_limit_and_taken_back_after_a_fault(school, monkeypatch):
    monkeypatch.setattr(threads, "_MOST", _FEW + 1)
    limits = []

    def wait_twice():
        with threads.waiting(), threads.waiting():
            limits.append(thread_limit(school))
            raise TimeoutError

    with pytest.raises(TimeoutError):
        school.portal.call(to_thread.run_sync, wait_twice)
    assert [*limits, thread_limit(school)] == [_FEW + 1, _FEW]


@pytest.mark.usefixtures("_few_threads")
def test_a_request_that_waits_for_an_lms_gives_up_its_place(school, monkeypatch):
    async def exchange(*request):
        return calls.Reply(200, str(thread_limit(school)))

    monkeypatch.setattr(calls, "_exchange", exchange)
    own = "http://127.0.0.1"
    platform = Platform(issuer=own, auth_url=own, token_url=own, keys_url=own, addresses=[])
    assert school.portal.call(to_thread.run_sync, calls.call, platform, "GET", own).text == str(_FEW + 1)
