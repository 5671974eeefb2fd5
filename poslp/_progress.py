"""Progress lines on standard error."""

import sys

from ._result import Progress


def print_progress(progress: Progress) -> None:
    print(
        f"{progress.seconds:8.3f} s  objective {progress.objective:<14.8g} "
        f"bound {progress.bound:<14.8g} gap {progress.gap:.2e}",
        file=sys.stderr,
    )
