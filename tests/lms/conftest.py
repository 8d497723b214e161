from pathlib import Path

import pytest

from grader.exercises.variant import Student
from grader.files.archives import zip_bytes
from grader.lms import read_submissions

CLASS = (
    Student("s001", "Student One", {"email": "s001@example.edu"}),
    Student("s002", "Student Two", {"email": "s002@example.edu"}),
    Student("007", "Student Seven"),
)


@pytest.fixture
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture
def intake(tmp_path):
    """Reads the text of a table, or a dict of files as a zip."""

    def read(content, labels=("1", "2", "3"), students=CLASS, **options):
        if isinstance(content, dict):
            path = tmp_path / "answers.zip"
            files = {
                name: data if isinstance(data, bytes) else data.encode() for name, data in content.items()
            }
            path.write_bytes(zip_bytes(files))
        else:
            path = tmp_path / "answers.csv"
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_submissions(path, students, labels, **options)

    return read
