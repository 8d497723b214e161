"""The bank as the pages list it."""

from functools import cache

from grader.exercises import bank
from grader.exercises.document import load_document
from grader.exercises.schema import TemplateSpec

_HEADINGS = {
    "formula": "Sequences",
    "classify": "Classifying equations",
    "rewrite": "Rewriting equations",
    "iterate": "Iteration",
    "discretize": "From differential equations",
    "verify_solution": "Verifying a solution",
    "general_solution": "General solutions",
    "z_transform": "The z-transform",
    "inverse_z": "Inverse transforms",
    "limits": "Initial and final values",
    "solve": "Solving equations",
    "convolution": "Convolution",
    "system": "Systems and stability",
    "block_diagram": "Block diagrams",
    "frequency_response": "Frequency response",
    "sampling": "Sampling",
}


@cache
def topics() -> dict[str, dict[str, TemplateSpec]]:
    """The bank's templates by their ids, easiest first, under headings in the order of a course."""
    specs = dict(zip(bank.template_ids(), bank.catalogue(), strict=True))
    grouped: dict[str, dict[str, TemplateSpec]] = {heading: {} for heading in _HEADINGS.values()}
    for template_id, spec in sorted(specs.items(), key=lambda item: item[1].level or 0):
        kind = template_id.partition("/")[0]
        grouped.setdefault(_HEADINGS.get(kind, kind.replace("_", " ").capitalize()), {})[template_id] = spec
    return {heading: group for heading, group in grouped.items() if group}


def neighbours(template_id: str) -> list[str]:
    """The other templates under its heading, the nearest in difficulty first."""
    group = next(group for group in topics().values() if template_id in group)
    level = group[template_id].level or 0
    others = (other for other in group if other != template_id)
    return sorted(others, key=lambda other: abs((group[other].level or 0) - level))


@cache
def ready_assignments() -> dict[str, tuple[str, list[tuple[str, str]]]]:
    """By name, each one's title, and the ids and titles of its templates."""
    titles = {template_id: spec.title for group in topics().values() for template_id, spec in group.items()}
    found = {}
    for name, path in bank.ready_assignments().items():
        data = load_document(path).data
        used = [problem["use"] for problem in data["problems"] if problem.get("use") in titles]
        found[name] = (data["title"], [(template_id, titles[template_id]) for template_id in used])
    return found
