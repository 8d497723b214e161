"""Rosters, exports and gradebooks of learning management systems."""

from grader.lms.answers import answer_file
from grader.lms.gradebook import Grade, Upload
from grader.lms.intake import Intake, Stray
from grader.lms.roster import read_roster
from grader.lms.submissions import FORMATS, read_submissions
from grader.lms.uploads import write_back

__all__ = [
    "FORMATS",
    "Grade",
    "Intake",
    "Stray",
    "Upload",
    "answer_file",
    "read_roster",
    "read_submissions",
    "write_back",
]
