"""The progress bar of long runs. It is drawn on standard error, and only on a terminal."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from grader.batch.executor import Item, Track, untracked

_QUIET_SECONDS = 0.5  # a run shorter than this shows no bar
_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bar() -> Iterator[Track]:
    if not sys.stderr.isatty():
        yield untracked
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    # With no thread of its own to redraw it, worker processes can be forked.
    bar = Progress(
        *columns,
        TimeRemainingColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # to print above the bar; what goes to a file must get there
    )
    redraw = time.monotonic() + _QUIET_SECONDS

    def track(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
        nonlocal redraw
        task = bar.add_task(description, total=total)
        for done, item in enumerate(items):
            if time.monotonic() >= redraw:
                bar.start()
                bar.update(task, completed=done, refresh=True)
                redraw = time.monotonic() + _REDRAW_SECONDS
            yield item
        bar.remove_task(task)

    try:
        yield track
    finally:
        if bar.live.is_started:
            bar.stop()
