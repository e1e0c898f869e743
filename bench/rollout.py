"""Rolls a version out over 100,000 games, and measures the turns that fall due meanwhile.

Fails if starting or reading the rollout takes a second, or if turns are over 50 ms later than
without it.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable

from figures import Figures, percentile, print_runs
from seeded import VERSION, SeededGames, seeded_games
from stack import API, wait_until

NEXT = "1.4.3"
# So many games fall due within so many seconds, in each half of a run.
TURNS, SECONDS = 2000, 10
MOST_CALL_MS, MOST_DELAY_MS = 1000, 50
WITHOUT, WITH = "Turns without it, p99, ms", "Turns during it, p99, ms"


def milliseconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return (time.perf_counter() - started) * 1000


def lateness(games: SeededGames, half: int) -> float:
    """From due time to engine call, for games that have not played yet."""
    start = time.time() + 1
    last = games.games - half * TURNS
    due = games.fall_due(last - TURNS + 1, last, start, SECONDS)
    time.sleep(start + SECONDS - time.time())
    calls = games.neighbours.turn_calls((half + 1) * TURNS)
    return percentile([(calls[f"{game}:1"] - at) * 1000 for game, at in due], 99)


def run(count: int, to_the_end: bool) -> Figures:
    with seeded_games(count) as games:
        url = games.neighbours.url
        replica = games.stack.replica(
            LOBBY_INTERNAL_BASE_URL=url, RTM_INTERNAL_BASE_URL=url
        )

        def call(method: str, path: str, body: object = None) -> dict[str, object]:
            return dict(replica.client().call(method, f"{API}{path}", body))

        def patched() -> int:
            query = (
                "SELECT count(*) FROM runtime_records WHERE current_engine_version = %s"
            )
            [(games_on_it,)] = games.database.execute(query, [NEXT])
            return int(games_on_it)

        call(
            "POST",
            "/engine-versions",
            {"version": NEXT, "image_ref": f"galaxy/game:{NEXT}"},
        )
        games.settle()
        figures = {WITHOUT: lateness(games, 0)}
        # nginx keeps no state, so the endpoint tells it at which turn the engine stands.
        stand = "UPDATE runtime_records SET engine_endpoint = engine_endpoint || '/at/1' WHERE current_turn = 1 AND strpos(engine_endpoint, '/at/') = 0"
        games.database.execute(stand)

        body = {"from": VERSION, "to": NEXT}
        figures["Start, ms"] = milliseconds(lambda: call("POST", "/rollouts", body))
        wait_until("the canaries", lambda: patched() == 3)
        call("POST", "/rollouts/1/promote")
        began = time.time()
        figures[WITH] = lateness(games, 1)
        figures["Patches a second"] = patched() / (time.time() - began)
        games.database.execute(stand)

        reads: list[float] = []
        while (
            not reads or to_the_end and call("GET", "/rollouts/1")["state"] == "rolling"
        ):
            for path in ("/rollouts/1", "/rollouts", "/rollouts/1/games?state=pending"):
                reads.append(milliseconds(lambda: call("GET", path)))  # noqa: B023
            time.sleep(5 if to_the_end else 0)
        figures["Slowest read, ms"] = max(reads)
        state = call("GET", "/rollouts/1")["state"]
        if state != ("succeeded" if to_the_end else "rolling"):
            raise AssertionError(f"the rollout is {state}")
        if to_the_end:
            figures["Whole rollout, s"] = time.time() - began
        return figures


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench rollout", description=__doc__)
    parser.add_argument("--runs", type=int, choices=range(1, 21), default=3)
    parser.add_argument("--games", type=int, default=100_000, help="100,000")
    parser.add_argument(
        "--to-the-end",
        action="store_true",
        help="go on reading it until it has succeeded",
    )
    args = parser.parse_args()

    runs = [run(args.games, args.to_the_end) for _ in range(args.runs)]
    print_runs(runs)
    if any(
        max(one["Start, ms"], one["Slowest read, ms"]) > MOST_CALL_MS for one in runs
    ):
        sys.exit("Missed: a call took over a second")
    if statistics.median(one[WITH] - one[WITHOUT] for one in runs) > MOST_DELAY_MS:
        sys.exit("Missed: turns are later during the rollout")


if __name__ == "__main__":
    main()
