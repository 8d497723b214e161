"""Building a Gradescope autograder, and running as one: `python -m grader.batch.gradescope /autograder`."""

import json
import re
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from grader import resources
from grader.errors import GraderError
from grader.exercises.issued import ISSUED, Issued, open_issued
from grader.files import read_text, write_atomically
from grader.files.archives import zip_bytes
from grader.lms import Upload, gradescope
from grader.lms.identity import address_of
from grader.marking import mark

_PACKAGE = Path(resources.__file__).resolve().parent
_SCRIPTS = Path(__file__).with_name("gradescope_scripts")


def autograder(issued: Issued) -> Upload:
    """The zip holds this very grader, so it marks as `grader grade` does here."""
    notes = []
    if without := [student.id for student in issued.students if not address_of(student)]:
        notes.append(
            f"Gradescope knows students by their address, and the roster has none for {len(without)}, "
            f"such as {without[0]}. They are found by the part before the @, or by name."
        )
    if issued.policy.counts != "last":
        notes.append(
            f'Gradescope counts the active submission, whatever "counts: {issued.policy.counts}" says.'
        )
    advice = "In a Gradescope programming assignment: Configure Autograder, Zip file upload."
    return Upload("autograder.zip", zip_bytes(_members(issued)), len(issued), tuple(notes), advice)


def _members(issued: Issued) -> Iterator[tuple[str, bytes]]:
    for name in ("setup.sh", "run_autograder"):
        yield name, read_text(_SCRIPTS / name).encode()  # Unix line ends, even from Windows
    yield "python-version", f"{sys.version_info.major}.{sys.version_info.minor}\n".encode()
    yield "requirements.txt", "".join(f"{line}\n" for line in _requirements()).encode()
    yield ISSUED, issued.path.read_bytes()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if path.relative_to(_PACKAGE).parts[0] not in ("cli", "web"):
            yield path.relative_to(_PACKAGE.parent).as_posix(), path.read_bytes()


def _requirements() -> Iterator[str]:
    """Our base dependencies, at the versions in use here."""
    for requirement in metadata.requires("zgrader") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            yield f"{name}=={metadata.version(name)}"


def run(root: Path) -> None:
    """A fault of our own leaves the result that `run_autograder` wrote beforehand."""
    try:
        issued = open_issued(root / "source")
        submission = gradescope.read_submission(root, issued)
        results = gradescope.results(mark(issued.variant(submission.student), submission, issued.policy))
    except GraderError as error:
        results = gradescope.not_graded(str(error))
    write_atomically(root / "results" / "results.json", json.dumps(results, indent=1))


if __name__ == "__main__":
    run(Path(sys.argv[1]))
