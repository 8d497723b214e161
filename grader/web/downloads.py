"""The files that the batch commands write, made from the site's records."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from grader.batch.handouts import KEY_HEADER, Handouts, key_rows
from grader.exercises.variant import Variant
from grader.files import safe_name, table_text
from grader.files.archives import zip_bytes
from grader.marking import Marks
from grader.reports import tables
from grader.reports.feedback import feedback_page
from grader.web.standing import ON_THE_SITE
from grader.web.tables import Homework

Results = Sequence[tuple[Variant, Marks]]


def _grades(homework: Homework, results: Results, templates: Path | None) -> str:
    return table_text(tables.GRADES, [tables.grade_row(marks) for _, marks in results])


def _marks(homework: Homework, results: Results, templates: Path | None) -> str:
    return table_text(tables.MARKS, [row for _, marks in results for row in tables.mark_rows(marks)])


def _key(homework: Homework, results: Results, templates: Path | None) -> str:
    return table_text(KEY_HEADER, key_rows(variant for variant, _ in results))


def _sheets(homework: Homework, results: Results, templates: Path | None) -> bytes:
    handouts = Handouts(homework.title, homework.instructions, homework.policy, templates)
    return zip_bytes(file for variant, _ in results for file in handouts.files(variant).items())


def _feedback(homework: Homework, results: Results, templates: Path | None) -> bytes:
    policy = homework.policy

    def files() -> Iterator[tuple[str, bytes]]:
        for variant, marks in results:
            student = variant.student.id
            # On the site they can go on answering until it closes. An override alone has no source.
            finished = marks.source not in (ON_THE_SITE, "")
            answers = policy.shows_answers(student, finished=finished)
            solutions = policy.shows_solutions(student, finished=finished)
            text = feedback_page(
                homework.title, variant, marks, answers=answers, solutions=solutions, overrides=templates
            )
            yield f"{safe_name(student)}.html", text.encode()

    return zip_bytes(files())


DOWNLOADS: dict[str, Callable[[Homework, Results, Path | None], str | bytes]] = {
    "grades.csv": _grades,
    "marks.csv": _marks,
    "key.csv": _key,
    "sheets.zip": _sheets,
    "feedback.zip": _feedback,
}
