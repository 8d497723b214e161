"""The files made from issued variants: what each student gets, and the key."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from grader.errors import NotationError
from grader.exercises.policy import Policy
from grader.exercises.variant import Student, Variant
from grader.files import safe_name
from grader.lms import answer_file
from grader.notation import parse
from grader.problems.model import Answer
from grader.reports import sheets
from grader.reports.pdf import Paper

KEY_HEADER = ("student", "part", "answer")


def key_rows(variants: Iterable[Variant]) -> Iterator[tuple[str, str, str]]:
    return (
        (variant.student.id, part.label, _as_cell(part.key)) for variant in variants for part in variant.parts
    )


def _as_cell(key: Answer) -> str:
    """A spreadsheet would run `-2^n + 1`. `(-2^n) + 1` is text there, and the same to a script."""
    if key.check == "choice" or not key.text.startswith("-") or re.fullmatch(r"-[\d.]+", key.text):
        return key.text
    return _first_term_bracketed(key.text)


@lru_cache(maxsize=65536)
def _first_term_bracketed(text: str) -> str:
    depth = 0
    for place, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if depth == 0 and (character in ",;<>=" or text[place : place + 2] in (" +", " -", " <", " >", " =")):
            break
    else:
        place = len(text)
    bracketed = f"({text[:place]}){text[place:]}"
    try:
        return bracketed if parse(bracketed) == parse(text) else text
    except NotationError:
        return text


def without_solutions(variant: Variant) -> Variant:
    """Far less to send to a worker that only sets the questions."""
    return replace(variant, problems=tuple(replace(problem, steps=()) for problem in variant.problems))


@dataclass(frozen=True, slots=True)
class Made:
    """Files by name, and what the instructor should know about them."""

    files: dict[str, bytes]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Handouts:
    title: str
    instructions: str
    policy: Policy
    templates: Path | None = None
    pdf: bool = False

    def names(self, student: Student) -> list[str]:
        return [safe_name(student.id) + suffix for suffix in (".html", ".txt", ".pdf")[: 2 + self.pdf]]

    def files(self, variant: Variant) -> dict[str, bytes]:
        return self.make(variant).files

    def make(self, variant: Variant) -> Made:
        """One student's sheet and answer file."""
        due = self._due(variant.student.id)
        texts = (
            sheets.sheet(variant, self.title, self.instructions, due, self.templates),
            answer_file(variant, self.title),
        )
        contents = [text.encode(errors="replace") for text in texts]
        warnings: list[str] = []
        if self.pdf:
            paper = self.paper(due)
            contents.append(paper.sheets([variant]))
            warnings = paper.warnings
        return Made(dict(zip(self.names(variant.student), contents, strict=True)), tuple(warnings))

    def volume(self, work: tuple[str, list[Variant]]) -> Made:
        """A PDF for the instructor, by its name: the worked key, or many sheets for printing."""
        name, variants = work
        paper = self.paper(self._due(""))
        return Made({name: (paper.key if name.startswith("key") else paper.sheets)(variants)})

    def paper(self, due: str = "") -> Paper:
        return Paper(self.title, self.instructions, due, self.templates)

    def _due(self, student: str) -> str:
        due = self.policy.due_for(student)
        return "" if due is None else self.policy.written(due)
