"""Types shared by the models of templates and assignments. Every YAML scalar reaches them as text."""

import re
from fractions import Fraction
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, WithJsonSchema

from grader.files import read_number


class Model(BaseModel):
    """Immutable, and an unknown key is a fault."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, use_attribute_docstrings=True)


def _number(value: object) -> Fraction:
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", str(value).strip()):
        raise ValueError(f'"{value}" is ambiguous. Write it with no comma, or with a decimal point')
    number = read_number(str(value))
    if number is None:
        raise ValueError(f'"{value}" is not a number. Write one such as 2, 0.5 or 1/3')
    return number


def _points(value: object) -> Fraction:
    points = _number(value)
    if points < 0:
        raise ValueError("points cannot be negative")
    return points


def _share(value: object) -> Fraction:
    text = str(value).strip().lower()
    text = {"yes": "1", "true": "1", "no": "0", "false": "0"}.get(text, text)
    share = _number(text[:-1]) / 100 if text.endswith("%") else _number(text)
    if not 0 <= share <= 1:
        raise ValueError(f'"{value}" is not a share between 0 and 1. Write one such as 1/2, 0.5 or 50%')
    return share


_AS_TEXT = PlainSerializer(str, return_type=str)
_NUMERIC = WithJsonSchema({"type": ["number", "string"]})

Number = Annotated[Fraction, PlainValidator(_number), _AS_TEXT, _NUMERIC]
Points = Annotated[Fraction, PlainValidator(_points), _AS_TEXT, _NUMERIC]
Share = Annotated[
    Fraction, PlainValidator(_share), _AS_TEXT, WithJsonSchema({"type": ["number", "string", "boolean"]})
]
# An editor's YAML parser takes `3` for a number and `no` for a boolean, so the schema allows those.
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
