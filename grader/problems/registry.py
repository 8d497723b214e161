"""The list of problem kinds. Each is a module of this package that defines `KIND`."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module

from grader.problems.kind import Kind

_MODULES = {
    "classify": "classify",
    "rewrite": "rewrite",
    "iterate": "iterate",
    "z_transform": "z_transform",
    "inverse_z": "inverse_z",
    # A module named `solve` would hide the function of that name.
    "solve": "initial_value",
    "general_solution": "general_solution",
    "verify_solution": "verify_solution",
    "system": "system",
    "frequency_response": "frequency_response",
    "convolution": "convolution",
    "limits": "limits",
    "block_diagram": "block_diagram",
    "sampling": "sampling",
    "discretize": "discretize",
    "formula": "formula",
}


@cache
def _imported(module: str) -> Kind:
    kind: Kind = import_module(f"grader.problems.{module}").KIND
    return kind


class _Kinds(Mapping[str, Kind]):
    """Imports a kind, and SymPy with it, only when that kind is looked up."""

    def __getitem__(self, name: str) -> Kind:
        return _imported(_MODULES[name])

    def __contains__(self, name: object) -> bool:
        return name in _MODULES

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULES)

    def __len__(self) -> int:
        return len(_MODULES)


KINDS: Mapping[str, Kind] = _Kinds()
