import os
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from starlette.exceptions import HTTPException

from grader.errors import GraderError
from grader.web.limits import BODY_BYTES, Rate, Turns
from grader.web.processes import Processes
from tests.web.school import Person, text_of


def test_every_kind_of_reply_carries_the_strict_policy(school):
    homework, student = school.assign(), school.student()
    for path in (
        "/",
        "/healthz",
        "/nowhere",
        "/static/site.js",
        school.address(homework),
        f"{school.home}/people",
    ):
        response = student.get(path)
        policy = response.headers["content-security-policy"]
        assert (
            "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        )
        assert response.headers["cache-control"] == "no-store" or "static" in path
        assert not re.search(r"<style|<script(?![^>]* src=\"/)| style=\"", response.text)


def test_a_large_body_is_refused_whether_or_not_it_declares_its_size(school):
    homework, student = school.assign(), school.student()
    assert student.answer(homework, "2", "1" * BODY_BYTES).status_code == 413
    chunks = iter([b" " * BODY_BYTES, b"{}"])
    assert Person(school).client.post("/api/v1/check", content=chunks).status_code == 413
    roster = b"student,name,notes\n" + b"".join(b"x%d,N,%s\n" % (n, b"n" * 100_000) for n in range(4))
    added = school.teacher().post(f"{school.home}/people/students", files={"roster": ("roster.csv", roster)})
    assert "Added 4 students" in text_of(added)


@pytest.mark.parametrize("number", ["0", "-1", "abc", "9" * 30, "²"])
def test_a_malformed_id_is_not_found(any_school, number):
    teacher = any_school.teacher()
    for path in (f"/courses/{number}", f"{any_school.home}/assignments/{number}/summary"):
        assert teacher.get(path).status_code == 404


def test_bad_links_from_the_classs_address_never_lock_out_a_good_one(school):
    school.site.failed_sign_ins = Rate(per_second=0.001, burst=2)
    visitor = Person(school)
    assert [visitor.get("/sign-in/wrong").status_code for _ in range(3)] == [401, 401, 429]
    assert visitor.get(school.link(school.enrol("s001"))).status_code == 200


def test_one_students_flood_slows_nobody_else_at_the_same_address(school):
    flooder, classmate = school.student(), school.student("s002")
    school.site.requests = Rate(per_second=0.001, burst=2)
    replies = [flooder.get(school.home) for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert int(replies[-1].headers["retry-after"]) > 0
    assert classmate.get(school.home).status_code == 200


def test_a_bucket_fills_again():
    rate = Rate(per_second=1000, burst=1)
    rate.spend("key")
    time.sleep(0.01)
    rate.spend("key")


def test_turns_refuse_a_queue_that_is_too_long_and_only_for_its_key():
    turns = Turns(most_waiting=0)
    with turns.take("one"), turns.take("two"), pytest.raises(HTTPException), turns.take("one"):
        pass
    with turns.take("one"):
        pass


def test_slow_calls_hold_up_no_quick_one_and_cannot_take_every_process(tmp_path, monkeypatch):
    monkeypatch.setattr("grader.web.processes._MOST", 3)
    monkeypatch.setattr("grader.web.processes._MOST_LONG", 2)
    gate = tmp_path / "gate"
    os.mkfifo(gate)
    with closing(Processes()) as processes, ThreadPoolExecutor() as threads:
        # Reading the pipe lasts until it is closed, so these are slow for as long as the test wants.
        slow = [threads.submit(processes.run_long, gate.read_text) for _ in range(3)]
        with gate.open("w"):
            while len(processes._busy) < 2:
                time.sleep(0.01)
            time.sleep(0.1)  # for the third to take its place in the queue
            assert threads.submit(processes.run, abs, -1).result(timeout=60) == 1
            assert not any(call.done() for call in slow)
        while not all(call.done() for call in slow):
            os.close(os.open(gate, os.O_RDWR))
            time.sleep(0.01)


def test_a_call_that_overruns_is_stopped_and_the_next_works():
    with closing(Processes()) as processes, ThreadPoolExecutor() as threads:
        with pytest.raises(GraderError, match="longer than"):
            threads.submit(processes.run, time.sleep, 60, limit=0.1).result()
        assert threads.submit(processes.run, threading.active_count).result() == 1
