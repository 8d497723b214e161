"""Sheets, feedback, summaries and figures."""
