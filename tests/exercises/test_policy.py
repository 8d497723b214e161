from datetime import UTC, datetime, timedelta
from fractions import Fraction

import pytest

from grader.errors import InputError
from grader.exercises.policy import Policy

BERLIN = Policy().changed(timezone="Europe/Berlin", opens="2026-03-20", due="2026-03-27 17:00")


def at(text):
    return datetime.fromisoformat(text)


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("2026-03-27 17:00", "2026-03-27 16:00:00"),
        ("2026-07-27 5:00 pm", "2026-07-27 15:00:00"),
        ("2026/4/3 17:00", "2026-04-03 15:00:00"),
        ("03.04.2026 17:00", "2026-04-03 15:00:00"),
        ("3 Sept 2026 17:00", "2026-09-03 15:00:00"),
        ("3 Apr 2026 17:00", "2026-04-03 15:00:00"),
        ("April 3, 2026, 5:00 PM", "2026-04-03 15:00:00"),
        ("2026-03-27", "2026-03-27 22:59:59"),
        ("2026-03-27 23:59", "2026-03-27 22:59:59"),
        ("2026-03-27T17:00:00Z", "2026-03-27 17:00:00"),
        ("2026-03-27T17:00:00-05:00", "2026-03-27 22:00:00"),
        ("2026-03-27 17:00 America/New_York", "2026-03-27 21:00:00"),
    ],
)
def test_times_as_people_write_them(written, utc):
    assert BERLIN.changed(due=written).due == at(utc).replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"due": "2026-03-27 17:00"}, "no time zone"),
        ({"due": "03/04/2026"}, "year first"),
        ({"due": "3 Smarch 2026 10:00 UTC"}, "no such time"),
        ({"due": "2026-02-30 10:00 UTC"}, "no such time"),
        ({"due": "2026-13-03 10:00 UTC"}, "no such time"),
        ({"timezone": "Europe/Berln"}, 'Did you mean "Europe/Berlin"'),
        ({"timezone": "../zone"}, "unknown time zone"),
        ({"timezone": "UTC", "opens": "2026-03-02", "due": "2026-03-01"}, "not after"),
        ({"late": {"penalty": "10"}}, "50%"),
        ({"late": {"grace": "15"}}, "15 minutes"),
    ],
)
def test_faults_are_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        Policy().changed(**keys)


@pytest.mark.parametrize(
    ("submitted", "tenths"),
    [
        ("2026-03-27 17:00", 0),
        ("2026-03-27 17:15", 0),
        ("2026-03-27 17:16", 1),
        ("2026-03-27 16:16Z", 1),
        ("2026-03-28 17:00", 1),
        ("2026-03-28 17:01", 2),
        ("2026-04-05 12:00", 10),
    ],
)
def test_penalty_for_each_day_begun(submitted, tenths):
    policy = BERLIN.changed(late={"penalty": "10%", "per": "day", "grace": "15 minutes", "limit": "3 days"})
    assert policy.penalty("s1", at(submitted)) == Fraction(tenths, 10)


def test_the_flag_of_an_lms_counts_only_where_times_cannot_tell():
    policy = BERLIN.changed(late={"penalty": "1/4"}, extensions={"s2": "1 day"})
    assert policy.penalty("s1", None, flagged_late=True) == Fraction(1, 4)
    assert policy.penalty("s2", None, flagged_late=True) == 0
    assert policy.penalty("s1", at("2026-03-27 12:00"), flagged_late=True) == 0


def test_an_extension_keeps_the_hour_across_summer_time_and_storage():
    policy = BERLIN.changed(extensions={"007": "3 days", "s2": "2026-04-01 12:00"})
    for copy in (policy, Policy.model_validate(policy.model_dump(mode="json"))):
        assert copy == policy
        assert copy.due_for("007") == at("2026-03-30 17:00+02:00")
        assert copy.due_for("s2") == at("2026-04-01 12:00+02:00")
        assert copy.lateness("7", at("2026-03-27 18:00")) == timedelta(hours=1)


def test_it_is_open_from_the_opening_until_nothing_can_be_earned():
    times = [at(text) for text in ("2026-03-19 23:59", "2026-03-20 00:00", "2026-03-28", "2026-05-01")]
    assert [BERLIN.is_open("s", now) for now in times] == [False, True, False, False]
    lenient = BERLIN.changed(late={"penalty": "10%", "limit": "2 days"})
    assert [lenient.is_open("s", now) for now in times] == [False, True, True, False]


def test_what_is_shown():
    before, after = at("2026-03-25"), at("2026-03-29")
    assert BERLIN.shows_solutions("s", before)
    assert not BERLIN.shows_answers("s", before, finished=False)
    assert BERLIN.shows_answers("s", after, finished=False)
    waiting = BERLIN.changed(show={"answers": "after_due"}, extensions={"slow": "1 week"})
    assert not waiting.shows_solutions("s", before)
    assert waiting.shows_solutions("s", after)
    assert not waiting.shows_answers("slow", after)
    assert not BERLIN.changed(show={"answers": "false"}).shows_solutions("s", after)
