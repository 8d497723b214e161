"""Deciding whether a typed answer is the expected one."""

from grader.checking.checker import KINDS, check, read
from grader.checking.verdict import Verdict

__all__ = ["KINDS", "Verdict", "check", "read"]
