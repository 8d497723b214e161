"""Drawing for a whole class, with each distinct variant solved once."""

from collections.abc import Iterable, Sequence
from functools import partial

from grader.batch.executor import Executor, Track
from grader.exercises.assignment import Assignment
from grader.exercises.building import Rejection
from grader.exercises.drawing import Draw, Drawer, amend_problem, build_draw, drawers, require_same_length
from grader.exercises.issued import Issued, IssuedWriter
from grader.exercises.template import Template
from grader.exercises.variant import Problem, Student


class _NotYetBuilt(Exception):
    def __init__(self, draw: Draw) -> None:
        self.draw = draw


def issue(
    assignment: Assignment,
    students: Sequence[Student],
    writer: IssuedWriter,
    executor: Executor,
    track: Track,
) -> None:
    """Writes what `drawing.draw` gives each student."""
    columns: list[list[str]] = []
    taken: dict[str, list[list[int]]] = {}
    for number, drawer in enumerate(drawers(assignment), 1):
        twins = taken.setdefault(drawer.template.fingerprint, [[] for _ in students])
        column = _Column(drawer, number, writer, executor, track)
        # One student first: a template that cannot be issued then fails before the class has been tried.
        chosen = column.choose(students[:1], twins[:1]) + column.choose(students[1:], twins[1:])
        columns.append(chosen)
    for student, problems in zip(students, zip(*columns, strict=True), strict=True):
        writer.add_student(student, problems)


class _Column:
    """One problem of the assignment. Of what has been built, only the ids stay in memory."""

    def __init__(
        self, drawer: Drawer, number: int, writer: IssuedWriter, executor: Executor, track: Track
    ) -> None:
        self._drawer, self._number = drawer, number
        self._writer, self._executor, self._track = writer, executor, track
        self._built: dict[Draw, str | Rejection] = {}
        self._function = partial(build_draw, drawer.template, number)

    def choose(self, students: Sequence[Student], taken: Sequence[list[int]]) -> list[str]:
        """In rounds: each student goes as far as the draws built so far allow, and then more are built."""
        chosen: dict[int, str] = {}
        waiting = list(range(len(students)))
        while waiting:
            wanted: dict[Draw, None] = {}
            for place in waiting:
                try:
                    choice = self._drawer.choose(students[place].id, self._outcome, taken[place])
                except _NotYetBuilt as missing:
                    wanted[missing.draw] = None
                else:
                    chosen[place] = choice.built
                    taken[place].append(choice.draw)
            self._build(list(wanted))
            waiting = [place for place in waiting if place not in chosen]
        return [chosen[place] for place in range(len(students))]

    def _outcome(self, draw: Draw) -> str | Rejection:
        if draw not in self._built:
            raise _NotYetBuilt(draw)
        return self._built[draw]

    def _build(self, draws: list[Draw]) -> None:
        results = self._executor.map(self._function, draws, lost=partial(_give_up, self._drawer.template))
        tracked = self._track(results, f"Solving problem {self._number}", len(draws))
        for draw, built in zip(draws, tracked, strict=True):
            self._built[draw] = built if isinstance(built, Rejection) else self._writer.add_problem(built)


def _give_up(template: Template, item: object, reason: str) -> Problem:
    # To draw again instead would make a student's variant depend on the speed of the machine.
    raise template.document.error(f"a variant could not be solved: {reason}. Make the problem smaller.")


def carry_over(
    issued: Issued,
    students: Iterable[Student],
    amended: Assignment | None,
    writer: IssuedWriter,
    executor: Executor,
    track: Track,
) -> None:
    """Writes the students of an earlier issue again. `students` are they, in the same order."""
    rows = [issued.problem_ids(student.id) for student in issued.students]
    renamed: dict[str, str] = {}
    if amended is None:
        renamed = {identity: writer.add_problem(issued.problem(identity)) for identity in issued.stored_ids}
    else:
        require_same_length(amended, len(rows[0]) if rows else 0)
        for template, column in zip(amended.problems, zip(*rows, strict=True), strict=True):
            identities = list(dict.fromkeys(column))
            amending, lost = partial(amend_problem, template), partial(_give_up, template)
            problems = executor.map(amending, map(issued.problem, identities), lost=lost)
            tracked = track(problems, "Amending", len(identities))
            renamed.update(zip(identities, map(writer.add_problem, tracked), strict=True))
    for student, row in zip(students, rows, strict=True):
        writer.add_student(student, [renamed[identity] for identity in row])
