"""Times of submission, in the ways that exports write them."""

import re
from collections.abc import Collection
from datetime import datetime, timedelta, timezone

# How each month's name begins, in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|déc|dic",
)  # fmt: skip
MONTH = rf"(?:{'|'.join(_MONTHS)})[^\W\d]*"
# Hours east of UTC. Abbreviations with several meanings (CST, IST, BST) are left to the assignment's zone.
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11},
}
_CLOCK = re.compile(
    r"(?:[\sT,]|\bat)+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>\.\d+)?)?\s*"
    r"(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<zone>[a-z]{1,5})?\s*"
    r"(?:(?P<sign>[+−-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_DAY_FIRST = re.compile(
    rf"\b(?P<day>\d\d?)(?:st|nd|rd|th)?(?:[-. ]|de)+(?P<month>{MONTH})(?:[-., ]|de)+(?P<year>\d{{4}}|\d\d)$"
)
_MONTH_FIRST = re.compile(rf"\b(?P<month>{MONTH})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? +(?P<year>\d{{4}})$")


def read_times(texts: Collection[str]) -> dict[str, datetime]:
    """The times of one column. One that is unreadable is left out, as is `1/2/2026` unless the column
    shows whether days or months come first."""
    distinct = {text for text in texts if len(text) < 80}
    by_day, by_month = ({text: _read(text, day_first) for text in distinct} for day_first in (True, False))
    days_first = any(by_day[text] and not by_month[text] for text in distinct)
    months_first = any(by_month[text] and not by_day[text] for text in distinct)
    if days_first != months_first:
        chosen = by_day if days_first else by_month
    else:
        chosen = {text: time for text, time in by_day.items() if time == by_month[text]}
    return {text: time for text, time in chosen.items() if time}


def _read(text: str, day_first: bool) -> datetime | None:
    text = " ".join(text.split())
    clock = _CLOCK.search(text)
    day = _day((text[: clock.start()] if clock else text).lower(), day_first)
    if day is None:
        return None
    year, month, number = day
    try:
        start = datetime(year + 2000 * (year < 100), month, number)
        return _at(start, clock) if clock else start
    except ValueError:
        return None


def _day(text: str, day_first: bool) -> tuple[int, int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        return (year, second, first) if day_first or found[2] == "." else (year, first, second)
    if found := _DAY_FIRST.search(text) or _MONTH_FIRST.search(text):
        month = next(at for at, names in enumerate(_MONTHS, 1) if re.match(names, found["month"]))
        return int(found["year"]), month, int(found["day"])
    return None


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    time = day.replace(hour=hour, minute=int(clock["minute"]), second=int(clock["second"] or 0))
    time += timedelta(seconds=float(clock["fraction"] or 0))
    if clock["sign"]:  # Google's GMT+2 is two hours east, though POSIX takes it for west
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        return time.replace(tzinfo=timezone(offset if clock["sign"] == "+" else -offset))
    hours = _ZONES.get((clock["zone"] or "").lower())
    return time if hours is None else time.replace(tzinfo=timezone(timedelta(hours=hours)))
