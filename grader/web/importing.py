"""Grading an export of an LMS."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from sqlalchemy import select

from grader.errors import GraderError
from grader.exercises.policy import Policy
from grader.exercises.variant import Variant
from grader.lms import read_submissions
from grader.marking import Marks, Submission, marks_to_json, total, unsettled
from grader.web import jobs
from grader.web.issuing import issue
from grader.web.results import class_results, lock_work, settle
from grader.web.site import Site
from grader.web.standing import load_standing, submission_from_json, submission_to_json
from grader.web.tables import HandIn, Homework, Import


def mark_hand_in(site: Site, variant: Variant, submission: Submission, policy: Policy) -> Marks:
    try:
        return site.processes.run(jobs.mark_whole, variant, submission, policy)
    except GraderError:
        why = "The check of this submission could not be finished."
        marks = [unsettled(part, submission.answers.get(part.label, ""), why) for part in variant.parts]
        return total(variant, marks, policy, submission)


def _content(submission: Submission) -> Submission:
    """What stays the same when a later export holds the attempt again."""
    return replace(submission, source="", attempt=None, notes=())


def _take(site: Site, work_id: int, submissions: list[Submission]) -> int:
    """Store and mark those that are new. Returns how many were."""
    while True:
        with site.database.read() as db:
            standing = load_standing(db, work_id)
        known = [_content(submission_from_json(row.submission)) for row in standing.hand_ins]
        new = []
        for submission in submissions:
            if _content(submission) in known:
                known.remove(_content(submission))
            else:
                new.append(submission)
        if not new:
            return 0
        marked = [(one, mark_hand_in(site, standing.variant, one, standing.policy)) for one in new]
        with site.database.write() as db:
            work = lock_work(db, work_id)
            if work.revision == standing.work.revision:
                for submission, marks in marked:
                    db.add(
                        HandIn(
                            work_id=work_id,
                            submission=submission_to_json(submission),
                            marks=marks_to_json(marks),
                        )
                    )
                settle(db, work, "import")
                return len(new)


def import_export(site: Site, homework: Homework, path: Path) -> Import:
    """Uploading the same export again adds nothing, so an interrupted import can simply be repeated."""
    issue(site, Homework.id == homework.id)
    work_ids, variants, labels = {}, {}, {}
    with site.database.read() as db:
        for work, variant, _ in class_results(db, homework):
            work_ids[variant.student.id] = work.id
            variants[variant.student.id] = variant
            labels.update(dict.fromkeys(part.label for part in variant.parts))
    if not variants:
        raise GraderError("The course has no students yet. Add the roster first.")
    students = [variant.student for variant in variants.values()]
    intake = site.processes.run(
        partial(read_submissions, variant_of=variants.__getitem__), path, students, list(labels)
    )

    def plainly(text: str) -> str:
        return text.replace(str(path), path.name)

    by_student: dict[str, list[Submission]] = {}
    for submission in intake.submissions:
        by_student.setdefault(submission.student, []).append(
            replace(submission, source=plainly(submission.source))
        )
    new = sum(_take(site, work_ids[student], theirs) for student, theirs in by_student.items())
    report = {
        "version": 1,
        "format": intake.format,
        "students": len(by_student),
        "new": new,
        "notes": [plainly(note) for note in intake.notes],
        "strays": [asdict(replace(stray, source=plainly(stray.source))) for stray in intake.strays],
    }
    record = Import(homework_id=homework.id, name=path.name, report=report)
    with site.database.write() as db:
        db.add(record)
    return record


def imports_of(site: Site, homework: Homework) -> list[Import]:
    with site.database.read() as db:
        return list(
            db.scalars(select(Import).where(Import.homework_id == homework.id).order_by(Import.id.desc()))
        )
