"""Regrading: whose score moves, and why."""

from dataclasses import dataclass
from fractions import Fraction

from grader.exercises.variant import Student
from grader.marking.marks import Mark, Marks, percent_text, score_text

_CREDIT = {
    "entries": "right entries of a list",
    "form": "a right value in the wrong form",
    "carried": "a carried error",
    "foreseen": "this wrong answer",
}


@dataclass(frozen=True, slots=True)
class Change:
    student: Student
    before: Fraction | None  # None: missing
    after: Fraction | None
    reasons: tuple[str, ...]  # plain text, for the instructor: they may state keys


def compare(before: Marks, after: Marks) -> Change | None:
    """None if neither the total nor any part has moved."""
    reasons = _reasons(before, after)
    if not reasons and before.score == after.score:
        return None
    return Change(after.student, before.score, after.score, tuple(reasons))


def _reasons(before: Marks, after: Marks) -> list[str]:
    if after.status == "missing":
        return [] if before.status == "missing" else ["there is no longer a submission"]
    if before.status == "missing":
        by_hand = after.overridden or any(
            m.basis == "override" or m.original is not None for m in after.marks
        )
        return ["an override was added" if by_hand and not after.source else "a submission has arrived"]
    reasons = []
    earlier = {mark.label: mark for mark in before.marks}
    for mark in after.marks:
        old = earlier.pop(mark.label, None)
        if old is None:
            reasons.append(f"{mark.label}: the part was added")
        elif (old.score, old.out_of) != (mark.score, mark.out_of):
            move = "" if old.score == mark.score else f" ({_points(old)} → {_points(mark)})"
            reasons.append(f"{mark.label}: {_why(old, mark, before.attempt != after.attempt)}{move}")
    reasons += [f"{label}: the part was taken out" for label in earlier]
    if before.penalty != after.penalty and before.score != after.score:
        reasons.append(
            f"the late penalty went from {percent_text(before.penalty)} to {percent_text(after.penalty)}"
        )
    if before.overridden != after.overridden or (after.overridden and before.score != after.score):
        reasons.append(f"an override of the total was {_done(before.overridden, after.overridden)}")
    return reasons


def _why(old: Mark, new: Mark, other_attempt: bool) -> str:
    if "override" in (old.basis, new.basis) and old.score != new.score:
        return f"an override was {_done(old.basis == 'override', new.basis == 'override')}"
    if old.answer != new.answer:
        if old.original is not None or new.original is not None:
            return (
                f"an override of the answer was {_done(old.original is not None, new.original is not None)}"
            )
        return "another attempt counts" if other_attempt else "the submitted answer is different"
    causes = []
    if old.key != new.key:
        causes.append(f"the key changed from {old.key} to {new.key}")
    elif old.verdict.verdict != new.verdict.verdict:
        causes.append(f"the same answer is now {new.verdict.verdict}, and was {old.verdict.verdict}")
    elif bool(old.follows) != bool(new.follows):
        follows = "now follows" if new.follows else "no longer follows"
        causes.append(f"it {follows} from an error in {' and '.join(new.follows or old.follows)}")
    elif (old.score or 0) * new.out_of != (new.score or 0) * old.out_of and (
        new.basis or old.basis
    ) in _CREDIT:
        causes.append(f"the credit for {_CREDIT[new.basis or old.basis]} changed")
    if old.out_of != new.out_of:
        causes.append(f"it is now out of {score_text(new.out_of, 2)}, not {score_text(old.out_of, 2)}")
    return ", and ".join(causes) or "the rules of marking changed"


def _done(was: bool, is_now: bool) -> str:
    return "changed" if was and is_now else "added" if is_now else "removed"


def _points(mark: Mark) -> str:
    return score_text(mark.score, 2) or "undecided"
