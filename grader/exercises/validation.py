"""Checking a document against a model, with pydantic's faults reworded for the author."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from grader.errors import InputError, did_you_mean
from grader.exercises.document import Document, Keys
from grader.problems import KINDS

Spec = TypeVar("Spec", bound=BaseModel)

_EXPECTED = {
    "string_type": "text",
    "list_type": 'a list: "[a, b]", or lines that start with "- "',
    "dict_type": 'keys and values, as indented "key: value" lines',
    "model_type": 'keys and values, as indented "key: value" lines',
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "yes or no",
    "bool_type": "yes or no",
    "string_pattern_mismatch": "one word of letters, digits and dashes",
}


def validate(model: type[Spec], document: Document) -> Spec:
    try:
        return model.model_validate(_without_blanks(document.data))
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        faults = [(fault, _keys(fault)) for fault in error.errors()]
        fault, keys = min(
            faults, key=lambda pair: (pair[0]["type"] != "extra_forbidden", document.place(*pair[1])[1])
        )
        raise InputError(_wording(model, fault, keys, document), *document.place(*keys)) from None


def _without_blanks(data: Any) -> Any:
    """A key with nothing after it counts as left out."""
    return (
        {key: value for key, value in data.items() if value is not None} if isinstance(data, dict) else data
    )


def _keys(fault: Mapping[str, Any]) -> Keys:
    # The branches of a union are tagged "[range]" and so on, and are no part of the document.
    return tuple(key for key in fault["loc"] if not str(key).startswith("["))


def _wording(model: type[BaseModel], fault: Mapping[str, Any], keys: Keys, document: Document) -> str:
    name = next((key for key in reversed(keys) if isinstance(key, str)), "")
    subject = "the file" if not keys else f'"{name}"' if keys[-1] == name else f'each entry of "{name}"'
    kind, value = fault["type"], fault.get("input")
    if kind == "extra_forbidden":
        return f'unknown key "{name}".{_suggestion(model, keys, document)}'
    if kind == "missing":
        return f'the key "{name}" is missing. Add it.'
    if kind == "value_error":
        message = str(fault["ctx"]["error"])
        message += "" if message.endswith((".", "?")) else "."
        return message if message.startswith("unknown") else f"{name}: {message}"
    if kind == "literal_error":
        return f'{subject} cannot be "{value}". Choose {fault["ctx"]["expected"]}.'.replace("'", '"')
    if value is None or (kind == "too_short" and not value):
        return f"{subject} is empty. Fill it in, or remove it."
    if kind == "too_long":
        return f"{subject} has more than {fault['ctx']['max_length']} entries."
    if kind == "string_type":
        return f'{subject} must be text. Put it in quotes if it has ": " in it, or starts with "[" or "{{".'
    if name == "problems" and kind == "dict_type" and isinstance(value, str):
        return f'a problem is not just a name. Write "- use: {value}".'
    if kind == "model_type" and keys:
        return f"{subject} must be {_EXPECTED[kind]}. Its keys: {', '.join(_keys_below(model, keys))}."
    if kind in _EXPECTED:
        return f"{subject} must be {_EXPECTED[kind]}."
    return f"{subject} {fault['msg'].removeprefix('Input ')}."


def _suggestion(model: type[BaseModel], keys: Keys, document: Document) -> str:
    name = str(keys[-1])
    kind = document.data.get("kind")
    if len(keys) == 1 and isinstance(kind, str):
        if "problems" in model.model_fields:
            return ' This is a template. List it under "problems" in an assignment.'
        if kind in KINDS and name in KINDS[kind].givens:
            return ' Indent it under "given".'
    known = _keys_below(model, keys[:-1])
    return did_you_mean(name.lower(), known) or f" The keys here: {', '.join(known)}."


def _keys_below(model: type[BaseModel], keys: Keys) -> list[str]:
    for key in keys:
        field = _fields(model).get(key) if isinstance(key, str) else None
        model = next(_models(field.annotation), model) if field else model
    return list(_fields(model))


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)
