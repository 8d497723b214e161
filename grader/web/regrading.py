"""Marking a class again, against a corrected assignment or the same one."""

from dataclasses import dataclass, replace

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from grader.errors import GraderError, InputError
from grader.exercises.policy import Policy
from grader.marking import Change, compare, mark_to_json, marks_to_json
from grader.marking.stored import submission_from_json
from grader.web import jobs
from grader.web.attempts import is_spent, mark_safely, question_of
from grader.web.homeworks import outline_of
from grader.web.importing import mark_hand_in
from grader.web.issuing import issue, store_variant
from grader.web.locks import lock_homework, lock_works
from grader.web.results import points_by_label, settle
from grader.web.site import Site
from grader.web.standing import Standing, load_standing
from grader.web.tables import Homework, Json, Work


@dataclass(frozen=True, slots=True)
class Regrade:
    """What would change. Its rows are detached copies: nothing is stored until `apply`."""

    homework: Homework
    outline: jobs.Outline | None  # None where the assignment stays as it is
    policy: Policy
    standings: dict[int, Standing]  # by the id of the work
    changes: list[Change]


def _merged(current: Json, old: Json, new: Json) -> Json:
    """Entry by entry, so that one new extension in the file leaves those that were given on the site."""
    merged = {key: value for key, value in current.items() if key in new or key not in old}
    for key, value in new.items():
        if isinstance(value, dict):
            merged[key] = _merged(current[key], old[key], value)
        elif key not in old or value != old[key]:
            merged[key] = value
    return merged


def _policy(site: Site, homework: Homework, corrected: Policy) -> Policy:
    """A rule that the correction changes takes its new value. The others stay as set on the site."""
    try:
        before = outline_of(site, homework.course_id, homework.source, "assignment").policy
    except GraderError:
        before = Policy()
    versions = (policy.model_dump(mode="json") for policy in (homework.policy, before, corrected))
    return homework.policy.changed(**_merged(*versions))


def _again(site: Site, standing: Standing, outline: jobs.Outline | None, policy: Policy) -> Standing:
    variant = standing.variant
    if outline:
        try:
            variant = site.processes.run_long(jobs.amend, outline.source, variant)
        except GraderError as error:
            raise InputError(
                f"The problems of {variant.student.id} cannot be corrected so. {error}"
            ) from None
    most = points_by_label(variant)
    for label, override in standing.overrides.items():
        if (override.score or 0) > most.get(label, override.score or 0):
            raise InputError(
                f"Your override of {label or 'the total'} for {variant.student.id} would be more than it is"
                " worth. Change the override first."
            )
    for problem in variant.problems:
        labels = {part.label for part in problem.parts}
        if attempts := [attempt for attempt in standing.attempts if attempt.label in labels]:
            questions = [question_of(attempt, standing.attempts, problem) for attempt in attempts]
            for attempt, mark in zip(attempts, mark_safely(site, problem, questions, policy), strict=True):
                # An attempt may be given back, but is never charged afterwards.
                attempt.mark, attempt.spent = mark_to_json(mark), attempt.spent and is_spent(mark)
    for row in standing.hand_ins:
        row.marks = marks_to_json(mark_hand_in(site, variant, submission_from_json(row.submission), policy))
    return replace(standing, variant=variant, policy=policy)


def plan(site: Site, homework: Homework, text: str, name: str = "assignment") -> Regrade:
    outline = (
        None if text.strip() == homework.source.strip() else outline_of(site, homework.course_id, text, name)
    )
    policy = _policy(site, homework, outline.policy) if outline else homework.policy
    with site.database.read() as db:
        query = select(Work.id).where(Work.homework_id == homework.id, Work.fault == "")
        work_ids = db.scalars(query.order_by(Work.member_id)).all()
    standings, changes = {}, []
    for work_id in work_ids:
        with site.database.read() as db:
            standing = load_standing(db, work_id)
        before = standing.marks
        standings[work_id] = _again(site, standing, outline, policy)
        if change := compare(before, standings[work_id].marks):
            changes.append(change)
    return Regrade(homework, outline, policy, standings, changes)


def apply(site: Site, regrade: Regrade) -> None:
    """All at once, or not at all. Students who answer meanwhile are marked again first."""
    standings = dict(regrade.standings)
    for _ in range(20):
        with site.database.write() as db:
            homework = lock_homework(db, regrade.homework.id)
            if homework.revision != regrade.homework.revision:
                raise InputError("The assignment was changed meanwhile. Preview the regrade again.")
            works = lock_works(db, Work.homework_id == homework.id)
            stale = [
                w.id for w in works if w.id not in standings or w.revision != standings[w.id].work.revision
            ]
            if not stale:
                _store(db, homework, regrade, [(work, standings[work.id]) for work in works])
                break
        for work_id in stale:
            with site.database.read() as db:
                standing = load_standing(db, work_id)
            standings[work_id] = _again(site, standing, regrade.outline, regrade.policy)
    else:
        raise InputError(
            "Students are answering too quickly to regrade. Nothing has changed: try again shortly."
        )
    site.wake(issue)


def _store(db: Session, homework: Homework, regrade: Regrade, results: list[tuple[Work, Standing]]) -> None:
    if outline := regrade.outline:
        homework.title, homework.instructions = outline.title, outline.instructions
        homework.source, homework.out_of = outline.source, outline.sample.out_of
    homework.rules = regrade.policy.model_dump(mode="json")
    homework.revision += 1
    db.execute(delete(Work).where(Work.homework_id == homework.id, Work.fault != ""))  # to be drawn again
    for work, standing in results:
        db.add_all([*standing.attempts, *standing.hand_ins])
        if outline:
            store_variant(db, work, standing.variant)
        settle(db, work, standing)
