"""What the output folders of `generate` and `grade` share: one run at a time, and a place for edited files.

They are updated in two ways because they hold different things. Students may be typing into the files of an
issued homework, so `staging` replaces only the files that change. Results must all come from one run, so
`results` exchanges them whole.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from grader.errors import InputError

KEPT = "replaced"  # the folder for the user's version of a file that had to be written anew
_LOCK = ".lock"


def require_folder(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise InputError("this is a file. --out names a folder.", out)


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Keeps other runs out of a folder. One that is made for the purpose goes again if it stays empty."""
    require_folder(out)
    existed = out.exists()
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / _LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError("another run is writing to this folder. Wait for it to end.", out) from None
    try:
        yield
    finally:
        # While it is held: filelock gives up a lock whose file has gone. Windows refuses, and it stays.
        with suppress(OSError):
            (out / _LOCK).unlink()
        lock.release()
        if not existed:
            with suppress(OSError):
                out.rmdir()
