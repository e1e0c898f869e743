"""Players' commands, beside nginx as a plain proxy to the same engine."""

import subprocess
from pathlib import Path

import nginx
from figures import Figures
from seeded import seeded_games


def load(url: str, seconds: int) -> tuple[float, float]:
    """Requests a second, and their p99 in milliseconds."""
    script = str(Path(__file__).with_suffix(".lua"))
    command = ["wrk", "-t1", "-c64", f"-d{seconds}s", "-s", script, url]
    output = subprocess.check_output(command, text=True)
    rate, p99, failed = map(float, output.splitlines()[-1].split())
    if failed:
        raise AssertionError(f"some requests failed:\n{output}")
    return rate, p99


def commands() -> Figures:
    with seeded_games(1000) as games:
        games.settle()
        results = []
        for url in (games.replica().url, nginx.proxy(games.stack, games.neighbours)):
            load(url, seconds=1)
            results.append(load(url, seconds=10))
    (ours, our_p99), (theirs, their_p99) = results
    return {
        "Commands a second": ours,
        "Commands a second through nginx": theirs,
        "Commands, times nginx": ours / theirs,
        "Commands, p99, ms": our_p99,
        "Commands through nginx, p99, ms": their_p99,
    }
