"""Measures the storm and the commands on several builds, side by side.

The builds take turns within each round, so a machine whose speed drifts treats them alike. Each has
its own stores, and a fresh replica for every measurement.
"""

import argparse
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from commands import load
from figures import Figures, machine, print_table, shown
from seeded import SeededGames
from stack import Server, Stack
from storms import GAMES
from usage import cpu_seconds

COMMAND_SECONDS = 3
RATES = ("Storm, turns a second", "Commands a second")


def storm(games: SeededGames, replica: Server) -> Figures:
    due = games.call_storm()
    pids = {"replica": replica.process.pid, "PostgreSQL": games.postgres_pid()}
    before = {name: cpu_seconds(pid) for name, pid in pids.items()}
    figures = {RATES[0]: games.storm_rate(due)}
    for name, pid in pids.items():
        used = cpu_seconds(pid) - before[name]
        figures[f"Storm, CPU of {name}, µs a turn"] = used / games.games * 1e6
    # Autovacuum would otherwise clean up after this storm while another build is measured.
    games.database.execute("VACUUM ANALYZE")
    return figures


def commands(_: SeededGames, replica: Server) -> Figures:
    load(replica.url, seconds=1)
    before = cpu_seconds(replica.process.pid)
    rate, p99 = load(replica.url, COMMAND_SECONDS)
    used = cpu_seconds(replica.process.pid) - before
    return {
        RATES[1]: rate,
        "Commands, CPU of replica, µs each": used / (rate * COMMAND_SECONDS) * 1e6,
        "Commands, p99, ms": p99,
    }


# What each part measures, and on how many games.
PARTS: dict[str, tuple[Callable[[SeededGames, Server], Figures], int]] = {
    "storm": (storm, GAMES),
    "commands": (commands, 1000),
}


def measure(
    part: str, folders: list[Path], rounds: int
) -> dict[str, list[list[float]]]:
    """Gives the runs of each figure, for each folder."""
    run, count = PARTS[part]
    runs: dict[str, list[list[float]]] = defaultdict(lambda: [[] for _ in folders])
    with ExitStack() as stacks:
        builds = []
        for folder in folders:
            programs = {
                "gamemaster": folder / "gamemaster",
                "galaxy-sandbox": folders[0] / "galaxy-sandbox",
            }
            stack = stacks.enter_context(Stack(programs=programs))
            builds.append(SeededGames(stack, count, own_hosts=False))
            builds[-1].settle()
        for number in range(rounds):
            print(f"{part}, round {number + 1} of {rounds}", file=sys.stderr)
            # Every other round runs backwards, so that no build gains from its place in the order.
            for index, games in list(enumerate(builds))[:: -1 if number % 2 else 1]:
                replica = games.replica()
                for name, value in run(games, replica).items():
                    runs[name][index].append(value)
                replica.stop()
    return runs


def folder_of_programs(text: str) -> Path:
    if not Path(text, "gamemaster").is_file():
        raise argparse.ArgumentTypeError(f"there is no program gamemaster in {text}")
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench compare", description=__doc__)
    parser.add_argument(
        "base",
        type=folder_of_programs,
        help="a folder with gamemaster and galaxy-sandbox",
    )
    parser.add_argument(
        "others", nargs="+", type=folder_of_programs, help="folders with gamemaster"
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--rounds", type=int, choices=range(1, 21), default=6)
    parser.add_argument(
        "--within",
        type=float,
        metavar="PERCENT",
        help="fail if a median rate is more than this below the base's",
    )
    args = parser.parse_args()
    if not (args.base / "galaxy-sandbox").is_file():
        parser.error(f"there is no program galaxy-sandbox in {args.base}")

    folders = [args.base, *args.others]
    rows, missed = [], []
    for part in args.only:
        for name, runs in measure(part, folders, args.rounds).items():
            for folder, values in zip(folders, runs, strict=True):
                median = statistics.median(values)
                ratio = median / statistics.median(runs[0])
                spread = f"{shown(min(values))} to {shown(max(values))}"
                rows.append([name, folder.name, shown(median), spread, f"{ratio:.3f}"])
                is_held_to_it = name in RATES and args.within is not None
                if is_held_to_it and ratio < 1 - args.within / 100:
                    missed.append(f"{name} of {folder.name}")
    print(f"{machine()}\n")
    print_table(["Measure", "Build", "Median", "Range", "Ratio to the base"], rows)
    if missed:
        sys.exit("Missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
