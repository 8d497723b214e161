"""The instructor's page."""

from collections.abc import Callable, Sequence
from pathlib import Path

from grader.marking import Change, Summary
from grader.reports.pages import render


def summary_page(
    title: str,
    summary: Summary,
    link: Callable[[str], str],
    *,
    changes: Sequence[Change] = (),
    strays: Sequence[object] = (),
    notes: Sequence[str] = (),
    overrides: Path | None = None,
) -> str:
    """`link` gives the address of a student's page. `strays` is the unmatched work, as `lms` lists it."""
    return render(
        "summary.html",
        overrides,
        title=title,
        summary=summary,
        link=link,
        changes=changes,
        strays=strays,
        notes=notes,
    )
