"""The student's page.

It is put together from pieces, one for each problem and one for each answer, so that a class's pages can
share them. Whatever would give an answer away is left out here, before any template sees it.
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from grader.checking.verdict import Witness
from grader.errors import InputError
from grader.exercises.variant import Part, Problem, Variant
from grader.marking import Mark, Marks
from grader.marking.summary import outcome
from grader.marking.working import lines_of, working_note
from grader.notation import prose
from grader.problems.model import Answer
from grader.reports.figures import Drawing
from grader.reports.overlay import overlay
from grader.reports.pages import render, render_macro

log = logging.getLogger(__name__)

_LONGEST_SHOWN = 4000  # characters of an answer; marks.csv has all of it
_NUMBERS_OR_A_WORD = re.compile(r"-?\d+(?:, -?\d+)*|[a-z]{2,}")
_UNMARKED = None, Markup()
_HEADLINES = {
    "right": "Correct",
    "partial": "Partly right",
    "wrong": "Not correct",
    "unreadable": "Could not be read",
    "blank": "No answer",
    "undecided": "Waiting for your instructor",
}
_GROUNDS = {
    "carried": "Error carried forward",
    "form": "Right value, wrong form",
    "override": "Marked by your instructor",
}
_TO_INSTRUCTOR = {_HEADLINES["undecided"]: "Undecided", _GROUNDS["override"]: "Overridden"}


class Line(NamedTuple):
    """A line as typed, cut in three around the character at which reading failed."""

    before: str
    fault: str = ""
    after: str = ""
    wrong: bool = False


class PartView(NamedTuple):
    label: str
    outcome: str
    headline: str
    lines: tuple[Line, ...]
    original: str | None
    read_as: Answer | None
    message: str  # prose
    working_note: str
    comment: str
    key: Answer | None  # these three are empty while answers are hidden
    witness: str  # prose
    plot: Drawing | None
    to_student: bool = True  # false where the instructor reads it


@dataclass(frozen=True, slots=True)
class ProblemPiece:
    title: Markup
    statement: Markup
    prompts: tuple[Markup, ...]
    solution: Markup


class PartRow(NamedTuple):
    label: str
    prompt: Markup
    mark: Mark | None  # None if nothing was handed in
    outcome: str
    result: Markup


class ProblemRow(NamedTuple):
    number: int
    piece: ProblemPiece
    parts: tuple[PartRow, ...]
    score: float | None  # None unless every part is settled
    out_of: float


class FeedbackView(NamedTuple):
    marks: Marks
    problems: tuple[ProblemRow, ...]
    answers: bool


def feedback_page(
    title: str,
    variant: Variant,
    marks: Marks,
    *,
    answers: bool,
    solutions: bool,
    overrides: Path | None = None,
) -> str:
    answers = answers and may_see_answers(marks)
    by_label = {mark.label: mark for mark in marks.marks}
    pieces = [problem_piece(problem, answers and solutions, overrides) for problem in variant.problems]
    results = [
        part_piece(part, by_label[part.label], answers, overrides) for part in variant.parts if by_label
    ]
    view = assemble(variant, marks, pieces, results, answers)
    return render("feedback.html", overrides, title=title, view=view)


def may_see_answers(marks: Marks) -> bool:
    """A student who has handed in nothing may yet do so, and is not sent their own key."""
    return marks.status != "missing"


def assemble(
    variant: Variant, marks: Marks, pieces: Sequence[ProblemPiece], results: Sequence[Markup], answers: bool
) -> FeedbackView:
    """`pieces` and `results` are in the order of the variant's problems and of its parts."""
    marked = zip(marks.marks, results, strict=True)
    problems = []
    for problem, piece in zip(variant.problems, pieces, strict=True):
        rows = []
        for part, prompt in zip(problem.parts, piece.prompts, strict=True):
            mark, result = next(marked, _UNMARKED)
            rows.append(PartRow(part.label, prompt, mark, outcome(mark) if mark else "", result))
        scores = [float(row.mark.score) for row in rows if row.mark and row.mark.score is not None]
        score = sum(scores) if len(scores) == len(rows) else None
        out_of = sum(float(part.points) for part in problem.parts)
        problems.append(ProblemRow(problem.number, piece, tuple(rows), score, out_of))
    return FeedbackView(marks, tuple(problems), answers)


def problem_piece(problem: Problem, solution: bool, overrides: Path | None = None) -> ProblemPiece:
    try:
        return ProblemPiece(
            Markup(prose.to_html(problem.title, True)),
            render_macro("problem.html", "statement", problem, overrides),
            tuple(Markup(prose.to_html(part.key.prompt or "Give your answer.")) for part in problem.parts),
            render_macro("problem.html", "solution", problem, overrides)
            if solution and problem.steps
            else Markup(),
        )
    except InputError:
        raise  # a fault in the instructor's templates, which would spoil every page
    except Exception:
        log.exception("Typesetting problem %s (%r) failed", problem.number, dict(problem.given))
        return bare_problem_piece(problem)


def part_piece(
    part: Part, mark: Mark, answers: bool, overrides: Path | None = None, *, to_student: bool = True
) -> Markup:
    try:
        view = part_view(part, mark, answers=answers)
        if not to_student:
            view = view._replace(headline=_TO_INSTRUCTOR.get(view.headline, view.headline), to_student=False)
        return render_macro("feedback_macros.html", "result", view, overrides)
    except InputError:
        raise
    except Exception:
        log.exception("Typesetting the answer %.200r failed", mark.answer)
        return bare_part_piece(mark)


def bare_problem_piece(problem: Problem) -> ProblemPiece:
    """Plain text, for when typesetting fails: no page, and no mark, is lost to that."""
    texts = [
        Markup("<p>{}</p>").format(text)
        for text in (problem.statement, *(p.key.prompt for p in problem.parts))
    ]
    return ProblemPiece(Markup.escape(problem.title), texts[0], tuple(texts[1:]), Markup())


def bare_part_piece(mark: Mark) -> Markup:
    card = Markup('<div class="result {}"><p class="verdict">{}</p><p><code>{}</code></p><p>{}</p></div>')
    return card.format(outcome(mark), headline(mark), mark.answer[:_LONGEST_SHOWN], mark.comment)


def part_view(part: Part, mark: Mark, *, answers: bool) -> PartView:
    verdict, key = mark.verdict, part.key
    # Where the error was made in an earlier part, the values of this one teach nothing.
    compared = answers and verdict.verdict == "incorrect" and not mark.follows
    same_as_key = verdict.verdict == "correct" and verdict.read_as == key.text
    witness = _witness(verdict.witness) if compared and verdict.witness else ""
    # The checker's bare "this differs" says less than a comparison does.
    is_plain = compared and verdict.witness is not None and not verdict.reason and not mark.diagnosis
    needless = mark.is_blank or (is_plain and mark.message == prose.escape(verdict.message))
    obvious = mark.answer == verdict.read_as and _NUMBERS_OR_A_WORD.fullmatch(mark.answer)
    return PartView(
        label=part.label,
        outcome=outcome(mark),
        headline=headline(mark),
        lines=_lines(mark),
        original=mark.original and mark.original[:_LONGEST_SHOWN],
        read_as=Answer(verdict.read_as, key.check, lead=key.lead)
        if verdict.read_as and not obvious
        else None,
        message="" if needless else mark.message,
        working_note=working_note(mark),
        comment=mark.comment,
        key=key if answers and not same_as_key else None,
        witness=witness,
        plot=overlay(key, mark) if compared else None,
    )


def headline(mark: Mark) -> str:
    return _GROUNDS.get(mark.basis) or _HEADLINES[outcome(mark)]


def _witness(witness: Witness) -> str:
    at, own, right = witness["at"], witness["answer"], witness["expected"]
    if not at:
        return ""  # a lone number: the answer and the key are shown already
    place = ", ".join(f"${name} = {value}$" for name, value in at.items())
    if own in ("inside", "outside"):
        return f"The point {place} is {own} your answer, and {right} the right one."
    own, right = (text if text == "undefined" else f"${text}$" for text in (own, right))
    if "entry" in at:
        return f"Entry {at['entry']} is {own} and should be {right}."
    place = f"index {at['index']}" if "index" in at else place
    return f"At {place}, yours is {own} and should be {right}."


def _lines(mark: Mark) -> tuple[Line, ...]:
    cut = len(mark.answer) > _LONGEST_SHOWN
    texts = lines_of(mark.answer[:_LONGEST_SHOWN] + " …" * cut)
    lines = [Line(text, wrong=number == mark.wrong_line) for number, text in enumerate(texts)]
    at = mark.verdict.position
    if lines and at is not None and not cut:
        lines[-1] = Line(texts[-1][:at], texts[-1][at : at + 1] or "\N{NO-BREAK SPACE}", texts[-1][at + 1 :])
    return tuple(lines)
