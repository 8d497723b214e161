"""A template, read and checked as far as it can be without solving anything."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from grader.checking import KINDS as CHECKS
from grader.errors import InputError, did_you_mean
from grader.exercises import sandbox
from grader.exercises.document import Document, Keys, as_yaml, faults_at
from grader.exercises.parameters import Parameters
from grader.exercises.schema import PartSpec, TemplateSpec
from grader.exercises.stored import digest
from grader.exercises.validation import validate
from grader.exercises.values import read
from grader.exercises.wording import is_fixed
from grader.problems import KINDS
from grader.problems.bare import bare

# The givens of a `formula` problem are its key, and no part of the question.
OWN_QUESTION = "formula"


class Template:
    """Raises InputError, with the file and line, if the document is at fault."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.spec = spec = validate(TemplateSpec, document)
        self.id, self.kind, self.title, self.level = spec.id, spec.kind, spec.title, spec.level
        self.tags = tuple(spec.tags)
        self.parameters = Parameters(spec, document)
        self.given = {name: value for name, value in spec.given.items() if value is not None}
        self._check_given()
        self._check_method()
        self._check_parts()
        for keys, text in self.texts():
            self._check_text(keys, text)

    @property
    def text(self) -> str:
        """As YAML that needs no other file."""
        return as_yaml(self.document.data)

    @cached_property
    def fingerprint(self) -> str:
        """The mathematics of the problem, without its wording or its spacing. Draws depend on this."""
        given = {name: _unspaced(value) for name, value in self.given.items()}
        return digest([self.kind, given, self.parameters.fingerprint()])

    def texts(self) -> Iterator[tuple[Keys, str]]:
        """Every piece of the author's prose, with its place."""
        spec = self.spec
        yield ("title",), spec.title
        yield ("statement",), spec.statement or ""
        for number, step in enumerate(spec.solution or ()):
            yield ("solution", number), step
        for number, figure in enumerate(spec.figures):
            yield ("figures", number, "caption"), figure.caption
        for number, part in enumerate(spec.parts or ()):
            yield ("parts", number, "prompt"), part.prompt or ""
            for place, wrong in enumerate(part.wrong):
                yield ("parts", number, "wrong", place, "message"), wrong.message

    def text_error(self, error: sandbox.TextError, keys: Keys, text: str) -> InputError:
        source, line = self.document.place(*keys)
        # A text of several lines starts below its key.
        return InputError(str(error), source, line + error.line if "\n" in text else line)

    def _check_given(self) -> None:
        givens, error = KINDS[self.kind].givens, self.document.error
        for name, value in self.given.items():
            if name not in givens:
                misplaced = ' Move it out of "given".' if name in TemplateSpec.model_fields else ""
                hint = misplaced or did_you_mean(name, givens) or f" It takes: {', '.join(givens)}."
                raise error(f'{self.kind} is not given "{name}".{hint}', "given", name)
            if self.kind == OWN_QUESTION and name == "options":
                continue
            entries = value if isinstance(value, list) else [value]
            if not all(isinstance(entry, str) for entry in entries):
                raise error(f'"{name}" must be text. Put it in quotes, as in "y[0]=1".', "given", name)
            for entry in entries:
                if "{{" in entry:
                    raise error(
                        'in "given", write a parameter by its bare name, without {{ }}.', "given", name
                    )
                if givens[name].is_formula and self.kind != OWN_QUESTION:
                    with faults_at(self.document, "given", name, text=entry):
                        formula = bare(name, entry, self.parameters.scope)
                        read(formula, self.parameters.scope)
                    if entry is value:
                        self.given[name] = formula
        for name, given in givens.items():
            if given.required and name not in self.given:
                raise error(f'{self.kind} needs "{name}" under "given". {given.about}', "given")

    def _check_method(self) -> None:
        method, methods = self.spec.method, KINDS[self.kind].methods
        if method is not None and method not in methods:
            hint = did_you_mean(method, methods) or f" It has: {', '.join(methods)}."
            raise self.document.error(f'{self.kind} has no method "{method}".{hint}', "method")

    def _check_parts(self) -> None:
        parts = self.spec.parts or []
        for number, part in enumerate(parts):
            if any(earlier.name == part.name for earlier in parts[:number]):
                raise self.document.error(f'"{part.name}" is asked twice. Remove one.', "parts", number)
            self._check_part(number, part)

    def _check_part(self, number: int, part: PartSpec) -> None:
        answers, error = KINDS[self.kind].answers, self.document.error
        if part.check is not None and part.check not in CHECKS:
            hint = did_you_mean(part.check, CHECKS) or f" There are: {', '.join(CHECKS)}."
            raise error(f'unknown check "{part.check}".{hint}', "parts", number, "check")
        if part.name in answers:
            return
        if part.answer is None:
            hint = did_you_mean(part.name, answers) or f" It has: {', '.join(answers)}."
            raise error(f'{self.kind} has no answer "{part.name}".{hint}', "parts", number)
        if part.check is None or part.prompt is None:
            raise error(f'your own part "{part.name}" needs a "check" and a "prompt".', "parts", number)

    def _check_text(self, keys: Keys, text: str) -> None:
        if is_fixed(text):
            return
        known = (*self.parameters.names, "given", "answers")
        try:
            for name, line in sandbox.compiled(text)[1].items():
                if name not in known:
                    hint = did_you_mean(name, known) or ' Define it under "params".'
                    raise sandbox.TextError(f'"{name}" is not a parameter.{hint}', line)
        except sandbox.TextError as error:
            raise self.text_error(error, keys, text) from None


def _unspaced(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unspaced(entry) for key, entry in value.items()}
    return list(map(_unspaced, value)) if isinstance(value, list) else re.sub(r"\s", "", value or "")


def with_id(document: Document, identity: str) -> Document:
    """A template's document, named unless it names itself."""
    if not isinstance(document.data, dict):
        return document
    return Document({"id": identity, **document.data}, document.places)
