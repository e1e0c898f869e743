"""Takes the picture of the dashboard that the README shows, in five minutes. It needs Chromium.

Two replicas play some hundred games, and halfway through a bad engine version fails its turns.
"""

import argparse
import subprocess
import time
from pathlib import Path

from stack import API, Server, Stack

GOOD, BAD = "1.4.2", "1.4.1"
PANIC = "panic: index out of range [7] with length 7, in battle.Resolve (battle.go:212)"
MEMBERS = [
    {"user_id": "ada", "race_name": "Aurigans"},
    {"user_id": "bob", "race_name": "Borgs"},
]
# The shortest range of the dashboard's charts.
SECONDS = 300


def play(stack: Stack) -> Server:
    engine = stack.engine()
    replica = stack.replica(JOB_RETRY_BACKOFF="200ms")
    stack.replica(JOB_RETRY_BACKOFF="200ms")
    for version in GOOD, BAD:
        image = {"version": version, "image_ref": f"galaxy/game:{version}"}
        replica.client().call("POST", f"{API}/engine-versions", image)

    def register(game: str, version: str, schedule: str) -> None:
        stack.register(replica.client(), engine, game, MEMBERS, version, schedule)

    for number in range(160):
        hour = 18 if number % 3 == 0 else number * number % 23
        register(f"orion-{number}", GOOD, f"0 {hour} * * *")
    for number in range(60):
        interval = f"@every {9 + number % 23}s"
        register(f"blitz-{number}", GOOD, interval)
    for number in range(48):
        game = f"hyades-{number}"
        register(game, BAD, f"@every {SECONDS // 2}s")
        fault = {"fault": "answer", "status": 500, "body": PANIC}
        engine.client().call("PUT", f"/sandbox/games/{game}/faults/turn", fault)
    time.sleep(SECONDS + 10)
    return replica


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--into", type=Path, default=Path("docs/dashboard.png"))
    into = parser.parse_args().into.resolve()
    with Stack() as stack:
        replica = play(stack)
        command = [
            "chromium",
            "--headless",
            "--no-sandbox",
            "--hide-scrollbars",
            "--window-size=1280,1080",
            "--virtual-time-budget=1500",
            f"--user-data-dir={stack.scratch('browser')}",
            f"--screenshot={into}",
            f"{replica.url}/#/?minutes=5",
        ]
        subprocess.run(command, check=True, timeout=60, capture_output=True)


if __name__ == "__main__":
    main()
