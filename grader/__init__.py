"""Homework generator and grader for difference equations and z-transforms."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grader.checking import Verdict, check
    from grader.errors import GraderError
    from grader.problems import Solution, solve

__all__ = ["GraderError", "Solution", "Verdict", "check", "solve"]

# Imported on first use, so that `grader --help` and `grader check` never wait for SymPy.
_HOMES = {
    "GraderError": "grader.errors",
    "Solution": "grader.problems",
    "Verdict": "grader.checking",
    "check": "grader.checking",
    "solve": "grader.problems",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'grader' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value
