"""An assignment: its rules, and its templates from the bank, from files or written in place."""

from dataclasses import dataclass
from pathlib import Path

from grader.errors import InputError
from grader.exercises import bank
from grader.exercises.document import Document, as_yaml, faults_at, load_document, read_document
from grader.exercises.policy import Policy
from grader.exercises.schema import AssignmentSpec
from grader.exercises.template import Template, with_id
from grader.exercises.validation import validate

SUFFIXES = (".yaml", ".yml")
_MERGED = ("params", "given")  # beside `use`, these change single entries; other keys replace the whole


@dataclass(frozen=True, slots=True)
class Assignment:
    title: str
    seed: str
    instructions: str  # prose
    policy: Policy
    problems: tuple[Template, ...]
    text: str  # YAML with every template written in place, so that it needs no other file and no bank


def load_assignment(path: Path | str) -> Assignment:
    path = Path(path)
    return assignment_of(load_document(path), path.parent)


def read_assignment(text: str, source: object, folder: Path | None = None) -> Assignment:
    """`source` names the text in messages. Without a `folder` it can use the bank, and no other file."""
    return assignment_of(read_document(text, source), folder)


def assignment_of(document: Document, folder: Path | None) -> Assignment:
    spec = validate(AssignmentSpec, document)
    if spec.extensions and spec.due is None:
        raise document.error('"extensions" needs a due time. Add "due".', "extensions")
    entries = (document.below("problems", number) for number in range(len(spec.problems)))
    problems = tuple(Template(_with_used(entry, folder)) for entry in entries)
    return Assignment(
        title=spec.title,
        seed=spec.title if spec.seed is None else spec.seed,
        instructions=spec.instructions.strip(),
        policy=Policy.model_construct(**{name: getattr(spec, name) for name in Policy.model_fields}),
        problems=problems,
        text=as_yaml({**document.data, "problems": [problem.document.data for problem in problems]}),
    )


def _with_used(entry: Document, folder: Path | None) -> Document:
    """A problem's entry laid over the template that it uses."""
    if "use" not in entry.data:
        if "kind" not in entry.data and "given" not in entry.data:
            raise entry.error('a problem needs "use" with a bank id or a path, or else "kind" and "given".')
        return entry
    with faults_at(entry, "use"):
        base = _used(entry.data["use"], folder)
    if not isinstance(base.data, dict) or "problems" in base.data:
        raise entry.error(f'"{entry.data["use"]}" is not a template: it needs "kind" and "given".', "use")
    data = dict(base.data)
    for key, value in entry.data.items():
        merging = key in _MERGED and isinstance(value, dict) and isinstance(data.get(key), dict)
        data[key] = data[key] | value if merging else value
    del data["use"]
    kept = {
        keys: place
        for keys, place in base.places.items()
        if keys[: 2 if keys[:1] and keys[0] in _MERGED else 1] not in entry.places
    }
    return Document(data, {**entry.places, **kept})


def _used(name: object, folder: Path | None) -> Document:
    if not isinstance(name, str):
        raise InputError('"use" must be one bank id, or the path of a template file.')
    if name in bank.template_ids():
        return bank.template_document(name)
    written = name.replace("\\", "/")
    if folder is not None:
        for path in (folder / written, folder / f"{written}.yaml"):
            if path.is_file():
                return with_id(load_document(path), written)
    if not written.lower().endswith(SUFFIXES):
        return bank.template_document(name)
    if folder is None:
        raise InputError(f'"{name}" is a file, and only the bank can be used here. Write it in place.')
    raise InputError(f'there is no file "{folder / written}". Paths start from the assignment\'s folder.')


def open_any(name: str) -> Assignment | Template:
    """What a command's argument names: a file of either sort, a bank id, or a ready assignment."""
    path = Path(name)
    if not path.exists() and path.suffix.lower() not in SUFFIXES:
        if name not in bank.ready_assignments():
            return bank.template(name)
        path = bank.ready_assignments()[name]
    document = load_document(path)
    keys = set(document.data) if isinstance(document.data, dict) else set()
    if "problems" in keys or not keys & {"kind", "given", "params"}:
        return assignment_of(document, path.parent)
    return Template(with_id(document, path.as_posix()))
