"""A policy as the fields of a form, and back."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from grader.errors import InputError
from grader.exercises.policy import Policy
from grader.marking.marks import score_text

_UNITS = {"day": timedelta(days=1), "hour": timedelta(hours=1), "minute": timedelta(minutes=1)}


def time_field(moment: datetime | None, policy: Policy) -> str:
    """The value of an `<input type="datetime-local">`, in the assignment's zone."""
    return f"{moment.astimezone(policy.zone):%Y-%m-%dT%H:%M}" if moment else ""


def _length_field(length: timedelta | None) -> str:
    if length is None:
        return ""
    for unit, size in _UNITS.items():
        if not length % size:
            return f"{length // size} {unit}{'' if length == size else 's'}"
    return f"{length.total_seconds():.0f} seconds"


def fields_of(policy: Policy) -> dict[str, str]:
    dated = policy.due or policy.opens
    late = policy.late
    return {
        "timezone": policy.timezone or (str(policy.zone) if dated else ""),
        "opens": time_field(policy.opens, policy),
        "due": time_field(policy.due, policy),
        "attempts": str(policy.attempts or ""),
        "counts": policy.counts,
        "answers": policy.show.answers,
        "solutions": policy.show.solutions,
        "penalty": score_text(late.penalty * 100) if late.penalty else "",
        "per": late.per,
        "grace": _length_field(late.grace or None),
        "limit": _length_field(late.limit),
    }


def policy_from(fields: Mapping[str, str], current: Policy) -> Policy:
    """A field that was not touched keeps its exact value, which the form may have rounded."""
    before = fields_of(current)
    if (fields["opens"] or fields["due"]) and not fields["timezone"]:
        raise InputError("Give the time zone that the times are in, such as Europe/Berlin.")

    def moment(name: str, kept: datetime | None) -> str | None:
        untouched = all(fields[key] == before[key] for key in (name, "timezone"))
        return kept.isoformat() if kept and untouched else fields[name] or None

    untouched = fields["penalty"] == before["penalty"]
    return current.changed(
        timezone=fields["timezone"] or None,
        opens=moment("opens", current.opens),
        due=moment("due", current.due),
        attempts=fields["attempts"] or None,
        counts=fields["counts"],
        show={"answers": fields["answers"], "solutions": fields["solutions"]},
        late={
            "penalty": str(current.late.penalty) if untouched else f"{fields['penalty'].rstrip('%') or 0}%",
            "per": fields["per"],
            "grace": fields["grace"] or "0",
            "limit": fields["limit"] or None,
        },
    )


def with_extension(policy: Policy, student_id: str, field: str) -> Policy:
    """The policy with this student's own due time; with an empty field, without one."""
    extensions = policy.model_dump(mode="json")["extensions"]
    if student_id in extensions and field == time_field(policy.due_for(student_id), policy):
        return policy
    extensions.pop(student_id, None)
    if field and policy.due is None:
        raise InputError("An extension needs a due time. Set one in the assignment's settings.")
    if field:
        extensions[student_id] = f"{field} {policy.timezone or policy.zone}"
    return policy.changed(extensions=extensions)
