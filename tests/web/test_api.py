import re
from pathlib import Path

import pytest

from grader.web.routes import ROUTERS
from tests.web.school import Person


def test_checking_gives_the_verdict_and_its_witness(school):
    teacher = school.teacher()
    assert teacher.api("/check", {"answer": "6*2^(n-1)", "expected": "3*2^n"}).json()["verdict"] == "correct"
    wrong = teacher.api(
        "/check", {"answer": "2^n", "expected": "2^n*u[n]", "options": {"start": "all"}}
    ).json()
    assert wrong["verdict"] == "incorrect" and wrong["witness"]["at"]["n"] < 0


@pytest.mark.parametrize(
    "body",
    [
        {"answer": "1"},
        {"answer": 1, "expected": "1"},
        {"answer": "1", "expected": "1", "kind": "poem"},
        {"answer": "1", "expected": "1", "options": {"colour": "red"}},
        {"answer": "1", "expected": "1", "options": {"kind": "number"}},
        {"answer": "1", "expected": "1", "options": {"start": [None]}},
    ],
)
def test_a_faulty_check_is_refused_or_undecided_with_its_cause(school, body):
    reply = school.teacher().api("/check", body)
    if reply.status_code == 200:
        assert reply.json()["verdict"] == "undecided" and reply.json()["message"]
    else:
        assert reply.status_code in (400, 422) and isinstance(reply.json()["detail"], str)


def test_a_student_submits_and_the_instructor_fetches_the_grades(any_school):
    school, student = any_school, any_school.student()
    school.enrol("s002")
    homework = school.assign()
    here, key = f"/assignments/{homework.id}", school.key(homework, student.member)
    assert [
        part["part"] for problem in student.api(f"{here}/problems").json() for part in problem["parts"]
    ] == list(key)
    for _ in range(2):  # a request that is repeated spends nothing
        reply = student.api(f"{here}/submissions", {"part": "2", "answer": "z", "attempts_spent": 0}).json()
        assert (reply["verdict"], reply["attempts_left"]) == ("incorrect", 2)
    assert (
        student.api(f"{here}/submissions", {"part": "2", "answer": "2z", "attempts_spent": 0}).status_code
        == 409
    )
    assert student.api(f"{here}/submissions", {"part": "9", "answer": "z"}).status_code == 404
    assert student.api(f"{here}/submissions", {"part": "2", "answer": " "}).status_code == 422
    teacher = school.teacher()
    assert (
        teacher.api(f"{here}/submissions", {"part": "2", "answer": key["2"], "student": "s001"}).json()[
            "score"
        ]
        == 1
    )
    grades = teacher.api(f"{here}/grades").json()
    assert [(each["student"], each["status"], each["score"]) for each in grades] == [
        ("s001", "graded", 1),
        ("s002", "missing", None),
    ]


def test_the_description_holds_the_api_and_nothing_else(school):
    description = Person(school).get("/api/v1/openapi.json").json()
    assert len(description["paths"]) == 5
    for path, methods in description["paths"].items():
        assert path.startswith("/api/v1/")
        assert all(operation["security"] == [{"HTTPBearer": []}] for operation in methods.values())


def test_the_manual_names_exactly_the_apis_routes_and_fields_and_only_addresses_that_exist(school):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text("utf-8")
    api, others = (
        set(re.findall(r"`(GET|POST) (\S+)`", part)) for part in manual.split("## What stays stable")
    )
    description = school.app.openapi()
    assert api == {
        (method.upper(), path.removeprefix("/api/v1").replace("assignment_id", "id"))
        for path, methods in description["paths"].items()
        for method in methods
    }
    schemas = description["components"]["schemas"].values()
    assert {field for schema in schemas for field in schema["properties"]} <= set(
        re.findall(r'[`"](\w+)[`"]', manual)
    )
    served = {
        (method, route.path) for router in ROUTERS for route in router.routes for method in route.methods
    }
    assert others - served == {("GET", school.app.openapi_url)}
