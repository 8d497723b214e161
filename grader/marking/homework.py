"""A student's whole homework: which attempt counts, the late penalty, overrides and the total."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from types import MappingProxyType
from typing import TypeVar

from grader.exercises.policy import Policy
from grader.exercises.variant import Variant
from grader.marking.credit import award, unsettled
from grader.marking.examiner import Examiner
from grader.marking.findings import BLANK
from grader.marking.marks import Mark, Marks, Status
from grader.marking.overrides import TOTAL, Override, Overrides, overridden
from grader.marking.submission import Submission

_NONE: Overrides = MappingProxyType({})
_Attempt = TypeVar("_Attempt")


def mark(
    variant: Variant, submission: Submission | None, policy: Policy, overrides: Overrides = _NONE
) -> Marks:
    return mark_attempts(variant, [submission] if submission else [], policy, overrides)


def mark_attempts(
    variant: Variant,
    submissions: Sequence[Submission],
    policy: Policy,
    overrides: Overrides = _NONE,
    examiner: Examiner | None = None,
) -> Marks:
    """The marks of the attempt that counts. `submissions` are the student's, oldest first."""
    examiner = examiner or Examiner()

    def marked(submission: Submission | None, overrides: Overrides) -> Marks:
        marks = total(
            variant, _parts(variant, submission, policy, overrides, examiner), policy, submission, overrides
        )
        if submission is None or len(submissions) == 1:
            return marks
        number = next(i for i, other in enumerate(submissions, 1) if other is submission)
        notes = marks.notes + _passed_over(submission, submissions)
        return replace(marks, attempt=number, attempts=len(submissions), notes=notes)

    candidates = contenders(submissions, policy)
    if len(candidates) < 2:
        return marked(candidates[0] if candidates else None, overrides)
    # The choice is made without the overrides, which are rulings on the attempt that was chosen.
    attempts = [marked(one, _NONE) for one in candidates]
    leader = counting(attempts, policy)
    marks = marked(submissions[leader.attempt - 1], overrides)
    rival = counting([other for other in attempts if other is not leader], policy)
    if leader.status == "review" and not marks.overridden and _at_most(rival) > _at_most(marks):
        # It led on the hope of its undecided parts, and the instructor has ruled on those.
        ruled = _undecided(leader) - _undecided(rival)
        others = {label: override for label, override in overrides.items() if label not in ruled}
        return max(marks, marked(submissions[rival.attempt - 1], others), key=_at_most)
    return marks


def counting(attempts: Sequence[Marks], policy: Policy) -> Marks:
    """The one that counts among a student's marked attempts, oldest first.

    The best is the one that may yet come to most, so that no undecided answer is passed over as a zero.
    """
    return max(reversed(_eligible(attempts, [marks.penalty for marks in attempts], policy)), key=_at_most)


def contenders(submissions: Sequence[Submission], policy: Policy) -> Sequence[Submission]:
    """The attempts that have to be marked."""
    penalties = [policy.penalty(one.student, one.submitted, one.late) for one in submissions]
    return _eligible(submissions, penalties, policy)


def _eligible(attempts: Sequence[_Attempt], penalties: list[Fraction], policy: Policy) -> Sequence[_Attempt]:
    # An attempt too late to earn anything displaces none that was in time.
    earning = [one for one, penalty in zip(attempts, penalties, strict=True) if penalty < 1] or attempts
    return {"first": earning[:1], "last": earning[-1:], "best": earning}[policy.counts]


def _undecided(marks: Marks) -> set[str]:
    return {mark.label for mark in marks.marks if mark.score is None}


def trusted_answers(submission: Submission) -> Mapping[str, str]:
    if not submission.damage:
        return submission.answers
    return {label: text for label, text in submission.answers.items() if label not in submission.damage}


def total(
    variant: Variant,
    marks: Iterable[Mark],
    policy: Policy,
    submission: Submission | None = None,
    overrides: Overrides = _NONE,
    shares: Mapping[str, Fraction] | None = None,
) -> Marks:
    """The result from the marks of parts; a part that has none is blank.

    `submission` gives the time of handing in. With none, no marks and no score by the instructor, the
    student is missing. Where each part has a time of its own, `shares` gives the share that each loses.
    """
    student = variant.student
    given = {mark.label: mark for mark in marks}
    parts = tuple(given.get(part.label) or award(part, "", BLANK, policy.credit) for part in variant.parts)
    parts = tuple(overridden(m, overrides[m.label]) if m.label in overrides else m for m in parts)
    whole = overrides.get(TOTAL, Override())
    if submission is None and not given and all(override.score is None for override in overrides.values()):
        return Marks(
            student, "missing", (), None, variant.out_of, attempt=0, attempts=0, comment=whole.comment
        )
    submission = submission or Submission(student.id, {})
    time = submission.submitted and policy.aware(submission.submitted)
    lateness = policy.lateness(student.id, time)
    zoned = policy.timezone or policy.due
    timed = time is not None and policy.due_for(student.id) is not None
    penalty = policy.penalty(student.id, time, submission.late)
    waiting = whole.score is None and any(part.score is None for part in parts)
    status: Status = "review" if waiting else "graded"
    earned = sum((part.score for part in parts if part.score), Fraction(0))
    late = bool(lateness) if timed else submission.late and student.id not in policy.extensions
    if shares is not None:
        lost = sum((part.score * shares.get(part.label, 0) for part in parts if part.score), Fraction(0))
        penalty, late = lost / (earned or 1), late or any(shares.values())
    return Marks(
        student=student,
        status=status,
        marks=parts,
        score=earned * (1 - penalty) if whole.score is None else whole.score,
        out_of=variant.out_of,
        late=late,
        lateness=lateness,
        penalty=penalty,
        submitted=time.astimezone(policy.zone) if time and zoned else submission.submitted,
        source=submission.source,
        overridden=whole.score is not None,
        comment=whole.comment,
        notes=submission.notes + (_untimed(student.id, policy) if submission.late and not timed else ()),
    )


def _parts(
    variant: Variant, submission: Submission | None, policy: Policy, overrides: Overrides, examiner: Examiner
) -> list[Mark]:
    retyped = {label: override.answer for label, override in overrides.items() if override.answer is not None}
    if submission is None and not retyped:
        return []
    submission = submission or Submission(variant.student.id, {})
    answers = {**trusted_answers(submission), **retyped}
    marks = []
    for problem in variant.problems:
        for part in problem.parts:
            handed_in = submission.answers.get(part.label, "")
            if part.label in submission.damage and part.label not in retyped:
                marks.append(unsettled(part, handed_in, submission.damage[part.label], "damaged"))
                continue
            finding = examiner.finding(problem, part, answers)
            mark = award(part, answers.get(part.label, ""), finding, policy.credit)
            marks.append(mark if mark.answer == handed_in else replace(mark, original=handed_in))
    return marks


def _at_most(marks: Marks) -> Fraction:
    return (marks.earned + marks.open_points) * (1 - marks.penalty)


def _untimed(student: str, policy: Policy) -> tuple[str, ...]:
    """Where the penalty needs a time and there is only a flag, the student has the benefit of the doubt."""
    rule = policy.late
    if student in policy.extensions and (rule.penalty or rule.limit is not None):
        return ("The LMS flags this as late, with no time. It is taken to be within the extension.",)
    if rule.limit is not None or (rule.penalty and (rule.per != "once" or rule.grace)):
        return ("The LMS flags this as late, but not by how much. The penalty is taken once.",)
    return ()


def _passed_over(counted: Submission, submissions: Sequence[Submission]) -> tuple[str, ...]:
    answered = dict.fromkeys(
        label for one in submissions for label, text in one.answers.items() if text.strip()
    )
    lost = [
        label
        for label in answered
        if not counted.answers.get(label, "").strip() and label not in counted.damage
    ]
    if not lost:
        return ()
    return (f"The attempt that counts leaves {', '.join(lost)} blank, which another attempt answers.",)
