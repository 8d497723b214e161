"""`generate` and `grade` for 10,000 students, beside the same for 1,000."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import homework
from benchmarks.timing import report


def run() -> bool:
    usages = []
    for students in (1000, 10_000):
        with TemporaryDirectory() as scratch:
            usage = {
                "generate": homework.generate(Path(scratch), students),
                "grade": homework.grade(Path(scratch)),
            }
        said = ", ".join(f"{name} {u.seconds:.1f} s and {u.megabytes:.0f} MB" for name, u in usage.items())
        print(f"{students:,} students: {said}", flush=True)
        usages.append(usage)
    small, large = usages
    held = [
        report(f"`{name}`, times as long", large[name].seconds / small[name].seconds, 11, at_most=True)
        for name in large
    ]
    most = max(usage.megabytes for usage in large.values())
    return report("gigabytes, all processes together", most / 1000, 1, at_most=True) and all(held)
