"""From a template and one draw of its parameters to the problem as it is issued."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from string import ascii_lowercase
from typing import Any

from grader.checking import check
from grader.errors import GraderError, InputError, NotationError
from grader.exercises import degeneracy
from grader.exercises.document import Keys, faults_at
from grader.exercises.figures import figure
from grader.exercises.schema import CheckOptions, PartSpec
from grader.exercises.template import OWN_QUESTION, Template
from grader.exercises.validation import validate
from grader.exercises.values import Value, Values, fill, put, read
from grader.exercises.variant import Part, Problem, WrongAnswer
from grader.exercises.wording import Context, is_fixed, worded
from grader.notation import Scope
from grader.problems import KINDS, Solution, solve
from grader.problems.model import Answer, Figure, Step

_GENERATED = "generated"  # among an author's steps, stands for the kind's own
_OPTIONS_WITH_FORMULAS = ("assume", "equation", "highest")
_OPTIONS_WITH_INDICES = ("start", "first")


@dataclass(frozen=True, slots=True)
class Rejection:
    """Why a draw is not issued. A `dull` one is only degenerate, and will do if all the others are too."""

    reason: str
    keys: Keys
    values: str  # "p = 2, q = 3"
    dull: bool = False
    bad_key: bool = False

    def error(self, template: Template, tried: int = 1) -> InputError:
        reason = f"with {self.values}: {self.reason}" if self.values else self.reason
        if tried > 1:
            reason = f"none of {tried} draws can be issued. For example, {reason}"
        return template.document.error(reason, *self.keys)


class _Rejected(Exception):
    def __init__(self, rejection: Rejection) -> None:
        self.rejection = rejection


def build(template: Template, values: Values, number: int, lenient: bool = False) -> Problem | Rejection:
    """A `lenient` build keeps a degenerate draw. A fault that no draw could escape raises InputError."""
    try:
        return _Builder(template, values, lenient).problem(number)
    except _Rejected as rejected:
        return rejected.rejection


def described(params: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in params.items())


class _Builder:
    def __init__(self, template: Template, values: Values, lenient: bool) -> None:
        self.template, self.spec, self.values = template, template.spec, values
        self.params = {name: value.text for name, value in values.items()}
        self.scope = template.parameters.scope
        self.strict = not lenient and template.parameters.size > 1
        self.given = {name: self._given(name, value) for name, value in template.given.items()}
        if self.strict:
            self._refuse_degenerate_givens()
        try:
            self.solution: Solution = solve(template.kind, **self.given)
        except GraderError as error:
            raise self._unsolved(str(error)) from None
        self._context: Context | None = None

    def problem(self, number: int) -> Problem:
        spec = self.spec
        parts = self._parts(number)
        if self.strict and (zero := next(filter(degeneracy.is_zero, parts), None)):
            raise self._rejection(f'the answer "{zero.name}" is just 0.', "parts", dull=True)
        with self._rejecting("given"):
            statement = (
                self._worded(spec.statement, "statement") if spec.statement else self.solution.statement
            )
            steps = self._steps({part.name for part in parts})
        return Problem(
            number=number,
            template=spec.id,
            kind=spec.kind,
            title=self._worded(spec.title, "title"),
            given=self.given,
            params=self.params,
            statement=statement,
            parts=parts,
            figures=(*self.solution.figures, *self._figures()),
            steps=steps,
        )

    def _rejection(
        self, reason: str, *keys: str | int, dull: bool = False, bad_key: bool = False
    ) -> _Rejected:
        for name, written in self.spec.params.items():
            if isinstance(written, str) and "," in written and 'there is a ","' in reason:
                reason += f" To draw one of several values, put them in brackets: {name}: [{written}]"
                keys = ("params", name)
                break
        return _Rejected(Rejection(reason, keys, described(self.params), dull, bad_key))

    def _unsolved(self, reason: str) -> _Rejected:
        """The solver's refusal, at the line that caused it where that can be told."""
        quoted = [name for name, text in self.given.items() if f'"{name}"' in reason or f'"{text}"' in reason]
        leading = [name for name, text in self.given.items() if reason.startswith(f"{text} is ")]
        return self._rejection(reason, "given", *(quoted or leading)[:1])

    @contextmanager
    def _rejecting(self, *keys: str | int) -> Iterator[None]:
        try:
            yield
        except GraderError as error:
            if isinstance(error, InputError) and error.line is not None:
                raise
            raise self._rejection(str(error), *keys) from None

    def _filled(self, text: str, *keys: str | int) -> str:
        """The author's own spelling is kept where no parameter stands in it."""
        if text in self.values:
            return self.values[text].text
        with faults_at(self.template.document, *keys, text=text):
            if not self.values or not self.template.parameters.mentioned_in(text):
                return text
            return fill(text, self.values, self.scope).text

    def _word(self, text: str) -> str:
        return self.values[text].text if text in self.values else text

    def _whole(self, text: str, *keys: str | int) -> int | str:
        with faults_at(self.template.document, *keys, text=text):
            value = fill(text, self.values, self.scope)
        return int(value.number) if value.number is not None and value.number.denominator == 1 else value.text

    def _answer(self, text: str, kind: str, *keys: str | int) -> str:
        if kind == "choice":
            return self._word(text)
        try:
            read(text, self.scope)
        except NotationError:
            return self._word(text)  # the checker reads more than formulas: `-1 (double)`
        return self._filled(text, *keys)

    def _given(self, name: str, value: Any) -> Any:
        keys = ("given", name)
        form = KINDS[self.spec.kind].givens[name].form
        if self.spec.kind == OWN_QUESTION and name == "options":
            return self._options(validate(CheckOptions, self.template.document.below(*keys)), *keys)
        if isinstance(value, list):
            if form == "list":
                return [self._filled(entry, *keys) for entry in value]
            value = ", ".join(value)
        if self.spec.kind == OWN_QUESTION and name == "answer":
            return self._answer(value, self._word(str(self.template.given.get("check"))), *keys)
        if form == "integer":
            return self._whole(value, *keys)
        return self._filled(value, *keys) if form in ("formula", "list") else self._word(value)

    def _options(self, spec: CheckOptions, *keys: str | int) -> dict[str, Any]:
        options = {name: value for name, value in spec if value is not None}
        for name, value in options.items():
            if name in _OPTIONS_WITH_FORMULAS:
                options[name] = self._filled(value, *keys, name)
            elif name in _OPTIONS_WITH_INDICES and value != "all":
                options[name] = self._whole(value, *keys, name)
            elif name == "choices":
                options[name] = list(map(self._word, value))
            elif name == "tolerance":
                options[name] = float(value)
        return options

    def _refuse_degenerate_givens(self) -> None:
        equation = self.template.given.get("equation")
        if isinstance(equation, str) and equation not in self.values:
            untidied = put(read(equation, self.scope), self.values)
            if degeneracy.loses_order(untidied, self.given.get("dependent")):
                raise self._rejection("the equation loses its order.", "given", "equation", dull=True)
        for name in ("transform", "transfer"):
            with self._rejecting("given", name):
                if name in self.given and degeneracy.cancels_pole(read(self.given[name], Scope())):
                    raise self._rejection("a zero cancels a pole.", "given", name, dull=True)

    def _parts(self, number: int) -> tuple[Part, ...]:
        specs = self.spec.parts or [PartSpec(name=name) for name in self.solution.default_parts]
        parts = []
        for place, (spec, points) in enumerate(zip(specs, self._points(specs), strict=True)):
            label = f"{number}{ascii_lowercase[place] if len(specs) > 1 else ''}"
            key = self._key(spec, "parts", place)
            parts.append(Part(label, spec.name, key, points, self._wrong_answers(spec, key, "parts", place)))
        return tuple(parts)

    def _points(self, specs: list[PartSpec]) -> list[Fraction]:
        """The parts' own points, or 1 each, scaled to the problem's if it has any."""
        weights = [Fraction(1) if spec.points is None else spec.points for spec in specs]
        total = self.spec.points
        if total is None:
            return weights
        fixed = sum(spec.points or 0 for spec in specs)
        free = sum(spec.points is None for spec in specs)
        if free and fixed < total:
            return [(total - fixed) / free if spec.points is None else spec.points for spec in specs]
        return [total * weight / sum(weights) if any(weights) else total / len(specs) for weight in weights]

    def _key(self, spec: PartSpec, *keys: str | int) -> Answer:
        key = self.solution.parts.get(spec.name)
        if key is None and (spec.answer is None or spec.check is None):
            present = ", ".join(self.solution.answers)
            raise self._rejection(f'this problem has no "{spec.name}" to ask for. It has: {present}.', *keys)
        if key is None or spec.check not in (None, key.check):
            key = replace(key or Answer("", ""), check=spec.check or "", options={})
        key = Answer(
            text=key.text if spec.answer is None else self._answer(spec.answer, key.check, *keys, "answer"),
            check=key.check,
            options={**key.options, **self._options(spec.options, *keys, "options")},
            prompt=key.prompt if spec.prompt is None else self._worded(spec.prompt, *keys, "prompt"),
            lead=key.lead if spec.lead is None else self._lead(spec.lead, *keys, "lead"),
        )
        with self._rejecting(*keys):
            verdict = check(key.text, key.text, kind=key.check, **key.options)
        if verdict.verdict != "correct":
            reason = f'the key "{key.text}" of "{spec.name}" fails its own check. {verdict.message}'
            raise self._rejection(reason, *keys, bad_key=True)
        return key

    def _lead(self, text: str, *keys: str | int) -> str:
        return text if is_fixed(text) else self._worded(f"${text}$", *keys)[1:-1]

    def _wrong_answers(self, spec: PartSpec, key: Answer, *keys: str | int) -> tuple[WrongAnswer, ...]:
        """Less any that this draw makes right, or undefined."""
        wrong_answers = []
        for place, wrong in enumerate(spec.wrong):
            text = self._answer(wrong.answer, key.check, *keys, "wrong", place, "answer")
            if check(text, key.text, kind=key.check, **key.options).verdict == "incorrect":
                message = self._worded(wrong.message, *keys, "wrong", place, "message")
                wrong_answers.append(WrongAnswer(text, message, wrong.code_at(place), wrong.credit))
        return tuple(wrong_answers)

    def _steps(self, asked: set[str]) -> tuple[Step, ...]:
        steps: list[Step] = []
        for place, text in enumerate([_GENERATED] if self.spec.solution is None else self.spec.solution):
            if text == _GENERATED:
                every = self.solution.steps(self.spec.method)
                steps += [step for step in every if not step.answers or asked & set(step.answers)] or every
            elif own := self._worded(text, "solution", place):
                steps.append(Step(own))
        return tuple(steps)

    def _named(self) -> tuple[dict[str, Value], dict[str, Value]]:
        """The givens and the answers, for an author's text and figures."""
        given = {name: _as_value(value) for name, value in self.given.items() if name != "options"}
        answers = {
            name: Value(part.text) if part.check == "choice" else _as_value(part.text)
            for name, part in self.solution.parts.items()
        }
        return given, answers

    def _figures(self) -> Iterator[Figure]:
        for place, spec in enumerate(self.spec.figures):
            given, answers = self._named()
            caption = self._worded(spec.caption, "figures", place, "caption")
            with self._rejecting("figures", place):
                drawn = figure(spec, answers | given, self.values, self.scope, caption)
            yield drawn

    def _worded(self, text: str, *keys: str | int) -> str:
        if is_fixed(text):
            return text.strip()
        if self._context is None:
            given, answers = self._named()
            self._context = {**self.values, "given": given, "answers": answers}
        with self._rejecting(*keys):
            return worded(text, self._context)


def _as_value(given: object) -> Value:
    text = ", ".join(given) if isinstance(given, list) else str(given)
    try:
        return Value.of(read(text, Scope()))
    except NotationError:
        return Value(text)
