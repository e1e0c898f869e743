"""Postpones 100,000 games, and measures the turns of other games that fall due meanwhile.

Fails if it takes 10 s, or if one of those turns is a second late.
"""

import argparse
import sys
import time
from datetime import UTC, datetime, timedelta

from figures import Figures, percentile, print_runs
from seeded import seeded_games
from stack import API

# So many other games fall due within so many seconds, from the moment of the request.
TURNS, SECONDS = 1000, 5
MOST_SECONDS, MOST_LATE_MS = 10, 1000
TOOK, LATEST = "The request, s", "Other games' turns, latest, ms"


def run(count: int) -> Figures:
    with seeded_games(count + TURNS) as games:
        client = games.replica().client()
        games.database.execute(
            """UPDATE runtime_records SET current_engine_version = '1.4.3'
               FROM generate_series(1, %s::int) AS n WHERE game_id = 'game-' || n""",
            [TURNS],
        )
        games.settle()
        start = time.time() + 2
        due = games.fall_due(1, TURNS, start, SECONDS)
        time.sleep(start - time.time())

        until = (datetime.now(UTC) + timedelta(days=2)).isoformat()
        body = {"until": until, "reason": "Maintenance", "engine_version": "1.4.2"}
        answer = client.call("POST", f"{API}/runtimes/postpone", body)
        took = time.time() - start
        if answer != {"postponed": count}:
            raise AssertionError(f"the answer is {answer}")

        time.sleep(max(start + SECONDS - time.time(), 0))
        calls = games.neighbours.turn_calls(TURNS)
        late = [
            (calls[f"{game}:1"] - at) * 1000 for game, at in due if at < start + took
        ]
        return {
            TOOK: took,
            "Other games' turns, median, ms": percentile(late, 50),
            LATEST: max(late),
        }


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench postpone", description=__doc__)
    parser.add_argument("--runs", type=int, choices=range(1, 21), default=3)
    parser.add_argument("--games", type=int, default=100_000, help="100,000")
    args = parser.parse_args()

    runs = [run(args.games) for _ in range(args.runs)]
    print_runs(runs)
    if any(one[TOOK] >= MOST_SECONDS for one in runs):
        sys.exit(f"Missed: it took {MOST_SECONDS} s or more")
    if any(one[LATEST] >= MOST_LATE_MS for one in runs):
        sys.exit("Missed: another game's turn was a second late")


if __name__ == "__main__":
    main()
