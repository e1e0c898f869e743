"""How benchmarks sum up and print what they measured."""

import math
import os
import platform
import statistics
from collections.abc import Sequence

Figures = dict[str, float]
"""What one run measured, by name."""


def percentile(samples: Sequence[float], percent: float) -> float:
    """By nearest rank, so the result is always a value that was measured."""
    return sorted(samples)[max(math.ceil(len(samples) * percent / 100) - 1, 0)]


def shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def machine() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GiB"


def print_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """As Markdown, ready for the docs."""
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    for row in [head, ["-" * width for width in widths], *rows]:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(cells)} |")


def print_runs(runs: list[Figures]) -> None:
    """Prints the machine, and each figure's median and range."""
    rows = []
    for name in runs[0]:
        values = [figures[name] for figures in runs]
        spread = f"{shown(min(values))} to {shown(max(values))}"
        rows.append([name, shown(statistics.median(values)), spread])
    print(f"{machine()}\n")
    print_table(["Measure", "Median", "Range"], rows)
