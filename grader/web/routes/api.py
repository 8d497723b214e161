"""Check answers, submit them and fetch grades.

Make a token on the Account page and send it as `Authorization: Bearer TOKEN`. It can do what its owner can,
within their course. An error has a status of 400 or more, and its cause in `detail`.
"""

from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from sqlalchemy import select
from starlette.exceptions import HTTPException

from grader.checking import check
from grader.checking.verdict import Method, Outcome, Verdict
from grader.errors import GraderError, InputError
from grader.marking import Mark, Marks
from grader.notation import prose
from grader.reports.figures import draw
from grader.reports.tables import feedback_text
from grader.web import attempts, credentials
from grader.web.access import Id, homework_for, not_found, part_in
from grader.web.disclosure import PartState, note_keys_seen, open_standing, problem_view
from grader.web.issuing import issue, work_for
from grader.web.limits import ANSWER_CHARACTERS
from grader.web.results import class_results
from grader.web.site import Site, site_of
from grader.web.standing import Standing, load_standing
from grader.web.tables import Homework, Member, now, storable

Text = Annotated[str, Field(max_length=ANSWER_CHARACTERS), AfterValidator(storable)]


class Refusal(BaseModel):
    detail: str


class CheckRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    answer: Text
    expected: Text
    kind: Text = "sequence"
    options: dict[str, Any] = Field(default_factory=dict)


class CheckResult(BaseModel):
    verdict: Outcome
    read_as: str
    message: str
    witness: dict[str, Any] | None
    method: Method | None


class AssignmentListing(BaseModel):
    id: int
    course: int
    title: str
    out_of: float
    opens: datetime | None
    due: datetime | None = Field(description="With a student's token, their own.")


class PartMark(BaseModel):
    part: str
    answer: str
    verdict: Outcome
    read_as: str
    score: float | None = Field(description="Before any late penalty. Null while it is undecided.")
    out_of: float
    diagnosis: str
    message: str


class Grade(BaseModel):
    student: str
    name: str
    status: Literal["graded", "review", "missing"]
    score: float | None = Field(description='Null if "missing". With "review", what is settled so far.')
    out_of: float
    marks: list[PartMark]


class Question(BaseModel):
    part: str
    prompt: str
    points: float
    attempts_spent: int
    attempts_left: int | None = Field(description="Null for no limit.")
    answer: str | None = Field(description="The right answer; null until the assignment shows it.")


class ProblemText(BaseModel):
    number: int
    statement: str
    figures: list[str] = Field(description="Each as SVG.")
    parts: list[Question]


class SubmissionRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    part: Text
    answer: Text
    student: Text | None = Field(None, description="Whose answer it is. Only for an instructor's token.")
    attempts_spent: int | None = Field(
        None, ge=0, description="If given, the answer is refused unless just so many attempts are spent."
    )


class SubmissionResult(PartMark):
    attempts_spent: int
    attempts_left: int | None


router = APIRouter(
    prefix="/api/v1",
    responses={"4XX": {"model": Refusal, "description": "Refused, with the cause."}},
    generate_unique_id_function=lambda route: route.name,
)


def _caller(
    request: Request,
    token: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> Member:
    site = site_of(request)
    with site.database.read() as db:
        found = credentials.find(db, "token", token.credentials) if token else []
    if not found:
        site.failed_sign_ins.spend(request.client and request.client.host)
        raise HTTPException(
            401, "Send a valid token as Authorization: Bearer.", {"WWW-Authenticate": "Bearer"}
        )
    site.requests.spend(found[0].member.id)
    return found[0].member


Caller = Annotated[Member, Depends(_caller)]


def _standing(site: Site, caller: Member, homework_id: int, student: str | None) -> Standing:
    if not caller.teaches:
        if student not in (None, caller.student_id):
            raise HTTPException(403, "A student's token reaches only their own work.")
        return open_standing(site, caller, homework_id)
    with site.database.read() as db:
        course_id = homework_for(db, caller, homework_id).course_id
        if student is None:
            raise HTTPException(422, 'With an instructor\'s token, say whose work is meant in "student".')
        named = (Member.course_id == course_id, Member.student_id == student, Member.active)
        member_id = db.scalar(select(Member.id).where(*named))
    if member_id is None:
        raise not_found()
    work_id = work_for(site, homework_id, member_id)
    with site.database.read() as db:
        return load_standing(db, work_id)


def _part_mark(mark: Mark) -> PartMark:
    return PartMark(
        part=mark.label,
        answer=mark.answer,
        verdict=mark.verdict.verdict,
        read_as=mark.verdict.read_as,
        score=None if mark.score is None else float(mark.score),
        out_of=float(mark.out_of),
        diagnosis=mark.diagnosis,
        message=feedback_text(mark),
    )


def _grade(marks: Marks) -> Grade:
    return Grade(
        student=marks.student.id,
        name=marks.student.name,
        status=marks.status,
        score=None if marks.score is None else float(marks.score),
        out_of=float(marks.out_of),
        marks=[_part_mark(mark) for mark in marks.marks],
    )


def _question(state: PartState, with_answer: bool) -> Question:
    return Question(
        part=state.part.label,
        prompt=prose.to_text(state.part.key.prompt),
        points=float(state.part.points),
        attempts_spent=state.spent,
        attempts_left=state.left,
        answer=state.part.key.text if with_answer else None,
    )


@router.post("/check")
def check_answer(request: Request, caller: Caller, body: CheckRequest) -> CheckResult:
    """Decide whether `answer` is `expected`, as `grader check` does. Nothing is stored."""
    if body.options.keys() & {"answer", "expected", "kind"}:
        raise HTTPException(422, '"answer", "expected" and "kind" go beside "options", not in it.')
    site, job = site_of(request), partial(check, body.answer, body.expected, body.kind, **body.options)
    if not caller.teaches:
        site.markings.spend(caller.id)
    with site.turns.take(caller.id):
        try:
            verdict = site.processes.run(job, limit=attempts.MARKING_SECONDS)
        except InputError:
            raise
        except GraderError as error:
            verdict = Verdict("undecided", message=str(error))
    return CheckResult.model_validate(verdict, from_attributes=True)


@router.get("/assignments")
def list_assignments(request: Request, caller: Caller) -> list[AssignmentListing]:
    query = select(Homework).order_by(Homework.id)
    if not caller.teaches:
        query = query.where(Homework.published)
    if caller.course_id is not None:
        query = query.where(Homework.course_id == caller.course_id)
    with site_of(request).database.read() as db:
        return [
            AssignmentListing(
                id=homework.id,
                course=homework.course_id,
                title=homework.title,
                out_of=float(homework.out_of),
                opens=homework.policy.opens,
                due=homework.policy.due_for(caller.student.id),
            )
            for homework in db.scalars(query)
        ]


@router.get("/assignments/{assignment_id}/problems")
def list_problems(
    request: Request, caller: Caller, assignment_id: Id, student: Text | None = None
) -> list[ProblemText]:
    """One student's problems, as plain text. An instructor's token names the `student`."""
    standing = _standing(site_of(request), caller, assignment_id, student)
    views = [problem_view(standing, problem, now()) for problem in standing.variant.problems]
    if not caller.teaches:
        note_keys_seen(site_of(request), standing, views)
    return [
        ProblemText(
            number=view.problem.number,
            statement=prose.to_text(view.problem.statement),
            figures=[draw(figure).svg for figure in view.problem.figures],
            parts=[_question(state, caller.teaches or view.answers) for state in view.parts.values()],
        )
        for view in views
    ]


@router.post("/assignments/{assignment_id}/submissions")
def submit_answer(
    request: Request, caller: Caller, assignment_id: Id, body: SubmissionRequest
) -> SubmissionResult:
    """Answer one part. It is stored before the reply is sent.

    Sending a part's last answer again spends nothing, so a request may be repeated safely. The status is 409
    if the assignment is closed, the part is finished, or `attempts_spent` is out of date.
    """
    site = site_of(request)
    standing = _standing(site, caller, assignment_id, body.student)
    part_in(standing.variant.parts, body.part)
    text = body.answer.replace("\r\n", "\n").strip()
    if not text:
        raise HTTPException(422, "The answer is empty.")
    receipt = attempts.submit(site, standing, body.part, text, request.state.arrived, body.attempts_spent)
    if receipt.mark is None:
        raise HTTPException(409, receipt.note)
    return SubmissionResult(
        **dict(_part_mark(receipt.mark)),
        attempts_spent=receipt.standing.spent(body.part),
        attempts_left=receipt.standing.attempts_left(body.part),
    )


@router.get("/assignments/{assignment_id}/grades")
def list_grades(request: Request, caller: Caller, assignment_id: Id) -> list[Grade]:
    """The whole class's with an instructor's token, and only their own with a student's."""
    site = site_of(request)
    if not caller.teaches:
        return [_grade(open_standing(site, caller, assignment_id).marks)]
    with site.database.read() as db:
        homework = homework_for(db, caller, assignment_id)
    issue(site, Homework.id == assignment_id)
    with site.database.read() as db:
        return [_grade(marks) for _, _, marks in class_results(db, homework)]
