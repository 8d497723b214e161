"""Where LTI joins the site, apart from its routes."""

from collections.abc import Callable
from typing import Literal

from sqlalchemy.orm import Session

from grader.web.lti.outbox import queue_score
from grader.web.lti.sending import send_due
from grader.web.lti.validation import forget_nonces
from grader.web.site import Site
from grader.web.tables import Work

Cause = Literal["submission", "override", "regrade", "import"]

# Each runs in a thread of every worker, with the seconds between its runs.
TASKS: list[tuple[Callable[[Site], object], float]] = [(send_due, 1), (forget_nonces, 3600)]
# Each is called inside the transaction that changes a student's score, with the row locked.
ON_SCORE: list[Callable[[Session, Work, Cause], None]] = [queue_score]
# Links for instructors: a label, and a path under /courses/{id}.
COURSE_PAGES = [("LMS", "/lms")]
# Links for the site's owner: a label, and a path.
OWNER_PAGES = [("Connect an LMS", "/lti")]
