"""What a class's marks say, gathered one student at a time."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from statistics import correlation, fmean, median

from grader.diagnosis import TITLES
from grader.exercises.variant import Part, Problem, Student, Variant
from grader.marking.copying import Copying, Match
from grader.marking.marks import Mark, Marks
from grader.marking.siblings import Siblings, WeakVariant

_FEWEST_TO_CORRELATE = 5
_EXAMPLES = 3
_MISTAKES = 15


@dataclass(frozen=True, slots=True)
class PartStatistics:
    label: str
    title: str  # its problem's
    name: str
    difficulty: float | None  # the mean share of its points that was earned: low is hard
    discrimination: float | None  # the correlation of that share with the score on the other parts
    outcomes: Counter[str]  # by `outcome`


@dataclass(frozen=True, slots=True)
class Mistake:
    label: str
    code: str  # empty for one same wrong answer that several gave, with no cause found
    count: int
    examples: tuple[tuple[Student, Mark], ...]

    @property
    def title(self) -> str:
        # An author's own code has no title.
        return TITLES.get(self.code) or self.code.replace("-", " ").capitalize() or "The same wrong answer"


@dataclass(frozen=True, slots=True)
class Summary:
    students: tuple[Marks, ...]  # without the marks of their parts
    distribution: tuple[int, ...]  # students in each tenth of the points; full marks are in the last
    mean: float | None  # points, among those whose marks are all settled
    median: float | None
    out_of: Fraction
    parts: tuple[PartStatistics, ...]
    mistakes: tuple[Mistake, ...]
    weak_variants: tuple[WeakVariant, ...]
    attention: tuple[tuple[Student, Mark], ...]  # what needs a person, the undecided first
    matches: tuple[Match, ...]

    def count(self, status: str) -> int:
        return sum(marks.status == status for marks in self.students)


def outcome(mark: Mark) -> str:
    """`right`, `partial`, `wrong`, `unreadable`, `blank` or `undecided`."""
    if mark.score is None:
        return "undecided"
    verdict = mark.verdict.verdict
    if mark.basis == "override":
        return "wrong" if not mark.score else "right" if mark.score == mark.out_of else "partial"
    if verdict == "invalid":
        return "blank" if mark.is_blank else "unreadable"
    return "right" if verdict == "correct" else "partial" if mark.score else "wrong"


@dataclass(slots=True)
class _PartTally:
    title: str
    name: str
    shares: list[float] = field(default_factory=list)
    rests: list[float] = field(default_factory=list)
    outcomes: Counter[str] = field(default_factory=Counter)

    def statistics(self, label: str) -> PartStatistics:
        difficulty = fmean(self.shares) if self.shares else None
        return PartStatistics(label, self.title, self.name, difficulty, self._discrimination(), self.outcomes)

    def _discrimination(self) -> float | None:
        # Rounding must not pass for variation where everyone scored alike.
        if len(self.shares) < _FEWEST_TO_CORRELATE or any(
            max(x) - min(x) < 1e-9 for x in (self.shares, self.rests)
        ):
            return None
        return correlation(self.shares, self.rests)


class Tally:
    """Keeps a few numbers for each answer, so time and memory grow in proportion to the class."""

    def __init__(self) -> None:
        self._students: list[Marks] = []
        self._parts: dict[str, _PartTally] = {}
        self._mistakes: Counter[tuple[str, str, str]] = Counter()
        self._examples: dict[tuple[str, str, str], list[tuple[Student, Mark]]] = defaultdict(list)
        self._attention: list[tuple[Student, Mark]] = []
        self._siblings = Siblings()
        self._copying = Copying()

    def add(self, variant: Variant, marks: Marks) -> None:
        self._students.append(replace(marks, marks=()))
        self._copying.add(variant, marks)
        if marks.status == "missing":
            return
        by_label = {mark.label: mark for mark in marks.marks}
        # An undecided part is left out of every figure, not counted as a zero.
        settled = {m.label: (float(m.score), float(m.out_of)) for m in marks.marks if m.score is not None}
        earned, possible = (sum(points[i] for points in settled.values()) for i in (0, 1))
        for problem in variant.problems:
            scores = [settled.get(part.label) for part in problem.parts]
            problem_score = problem_points = 0.0
            for part, points in zip(problem.parts, scores, strict=True):
                tally = self._tally(problem, part)
                self._note(marks, by_label[part.label], tally)
                score, out_of = points or (0, 0)
                problem_score, problem_points = problem_score + score, problem_points + out_of
                if out_of:
                    tally.shares.append(score / out_of)
                    tally.rests.append((earned - score) / (possible - out_of) if possible > out_of else 0)
            if problem_points and None not in scores:
                self._siblings.add(problem, marks.student.id, problem_score / problem_points)

    def summary(self) -> Summary:
        scored = [(marks.score, marks.out_of) for marks in self._students if marks.score is not None]
        # A score that is still under review may be far below what it will come to.
        scores = [float(marks.score or 0) for marks in self._students if marks.status == "graded"]
        tenths = Counter(min(9, 10 * score // out_of) for score, out_of in scored if out_of)
        common = [(kind, count) for kind, count in self._mistakes.most_common() if kind[1] or count > 1]
        return Summary(
            students=tuple(self._students),
            distribution=tuple(tenths[tenth] for tenth in range(10)),
            mean=fmean(scores) if scores else None,
            median=median(scores) if scores else None,
            out_of=max((marks.out_of for marks in self._students), default=Fraction(0)),
            parts=tuple(tally.statistics(label) for label, tally in self._parts.items()),
            mistakes=tuple(
                Mistake(kind[0], kind[1], count, tuple(self._examples[kind]))
                for kind, count in common[:_MISTAKES]
            ),
            weak_variants=tuple(self._siblings.weak()),
            attention=tuple(sorted(self._attention, key=lambda item: item[1].score is not None)),
            matches=tuple(self._copying.matches()),
        )

    def _tally(self, problem: Problem, part: Part) -> _PartTally:
        if part.label not in self._parts:
            self._parts[part.label] = _PartTally(problem.title, part.name)
        return self._parts[part.label]

    def _note(self, marks: Marks, mark: Mark, tally: _PartTally) -> None:
        tally.outcomes[outcome(mark)] += 1
        if mark.needs_person and not marks.overridden:
            self._attention.append((marks.student, mark))
        # A carried error is counted where it was made.
        if mark.verdict.verdict == "incorrect" and not mark.follows:
            same = "" if mark.diagnosis else f"{mark.key}\n{mark.signature or mark.verdict.read_as}"
            kind = (mark.label, mark.diagnosis, same)
            self._mistakes[kind] += 1
            examples = self._examples[kind]
            if len(examples) < _EXAMPLES and all(
                mark.verdict.read_as != m.verdict.read_as for _, m in examples
            ):
                examples.append((marks.student, mark))
