"""Deciding whether a typed answer is the expected one."""
