from datetime import datetime

import pytest

from grader.lms.times import read_times


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2026-09-15 14:05:00 UTC", "2026-09-15T14:05+00:00"),
        ("2026-09-15T14:05:00.5-07:00", "2026-09-15T14:05:00.5-07:00"),
        ("2026/09/15 2:05:00 PM GMT+2", "2026-09-15T14:05+02:00"),
        ("2026/09/15 12:05:00\u202fAM GMT+5:30", "2026-09-15T00:05+05:30"),
        ("2026/09/15 2:05:00 p.m. EDT", "2026-09-15T14:05-04:00"),
        ("15 September 2026  2:05 PM", "2026-09-15T14:05"),
        ("Tuesday, 15 September 2026, 12:30 PM", "2026-09-15T12:30"),
        ("Tuesday, September 15, 2026, 2:05 PM", "2026-09-15T14:05"),
        ("mardi 3 mars 2026, 14:05", "2026-03-03T14:05"),
        ("3. März 2026 14:05", "2026-03-03T14:05"),
        ("02.03.2026 14:05", "2026-03-02T14:05"),
        ("9/15/26 14:05", "2026-09-15T14:05"),
    ],
)
def test_times_as_exports_write_them(text, time):
    assert read_times([text]) == {text: datetime.fromisoformat(time)}


def test_the_column_decides_whether_days_come_first():
    assert read_times(["2/3/2026 9:00", "13/3/2026 9:00"])["2/3/2026 9:00"].month == 3
    assert read_times(["2/3/2026 9:00", "2/13/2026 9:00"])["2/3/2026 9:00"].month == 2
    assert read_times(["2/3/2026 9:00", "soon", "", "2026-02-30", "2026-02-03 25:00"]) == {}
