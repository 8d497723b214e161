"""Where an optional part of the site joins it."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter
from sqlalchemy.orm import Session

from grader.web.site import Site
from grader.web.tables import Work

Cause = Literal["submission", "override", "regrade", "import"]

ROUTERS: list[APIRouter] = []
# Each runs in a thread of every worker, with the seconds between its runs.
TASKS: list[tuple[Callable[[Site], object], float]] = []
# Each is called inside the transaction that changes a student's score, with the row locked.
ON_SCORE: list[Callable[[Session, Work, Cause], None]] = []
# Links for instructors: a label, and a path under /courses/{id}.
COURSE_PAGES: list[tuple[str, str]] = []
# Links for the site's owner: a label, and a path.
OWNER_PAGES: list[tuple[str, str]] = []
