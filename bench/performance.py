"""Measures storms, latencies, commands and idling at default settings. Fails if a target is missed."""

import argparse
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable

import latencies
import storms
import twenty
from commands import WITH_TOKENS, commands, tokens
from figures import Figures, machine, print_table, shown
from idle import idle
from open_snapshot import SHARE, open_snapshot
from replicas import THREE, replicas

PARTS: dict[str, Callable[[], Figures]] = {
    "storm": storms.storm,
    "bullmq": storms.bullmq,
    "million": storms.million,
    "replicas": replicas,
    "large": storms.large,
    "hosts": storms.hosts,
    "twenty": twenty.twenty,
    "twenty-controls": twenty.controls,
    "snapshot": open_snapshot,
    "quiet": latencies.quiet,
    "busy": latencies.busy,
    "commands": commands,
    "tokens": tokens,
    "idle": idle,
}

# The lowest and the highest median that will do.
TARGETS = {
    "Storm of 10,000, times Graphile Worker": (1.6, math.inf),
    "Storm of 1,000,000, share of the rate at 10,000": (0.8, math.inf),
    "Storm of 1,000,000, most resident, MiB": (0, 300),
    "Idle with 1,000,000, replica and PostgreSQL, % of a core": (0, 2),
    THREE: (2.4, math.inf),
    "Storm of 10,000, times BullMQ": (5, math.inf),
    "Storm of 100,000, share of the rate at 10,000": (0.8, math.inf),
    "Storm of 100,000, most resident, MiB": (0, 300),
    "10,000 hosts, repeated attempts": (0, 0),
    # These leave room for the noise between two storms.
    "Twenty storms, last five as a share of the first": (0.9, math.inf),
    "Twenty storms, growth in Redis from storm 5": (-math.inf, 10),
    "Twenty storms, memory as a share of that at storm 5": (0, 1.2),
    SHARE: (0.8, math.inf),
    "Due time to engine call, earliest, ms": (0, math.inf),
    "Due time to engine call, p99, ms": (0, 25),
    "Register, quiet system, p50, ms": (0, 20),
    "Register or force during a storm, p99, ms": (0, 100),
    "Commands, times nginx": (0.6, math.inf),
    "Commands, p99, ms": (0, 10),
    WITH_TOKENS: (0.97, math.inf),
    "Idle, replica and PostgreSQL, % of a core": (0, 1),
    "Idle, resident, MiB": (0, 50),
}
# These must hold in every run.
ALWAYS = {"10,000 hosts, repeated attempts", "Due time to engine call, earliest, ms"}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench performance", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--runs", type=int, choices=range(1, 10), default=5)
    args = parser.parse_args()

    runs: dict[str, list[float]] = defaultdict(list)
    for part in args.only:
        for run in range(1, args.runs + 1):
            print(f"{part}, run {run} of {args.runs}", file=sys.stderr)
            for name, value in PARTS[part]().items():
                runs[name].append(value)

    medians = {name: statistics.median(values) for name, values in runs.items()}
    rows = [
        [name, shown(medians[name]), " / ".join(map(shown, values))]
        for name, values in runs.items()
    ]
    print(f"{machine()}\n")
    print_table(["Measure", "Median", "Runs"], rows)
    missed = [
        name
        for name, (lowest, highest) in TARGETS.items()
        if name in runs
        and not all(
            lowest <= value <= highest
            for value in (runs[name] if name in ALWAYS else [medians[name]])
        )
    ]
    if missed:
        sys.exit("Missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
