"""Issuing a homework to a class, adding newcomers to it, and amending it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.batch.executor import Executor, Serial, Track, untracked
from grader.batch.folders import KEPT, locked
from grader.batch.handouts import KEY_HEADER, Handouts, key_rows, without_solutions
from grader.batch.issuing import carry_over, issue
from grader.batch.staging import Stage, staged
from grader.batch.typeset import TYPESET, write_typeset
from grader.errors import InputError
from grader.exercises.assignment import Assignment, read_assignment
from grader.exercises.degeneracy import advice_on_zero, is_zero
from grader.exercises.issued import ISSUED, KEY, STUDENTS, Issued, open_issued, writing_issued
from grader.exercises.variant import Problem, Student, Variant
from grader.files import write_table
from grader.phrases import some

# Students in one PDF. A whole file is held in memory.
_VOLUMES = {"sheets": 500, "key": 200}
_VOLUME_SECONDS = 1800.0


@dataclass(frozen=True, slots=True)
class Generated:
    students: int
    added: int
    amended: tuple[str, ...]  # what changed: "the key of 2a"
    volumes: tuple[str, ...]  # the names of the PDFs for the instructor
    notices: tuple[str, ...]


def generate(
    assignment: Assignment,
    students: Sequence[Student],
    out: Path,
    executor: Executor | None = None,
    pdf: bool = False,
    templates: Path | None = None,
    amend: bool = False,
    track: Track = untracked,
) -> Generated:
    """If `out` holds an earlier issue, that stands: `assignment` changes it only with `amend`."""
    with locked(out):
        return _generate(assignment, students, out, executor or Serial(), pdf, templates, amend, track)


def _generate(
    assignment: Assignment,
    students: Sequence[Student],
    out: Path,
    executor: Executor,
    pdf: bool,
    templates: Path | None,
    amend: bool,
    track: Track,
) -> Generated:
    earlier = open_issued(out) if (out / ISSUED).exists() else None
    if earlier is None and amend:
        raise InputError("nothing has been issued here, so there is nothing to amend.", out)
    if earlier is None and not students:
        raise InputError("there are no students to issue it to. Give a roster with --roster.")
    known, newcomers = _enrolled(earlier.students if earlier else (), students, rename=amend)
    notices = list(_roster_notices(assignment, known, students, newcomers))
    if earlier and earlier.source and not amend and earlier.source != assignment.text:
        notices.append(
            "The assignment has been edited since it was issued. Everyone, newcomers too, has it as it was"
            " issued. Add --amend to correct keys, points, wording or rules; to start again, use"
            " a new --out."
        )
        assignment = read_assignment(earlier.source, f"the assignment in {earlier.path}")

    with staged(out, first_run=earlier is None) as stage:
        pdf = pdf or any(name.endswith(".pdf") for name in stage.written)
        handouts = Handouts(assignment.title, assignment.instructions, assignment.policy, templates, pdf)
        if pdf:
            handouts.paper()  # a missing extra is reported before the work is done
        path = stage.path(ISSUED)
        with writing_issued(
            path,
            title=assignment.title,
            seed=assignment.seed,
            policy=assignment.policy,
            instructions=assignment.instructions,
            source=assignment.text,
        ) as writer:
            if earlier:
                carry_over(earlier, known, assignment if amend else None, writer, executor, track)
            issue(assignment, newcomers, writer, executor, track)
        issued = Issued(path)
        amended = tuple(_amendments(earlier, issued)) if earlier and amend else ()
        if newcomers or amend:
            notices += _zero_keys(issued)
        write_table(stage.path(KEY), KEY_HEADER, key_rows(issued.variants()))
        write_typeset(stage.path(TYPESET), issued, out, executor, track)
        redo = amend or templates is not None
        stale = [
            student
            for student in issued.students
            if redo or not all((out / STUDENTS / name).exists() for name in handouts.names(student))
        ]
        notices += _write_sheets(issued, stale, handouts, stage, executor, track)
        volumes = _write_volumes(issued, handouts, stage, executor, track) if pdf else []
    if stage.kept:
        names = some([path.name for path in stage.kept])
        notices.append(f"Files that you had edited are kept in {out / KEPT}: {names}.")
    return Generated(len(issued), len(newcomers), amended, tuple(volumes), tuple(notices))


def _amendments(earlier: Issued, issued: Issued) -> Iterator[str]:
    if earlier.policy != issued.policy:
        yield "the rules"
    pairs = {
        pair
        for student in earlier.students
        for pair in zip(earlier.problem_ids(student.id), issued.problem_ids(student.id), strict=True)
        if pair[0] != pair[1]
    }
    changes = set()
    for before, after in pairs:
        old, new = earlier.problem(before), issued.problem(after)
        changes |= {(new.number, what) for what, was, now in _comparisons(old, new) if was != now}
    yield from (what for _, what in sorted(changes))


def _comparisons(old: Problem, new: Problem) -> Iterator[tuple[str, object, object]]:
    was, now = ((p.title, p.statement, p.figures, [part.key.prompt for part in p.parts]) for p in (old, new))
    yield f"the wording of problem {new.number} (hand out the new sheets)", was, now
    yield f"the worked solution of problem {new.number}", old.steps, new.steps
    for one, other in zip(old.parts, new.parts, strict=True):
        yield f"the key of {other.label}", replace(one.key, prompt=""), replace(other.key, prompt="")
        yield f"the points of {other.label}", one.points, other.points
        yield f"the foreseen wrong answers of {other.label}", one.wrong_answers, other.wrong_answers


def _enrolled(
    issued: Sequence[Student], roster: Sequence[Student], rename: bool
) -> tuple[list[Student], list[Student]]:
    """Those already issued, with what the roster adds about them, and the newcomers."""
    known = {student.id: student for student in issued}
    listed = {student.id for student in roster}
    # Another export of the same class may have another column for its ids.
    by_email = {_email(student): student.id for student in issued if student.id not in listed}
    by_email.pop("", None)
    folded = {identity.casefold(): identity for identity in known}
    newcomers = []
    for student in roster:
        identity = student.id if student.id in known else by_email.pop(_email(student), None)
        if identity is not None:
            old = known[identity]
            name = student.name if rename and student.name else old.name
            known[identity] = replace(old, name=name, identifiers={**old.identifiers, **student.identifiers})
        elif (clash := folded.get(student.id.casefold())) is not None:
            raise InputError(f'the id "{student.id}" is already taken as "{clash}". Spell it as before.')
        else:
            folded[student.id.casefold()] = student.id
            newcomers.append(student)
    return list(known.values()), newcomers


def _email(student: Student) -> str:
    return student.identifiers.get("email", "").casefold()


def _roster_notices(
    assignment: Assignment, known: Sequence[Student], roster: Sequence[Student], newcomers: Sequence[Student]
) -> Iterator[str]:
    listed = {student.id for student in roster}
    emails = set(map(_email, roster)) - {""}
    gone = [student.id for student in known if student.id not in listed and _email(student) not in emails]
    if roster and gone:
        yield f"No longer on the roster, but still issued: {some(gone)}."
    everyone = {student.id for student in (*known, *newcomers)}
    if strangers := [identity for identity in assignment.policy.extensions if identity not in everyone]:
        yield f'"extensions" names ids that no student has: {some(strangers)}.'


def _zero_keys(issued: Issued) -> Iterator[str]:
    """A draw whose key is just 0 is issued only if the others are no better, which is mostly a slip."""
    for problem in issued.variant(issued.students[0].id).problems:
        for part in filter(is_zero, problem.parts):
            theirs = (own for each in issued.variants() for own in each.parts if own.label == part.label)
            if all(map(is_zero, theirs)):
                yield (
                    f'The key of {part.label}, "{part.name}", is 0 for every student.'
                    f" {advice_on_zero(problem)} To start again, use a new --out."
                )


def _write_sheets(
    issued: Issued,
    students: Sequence[Student],
    handouts: Handouts,
    stage: Stage,
    executor: Executor,
    track: Track,
) -> list[str]:
    """Returns the warnings."""
    warnings: dict[str, None] = {}
    variants = (without_solutions(issued.variant(student.id)) for student in students)
    for made in track(executor.map(handouts.make, variants), "Writing sheets", len(students)):
        warnings.update(dict.fromkeys(made.warnings))
        for name, content in made.files.items():
            stage.path(f"{STUDENTS}/{name}").write_bytes(content)
    return list(warnings)


def _write_volumes(
    issued: Issued, handouts: Handouts, stage: Stage, executor: Executor, track: Track
) -> list[str]:
    """Returns their names."""
    contents: dict[str, Sequence[Student]] = {}
    for stem, size in _VOLUMES.items():
        for start in range(0, len(issued), size):
            suffix = f"-{start // size + 1:03}" if len(issued) > size else ""
            contents[f"{stem}{suffix}.pdf"] = issued.students[start : start + size]

    def work() -> Iterator[tuple[str, list[Variant]]]:
        for name, students in contents.items():
            yield name, [issued.variant(student.id) for student in students]

    for made in track(
        executor.map(handouts.volume, work(), limit=_VOLUME_SECONDS), "Setting PDFs", len(contents)
    ):
        for name, content in made.files.items():
            stage.path(name).write_bytes(content)
    for name in stage.written:
        if name.endswith(".pdf") and "/" not in name:
            stage.retire(name)
    return list(contents)
