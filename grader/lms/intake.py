"""From an export's rows and files to the roster's submissions, with nothing dropped."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial

from grader.exercises.variant import Student, Variant
from grader.lms.damage import damage_to, is_cut
from grader.lms.labels import Labels
from grader.lms.matching import Directory, fold
from grader.lms.times import read_times
from grader.lms.work import Export, Work
from grader.marking.submission import Submission
from grader.problems.model import Answer

VariantOf = Callable[[str], Variant]


@dataclass(frozen=True, slots=True)
class Stray:
    """Work that is not marked: it fits no student, or several, or was never handed in."""

    source: str
    who: str
    reason: str
    answers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Intake:
    format: str
    submissions: tuple[Submission, ...]  # every attempt; each student's oldest first
    strays: tuple[Stray, ...]
    notes: tuple[str, ...]  # about the whole export, for the instructor


def assemble(
    name: str, export: Export, students: Iterable[Student], labels: Labels, variant_of: VariantOf | None
) -> Intake:
    matches = Directory(students).match([work.who for work in export.works])
    times = read_times([work.time for work in export.works])
    strays, notes = [], list(export.notes)
    if not export.works:
        notes.append("Nobody has handed anything in, according to this file.")
    elif not any(work.unreadable or work.reading.notes or _typed(work) for work in export.works):
        notes.append("Every answer is blank. Are these the files that the students handed in?")
    first = next((match.student for match in matches if match.student), None)
    parts = variant_of(first.id).parts if export.loses_tags and variant_of and first else ()
    fragile = {part.label for part in parts if part.key.check in ("roc", "interval")}
    attempts: dict[str, list[tuple[Work, Submission]]] = defaultdict(list)
    for work, match in zip(export.works, matches, strict=True):
        if match.student is None or work.withheld:
            reason = " ".join(filter(None, (match.reason, work.withheld, work.unreadable)))
            strays.append(Stray(work.source, str(work.who), reason, _typed(work)))
        else:
            submission = _submission(work, match.student, times.get(work.time), fragile, variant_of)
            attempts[match.student.id].append((work, submission))
    if any(match.by == "mailbox" for match in matches):
        notes.append("The roster lacks addresses, so these were matched to ids by the part before the @.")
    if unread := next((work for work in export.works if work.time and work.time not in times), None):
        notes.append(
            f'{unread.source}: the time "{unread.time}" is unreadable, or could be day or month first. Such '
            "attempts count as on time, in the order of their rows. Write times as 2026-09-15 14:05."
        )
    submissions: list[Submission] = []
    for found in attempts.values():
        own = _merge_pieces(found, labels) if export.pieces else [_whole([pair], labels) for pair in found]
        submissions += (replace(one, attempt=number) for number, one in enumerate(_oldest_first(own), 1))
    return Intake(name, tuple(submissions), tuple(strays), tuple(notes))


def _typed(work: Work) -> dict[str, str]:
    return {label: answer for label, answer in work.reading.answers.items() if answer}


def _submission(
    work: Work, student: Student, time: datetime | None, fragile: set[str], variant_of: VariantOf | None
) -> Submission:
    """`fragile` holds the parts that are inequalities, if the export cuts text at a "<"."""
    keys: dict[str, Answer] = {}

    def key(label: str) -> Answer | None:
        if not keys and variant_of:
            keys.update((part.label, part.key) for part in variant_of(student.id).parts)
        return keys.get(label)

    reading = work.reading
    damage, cut = dict(reading.damage), ""
    for label, answer in reading.answers.items():
        if answer and (why := damage_to(answer, work.encoding, label in fragile, partial(key, label))):
            damage.setdefault(label, why)
            if is_cut(answer.rpartition("\n")[2], label in fragile, partial(key, label)):
                cut = label
        elif cut and not answer and work.one_text:
            damage.setdefault(
                label, f'The text was cut at a "<" in {cut}, and this answer may have been lost.'
            )
    notes = reading.notes
    if reading.student and fold(reading.student) not in map(
        fold, (student.id, *student.identifiers.values())
    ):
        notes += (f'The file says that it belongs to "{reading.student}".',)
    return Submission(student.id, reading.answers, work.source, time, work.attempt, work.late, damage, notes)


def _merge_pieces(found: Sequence[tuple[Work, Submission]], labels: Labels) -> list[Submission]:
    by_attempt: dict[int | None, list[tuple[Work, Submission]]] = defaultdict(list)
    for work, submission in found:
        by_attempt[work.attempt].append((work, submission))
    return [_whole(pieces, labels) for pieces in by_attempt.values()]


def _whole(pieces: Sequence[tuple[Work, Submission]], labels: Labels) -> Submission:
    """One attempt from its files. A part is in doubt if they disagree, or if it is blank beside a scan."""
    if len(pieces) == 1 and not pieces[0][0].unreadable:
        return pieces[0][1]
    answers: dict[str, str] = {}
    damage: dict[str, str] = {}
    for label in labels.all:
        given = [piece for _, piece in pieces if piece.answers.get(label)]
        answers[label] = given[-1].answers[label] if given else ""
        doubts = [piece.damage.get(label, "") for piece in given or [piece for _, piece in pieces]]
        if not given:
            doubts += [work.unreadable for work, _ in pieces]
        if len({piece.answers[label].rpartition("\n")[2] for piece in given}) > 1:
            each = "; ".join(f'"{piece.answers[label]}" in {piece.source}' for piece in given)
            doubts.insert(0, f"There are different answers: {each}.")
        if why := next(filter(None, doubts), ""):
            damage[label] = why
    return replace(
        pieces[-1][1],
        answers=answers,
        source=", ".join(work.source for work, _ in pieces),
        late=any(work.late for work, _ in pieces),
        damage=damage,
        notes=tuple(note for work, piece in pieces for note in (*piece.notes, work.unreadable) if note),
    )


def _oldest_first(attempts: list[Submission]) -> list[Submission]:
    if all(one.attempt is not None for one in attempts):
        return sorted(attempts, key=lambda one: one.attempt or 0)
    times = [one.submitted for one in attempts if one.submitted]
    if len(times) < len(attempts):
        return attempts
    instants = [time if time.tzinfo else time.replace(tzinfo=UTC) for time in times]
    return [attempts[at] for at in sorted(range(len(attempts)), key=instants.__getitem__)]
