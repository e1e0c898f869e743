"""Measures what a snapshot of a 1 MB save adds to a turn. Fails if that is over 100 ms."""

import argparse
import os
import sys
import time
from pathlib import Path

import drivers
from figures import machine, percentile
from recovery import Platform, platform
from stack import API

LIMIT_MS = 100
ROUNDS = 5


def time_turns(running: Platform, snapshots: bool, turns: int) -> list[float]:
    """Forces turns on a replica with or without snapshots, and gives the milliseconds of each."""
    running.replica.stop()
    running.replica = running.stack.replica(
        RTM_INTERNAL_BASE_URL=running.manager.url, SNAPSHOTS=str(snapshots).lower()
    )
    client, route = running.replica.client(), f"{API}/runtimes/{running.games[0]}"
    times = []
    # The first turn opens connections, and is left out.
    for _ in range(turns + 1):
        began = time.perf_counter()
        turn = client.call("POST", f"{route}/force-next-turn", {})["current_turn"]
        times.append((time.perf_counter() - began) * 1000)
        listed = client.call("GET", f"{route}/snapshots")["snapshots"]
        if any(it["turn"] == turn - 1 for it in listed) != snapshots:
            raise RuntimeError(f"turn {turn} has the wrong snapshots: {listed}")
    return times[1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=100, help="of each kind")
    parser.add_argument("--bytes", type=int, default=1_000_000, help="in the save")
    options = parser.parse_args()
    times: dict[bool, list[float]] = {False: [], True: []}
    with platform(drivers.processes, 1) as running:
        folder = Path(running.record(running.games[0])["state_path"])
        (folder / "ballast").write_bytes(os.urandom(options.bytes))
        for _ in range(ROUNDS):
            for snapshots, measured in times.items():
                measured += time_turns(running, snapshots, options.turns // ROUNDS)

    print(machine())
    most_added = 0.0
    for rank in (50, 95):
        without, with_them = (percentile(times[on], rank) for on in (False, True))
        most_added = max(most_added, with_them - without)
        print(f"p{rank}: {without:.1f} ms without, {with_them:.1f} ms with snapshots")
    if most_added > LIMIT_MS:
        sys.exit(f"a snapshot adds {most_added:.0f} ms, and may add {LIMIT_MS}")


if __name__ == "__main__":
    main()
