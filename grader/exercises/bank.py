"""The shipped templates and ready assignments. A template's id is its path in the bank, less `.yaml`."""

from functools import cache
from pathlib import Path

from grader.errors import InputError, did_you_mean
from grader.exercises.document import Document, load_document
from grader.exercises.schema import TemplateSpec
from grader.exercises.template import Template, with_id
from grader.exercises.validation import validate
from grader.resources import BANK

_ASSIGNMENTS = BANK / "assignments"


@cache
def _paths() -> dict[str, Path]:
    paths = (path for path in BANK.glob("*/*.yaml") if path.parent != _ASSIGNMENTS)
    return dict(sorted((f"{path.parent.name}/{path.stem}", path) for path in paths))


def template_ids() -> tuple[str, ...]:
    return tuple(_paths())


def template_path(identity: str) -> Path:
    if identity not in _paths():
        hint = did_you_mean(identity, _paths()) or ' "grader bank list" shows the ids.'
        raise InputError(f'the bank has no template "{identity}".{hint}')
    return _paths()[identity]


@cache
def template_document(identity: str) -> Document:
    return with_id(load_document(template_path(identity)), identity)


@cache
def template(identity: str) -> Template:
    return Template(template_document(identity))


def catalogue() -> tuple[TemplateSpec, ...]:
    """Every template as it is written. Unlike `template`, it does not load the solver."""
    return tuple(validate(TemplateSpec, template_document(identity)) for identity in _paths())


def ready_assignments() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_ASSIGNMENTS.glob("*.yaml"))}
