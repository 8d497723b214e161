"""What an assignment sets beside its problems: what is shown, partial credit, attempts and deadlines."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from grader.errors import InputError, did_you_mean
from grader.exercises.fields import Model, Share

_SECONDS = {"second": 1, "minute": 60, "min": 60, "hour": 3600, "h": 3600, "day": 86400, "week": 604800}
_DURATION = re.compile(rf"\+?\s*(\d{{1,8}}(?:\.\d{{1,3}})?)\s*({'|'.join(_SECONDS)})s?", re.IGNORECASE)
_MOMENT = re.compile(
    # Only the spellings in which the day cannot be taken for the month.
    r"(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?\.\d\d?\.\d{4}"
    r"|\d\d?\.? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?,? \d{4}),?"
    r"(?:[T\s]+(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)\s*(?P<half>[AaPp][Mm]\b)?)?\s*(?P<zone>\S+)?"
)
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_LONGEST = timedelta(days=1000)


def _zone(name: str) -> tzinfo:
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    try:
        if offset := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?", name):
            written = f"{offset[1]}{offset[2]:0>2}{offset[3] or '00'}"
            return datetime.strptime(written, "%z").tzinfo or UTC
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = did_you_mean(name, available_timezones()) or " Name one such as Europe/Berlin."
        raise ValueError(f'unknown time zone "{name}".{hint}') from None


def _duration(value: object) -> timedelta:
    if isinstance(value, timedelta):
        return value
    if str(value) == "0":
        return timedelta(0)
    match = _DURATION.fullmatch(str(value).strip())
    if not match:
        raise ValueError(f'"{value}" is not a length of time. Write one such as "15 minutes" or "2 days"')
    seconds = float(match[1]) * _SECONDS[match[2].lower()]
    if seconds > _LONGEST.total_seconds():
        raise ValueError(f'"{value}" is longer than {_LONGEST.days} days')
    return timedelta(seconds=round(seconds))


def _day(text: str) -> date:
    numbers = re.findall(r"\d+", text)
    word = re.search(r"[a-z]+", text.lower())
    if word is None:
        return date(*map(int, numbers if len(numbers[0]) == 4 else reversed(numbers)))
    month = next((at for at, name in enumerate(_MONTHS, 1) if name.startswith(word[0])), 0)
    return date(int(numbers[1]), month, int(numbers[0]))


def _moment(value: object, info: ValidationInfo) -> datetime:
    text = value.isoformat() if isinstance(value, datetime) else str(value).strip()
    match = _MOMENT.fullmatch(text)
    if not match:
        raise ValueError(f'"{text}" is not a time. Write the year first, as in 2026-03-08 23:59')
    clock = [int(float(part)) for part in match["clock"].split(":")] if match["clock"] else []
    if match["half"] and clock[0] <= 12:
        clock[0] = clock[0] % 12 + (12 if match["half"].lower() == "pm" else 0)
    # A deadline on a day, or at 23:59, lasts until midnight.
    if info.field_name != "opens" and clock in ([], [23, 59]):
        clock = [23, 59, 59]
    zone = match["zone"] or info.data.get("timezone")
    if not zone:
        raise ValueError(f'"{text}" has no time zone. Add a line such as "timezone: Europe/Berlin"')
    try:
        naive = datetime.combine(_day(match["date"]), time(*[*clock, 0, 0, 0][:3]))  # type: ignore[arg-type]
    except ValueError:
        raise ValueError(f'there is no such time as "{text}". Write one such as 2026-03-08 23:59') from None
    if not 1970 <= naive.year <= 9000:
        raise ValueError(f'the year of "{text}" is out of range')
    return naive.replace(tzinfo=_zone(zone))


def _extension(value: object, info: ValidationInfo) -> datetime | timedelta:
    if isinstance(value, timedelta) or _DURATION.fullmatch(str(value).strip()):
        return _duration(value)
    return _moment(value, info)


def _written(value: datetime | timedelta) -> str:
    return value.isoformat() if isinstance(value, datetime) else f"{value.total_seconds():.0f} seconds"


def _when(value: object) -> str:
    text = re.sub(r"[- ]", "_", str(value).lower())
    return {"true": "yes", "always": "yes", "false": "no", "never": "no"}.get(text, text)


_AS_TEXT = PlainSerializer(_written, return_type=str, when_used="json")
_STRING = WithJsonSchema({"type": "string"})
Duration = Annotated[timedelta, PlainValidator(_duration), _AS_TEXT, _STRING]
Moment = Annotated[datetime, PlainValidator(_moment), _AS_TEXT, _STRING]
Extension = Annotated[datetime | timedelta, PlainValidator(_extension), _AS_TEXT, _STRING]
When = Annotated[
    Literal["yes", "after_due", "no"],
    BeforeValidator(_when),
    WithJsonSchema({"enum": ["yes", "after_due", "no", True, False]}),
]


class Show(Model):
    """What feedback reveals. `yes` means once the student can no longer change the mark."""

    answers: When = "yes"
    """Whether the right answers are shown."""
    solutions: When = "yes"
    """Whether worked solutions are shown. They never are while the answers are hidden."""


class Credit(Model):
    """Partial credit."""

    entries: bool = False
    """Whether each right entry of a list earns its share."""
    wrong_form: Share = Fraction(1, 2)
    """The share for the right value in another form than was asked for."""
    carried: Share = Fraction(1)
    """The share for a part that follows rightly from the student's own wrong earlier part."""


class Late(Model):
    """What handing in after the due time costs."""

    penalty: Share = Fraction(0)
    """The share of the score that is lost."""
    per: Literal["once", "hour", "day"] = "once"
    """Whether the penalty is taken once, or for each hour or day begun."""
    grace: Duration = timedelta(0)
    """Work that is no later than this is on time."""
    limit: Duration | None = None
    """Work that is later than this earns nothing."""


class Policy(Model):
    """The rules of one assignment."""

    show: Show = Field(default_factory=Show)
    credit: Credit = Field(default_factory=Credit)
    counts: Literal["last", "first", "best"] = "last"
    """Which attempt counts."""
    attempts: int | None = Field(default=None, ge=1)
    """Attempts at each part on the site. Unlimited if left out."""
    timezone: str | None = None
    """The zone of every time that names none, here and in exports: Europe/Berlin."""
    opens: Moment | None = None
    """When the site first shows the problems: 2026-03-01 09:00."""
    due: Moment | None = None
    """The deadline: 2026-03-08 23:59."""
    late: Late = Field(default_factory=Late)
    extensions: dict[str, Extension] = Field(default_factory=dict)
    """By student id, a later deadline or a length of time such as "2 days"."""

    @field_validator("attempts", mode="before")
    @classmethod
    def _unlimited(cls, value: object) -> object:
        return None if value == "unlimited" else value

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            _zone(name)
        return name

    @field_validator("due")
    @classmethod
    def _after_opening(cls, due: datetime | None, info: ValidationInfo) -> datetime | None:
        opens = info.data.get("opens")
        if due and opens and due <= opens:
            raise ValueError('it is not after "opens"')
        return due

    def changed(self, **keys: Any) -> Self:
        """The policy with some keys set anew, written as in an assignment."""
        try:
            return self.model_validate(self.model_dump(mode="json") | keys)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}") from None

    @property
    def zone(self) -> tzinfo:
        return _zone(self.timezone) if self.timezone else (self.due and self.due.tzinfo) or UTC

    def aware(self, moment: datetime) -> datetime:
        """A time that names no zone is in the assignment's."""
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def written(self, moment: datetime) -> str:
        """For people, in the assignment's zone: Fri 8 Mar 2030, 23:59 CET."""
        local = self.aware(moment).astimezone(self.zone)
        return f"{local:%a} {local.day} {local:%b %Y, %H:%M %Z}"

    def due_for(self, student: str) -> datetime | None:
        extension = self.extensions.get(student, timedelta(0))
        if isinstance(extension, datetime):
            return extension
        # Added on the wall clock, so that "2 days" keeps the hour across a change to summer time.
        return None if self.due is None else self.due.astimezone(self.zone) + extension

    def closes_for(self, student: str) -> datetime | None:
        """When work stops earning anything on the site. Without a `late` rule that is the due time."""
        due, late = self.due_for(student), self.late
        if due is None or (late.limit is None and late.penalty):
            return None
        return (due.astimezone(UTC) + max(late.grace, late.limit or timedelta(0))).astimezone(self.zone)

    def is_open(self, student: str, now: datetime) -> bool:
        now, closes = self.aware(now), self.closes_for(student)
        return (self.opens is None or self.opens <= now) and (closes is None or now <= closes)

    def lateness(self, student: str, submitted: datetime | None) -> timedelta:
        """Zero for work that is on time or within the grace, or whose time is unknown."""
        due = self.due_for(student)
        if due is None or submitted is None:
            return timedelta(0)
        late = self.aware(submitted).astimezone(UTC) - due.astimezone(UTC)
        return late if late > self.late.grace else timedelta(0)

    def penalty(self, student: str, submitted: datetime | None, flagged_late: bool = False) -> Fraction:
        """The share of the score that is lost. The LMS's flag counts only where the times cannot tell."""
        rule = self.late
        if submitted is None or self.due_for(student) is None:
            return rule.penalty if flagged_late and student not in self.extensions else Fraction(0)
        late = self.lateness(student, submitted)
        if not late:
            return Fraction(0)
        if rule.limit is not None and late > rule.limit:
            return Fraction(1)
        begun = 1 if rule.per == "once" else -(-late // timedelta(seconds=_SECONDS[rule.per]))
        return min(Fraction(1), begun * rule.penalty)

    def shows_answers(self, student: str, now: datetime | None = None, finished: bool = True) -> bool:
        """`finished` says that the student can no longer change the mark, whatever the time."""
        return self._shows(self.show.answers, student, now, finished)

    def shows_solutions(self, student: str, now: datetime | None = None, finished: bool = True) -> bool:
        rules = (self.show.answers, self.show.solutions)
        return all(self._shows(rule, student, now, finished) for rule in rules)

    def _shows(self, rule: str, student: str, now: datetime | None, finished: bool) -> bool:
        now = self.aware(now) if now else datetime.now(UTC)
        due, closes = self.due_for(student), self.closes_for(student)
        if rule == "no" or (rule == "after_due" and due is not None and now <= due):
            return False
        return finished or (closes is not None and now > closes)
