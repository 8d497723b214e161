"""The frozen record of what each student was given.

`issued.jsonl` is UTF-8 with one JSON object a line: a header, each distinct problem once, each student with
the ids of their problems, and a closing count, which shows that the file is whole.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from grader.errors import InputError
from grader.exercises import stored
from grader.exercises.policy import Policy
from grader.exercises.variant import Problem, Student, Variant
from grader.files import open_atomically

ISSUED = "issued.jsonl"
KEY = "key.csv"
STUDENTS = "students"  # the only folder whose files go to students

_FORMAT = "zgrader-issued"
_PROBLEM = b'{"problem": "'
_CACHED_PROBLEMS = 8192


class Issued:
    """An issued homework. Problems stay on disk until they are asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._offsets: dict[str, int] = {}
        self._students: dict[str, tuple[Student, tuple[str, ...]]] = {}
        self._cache: dict[str, Problem] = {}
        with path.open("rb") as file:
            self._index(file)
        self.students = tuple(student for student, _ in self._students.values())

    def _index(self, file: BinaryIO) -> None:
        number = 1
        try:
            line = file.readline()
            self._read_header(json.loads(line))
            offset = len(line)
            for number, line in enumerate(file, 2):
                if line.startswith(_PROBLEM):
                    self._offsets[line[len(_PROBLEM) : line.index(b'"', len(_PROBLEM))].decode()] = offset
                elif "student" in (record := json.loads(line)):
                    student = stored.student_from_json(record["student"])
                    if not self._offsets.keys() >= set(record["problems"]):
                        raise self._damaged(number)
                    self._students[student.id] = (student, tuple(record["problems"]))
                elif record["students"] == len(self._students):
                    self.labels: tuple[str, ...] = tuple(record["labels"])
                    return
                offset += len(line)
        except stored.MALFORMED as error:
            raise self._damaged(number) from error
        raise self._damaged(number)

    def _read_header(self, header: stored.Json) -> None:
        if header["format"] != _FORMAT:
            raise self._damaged(1)
        stored.require_known_version(header, self.path)
        self._version: int = header["version"]
        self.title: str = header["title"]
        self.seed: str = header["seed"]
        self.instructions: str = header["instructions"]
        self.policy = Policy.model_validate(header["policy"])
        # The assignment with its templates written in place. Newcomers are drawn from it.
        self.source: str = header["source"]

    def _damaged(self, line: int | None) -> InputError:
        return InputError(
            'this file was cut short or edited. Restore it from a copy; to correct a key, use "grader'
            ' generate --amend".',
            self.path,
            line,
        )

    def __len__(self) -> int:
        return len(self._students)

    def __contains__(self, student: object) -> bool:
        return student in self._students

    @property
    def stored_ids(self) -> Iterable[str]:
        """The id of every distinct problem, in the file's order."""
        return self._offsets.keys()

    def problem_ids(self, student: str) -> tuple[str, ...]:
        return self._students[student][1]

    def problem(self, identity: str) -> Problem:
        problem = self._cache.pop(identity, None) or self._load(identity)
        self._cache[identity] = problem  # last in the order of use
        if len(self._cache) > _CACHED_PROBLEMS:
            del self._cache[next(iter(self._cache))]
        return problem

    def _load(self, identity: str) -> Problem:
        with self.path.open("rb") as file:
            file.seek(self._offsets[identity])
            line = file.readline()
        try:
            data = json.loads(line)["content"]
            if stored.digest(data) != identity:
                raise self._damaged(None)
            return stored.problem_from_json(data, self._version)
        except stored.MALFORMED as error:
            raise self._damaged(None) from error

    def variant(self, student: str) -> Variant:
        who, identities = self._students[student]
        return Variant(who, tuple(map(self.problem, identities)))

    def variants(self) -> Iterator[Variant]:
        return map(self.variant, self._students)


def open_issued(place: Path | str) -> Issued:
    """The homework in a folder that `generate` wrote, or in its `issued.jsonl`."""
    place = Path(place)
    path = place if place.suffix == ".jsonl" else place / ISSUED
    if not path.is_file():
        found = f"there is no {ISSUED} here" if place.is_dir() else "not a folder of issued homework"
        raise InputError(f'{found}. Give the folder that "grader generate --out" wrote.', place)
    return Issued(path)


class IssuedWriter:
    """Adds records to a file that `writing_issued` opened."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._problems: set[str] = set()
        self._labels: dict[str, int] = {}
        self._students = 0

    def add_problem(self, problem: Problem) -> str:
        """The problem's id. It is written only if it is new."""
        content = stored.problem_to_json(problem)
        identity = stored.digest(content)
        if identity not in self._problems:
            self._problems.add(identity)
            self._labels.update((part.label, problem.number) for part in problem.parts)
            self._write({"problem": identity, "content": content})
        return identity

    def add_student(self, student: Student, problems: Iterable[str]) -> None:
        self._students += 1
        self._write({"student": stored.student_to_json(student), "problems": list(problems)})

    def _finish(self) -> None:
        labels = sorted(self._labels, key=lambda label: (self._labels[label], label))
        self._write({"students": self._students, "labels": labels})

    def _write(self, record: stored.Json) -> None:
        self._file.write(json.dumps(record).encode() + b"\n")


@contextmanager
def writing_issued(
    path: Path, *, title: str, seed: str, policy: Policy, instructions: str = "", source: str = ""
) -> Iterator[IssuedWriter]:
    """The file appears whole, or not at all."""
    with open_atomically(path) as file:
        writer = IssuedWriter(file)
        writer._write(
            {
                "format": _FORMAT,
                "version": stored.VERSION,
                "title": title,
                "seed": seed,
                "instructions": instructions,
                "policy": policy.model_dump(mode="json"),
                "source": source,
            }
        )
        yield writer
        writer._finish()
