"""The keys of templates and assignments. The docstrings are what an editor shows from the JSON Schema."""

from fractions import Fraction
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from grader.errors import did_you_mean
from grader.exercises.fields import Model, Number, Points, Share, Text
from grader.exercises.policy import Policy
from grader.problems import KINDS

Entry = TypeVar("Entry")

MOST_PROBLEMS = 500
MOST_PARTS = 26  # they are lettered


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | dict) else value


def _one_of(what: str, value: str, known: tuple[str, ...]) -> str:
    if value not in known:
        hint = did_you_mean(value, known) or f" Choose from {', '.join(known)}."
        raise ValueError(f'unknown {what} "{value}".{hint}')
    return value


# One entry may stand for a list of it.
Several = Annotated[list[Entry], BeforeValidator(_listed, json_schema_input_type=Any)]
Texts = Annotated[list[Text], BeforeValidator(_listed, json_schema_input_type=list[Text] | Text)]


class Range(Model):
    """The numbers from one to another, both included."""

    first: Number = Field(alias="from")
    last: Number = Field(alias="to")
    step: Number = Fraction(1)
    left_out: Several[Number] = Field([], alias="except")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.first > self.last:
            raise ValueError('"from" is greater than "to". Swap them')
        if self.step <= 0:
            raise ValueError('"step" must be greater than 0')
        return self


def _shape_of_parameter(value: object) -> str:
    if isinstance(value, list):
        return "[rows]" if value and isinstance(value[0], dict) else "[values]"
    return "[range]" if isinstance(value, dict | Range) else "[derived]"


ParameterSpec = Annotated[
    Annotated[Range, Tag("[range]")]
    | Annotated[list[Text], Field(min_length=1), Tag("[values]")]
    | Annotated[list[dict[str, Text]], Field(min_length=1), Tag("[rows]")]
    | Annotated[Text, Tag("[derived]")],
    Discriminator(_shape_of_parameter),
]


class CheckOptions(Model):
    """Options of the checker. Parameters may stand in those that are formulas or indices."""

    assume: Text | None = None
    symbols: Texts | None = None
    exact: bool | None = None
    tolerance: Share | None = None
    angle: bool | None = None
    first: Text | None = None
    form: str | None = None
    start: Text | None = None
    parameters: Texts | None = None
    equation: str | None = None
    highest: str | None = None
    dependent: str | None = None
    choices: Texts | None = None


class WrongSpec(Model):
    """A wrong answer that the author foresees."""

    answer: Text
    message: str
    """What the student is told."""
    credit: Share = Fraction(0)
    """The share of the part's points that it earns."""
    code: str | None = Field(None, pattern=r"^[A-Za-z0-9][\w.-]{0,60}$")
    """Its name in the `diagnosis` column and among the commonest mistakes."""

    def code_at(self, place: int) -> str:
        return self.code or f"foreseen-{place + 1}"


class PartSpec(Model):
    """One thing to ask for."""

    name: str
    """One of the kind's answers, or a name of your own if you give `answer` and `check`."""
    prompt: str | None = None
    lead: str | None = None
    """The formula shown before the answer and its equals sign."""
    points: Points | None = None
    answer: Text | None = None
    """The key, in place of the computed one."""
    check: str | None = None
    """The kind of answer that it is checked as."""
    options: CheckOptions = Field(default_factory=CheckOptions)
    wrong: Several[WrongSpec] = Field(default=[], max_length=20)


def _named(value: object) -> object:
    return {"name": value} if isinstance(value, str) else value


Parts = Annotated[
    list[Annotated[PartSpec, BeforeValidator(_named, json_schema_input_type=PartSpec | str)]],
    Field(min_length=1, max_length=MOST_PARTS),
]


class FigureSpec(Model):
    """A figure in the question. Its subject is the name of a given or of an answer, or a formula."""

    stem: Text | None = None
    """A stem plot of this sequence or list of values."""
    pole_zero: Text | None = None
    """The poles and zeros of this function of z."""
    frequency: Text | None = None
    """The magnitude and phase of this function of z on the unit circle."""
    first: Text = Field("0", alias="from")
    last: Text = Field("8", alias="to")
    name: str = "x"
    """The sequence's letter in a stem plot."""
    roc: str | None = None
    """The region to shade in a pole-zero plot."""
    caption: str = ""

    @model_validator(mode="after")
    def _one_subject(self) -> Self:
        if [self.stem, self.pole_zero, self.frequency].count(None) != 2:
            raise ValueError('a figure needs exactly one of "stem", "pole_zero" and "frequency"')
        return self


def _split_names(value: object) -> object:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


_KIND = WithJsonSchema({"enum": list(KINDS)})
_LEVEL = WithJsonSchema({"enum": [1, 2, 3]})


class TemplateSpec(Model):
    """A problem with parameters, from which each student's variant is drawn."""

    kind: Annotated[str, _KIND]
    id: str = ""
    """Its name in reports. A template that is brought in by `use` has that as its id."""
    title: Text = ""
    tags: Annotated[list[Text], BeforeValidator(_split_names)] = Field(default=[])
    level: Annotated[int, Field(ge=1, le=3), _LEVEL] | None = None
    """1 for routine, 2 for standard, 3 for demanding."""
    params: dict[str, ParameterSpec] = Field(default_factory=dict, max_length=50)
    """For each name, a list of values, a range, a list of rows, or a formula in the names above it."""
    require: Texts = Field([], max_length=50)
    """Conditions that every draw must meet: p != q."""
    given: dict[str, Any]
    """What the kind is given. Parameters are replaced as values."""
    method: str | None = None
    """The method of the worked solution, where the kind has several."""
    statement: str | None = None
    """The question, in place of the kind's own. {{ p }} is the value of p."""
    figures: Several[FigureSpec] = Field([], max_length=6)
    parts: Annotated[Parts, BeforeValidator(_split_names)] | None = None
    """The answers to ask for."""
    points: Points | None = None
    """For the whole problem. The default is 1 for each part."""
    solution: Texts | None = Field(None, max_length=50)
    """Your own worked solution, or a list of its steps. The step "generated" stands for the kind's own."""

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        return _one_of("problem kind", kind, tuple(KINDS))


class AssignmentSpec(Policy):
    """A homework: its problems and its rules."""

    title: Text = "Homework"
    seed: Text | None = None
    """With the student's id, it decides every draw. The default is the title."""
    instructions: str = ""
    """Shown at the top of each sheet."""
    problems: list[dict[str, Any]] = Field(min_length=1, max_length=MOST_PROBLEMS)


def json_schema(of: Literal["assignment", "template"]) -> dict[str, Any]:
    template = TemplateSpec.model_json_schema()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    if of == "template":
        return dialect | template | {"title": "zgrader template"}
    use = {"type": "string", "description": "A bank id, or the path of a template file."}
    definitions = template.pop("$defs")
    template["properties"] = {"use": use, **template["properties"]}
    template["anyOf"] = [{"required": ["use"]}, {"required": template.pop("required")}]
    assignment = AssignmentSpec.model_json_schema()
    assignment["properties"]["problems"]["items"] = template
    assignment["$defs"] |= definitions
    return dialect | assignment | {"title": "zgrader assignment"}
