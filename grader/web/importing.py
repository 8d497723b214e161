"""Grading an export of an LMS."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from grader.errors import GraderError, InputError
from grader.exercises.policy import Policy
from grader.exercises.variant import Variant
from grader.lms import Intake, read_submissions
from grader.marking import Marks, Submission, marks_to_json, total, unsettled
from grader.marking.stored import submission_to_json
from grader.web import jobs
from grader.web.issuing import issue
from grader.web.locks import lock_homework, lock_works
from grader.web.results import class_results, settle
from grader.web.site import Site
from grader.web.tables import HandIn, Homework, Import, Work


def mark_hand_in(site: Site, variant: Variant, submission: Submission, policy: Policy) -> Marks:
    try:
        return site.processes.run_long(jobs.mark_whole, variant, submission, policy)
    except GraderError:
        why = "The check of this submission could not be finished."
        marks = [unsettled(part, submission.answers.get(part.label, ""), why) for part in variant.parts]
        return total(variant, marks, policy, submission)


def _read(site: Site, path: Path, variants: Mapping[str, Variant]) -> Intake:
    students = [variant.student for variant in variants.values()]
    labels = dict.fromkeys(part.label for variant in variants.values() for part in variant.parts)
    read = partial(read_submissions, variant_of=variants.__getitem__)
    return site.processes.run_long(read, path, students, list(labels))


def import_export(site: Site, homework: Homework, path: Path) -> Import:
    """All of the export is stored, or none. An attempt that comes again in a later one changes nothing."""
    issue(site, Homework.id == homework.id)
    with site.database.read() as db:
        results = list(class_results(db, homework))
    if not results:
        raise InputError("The course has no students yet. Add the roster first.")
    variants = {variant.student.id: variant for _, variant, _ in results}
    work_ids = {variant.student.id: work.id for work, variant, _ in results}
    intake = _read(site, path, variants)

    def plainly(text: str) -> str:
        return text.replace(str(path), path.name)

    rows = []
    for submission in intake.submissions:
        submission = replace(submission, source=plainly(submission.source))
        marks = marks_to_json(mark_hand_in(site, variants[submission.student], submission, homework.policy))
        rows.append(
            HandIn(
                work_id=work_ids[submission.student], submission=submission_to_json(submission), marks=marks
            )
        )
    report = {
        "version": 1,
        "format": intake.format,
        "submissions": len(rows),
        "students": len({row.work_id for row in rows}),
        "notes": [plainly(note) for note in intake.notes],
        "strays": [asdict(replace(stray, source=plainly(stray.source))) for stray in intake.strays],
    }
    record = Import(homework_id=homework.id, name=path.name, report=report)
    with site.database.write() as db:
        if lock_homework(db, homework.id).revision != homework.revision:
            raise InputError("The assignment was changed meanwhile. Upload the file again.")
        db.add(record)
        db.flush()
        for row in rows:
            row.import_id = record.id
        db.add_all(rows)
        _settle(db, record)
    return record


def withdraw(db: Session, record: Import) -> None:
    lock_homework(db, record.homework_id)
    record.withdrawn = True
    _settle(db, record)


def _settle(db: Session, record: Import) -> None:
    concerned = Work.id.in_(select(HandIn.work_id).where(HandIn.import_id == record.id))
    for work in lock_works(db, concerned):
        settle(db, work, handed_in=not record.withdrawn)


def imports_of(site: Site, homework: Homework) -> list[Import]:
    with site.database.read() as db:
        return list(
            db.scalars(select(Import).where(Import.homework_id == homework.id).order_by(Import.id.desc()))
        )
