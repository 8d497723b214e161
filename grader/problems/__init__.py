"""The problem kinds: from what is given to answers and a worked solution."""

from grader.problems.registry import KINDS
from grader.problems.solution import Solution, solve

__all__ = ["KINDS", "Solution", "solve"]
