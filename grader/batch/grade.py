"""Grading a class: from an issued homework and its submissions to a folder of results."""

import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import quote

from grader.batch import results
from grader.batch.executor import Executor, Serial, Track, untracked
from grader.batch.feedback import Pages
from grader.errors import InputError
from grader.exercises.issued import Issued, open_issued
from grader.exercises.variant import Variant
from grader.files import open_table, write_table
from grader.lms import Intake, Stray, read_submissions
from grader.marking import Change, Marks, Submission, Summary, Tally, compare, mark_attempts, marks_to_json
from grader.marking.examiner import Examiner, Task, perform
from grader.marking.findings import Finding, undecided
from grader.marking.homework import contenders, trusted_answers
from grader.marking.overrides import Overrides, overrides_for, read_overrides
from grader.reports import tables
from grader.reports.summary import summary_page

log = logging.getLogger(__name__)

# Within such a group the work goes problem by problem, so what belongs to a problem is worked out once.
_STUDENTS_AT_A_TIME = 1000
_SECONDS_FOR_AN_ANSWER = 30.0
_UNMATCHED = ("student", "part", "answer", "source", "reason")

_Group = Sequence[tuple[Variant, Marks]]


@dataclass(frozen=True, slots=True)
class Graded:
    title: str
    summary: Summary
    regraded: bool  # the folder held earlier results
    changes: tuple[Change, ...]
    strays: tuple[Stray, ...]
    notices: tuple[str, ...]  # for the instructor


def grade(
    issued: Path,
    submissions: Path,
    out: Path,
    *,
    executor: Executor | None = None,
    system: str | None = None,
    templates: Path | None = None,
    dry_run: bool = False,
    track: Track = untracked,
) -> Graded:
    """Mark every student on the roster. `system` is one of `lms.FORMATS`; a dry run writes nothing."""
    homework = open_issued(issued)
    executor = executor or Serial()
    folder = results.Results(out, homework)
    overrides = _overrides(homework, out / results.OVERRIDES)
    intake = read_submissions(
        submissions, homework.students, homework.labels, system=system, variant_of=homework.variant
    )
    ledger = _Ledger(out)
    if not intake.submissions and ledger.has_submissions():
        raise InputError(
            f"no work here matches a student of this homework, so the results in {out} were left as they are."
            " Is it the right file?",
            submissions,
        )
    notes = (*intake.notes, *_cautions(homework, intake, out))
    groups = _marked(homework, intake.submissions, overrides, executor, track)
    if dry_run:
        for variant, marks in track((pair for group in groups for pair in group), "Marking", len(homework)):
            ledger.add(variant, marks)
        summary = ledger.tally.summary()
    else:
        pages = Pages(homework, executor, templates)
        with folder.replacing() as incoming:
            rows = (row for group in groups for row in zip(group, pages.of(group), strict=True))
            _write_students(folder, incoming, ledger, track(rows, "Marking", len(homework)))
            summary = ledger.tally.summary()
            _write_lists(incoming, ledger.changes, intake.strays)
            page = partial(summary_page, changes=ledger.changes, strays=intake.strays, notes=notes)
            folder.write(results.SUMMARY, page(homework.title, summary, _link, overrides=templates))
    return Graded(
        homework.title,
        summary,
        ledger.regraded,
        tuple(ledger.changes),
        intake.strays,
        (*notes, *folder.notices),
    )


class _Ledger:
    """Takes each student's marks into the class's figures, and compares them with the last run's."""

    def __init__(self, out: Path) -> None:
        self._source = out / results.RECORD
        self._earlier = results.recorded_lines(out)
        self.regraded = bool(self._earlier)
        self.tally = Tally()
        self.changes: list[Change] = []

    def has_submissions(self) -> bool:
        earlier = (results.read_marks(line, self._source) for line in self._earlier.values())
        return any(marks.source for marks in earlier)

    def add(self, variant: Variant, marks: Marks) -> bytes:
        """The line that records these marks."""
        self.tally.add(variant, marks)
        line = json.dumps(marks_to_json(marks)).encode() + b"\n"
        before = self._earlier.pop(marks.student.id, None)
        if before is None and self.regraded and marks.score is not None:
            self.changes.append(Change(marks.student, None, marks.score, ("new on the roster",)))
        elif (
            before and before != line and (change := compare(results.read_marks(before, self._source), marks))
        ):
            self.changes.append(change)
        return line


def _marked(
    issued: Issued,
    submissions: Sequence[Submission],
    overrides: Mapping[str, Overrides],
    executor: Executor,
    track: Track,
) -> Iterator[_Group]:
    """The class in roster order, a group at a time, so that memory does not grow with it."""
    attempts: dict[str, list[Submission]] = defaultdict(list)
    for submission in submissions:
        attempts[submission.student].append(submission)
    policy = issued.policy

    def run(tasks: Sequence[Task]) -> Iterable[Finding]:
        findings = executor.map(perform, tasks, lost=_lost, limit=_SECONDS_FOR_AN_ANSWER)
        return track(findings, "Checking answers", len(tasks))

    examiner = Examiner(run)
    for start in range(0, len(issued), _STUDENTS_AT_A_TIME):
        ids = [student.id for student in issued.students[start : start + _STUDENTS_AT_A_TIME]]
        variants = {student: issued.variant(student) for student in ids}
        examiner.prepare(
            [
                (problem, trusted_answers(submission))
                for student, variant in variants.items()
                for submission in contenders(attempts[student], policy)
                for problem in variant.problems
            ]
        )
        group = []
        for student, variant in variants.items():
            own = overrides_for(student, overrides, submitted=bool(attempts[student]))
            group.append((variant, mark_attempts(variant, attempts[student], policy, own, examiner)))
        yield group


def _lost(task: Task, reason: str) -> Finding:
    log.warning("The answer %.80r to %s is undecided: %s.", task.answer, task.part.label, reason)
    return undecided(f"Marking this answer could not be finished: {reason}.")


def _write_students(
    folder: results.Results,
    incoming: Path,
    ledger: _Ledger,
    rows: Iterable[tuple[tuple[Variant, Marks], str]],
) -> None:
    with (
        open_table(incoming / results.GRADES, tables.GRADES) as add_grade,
        open_table(incoming / results.MARKS, tables.MARKS) as add_mark,
        (incoming / results.RECORD).open("wb") as record,
    ):
        for (variant, marks), page in rows:
            record.write(ledger.add(variant, marks))
            add_grade(tables.grade_row(marks))
            for row in tables.mark_rows(marks):
                add_mark(row)
            folder.write(results.page_name(marks.student.id), page)


def _write_lists(incoming: Path, changes: Sequence[Change], strays: Sequence[Stray]) -> None:
    if changes:
        write_table(incoming / results.CHANGES, tables.CHANGES, map(tables.change_row, changes))
    if strays:
        rows = (
            (stray.who, label, answer, stray.source, stray.reason)
            for stray in strays
            for label, answer in stray.answers.items() or [("", "")]
        )
        write_table(incoming / results.UNMATCHED, _UNMATCHED, rows)


def _overrides(issued: Issued, path: Path) -> Mapping[str, Overrides]:
    if not path.exists() or not issued.students:
        return {}
    students = [student.id for student in issued.students]
    return read_overrides(path, students, lambda student: issued.variant(student).parts)


def _cautions(issued: Issued, intake: Intake, out: Path) -> Iterator[str]:
    policy = issued.policy
    if policy.due and (policy.late.penalty or policy.late.limit is not None):
        untimed = {one.student for one in intake.submissions if one.submitted is None and not one.late}
        # An LMS that flags late work vouches for the rest.
        if untimed and not any(one.late for one in intake.submissions):
            yield (
                f"There is a late penalty, but no time of handing in for {len(untimed)} of the students."
                " They count as on time."
            )
    for student in policy.extensions:
        if student not in issued:
            yield f'There is an extension for "{student}", who is not on the roster.'
    for other in sorted(out.glob("overrides.*")):
        if other.suffix in (".xlsx", ".xls", ".ods", ".numbers"):
            yield f"{other.name} was not read. Save it as {results.OVERRIDES}."


def _link(student: str) -> str:
    return quote(results.page_name(student))
