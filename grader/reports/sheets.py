"""A student's sheet and the worked key, each as one HTML file that needs nothing else."""

from collections.abc import Iterable
from pathlib import Path

from grader.exercises.variant import Variant
from grader.reports.pages import render

TYPING_HINT = (
    "**Typing your answers.** Write formulas as on a calculator, such as `7*(2/9)^n*u[n-1]`, `z/(z-2/9)` or "
    "`|z|>2/9`, with `j` for $sqrt(-1)$ and `delta[n]` for $delta[n]$. Separate the entries of a list "
    "with commas. Give exact values, or decimals with at least three significant digits."
)


def sheet(
    variant: Variant, title: str, instructions: str = "", due: str = "", overrides: Path | None = None
) -> str:
    context = {"title": title, "instructions": instructions, "due": due, "typing_hint": TYPING_HINT}
    return render("sheet.html", overrides, variant=variant, **context)


def key(variants: Iterable[Variant], title: str, overrides: Path | None = None) -> str:
    """Each variant's problems, with their answers and worked solutions."""
    return render("key.html", overrides, variants=list(variants), title=title)
