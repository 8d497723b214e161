"""Rendering the files of `templates/`. A file of the same name in the instructor's folder wins."""

import traceback
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from grader.errors import InputError
from grader.files import read_text
from grader.notation import prose
from grader.notation.mathml import mathml
from grader.notation.tree import Listing, Relation, Words
from grader.problems.model import Answer, Figure
from grader.reports.figures import Drawing, draw
from grader.resources import TEMPLATES


def render(name: str, overrides: Path | None = None, **context: Any) -> str:
    try:
        return environment(overrides).get_template(name).render(context)
    except Exception as error:
        _name_fault(error, overrides)
        raise


def render_macro(name: str, macro: str, subject: object, overrides: Path | None = None) -> Markup:
    """One macro's output alone, so that the pages of a class can share it."""
    try:
        return _macro(name, macro, overrides)(subject)
    except Exception as error:
        _name_fault(error, overrides)
        raise


@lru_cache(maxsize=32)
def _macro(name: str, macro: str, overrides: Path | None) -> Callable[[object], Markup]:
    template = environment(overrides).get_template(name)
    function: Callable[[object], Markup] | None = getattr(template.module, macro, None)
    if function is None:
        raise jinja2.TemplateError(f'{name} has no macro "{macro}"')
    return function


def _name_fault(error: Exception, overrides: Path | None) -> None:
    """Raises InputError, with its place, if the fault is in the instructor's templates."""
    if isinstance(error, jinja2.TemplateSyntaxError):
        raise InputError(str(error.message), error.filename, error.lineno) from error
    if overrides is None or isinstance(error, InputError):
        return
    cause = f'there is no template "{error}"' if isinstance(error, jinja2.TemplateNotFound) else str(error)
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.endswith(".py")]
    if frames and Path(frames[-1].filename).is_relative_to(overrides):
        raise InputError(cause, frames[-1].filename, frames[-1].lineno) from error
    if isinstance(error, jinja2.TemplateError):  # ours asked for something that theirs lacks
        raise InputError(cause, overrides) from error


@lru_cache(maxsize=8)
def environment(overrides: Path | None = None) -> jinja2.Environment:
    """Shared between callers: add to an `overlay()` of it.

    Our own files are trusted, and render faster outside the sandbox. With overrides, all run inside it.
    """
    if overrides is not None and not Path(overrides).is_dir():
        raise InputError("there is no such folder of templates.", overrides)
    made = (jinja2.Environment if overrides is None else SandboxedEnvironment)(
        loader=jinja2.FunctionLoader(partial(_source, overrides)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.filters.update(_FILTERS)
    made.globals["stylesheet"] = partial(stylesheet, overrides)
    return made


def _source(overrides: Path | None, name: str) -> tuple[str, str, None] | None:
    """The text and the path of a template. `default/NAME` is always ours, for an override to extend."""
    folders = (
        [TEMPLATES] if overrides is None or name.startswith("default/") else [Path(overrides), TEMPLATES]
    )
    steps = jinja2.loaders.split_template_path(name.removeprefix("default/"))
    for folder in folders:
        path = folder.joinpath(*steps)
        if path.is_file():
            return read_text(path), str(path), None
    return None


@lru_cache(maxsize=32)
def template_file(name: str, overrides: Path | None = None) -> tuple[str, str]:
    """The text and the path of a file that is used as it is, not rendered."""
    found = _source(overrides, name)
    if found is None:
        raise jinja2.TemplateNotFound(name)
    return found[:2]


@lru_cache(maxsize=32)
def stylesheet(overrides: Path | None = None, name: str = "style.css") -> Markup:
    return Markup(template_file(name, overrides)[0].replace("</", "<\\/"))


def points(value: Fraction | int | float | None) -> str:
    """A score, to two decimal places at most."""
    return "–" if value is None else _two_places(float(value))


@lru_cache(maxsize=1024)
def _two_places(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".rstrip("0").rstrip(".")


def worth(value: Fraction | int) -> str:
    return f"{points(value)} point{'' if value == 1 else 's'}"


def answer_prose(key: Answer) -> str:
    """A key as a reader expects it: `y[n] = ...`, or words."""
    if key.check == "choice" or key.text in ("none", "empty"):
        return prose.escape(key.text)
    led = f"{key.lead} = {key.text}"
    return f"${led if key.lead and prose.read_formula(led) is not None else key.text}$"


def _answer(key: Answer) -> Markup:
    return _answer_html(key.text, key.check, key.lead)


@lru_cache(maxsize=1024)
def _answer_html(text: str, check: str, lead: str) -> Markup:
    """One formula is read by itself, as its plot needs it too, and then joined to its lead."""
    if check in ("sequence", "expression") and lead:
        left, right = prose.read_formula(lead), prose.read_formula(text)
        if left and right and not any(isinstance(side, Relation | Listing | Words) for side in (left, right)):
            return Markup(mathml(Relation((left, right), ("=",))))
    return Markup(prose.to_html(answer_prose(Answer(text, check, lead=lead)), True))


def _math(text: str, block: bool = False) -> Markup:
    return Markup(prose.formula_html(str(text), block))


def _figure(figure: Figure | Drawing) -> Markup:
    drawing = draw(figure) if isinstance(figure, Figure) else figure
    body = Markup(drawing.svg) or Markup("<p>{}</p>").format(drawing.description)
    if isinstance(figure, Figure) and figure.caption and drawing.svg:
        body += Markup(f"<figcaption>{prose.to_html(figure.caption, True)}</figcaption>")
    return Markup(f"<figure>{body}</figure>")


_FILTERS: dict[str, Callable[..., str]] = {
    "prose": lambda text: Markup(prose.to_html(str(text))),
    "inline": lambda text: Markup(prose.to_html(str(text), True)),
    "math": _math,
    "answer": _answer,
    "figure": _figure,
    "points": points,
    "worth": worth,
}
