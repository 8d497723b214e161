"""Where one student stands in one homework: what counts, what they may still do, and what they may see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import Any

from sqlalchemy import Select, bindparam, select
from sqlalchemy.orm import Session, joinedload, undefer

from grader.exercises.policy import Policy
from grader.exercises.variant import Part, Problem, Variant
from grader.marking import Mark, Marks, Override, Submission, counting, mark_from_json, marks_from_json, total
from grader.marking.stored import submission_from_json
from grader.web.issuing import variant_of
from grader.web.tables import Attempt, HandIn, Import, Ruling, Work

ON_THE_SITE = "the site"  # the source of marks that were not imported


@dataclass(frozen=True, slots=True)
class Entry:
    """One marked answer to a part, from the site or from the hand-in that counts."""

    mark: Mark
    time: datetime | None
    penalty: Fraction  # the share that lateness costs

    @property
    def at_most(self) -> Fraction:
        """What it may yet come to, so that an undecided answer is not passed over as a zero."""
        return (self.mark.out_of if self.mark.score is None else self.mark.score) * (1 - self.penalty)


@dataclass(frozen=True)
class Standing:
    work: Work
    variant: Variant
    policy: Policy
    attempts: Sequence[Attempt]  # oldest first, like the two below
    hand_ins: Sequence[HandIn]
    rulings: Sequence[Ruling]

    @property
    def student_id(self) -> str:
        return self.variant.student.id

    def find(self, label: str) -> tuple[Problem, Part] | None:
        pairs = ((problem, part) for problem in self.variant.problems for part in problem.parts)
        return next(((problem, part) for problem, part in pairs if part.label == label), None)

    def attempts_at(self, label: str) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.label == label]

    # What counts

    @cached_property
    def overrides(self) -> Mapping[str, Override]:
        newest = {ruling.label: Override(ruling.score, ruling.comment) for ruling in self.rulings}
        return {label: override for label, override in newest.items() if override != Override()}

    @cached_property
    def _hand_in(self) -> tuple[Submission, Marks] | None:
        """Among whole attempts, the one that `grader grade` would count."""
        pairs = []
        for row in self.hand_ins:
            submission = submission_from_json(row.submission)
            pairs.append(
                (submission, total(self.variant, marks_from_json(row.marks).marks, self.policy, submission))
            )
        if not pairs:
            return None
        if all(submission.submitted for submission, _ in pairs):
            pairs.sort(key=lambda pair: self.policy.aware(pair[0].submitted or datetime.min))
        chosen = counting([marks for _, marks in pairs], self.policy)
        return next(pair for pair in pairs if pair[1] is chosen)

    @cached_property
    def entries(self) -> Mapping[str, list[Entry]]:
        """Each part's answers, oldest first. A hand-in of unknown time comes before the site's."""
        found: dict[str, list[Entry]] = {part.label: [] for part in self.variant.parts}
        for attempt in self.attempts:
            penalty = self.policy.penalty(self.student_id, attempt.received)
            found.get(attempt.label, []).append(
                Entry(mark_from_json(attempt.mark), attempt.received, penalty)
            )
        if self._hand_in:
            submission, marks = self._hand_in
            time = submission.submitted and self.policy.aware(submission.submitted)
            for mark in marks.marks:
                if not mark.is_blank:
                    earlier = [e for e in found[mark.label] if time and e.time and e.time <= time]
                    found[mark.label].insert(len(earlier), Entry(mark, time, marks.penalty))
        return found

    def counted(self, label: str) -> Entry | None:
        """An unreadable answer displaces no readable one, nor one that earns nothing for lateness another."""
        entries = self.entries[label]
        entries = [entry for entry in entries if entry.mark.verdict.verdict != "invalid"] or entries[-1:]
        entries = [entry for entry in entries if entry.penalty < 1] or entries
        if not entries:
            return None
        if self.policy.counts == "best":
            return max(reversed(entries), key=lambda entry: (entry.at_most, entry.mark.score is not None))
        if self.policy.counts == "first":
            return entries[0]
        # A right answer ends the part, so none after it displaces one that a regrade or a person finds right.
        right = [entry for entry in entries if entry.mark.verdict.verdict == "correct"]
        undecided = [entry for entry in entries if entry.mark.score is None]
        return right[0] if right else (undecided or entries)[-1]

    @cached_property
    def marks(self) -> Marks:
        entries = [entry for part in self.variant.parts if (entry := self.counted(part.label))]
        submission, shares = self._hand_in and self._hand_in[0], None
        if self.attempts:
            times = [entry.time for entry in entries if entry.time]
            notes = submission.notes if submission else ()
            submission = Submission(self.student_id, {}, ON_THE_SITE, max(times, default=None), notes=notes)
            shares = {entry.mark.label: entry.penalty for entry in entries}
        marks = [entry.mark for entry in entries]
        return total(self.variant, marks, self.policy, submission, self.overrides, shares=shares)

    # What they may do

    def spent(self, label: str) -> int:
        return sum(attempt.spent for attempt in self.attempts_at(label))

    def attempts_left(self, label: str) -> int | None:
        """None for no limit. Where the first attempt counts, a second could change nothing."""
        if self.policy.counts == "first":
            return max(0, 1 - self.spent(label))
        limit = self.policy.attempts
        if (found := self.find(label)) and found[1].key.check == "choice":
            # Never enough to try them all. Without a list, it may be a yes or a no.
            most = max(1, len(found[1].key.options.get("choices") or ()) - 1)
            limit = min(limit or most, most)
        return None if limit is None else max(0, limit + self.work.extra_attempts - self.spent(label))

    def why_finished(self, label: str) -> str:
        """Why the student can no longer change the mark of this part, whatever the time; else empty."""
        if self.overrides.get(label, Override()).score is not None:
            return "Your instructor has marked this part."
        entry = self.counted(label)
        if entry and entry.mark.verdict.verdict == "correct":
            return "You have answered this part correctly."
        return "You have no attempts left at this part." if self.attempts_left(label) == 0 else ""

    def why_refused(self, label: str, time: datetime) -> str:
        if not self.policy.is_open(self.student_id, time):
            return "This assignment is not open for answers."
        return self.why_finished(label)

    # What they may see

    def _finished(self, problem: Problem) -> bool:
        # The key of one part helps with the others, so a problem is revealed as a whole.
        return all(self.why_finished(part.label) for part in problem.parts)

    def shows_answers(self, problem: Problem, time: datetime) -> bool:
        return self.policy.shows_answers(self.student_id, time, self._finished(problem))

    def shows_solution(self, problem: Problem, time: datetime) -> bool:
        return self.policy.shows_solutions(self.student_id, time, self._finished(problem))


_WORK = (
    select(Work)
    .options(undefer(Work.variant), joinedload(Work.homework), joinedload(Work.member))
    .execution_options(populate_existing=True)
)
_BY_ID = _WORK.where(Work.id == bindparam("work"))
_BY_OWNER = _WORK.where(Work.homework_id == bindparam("homework"), Work.member_id == bindparam("member"))
_ATTEMPTS, _HAND_INS, _RULINGS = (
    select(table).where(table.work_id == bindparam("work")).order_by(table.id)
    for table in (Attempt, HandIn, Ruling)
)
_RECORDS: tuple[Select[Any], ...] = (_ATTEMPTS, _HAND_INS.join(Import).where(~Import.withdrawn), _RULINGS)


def find_work(db: Session, homework_id: int, member_id: int) -> Work | None:
    """With its variant, homework and member loaded."""
    return db.scalar(_BY_OWNER, {"homework": homework_id, "member": member_id})


def standing_of(db: Session, work: Work) -> Standing:
    attempts, hand_ins, rulings = (db.scalars(query, {"work": work.id}).all() for query in _RECORDS)
    return Standing(work, variant_of(work), work.homework.policy, attempts, hand_ins, rulings)


def load_standing(db: Session, work_id: int) -> Standing:
    return standing_of(db, db.scalars(_BY_ID, {"work": work_id}).one())
