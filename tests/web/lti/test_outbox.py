"""Scores on their way to the gradebook. What concerns storage runs on SQLite and on PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import datetime, timedelta
from email.utils import format_datetime

import pytest
from sqlalchemy import update

from benchmarks import load
from grader.web import results
from grader.web.issuing import work_for
from grader.web.lti import calls, keys, sending
from grader.web.lti.outbox import CANVAS_SUBMISSION
from grader.web.lti.scores import post_score
from grader.web.lti.tables import Delivery
from grader.web.site import Settings, Site
from grader.web.tables import Work, now
from tests.web.lti.campus import CLAIM, TEACHER, eventually
from tests.web.lti.lms import second_of
from tests.web.school import HOMEWORK, Person, text_of

GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"


def shown(campus):
    return text_of(campus.teacher.get(campus.outbox))


def states(campus):
    return [delivery.state for delivery in campus.deliveries()]


def scored(campus, score=1):
    """A student with a score in the outbox."""
    student = campus.set_homework().student()
    campus.override(student, score)
    return student


def hang_up(handler, answer):
    return None


def lose_the_reply(handler, answer):
    answer()


def test_a_submission_an_override_and_a_regrade_each_reach_the_gradebook(any_campus):
    campus, lms = any_campus.set_homework(), any_campus.lms
    student = campus.student()
    campus.send()
    assert lms.posted == []
    campus.answer_rightly(student, "2")
    submitted = campus.school.standing(campus.homework, student.member).attempts[0].received
    campus.send()
    assert lms.posted[0].items() >= {"userId": "u1", "scoreGiven": 1, "scoreMaximum": 3}.items()
    assert (lms.posted[0]["activityProgress"], lms.posted[0]["gradingProgress"]) == (
        "Completed",
        "FullyGraded",
    )
    told = datetime.fromisoformat(lms.posted[0][CANVAS_SUBMISSION]["submitted_at"])
    assert abs(told - submitted) < timedelta(milliseconds=1)
    source = HOMEWORK.replace("z/(z-a)", "z/(z+a)")
    campus.teacher.post(f"{campus.school.address(campus.homework)}/regrade", source=source, apply="0")
    campus.send()
    campus.override(student, "5/2")
    campus.send()
    assert [score["scoreGiven"] for score in lms.posted] == [1, 0, 2.5]
    assert [score[CANVAS_SUBMISSION]["new_submission"] for score in lms.posted] == [True, False, False]
    assert (lms.score(), lms.requests.count("token")) == (2.5, 1)
    assert "Up to date 1 score arrived" in shown(campus)


def test_a_score_that_no_longer_holds_is_cleared_and_an_undecided_one_is_never_a_zero(campus):
    student = scored(campus)
    campus.send()
    campus.override(student, "")
    campus.send()
    assert (campus.lms.score(), campus.lms.posted[-1]["gradingProgress"]) == (None, "NotReady")
    campus.answer_rightly(student, "2")
    with campus.database.write() as db:
        db.execute(update(Work).values(status="review"))
    campus.send_again("all")
    campus.send()
    assert (campus.lms.score(), campus.lms.posted[-1]["gradingProgress"]) == (None, "PendingManual")
    assert "1 more will follow your review" in shown(campus)


def test_a_score_that_is_rolled_back_is_not_sent(any_campus):
    student = any_campus.set_homework().student()
    work_id = work_for(any_campus.school.site, any_campus.homework.id, student.member.id)
    with suppress(ZeroDivisionError), any_campus.database.write() as db:
        results.override(db, work_id, "", "2", "", any_campus.member("t1"))
        db.flush()
        raise ZeroDivisionError
    assert any_campus.deliveries() == []


def test_scores_from_before_the_first_launch_follow_it(any_campus):
    campus = any_campus.set_homework()
    student = Person(campus.school, campus.school.enrol("one@example.edu", course=campus.course()))
    campus.answer_rightly(student, "2")
    assert "Nobody has opened it from the LMS" in shown(campus)
    campus.visit(item=campus.item, graded=False, **TEACHER)
    assert "names no gradebook column" in shown(campus)
    campus.visit(item=campus.item, **TEACHER)
    assert "They have not come here from the LMS yet" in shown(campus)
    campus.student(email="one@example.edu")
    campus.visit(item=campus.item, link="hw2", **TEACHER)
    campus.send()
    assert [score["scoreGiven"] for score in campus.lms.gradebook.values()] == [1, 1]


@pytest.mark.parametrize("link", ["hw1", "its replacement"])
def test_a_column_that_is_given_another_homework_gets_no_more_of_the_first(campus, link):
    student, first = scored(campus), campus.homework
    campus.set_homework(HOMEWORK.replace("Homework 1", "Homework 2"))
    campus.student(claims={CLAIM + "resource_link": {"id": link}})
    campus.homework = first
    campus.override(student, 2)
    campus.send()
    assert campus.lms.posted == []


def test_a_platform_that_is_down_is_tried_ever_less_often_with_the_same_timestamp(any_campus):
    campus, waits = any_campus, []
    scored(campus)
    campus.lms.faults["scores"] = [hang_up, (503, "<html>Down</html>"), *[(500, {"error": "It broke"})] * 9]
    for cause in ("could not be reached", "unavailable (HTTP 503).", *["HTTP 500: It broke"] * 9):
        campus.skip_waits()
        began = now()
        sending.send_due(campus.school.site)
        waits.append((began, now(), campus.deliveries()[0].due))
        assert cause in shown(campus) and "1 not arrived" in shown(campus)
    for (began, ended, due), most in zip(
        waits, [5, 10, 20, 40, 80, 160, 320, 640, 1280, 1800, 1800], strict=True
    ):
        assert began + timedelta(seconds=0.8 * most) <= due <= ended + timedelta(seconds=most)
    campus.send()
    assert (campus.lms.score(), len(campus.lms.posted)) == (1, 12)
    assert len({score["timestamp"] for score in campus.lms.posted}) == 1


@pytest.mark.parametrize("status", [429, 403])
def test_a_throttling_platform_is_left_alone_as_long_as_it_asks_and_holds_up_no_other(
    campus, open_lms, status
):
    scored(campus)
    campus.override(campus.student("u2"), 2)
    outbox, teacher = campus.outbox, campus.teacher
    other = open_lms(campus.lms.tool_url, client_id="client-2")
    other.tool_keys_url = campus.lms.tool_keys_url
    campus.register(other)
    campus.override(campus.set_homework(lms=other).student(lms=other), 3)
    wait = "600" if status == 429 else format_datetime(now() + timedelta(seconds=600), usegmt=True)
    campus.lms.faults["scores"] = [(status, "403 Forbidden (Rate Limit Exceeded)", {"Retry-After": wait})]
    campus.send()
    sending.send_due(campus.school.site)
    assert (len(campus.lms.posted), other.score()) == (1, 3)
    with campus.database.read() as db:
        paused = db.get(Delivery, 1).link.context.platform.paused_until
    assert timedelta(seconds=500) < paused - now() <= timedelta(seconds=600)
    assert text_of(teacher.get(outbox)).count("asked us to slow down") == 2
    campus.send()
    assert (campus.lms.score("u1"), campus.lms.score("u2")) == (1, 2)


def test_a_refusal_waits_for_the_instructor_who_can_send_it_again(any_campus):
    campus = any_campus
    scored(campus)
    refusal = {
        "errors": {"type": "unprocessable_entity", "message": "This assignment is still <b>unpublished"}
    }
    campus.lms.faults["scores"] = [(422, refusal)]
    campus.send()
    campus.send()
    assert "refused it (HTTP 422: This assignment is still <b>unpublished)" in shown(campus)
    assert "Sending 1 score again" in campus.send_again("stuck").text
    campus.send()
    assert (campus.lms.score(), states(campus)) == (1, ["arrived"])


def test_a_newer_score_in_the_lms_is_replaced_only_on_purpose(campus):
    scored(campus)
    stale = [
        (409, ""),
        (400, {"errors": {"message": "Provided timestamp of 1 before last updated timestamp of 2"}}),
        (400, {"timestamp": ["Score timestamp can only be updated to a later point in time"]}),
    ]
    for reply in stale:
        campus.lms.faults["scores"] = [reply]
        campus.send()
        assert "Sending no scores" in campus.send_again("stuck").text
        assert states(campus) == ["superseded"] and "probably changed in the LMS" in shown(campus)
        campus.send_again(campus.deliveries()[0].id)
    campus.send()
    assert (campus.lms.score(), len(campus.lms.posted)) == (1, 4)


def test_a_lost_reply_does_no_harm(campus):
    scored(campus)
    campus.lms.faults["scores"] = [lose_the_reply]
    campus.send()
    campus.send()
    assert campus.lms.score() == 1 and "An earlier try may have arrived" in shown(campus)


def test_the_token_is_asked_for_with_the_registered_audience_and_renewed_when_refused(campus):
    student = scored(campus)
    campus.lms.audience = "the-token-service"
    campus.send()
    assert "no access token (HTTP 400: the 'aud' is invalid)" in shown(campus)
    campus.register(campus.lms, audience="the-token-service")
    campus.send()
    campus.lms.key_id = "second"  # which voids the token that we hold
    campus.override(student, 2)
    campus.send()
    assert (campus.lms.score(), campus.lms.requests.count("token")) == (2, 3)


def test_no_address_but_the_platforms_is_called(campus, open_lms):
    elsewhere = open_lms(campus.lms.tool_url)
    scope = ["https://purl.imsglobal.org/spec/lti-ags/scope/score"]
    claims = {GRADES: {"scope": scope, "lineitem": f"{elsewhere.url}/columns/hw1?type_id=7"}}
    student = campus.set_homework().student(claims=claims)
    campus.override(student, 1)
    campus.send()
    assert f"{elsewhere.url} is not a registered address" in shown(campus)
    campus.student()
    campus.lms.faults["scores"] = [(307, "", {"Location": f"{elsewhere.url}/columns/hw1/scores?type_id=7"})]
    campus.send()
    assert "HTTP 307" in shown(campus)
    assert elsewhere.requests == []
    campus.register(campus.lms, addresses=[elsewhere.url])
    campus.student(claims=claims)
    campus.send()
    assert set(elsewhere.requests) == {"scores"}


def test_a_reply_that_trickles_is_cut_off(campus, monkeypatch):
    student, over = scored(campus), threading.Event()
    campus.send()

    def trickle(handler, answer):
        with suppress(OSError):
            handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
            while not over.wait(0.02):
                handler.wfile.write(b"z")

    monkeypatch.setattr(calls, "TIME_LIMIT", 0.3)
    campus.lms.faults["scores"] = [trickle]
    campus.override(student, 2)
    campus.send()
    over.set()
    assert "did not answer within 0.3 s" in shown(campus)


def test_a_score_that_changes_in_flight_waits_its_turn_and_then_wins(any_campus):
    campus, database = any_campus, any_campus.database
    student = scored(campus)
    first = sending.lease(database)
    campus.override(student, 2)
    campus.override(student, 3)
    campus.skip_waits()
    assert sending.lease(database) is None
    sending.record(database, first, post_score(database, first.platform, first.line_item, first.score))
    assert states(campus) == ["waiting"]
    campus.send()
    assert ([score["scoreGiven"] for score in campus.lms.posted], campus.lms.score()) == ([1, 3], 3)


def test_a_worker_that_stalls_past_its_lease_cannot_put_back_an_old_score(any_campus):
    campus, database = any_campus, any_campus.database
    student = scored(campus)
    stalled = sending.lease(database)
    campus.override(student, 2)
    with database.write() as db:
        db.execute(update(Delivery).values(leased_until=now() - timedelta(seconds=1)))
    campus.send()
    sending.record(
        database, stalled, post_score(database, stalled.platform, stalled.line_item, stalled.score)
    )
    assert (campus.lms.score(), len(campus.lms.posted), states(campus)) == (2, 2, ["arrived"])


def test_several_workers_send_each_version_once_and_in_order(any_campus):
    campus, done = any_campus.set_homework(), threading.Event()
    students = [campus.student(f"u{number}") for number in range(5)]
    campus.lms.faults["scores"] = [None, (500, ""), None, None, hang_up, None, (429, "")]

    def worker():
        with closing(Site(Settings(campus.school.database_url))) as site:
            while not done.wait(0.005):
                sending.send_due(site)

    def change(student):
        for tenths in range(1, 9):
            campus.override(student, tenths / 10)
            campus.skip_waits()

    def settled():
        campus.skip_waits()
        return states(campus) == ["arrived"] * 5

    with ThreadPoolExecutor(8) as threads:
        workers = [threads.submit(worker) for _ in range(3)]
        try:
            list(threads.map(change, students))
            eventually(settled)
        finally:
            done.set()
        assert [each.result() for each in workers] == [None] * 3
    assert [score["scoreGiven"] for score in campus.lms.gradebook.values()] == [0.8] * 5
    versions = {(score["userId"], score["scoreGiven"], second_of(score)): None for score in campus.lms.posted}
    assert len(campus.lms.posted) <= len(versions) + 3  # only the faults are repeated
    for number in range(5):
        theirs = [version[1:] for version in versions if version[0] == f"u{number}"]
        for column in zip(*theirs, strict=True):
            assert list(column) == sorted(set(column))


def test_the_outbox_survives_a_server_that_is_killed_while_it_sends(any_campus, tmp_path):
    campus, reached, killed = any_campus.set_homework(), threading.Event(), threading.Event()
    for number in range(3):
        campus.override(campus.student(f"u{number}"), number + 1)

    def stall(handler, answer):
        reached.set()
        killed.wait(60)

    campus.lms.faults["scores"] = [stall]
    with load.serving(tmp_path / "log", "--database", campus.school.database_url) as server:
        assert reached.wait(60)
        server.kill()
    killed.set()
    assert campus.lms.score(campus.lms.posted[0]["userId"]) is None
    with campus.database.write() as db:  # a minute later
        db.execute(update(Delivery).where(Delivery.leased_until.is_not(None)).values(leased_until=now()))
    with closing(Site(Settings(campus.school.database_url))) as restarted:
        sending.send_due(restarted)
    assert [campus.lms.score(f"u{number}") for number in range(3)] == [1, 2, 3]


def test_a_rotated_key_is_one_that_the_platform_knew_before(campus):
    scored(campus)
    cached, before = keys.key_set(campus.database), keys.key_in_use(campus.database).public["kid"]
    campus.lms.relay_keys(lambda: cached)
    Person(campus.school, campus.school.owner).post("/lti/keys")
    campus.send()
    assert campus.lms.score() == 1
    assert campus.lms.assertions[0]["kid"] == cached["keys"][1]["kid"] != before
