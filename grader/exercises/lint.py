"""Faults that show only when many variants of a template are drawn."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from grader.checking import check
from grader.errors import InputError, NotationError
from grader.exercises.building import Rejection, described
from grader.exercises.degeneracy import advice_on_zero, is_zero
from grader.exercises.document import Keys
from grader.exercises.drawing import Draw, Drawer, build_draw
from grader.exercises.template import OWN_QUESTION, Template
from grader.exercises.variant import Part, Problem
from grader.notation import Scope, parse, prose
from grader.notation.tree import symbols

VARIANTS = 40
FEWEST_VARIANTS = 10
FEWEST_IN_BANK = 30

_MOST_DIGITS = 4  # of a whole number, a numerator or a denominator, less trailing zeros
_MOST_DECIMAL_DIGITS = 7
_LONGEST_ANSWER = 200
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")
_DISPLAY = Scope(display=True)


def lint(template: Template, variants: int = VARIANTS, fewest: int = FEWEST_VARIANTS) -> list[InputError]:
    """The faults, each with its file and line. `fewest` distinct variants are looked for in any case."""
    try:
        sample = _Sample(template, max(variants, fewest))
    except InputError as error:
        return [error]
    finders = (_bad_keys, _unused, _trivial, _ugly, _ambiguous, _unreadable, _idle_wrong_answers)
    faults = [fault for finder in finders for fault in finder(sample)]
    return [*faults, *_too_few(sample, fewest)]


class _Sample:
    """Draws as students would get them, and those that were turned down on the way."""

    def __init__(self, template: Template, wanted: int) -> None:
        self.template = template
        self.problems: list[Problem] = []
        self.rejections: list[Rejection] = []
        self._draw(wanted, lenient=False)
        if not self.problems and any(rejection.dull for rejection in self.rejections):
            self._draw(wanted, lenient=True)
        if not self.problems:
            faults = [rejection for rejection in self.rejections if not rejection.dull]
            raise faults[0].error(template, tried=len(faults))

    def _draw(self, wanted: int, lenient: bool) -> None:
        questions = set()
        for number in islice(Drawer(self.template, "lint").candidates(""), 5 * wanted):
            built = build_draw(self.template, 1, Draw(number, lenient))
            if isinstance(built, Rejection):
                self.rejections.append(built)
                continue
            self.problems.append(built)
            questions.add(_question(built))
            if len(questions) >= wanted:
                return

    def fault(self, message: str, *keys: str | int, example: Problem | None = None) -> InputError:
        values = described(example.params) if example else ""
        return self.template.document.error(f"{message} (with {values})" if values else message, *keys)

    def parts(self) -> Iterator[tuple[int, list[tuple[Problem, Part]]]]:
        """For each place among the parts, that part of every problem."""
        for place in range(max(len(problem.parts) for problem in self.problems)):
            yield place, [(each, each.parts[place]) for each in self.problems if place < len(each.parts)]


def _question(problem: Problem) -> str:
    """All that the student is shown."""
    return repr((problem.statement, problem.figures, [part.key.prompt for part in problem.parts]))


def _bad_keys(sample: _Sample) -> Iterator[InputError]:
    faults = [rejection for rejection in sample.rejections if not rejection.dull]
    if bad := next((rejection for rejection in faults if rejection.bad_key), None):
        yield bad.error(sample.template)
    elif len(faults) > len(sample.problems):
        example = faults[0]
        yield sample.fault(
            'most draws cannot be issued. Rule them out under "require".'
            f" With {example.values}: {example.reason}",
            *example.keys,
        )


def _too_few(sample: _Sample, fewest: int) -> Iterator[InputError]:
    count = len(set(map(_question, sample.problems)))
    # A problem with no parameters is meant to be the same for everyone.
    if count < fewest and (sample.template.spec.params or fewest >= FEWEST_IN_BANK):
        yield sample.fault(
            f"too few variants: {count} distinct, where at least {fewest} are wanted."
            " Widen a range, or add a parameter.",
            "params",
        )


def _unused(sample: _Sample) -> Iterator[InputError]:
    data = dict(sample.template.document.data)
    params = data.pop("params", None) or {}
    for key, written in params.items():
        if isinstance(written, list) and isinstance(written[0], dict):
            continue
        others = [value for name, value in params.items() if name != key]
        texts = _texts([others, [data.get(name) for name in ("given", "parts", "figures", "require")]])
        prose_texts = " ".join(text for _, text in sample.template.texts())
        if not re.search(rf"\{{[{{%][^}}]*\b{key}\b", prose_texts) and not any(
            _mentions(text, key, sample.template.parameters.scope) for text in texts
        ):
            yield sample.fault(f'the parameter "{key}" is never used. Use it, or remove it.', "params", key)


def _texts(data: object) -> list[str]:
    if isinstance(data, dict):
        data = list(data.values())
    if isinstance(data, list):
        return [text for entry in data for text in _texts(entry)]
    return [data] if isinstance(data, str) else []


def _mentions(text: str, name: str, scope: Scope) -> bool:
    if re.search(rf"\b{name}\b", text):
        return True
    try:
        return name in symbols(parse(text, scope))
    except NotationError:
        return False


def _trivial(sample: _Sample) -> Iterator[InputError]:
    for place, parts in sample.parts():
        name = parts[0][1].name
        if all(is_zero(part) for _, part in parts):
            advice = advice_on_zero(parts[0][0])
            yield sample.fault(f'trivial answer: "{name}" is always 0. {advice}', "parts", place)
            return
        if all(_is_given_away(problem, part) for problem, part in parts):
            yield sample.fault(f'trivial answer: "{name}" can be copied from the question.', "parts", place)
    keys = {tuple(part.key.text for part in problem.parts) for problem in sample.problems}
    questions = set(map(_question, sample.problems))
    if len(keys) == 1 and len(questions) > 2:
        yield sample.fault(
            "trivial answer: every variant has the same key, so students can share it. Let it vary.",
            "parts",
        )


def _is_given_away(problem: Problem, part: Part) -> bool:
    key = part.key
    if problem.kind == OWN_QUESTION or key.check not in ("sequence", "expression", "roc", "equation"):
        return False
    shown = "".join(problem.statement.split())
    givens = ("".join(str(value).split()) for value in problem.given.values())
    return any(given == "".join(key.text.split()) and given in shown for given in givens)


def _ugly(sample: _Sample) -> Iterator[InputError]:
    for place, parts in sample.parts():
        ugly = [(problem, part) for problem, part in parts if _is_ugly(part.key.text)]
        if ugly:
            problem, part = ugly[0]
            yield sample.fault(
                f'ugly numbers: in {len(ugly)} of {len(parts)} variants "{part.name}" is unfit for pencil and'
                f" paper. Use smaller or rounder values. One key is {part.key.text[:120]}",
                "parts",
                place,
                example=problem,
            )


def _is_ugly(text: str) -> bool:
    def too_long(number: str) -> bool:
        return len(number.replace(".", "").strip("0")) > (
            _MOST_DECIMAL_DIGITS if "." in number else _MOST_DIGITS
        )

    return len(text) > _LONGEST_ANSWER or any(map(too_long, _NUMBER.findall(text)))


def _ambiguous(sample: _Sample) -> Iterator[InputError]:
    first: dict[str, Problem] = {}
    for problem in sample.problems:
        twin = first.setdefault(_question(problem), problem)
        for one, other in zip(twin.parts, problem.parts, strict=False) if twin is not problem else ():
            key = one.key
            if check(other.key.text, key.text, kind=key.check, **key.options).verdict != "correct":
                hidden = ", ".join(name for name, text in twin.params.items() if problem.params[name] != text)
                yield sample.fault(
                    f'two variants ask the same question, but "{one.name}" is {key.text} in one and'
                    f" {other.key.text} in the other. Show {hidden} in the statement.",
                    "statement",
                )
                return


def _unreadable(sample: _Sample) -> Iterator[InputError]:
    faults: dict[Keys, str] = {}
    for problem in sample.problems:
        for keys, text in _prose_of(problem):
            if prose.has_stray_dollar(text):
                faults.setdefault(
                    keys, 'a "$" has no partner, which garbles the formulas. For a dollar sign, write \\$.'
                )
            for formula in prose.formulas(text):
                try:
                    parse(formula, _DISPLAY)
                except NotationError as error:
                    faults.setdefault(
                        keys, f'the formula "{formula}" cannot be read, so it is shown as typed. {error}'
                    )
    return (sample.fault(message, *keys) for keys, message in faults.items())


def _prose_of(problem: Problem) -> Iterator[tuple[Keys, str]]:
    yield ("title",), problem.title
    yield ("statement",), problem.statement
    for figure in problem.figures:
        yield ("figures",), figure.caption
    for place, part in enumerate(problem.parts):
        yield ("parts", place, "prompt"), part.key.prompt
        for wrong in part.wrong_answers:
            yield ("parts", place, "wrong"), wrong.message
    for step in problem.steps:
        yield ("solution",), step.text


def _idle_wrong_answers(sample: _Sample) -> Iterator[InputError]:
    for place, spec in enumerate(sample.template.spec.parts or ()):
        kept = Counter(
            wrong.code for problem in sample.problems for wrong in problem.parts[place].wrong_answers
        )
        for number, wrong in enumerate(spec.wrong):
            if not kept[wrong.code_at(number)]:
                message = f'the wrong answer "{wrong.answer}" is never used: it is right, or cannot be read.'
                yield sample.fault(message, "parts", place, "wrong", number)
