"""Taking an answer: it is marked outside any transaction, and acknowledged only once it is on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from grader.exercises.policy import Policy
from grader.exercises.variant import Problem
from grader.marking import Mark, mark_from_json, mark_to_json, unsettled
from grader.web import jobs
from grader.web.limits import ANSWER_CHARACTERS
from grader.web.locks import lock_work
from grader.web.results import settle
from grader.web.site import Site, log
from grader.web.standing import Standing, load_standing
from grader.web.tables import Attempt, Draft

MARKING_SECONDS = 20.0
_MOST_UNSPENT = 200  # unreadable answers kept for one part; they cost no attempt, but they do cost space

_DRAFTS = select(Draft).where(Draft.work_id == bindparam("work"))
_DROP_DRAFT = delete(Draft).where(Draft.work_id == bindparam("work"), Draft.label == bindparam("part"))
_UPSERTS = {
    name: insert.on_conflict_do_update(
        index_elements=["work_id", "label"],
        set_={"text": insert.excluded.text, "saved": insert.excluded.saved},
        where=Draft.text != insert.excluded.text,
    )
    for name, insert in (("sqlite", sqlite.insert(Draft)), ("postgresql", postgresql.insert(Draft)))
}


@dataclass(frozen=True, slots=True)
class Receipt:
    standing: Standing  # afterwards
    mark: Mark | None = None  # None if the answer was refused
    note: str = ""  # why it was refused, or cost no attempt


def mark_safely(
    site: Site, problem: Problem, questions: Sequence[jobs.Question], policy: Policy
) -> list[Mark]:
    """A process that dies or overruns leaves its answers undecided."""
    try:
        return site.processes.run(jobs.mark_parts, problem, questions, policy, limit=MARKING_SECONDS)
    except Exception:  # noqa: BLE001 - whatever went wrong, the answer is kept
        if len(questions) > 1:
            return [mark_safely(site, problem, [question], policy)[0] for question in questions]
        log.exception("An answer is left undecided.")
        label, answers = questions[0]
        part = next(part for part in problem.parts if part.label == label)
        return [unsettled(part, answers[label], "The check of this answer could not be finished.")]


def question_of(attempt: Attempt, history: Sequence[Attempt], problem: Problem) -> jobs.Question:
    """An attempt among the other parts' answers: the last given before it, or else the first given after.

    So the order in which parts are answered does not matter, and credit for a carried error is not lost
    when the error is mended.
    """
    labels = {part.label for part in problem.parts}
    position = history.index(attempt)
    by_rising_claim = [*reversed(history[position + 1 :]), *history[:position]]
    answers = {
        other.label: other.answer for other in by_rising_claim if other.spent and other.label in labels
    }
    return attempt.label, answers | {attempt.label: attempt.answer}


def is_spent(mark: Mark) -> bool:
    return mark.verdict.verdict in ("correct", "incorrect")


def save_draft(db: Session, work_id: int, label: str, text: str, time: datetime) -> None:
    upsert = _UPSERTS[db.get_bind().dialect.name]
    db.connection().execute(upsert, {"work_id": work_id, "label": label, "text": text, "saved": time})


def drafts_of(db: Session, work_id: int) -> dict[str, Draft]:
    return {draft.label: draft for draft in db.scalars(_DRAFTS, {"work": work_id})}


def submit(
    site: Site, standing: Standing, label: str, text: str, time: datetime, seen: int | None
) -> Receipt:
    """`seen` is how many attempts the sender knew to be spent. If there are more by now, none is spent."""
    work_id, member_id = standing.work.id, standing.work.member_id
    site.markings.spend(member_id)
    with site.turns.take(member_id):
        while True:
            receipt = _without_marking(standing, label, text, time, seen)
            receipt = receipt or _record(site, standing, label, text, time)
            if receipt:
                return receipt
            with site.database.read() as db:
                standing = load_standing(db, work_id)


def _without_marking(
    standing: Standing, label: str, text: str, time: datetime, seen: int | None
) -> Receipt | None:
    earlier = standing.attempts_at(label)
    if earlier and earlier[-1].answer == text:
        return Receipt(standing, mark_from_json(earlier[-1].mark), "That answer was already handed in.")
    if standing.find(label) is None:
        note = "This part has been taken out of the assignment."
    elif refusal := standing.why_refused(label, time):
        note = refusal
    elif seen is not None and seen != standing.spent(label):
        note = "This part was answered in another window meanwhile. Submit again to use another attempt."
    elif not text:
        note = "Type an answer first."
    elif len(text) > ANSWER_CHARACTERS:
        note = f"An answer may have {ANSWER_CHARACTERS:,} characters."
    elif len(earlier) - standing.spent(label) >= _MOST_UNSPENT + standing.work.extra_attempts:
        note = "Too many answers to this part could not be read. Ask your instructor."
    else:
        return None
    return Receipt(standing, note=note)


def _record(site: Site, standing: Standing, label: str, text: str, time: datetime) -> Receipt | None:
    """None if the work changed while the answer was being marked."""
    found = standing.find(label)
    assert found is not None
    problem, part = found
    attempt = Attempt(work_id=standing.work.id, label=label, answer=text, received=time, spent=True)
    history = [*standing.attempts, attempt]
    (mark,) = mark_safely(site, problem, [question_of(attempt, history, problem)], standing.policy)
    attempt.mark, attempt.spent = mark_to_json(mark), is_spent(mark)

    # A first answer may be the error that wrong answers to later parts, given before it, carry.
    later = {other.label for other in problem.parts[problem.parts.index(part) + 1 :]}
    affected = []
    if mark.verdict.verdict == "incorrect" and not standing.spent(label):
        wrong = [old for old in standing.attempts if mark_from_json(old.mark).verdict.verdict == "incorrect"]
        affected = [old for old in wrong if old.label in later]
    if affected:
        questions = [question_of(old, history, problem) for old in affected]
        for old, again in zip(affected, mark_safely(site, problem, questions, standing.policy), strict=True):
            old.mark = mark_to_json(again) if is_spent(again) else old.mark

    after = replace(standing, attempts=history)
    with site.database.write() as db:
        work = lock_work(db, standing.work.id)
        if work.revision != standing.work.revision:
            return None
        db.add(attempt)
        for old in affected:
            db.execute(update(Attempt).where(Attempt.id == old.id).values(mark=old.mark))
        db.connection().execute(_DROP_DRAFT, {"work": work.id, "part": label})
        settle(db, work, after, handed_in=True)
    after.work.revision = work.revision
    return Receipt(after, mark)
