"""Files in and out: exports to grade, gradebooks to upload, sheets and feedback."""

import re
from dataclasses import replace

from fastapi import APIRouter
from starlette.responses import Response

from grader.batch.uploads import grades_upload
from grader.errors import GraderError
from grader.lms import Upload
from grader.phrases import counted
from grader.web.access import AsInstructor, Id, Visit, not_found
from grader.web.downloads import DOWNLOADS, Results
from grader.web.importing import import_export, imports_of, withdraw
from grader.web.issuing import issue
from grader.web.pages import download, embedded, overrides_of, page, redirect
from grader.web.results import class_results
from grader.web.tables import Homework, Import
from grader.web.uploads import saved

router = APIRouter(prefix="/courses/{course_id}/assignments/{homework_id}")

# The readers' advice names options of the command line. Here they are fields of the form.
_OPTIONS = {
    r"Add --scale .*": "Choose under Points whether to convert them.",
    "with --column": "under Column",
}


def _results(visit: Visit, homework: Homework) -> Results:
    issue(visit.site, Homework.id == homework.id)
    with visit.site.database.read() as db:
        return [(variant, marks) for _, variant, marks in class_results(db, homework)]


def _files(visit: Visit, homework: Homework, error: str = "", upload: Upload | None = None) -> Response:
    for option, field in _OPTIONS.items():
        error = re.sub(option, field, error)
    return page(
        visit.request,
        "site/files.html",
        400 if error else 200,
        homework=homework,
        imports=imports_of(visit.site, homework),
        upload=upload,
        upload_address=upload and embedded(upload.data),
        error=error,
    )


@router.get("/files")
def files(visit: AsInstructor, homework_id: Id) -> Response:
    return _files(visit, visit.homework(homework_id))


@router.get("/files/{name}")
def file(visit: AsInstructor, homework_id: Id, name: str) -> Response:
    homework = visit.homework(homework_id)
    if name not in DOWNLOADS:
        raise not_found()
    return download(name, DOWNLOADS[name](homework, _results(visit, homework), overrides_of(visit.site)))


@router.post("/imports")
def grade_export(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    try:
        with saved(visit.required_file("export")) as path:
            report = import_export(visit.site, homework, path).report
    except GraderError as error:
        return _files(visit, homework, str(error))
    notice = f"Graded {counted(report['submissions'], 'submission')}."
    if report["strays"]:
        notice += f" {len(report['strays'])} could not be matched to a student: see below."
    return redirect(f"{visit.path_of(homework_id)}/files", notice)


@router.post("/imports/{import_id}/withdraw")
def withdraw_export(visit: AsInstructor, homework_id: Id, import_id: Id) -> Response:
    visit.homework(homework_id)
    with visit.site.database.write() as db:
        record = db.get(Import, import_id)
        if record is None or record.homework_id != homework_id:
            raise not_found()
        withdraw(db, record)
    return redirect(f"{visit.path_of(homework_id)}/files", f"{record.name} no longer counts.")


@router.post("/gradebook")
def gradebook(visit: AsInstructor, homework_id: Id) -> Response:
    homework = visit.homework(homework_id)
    everyone = [marks for _, marks in _results(visit, homework)]
    column, scale = visit.text("column") or None, {"yes": True, "no": False}.get(visit.text("scale"))
    try:
        with saved(visit.required_file("gradebook")) as path:
            upload = grades_upload(everyone, path, homework.title, column, scale)
    except GraderError as error:
        return _files(visit, homework, str(error))
    notes = tuple(note.replace(str(path), path.name) for note in upload.notes)
    return _files(visit, homework, upload=replace(upload, notes=notes))
