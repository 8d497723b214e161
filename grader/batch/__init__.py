"""Generating and grading for a whole class."""
