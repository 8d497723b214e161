"""`grader preview`."""

from pathlib import Path

import click

from grader.cli.options import templates_option
from grader.errors import InputError
from grader.exercises.assignment import Assignment, open_any
from grader.exercises.building import described
from grader.exercises.drawing import draw, draw_problem
from grader.exercises.template import Template
from grader.exercises.variant import Problem, Student, Variant
from grader.files import write_atomically
from grader.notation import prose
from grader.problems.model import Figure
from grader.reports import figures, pages, sheets

# Tells an earlier preview, which may be replaced, from a file of the user's.
_SIGNATURE = b"\n%% written by grader preview\n"
_HTML_SIGNATURE = b"\n<!-- written by grader preview -->\n"


@click.command("preview")
@click.argument("name")
@click.option(
    "--variants",
    type=click.IntRange(1, 100),
    default=3,
    show_default=True,
    metavar="N",
    help="How many to draw.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write this .html or .pdf file, with the figures, instead of printing.",
)
@templates_option
def command(name: str, variants: int, out: Path | None, templates: Path | None) -> None:
    """Render some variants with their answers and worked solutions.

    NAME is a template file, an assignment file, a bank id or the name of a ready assignment.
    """
    found = open_any(name)
    drawn = _variants(found, variants)
    if out is None:
        click.echo(
            "\n\n\n".join(_text(variant.student, each) for variant in drawn for each in variant.problems)
        )
        return
    title = (found.title if isinstance(found, Assignment) else drawn[0].problems[0].title) or "Preview"
    if out.suffix.lower() == ".pdf":
        from grader.reports.pdf import Paper

        content, signature = Paper(title, overrides=templates).key(drawn), _SIGNATURE
    else:
        content, signature = sheets.key(drawn, title, templates).encode(), _HTML_SIGNATURE
    if out.exists() and not out.read_bytes().endswith(signature):
        raise InputError("this file exists and is not a preview. Choose another --out.", out)
    write_atomically(out, content + signature)
    click.echo(f"Wrote {out}.")


def _variants(found: Assignment | Template, count: int) -> list[Variant]:
    """Distinct ones, as far as there are any."""
    drawn: list[Variant] = []
    for attempt in range(3 * count):
        student = Student(f"preview-{attempt + 1}", f"Variant {len(drawn) + 1}")
        if isinstance(found, Assignment):
            variant = draw(found, student)
        else:
            variant = Variant(student, (draw_problem(found, "preview", student.id),))
        if all(variant.problems != other.problems for other in drawn):
            drawn.append(variant)
        if len(drawn) == count:
            break
    return drawn


def _text(student: Student, problem: Problem) -> str:
    heading = f"{student.name}, problem {problem.number}: {prose.to_text(problem.title) or problem.kind}"
    blocks = [
        click.style(heading, bold=True) + (f"\n({described(problem.params)})" if problem.params else "")
    ]
    blocks += [prose.to_text(problem.statement), *map(_figure, problem.figures)]
    for part in problem.parts:
        prompt, answer = map(prose.to_text, (part.key.prompt, pages.answer_prose(part.key)))
        blocks.append(f"{part.label}. {prompt}\n    Answer: {answer.strip()}")
    if problem.steps:
        blocks.append(click.style("Solution", bold=True))
    for step in problem.steps:
        blocks += [prose.to_text(step.text), _figure(step.figure) if step.figure else ""]
    return "\n\n".join(filter(None, blocks))


def _figure(figure: Figure) -> str:
    return f"[{figures.draw(figure).description}]"
