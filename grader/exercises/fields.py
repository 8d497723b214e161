"""Types shared by the models of templates and assignments. Every YAML scalar reaches them as text."""

import re
from fractions import Fraction
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, WithJsonSchema

_NUMBER = re.compile(r"[-+]?(\d{1,15}([.,]\d{0,15})?|\.\d{1,15}|\d{1,15}/0*[1-9]\d{0,14})")


class Model(BaseModel):
    """Immutable, and an unknown key is a fault."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, use_attribute_docstrings=True)


def read_number(value: object) -> Fraction:
    """Exactly as written: `0.1` is 1/10."""
    text = re.sub(r"\s*/\s*", "/", str(value).strip()).replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f'"{value}" is ambiguous. Write it with no comma, or with a decimal point')
    if not _NUMBER.fullmatch(text):
        raise ValueError(f'"{value}" is not a number. Write one such as 2, 0.5 or 1/3')
    return Fraction(text.replace(",", "."))


def _points(value: object) -> Fraction:
    points = read_number(value)
    if points < 0:
        raise ValueError("points cannot be negative")
    return points


def _share(value: object) -> Fraction:
    text = str(value).strip().lower()
    text = {"yes": "1", "true": "1", "no": "0", "false": "0"}.get(text, text)
    share = read_number(text[:-1]) / 100 if text.endswith("%") else read_number(text)
    if not 0 <= share <= 1:
        raise ValueError(f'"{value}" is not a share between 0 and 1. Write one such as 1/2, 0.5 or 50%')
    return share


_AS_TEXT = PlainSerializer(str, return_type=str)
_NUMERIC = WithJsonSchema({"type": ["number", "string"]})

Number = Annotated[Fraction, PlainValidator(read_number), _AS_TEXT, _NUMERIC]
Points = Annotated[Fraction, PlainValidator(_points), _AS_TEXT, _NUMERIC]
Share = Annotated[
    Fraction, PlainValidator(_share), _AS_TEXT, WithJsonSchema({"type": ["number", "string", "boolean"]})
]
# An editor's YAML parser takes `3` for a number and `no` for a boolean, so the schema allows those.
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
