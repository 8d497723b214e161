"""Sheets and the worked key on paper, through Typst. `templates/paper.typ` decides how they look.

Users' text reaches Typst only inside string literals, so it can never become a command.
"""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from io import BytesIO
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from grader.errors import GraderError, InputError, MissingExtra
from grader.exercises.variant import Problem, Student, Variant
from grader.notation.prose import to_typst
from grader.notation.typst import string
from grader.problems.model import Figure
from grader.reports.figures import draw
from grader.reports.pages import answer_prose, template_file, worth
from grader.reports.sheets import TYPING_HINT
from grader.resources import TEMPLATES

if TYPE_CHECKING:
    import typst

# Typst needs megabytes for each page it sets, so a class is set a few students at a time.
_BATCH = 4
_FONTS = {
    **dict.fromkeys(("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC"), "Noto Sans CJK"),
    **dict.fromkeys(("LATIN", "GREEK", "CYRILLIC", "COMBINING", "MODIFIER"), "Noto Sans"),
}


class Paper:
    """Makes the PDFs of one assignment. `warnings` names the fonts found missing so far."""

    def __init__(
        self, title: str, instructions: str = "", due: str = "", overrides: Path | None = None
    ) -> None:
        try:
            import pypdf  # noqa: F401
            import typst  # noqa: F401
        except ImportError as error:
            raise MissingExtra("Making PDFs", "pdf") from error
        self.title, self.instructions, self.due, self.overrides = title, instructions, due, overrides
        self.warnings: list[str] = []

    def sheets(self, variants: Iterable[Variant]) -> bytes:
        """One student's sheet, or many in one file for printing."""
        return self._bound(map(self._sheet, variants), own_leaves=True)

    def key(self, variants: Iterable[Variant]) -> bytes:
        """Each student's problems, with their answers and worked solutions."""
        worked: dict[bytes, str] = {}

        def handout(variant: Variant) -> str:
            problems = (_solved(problem, variant.student, worked) for problem in variant.problems)
            return self._handout(f"{self.title}: worked key", variant, "\n\n".join(problems))

        return self._bound(map(handout, variants), own_leaves=False)

    def _bound(self, handouts: Iterator[str], own_leaves: bool) -> bytes:
        """One file of all handouts. With `own_leaves`, each starts on an odd page."""
        between = '#pagebreak(to: "odd")\n' if own_leaves else ""
        batches = iter(lambda: between.join(islice(handouts, _BATCH)), "")
        first, second = next(batches, ""), next(batches, None)
        if second is None:
            return self._compiled(first)

        from pypdf import PdfWriter

        book = PdfWriter()
        book.add_metadata({"/Title": self.title})
        for batch in chain((first, second), batches):
            if own_leaves and len(book.pages) % 2:
                book.add_blank_page()
            book.append(BytesIO(self._compiled(batch, tagged=False)))
        file = BytesIO()
        book.write(file)
        return file.getvalue()

    def _sheet(self, variant: Variant) -> str:
        problems = (_problem(problem, answers=False) for problem in variant.problems)
        body = [to_typst(self.instructions), *problems, f"#closing[{to_typst(TYPING_HINT)}]"]
        return self._handout(self.title, variant, "\n\n".join(body))

    def _handout(self, title: str, variant: Variant, body: str) -> str:
        student = variant.student
        self._check_fonts(student.name + student.id, f'the name or id of student "{student.id}"')
        self._check_fonts(title + body, "the assignment's text")
        facts = {"Name": student.name, "Id": student.id, "Due": self.due, "Total": worth(variant.out_of)}
        pairs = "".join(f"({string(name)}, {string(value)}), " for name, value in facts.items() if value)
        return f"#handout({string(title)}, {string(student.name or student.id)}, ({pairs}))[\n{body}\n]\n"

    def _check_fonts(self, text: str, where: str) -> None:
        missing: dict[str, str] = {}
        for character in dict.fromkeys(text):
            if not character.isascii() and not _prints(character):
                font = _font_for(character)
                missing[font] = missing.get(font, "") + character
        for font, characters in missing.items():
            warning = (
                f'No installed font has "{characters}" in {where}, so the PDF shows a box there. '
                f"Install {font} and generate again."
            )
            if warning not in self.warnings:
                self.warnings.append(warning)

    def _compiled(self, body: str, tagged: bool = True) -> bytes:
        import typst

        look, path = template_file("paper.typ", self.overrides)
        source = f"{look}\n#show: paper.with({string(self.title)})\n{body}"
        try:
            # The root is all that the file can read: a logo beside it, say.
            pdf = _compiler().compile(
                source.encode(errors="replace"), format="pdf", root=Path(path).parent, pdf_tags=tagged
            )
        except typst.TypstError as error:
            if Path(path).parent != TEMPLATES:
                raise InputError(f"Typst cannot use it: {error.diagnostic}", path) from error
            raise GraderError(f"The PDF could not be made. Typst says: {error.message}") from error
        assert isinstance(pdf, bytes)
        return pdf


@cache
def _compiler() -> "typst.Compiler":
    """One for the process, since finding the fonts takes longer than setting a sheet."""
    import typst

    return typst.Compiler(root=TEMPLATES)


@cache
def _prints(character: str) -> bool:
    """Typst draws a missing character as a box without a word, except in PDF/A, where that is an error."""
    import typst

    if unicodedata.category(character)[0] in "ZC" and unicodedata.category(character) not in ("Co", "Cn"):
        return True
    try:
        _compiler().compile(f"#{string(character)}".encode(), format="pdf", pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True


def _font_for(character: str) -> str:
    script, _, rest = unicodedata.name(character, "").partition(" ")
    if script in _FONTS:
        return f'the font "{_FONTS[script]}"'
    if rest and unicodedata.category(character)[0] in "LM":
        return f'a font for that script, such as "Noto Sans {script.title()}",'
    return f"a font that has U+{ord(character):04X}"


def _problem(problem: Problem, answers: bool) -> str:
    body = "\n\n".join(
        [to_typst(problem.statement), *map(_figure, problem.figures), *_parts(problem, answers)]
    )
    total = worth(sum(part.points for part in problem.parts))
    return f"#problem({problem.number}, [{to_typst(problem.title)}], {string(total)})[\n{body}\n]"


def _parts(problem: Problem, answers: bool) -> Iterator[str]:
    for part in problem.parts:
        share = string(worth(part.points)) if len(problem.parts) > 1 else "none"
        answer = f"[{to_typst(answer_prose(part.key))}]" if answers else "none"
        prompt = to_typst(part.key.prompt or "Give your answer.")
        yield f"#part({string(part.label)}, {share}, answer: {answer})[{prompt}]"


def _solved(problem: Problem, student: Student, worked: dict[bytes, str]) -> str:
    """`worked` says under whose name each solution so far stands."""
    question = _problem(problem, answers=True)
    steps = [
        f"[{to_typst(step.text)}\n\n{_figure(step.figure) if step.figure else ''}]" for step in problem.steps
    ]
    if not steps:
        return question
    solution = f"#solution({', '.join(steps)})"
    digest = sha256(solution.encode(errors="replace")).digest()
    if digest in worked:
        return f"{question}\n#solved-under({string(worked[digest])})"
    worked[digest] = f"{student.name} ({student.id})" if student.name else student.id
    return f"{question}\n{solution}"


def _figure(figure: Figure) -> str:
    drawing = draw(figure)
    if not drawing.svg:
        return "#" + string(drawing.description)
    caption = f"[{to_typst(figure.caption)}]" if figure.caption else "none"
    return f"#drawing({string(drawing.svg)}, {drawing.width}, {string(drawing.description)}, {caption})"
