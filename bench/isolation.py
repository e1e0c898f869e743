"""Puts every trouble on a tenth of 10,000 games at once, and measures what the others notice.

Fails if their turns are over a second later than without the troubles, if one of their orders
fails, or if the replica passes the cap on its memory.
"""

import argparse
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import cycle
from threading import Event

import troubles
from figures import Figures, machine, percentile, print_table, shown
from nginx import PLAYERS
from seeded import SeededGames, seeded_games
from stack import API, Server
from storms import GAMES
from troubles import Troubles
from usage import memory_mib

MEMORY_CAP_MIB = 512
MOST_DELAY_MS = 1000
# These healthy games have no turn due, so none of their orders may be refused.
ORDERED_GAMES = 100
PLAYING = GAMES - troubles.COUNT - ORDERED_GAMES
ORDER = {"commands": [{"cmd_id": "1", "@type": "set_motto", "text": "Onward"}]}
# Over how many seconds the healthy games fall due. The troubled ones do so at the start.
SPREADS = {"spread": 10, "one-tick": 0}
LATENESS = "Due time to engine call, p99, ms"

# The reader of the log takes the line with the address, and from then on only keeps the pipe open.
STALLED_LOG = (
    """> >(sed -u '/"listening"/q'; while kill -0 $$ 2>/dev/null; do sleep 1; done)"""
)


def send_orders(replica: Server, done: Event) -> tuple[list[float], int]:
    """Gives the times of the orders in milliseconds, and how many failed."""
    client, waits, failed = replica.client({"X-User-ID": PLAYERS[0][0]}), [], 0
    for number in cycle(range(GAMES - ORDERED_GAMES + 1, GAMES + 1)):
        started = time.perf_counter()
        try:
            client.fetch("POST", f"{API}/games/game-{number}/orders", ORDER)
        except (OSError, RuntimeError) as error:
            print(error, file=sys.stderr)
            failed += 1
        waits.append((time.perf_counter() - started) * 1000)
        if done.wait(0.01):
            break
    return waits, failed


def hold_to_the_cap(replica: Server, done: Event) -> None:
    """Kills the replica as the kernel would, which needs no rights over control groups."""
    while not done.wait(0.05):
        if memory_mib(replica, "VmHWM") > MEMORY_CAP_MIB:
            replica.process.kill()
            sys.exit(f"the replica has passed {MEMORY_CAP_MIB} MiB")


def schedule(games: SeededGames, start: float, spread: int) -> dict[str, float]:
    """Gives the due time of each healthy game that plays."""
    due = games.database.execute(
        """UPDATE runtime_records
           SET next_generation_at = to_timestamp(%(start)s + CASE WHEN n <= %(troubled)s THEN 0
                                                                ELSE %(spread)s * random() END)
           FROM generate_series(1, %(last)s) AS n WHERE game_id = 'game-' || n
           RETURNING n, game_id, extract(epoch FROM next_generation_at)::float8""",
        {
            "start": start,
            "spread": spread,
            "troubled": troubles.COUNT,
            "last": troubles.COUNT + PLAYING,
        },
    )
    return {game: at for number, game, at in due if number > troubles.COUNT}


def run(spread: int, files: int, is_troubled: bool) -> Figures:
    with seeded_games(GAMES) as games, ExitStack() as cleanup:
        # The healthy engines are reached by name too.
        games.database.execute(
            "UPDATE runtime_records SET engine_endpoint ="
            " replace(engine_endpoint, '127.0.0.1', 'localhost') || '/' || game_id"
        )
        trouble = Troubles(games, cleanup) if is_troubled else None
        replica = games.stack.replica(
            shell=f'ulimit -n {files}; exec "$@" {STALLED_LOG if trouble else ""}',
            variables=trouble.hanging_names() if trouble else {},
            LOBBY_INTERNAL_BASE_URL=games.neighbours.url,
        )
        start = time.time() + 4
        due = schedule(games, start, spread)
        done = Event()
        threads = cleanup.enter_context(ThreadPoolExecutor())
        cap = threads.submit(hold_to_the_cap, replica, done)
        # A kill makes the steps below fail, and its message has to take the place of theirs.
        cleanup.callback(cap.result)
        cleanup.callback(done.set)
        if trouble:
            # A game in mid-turn takes no commands, so this one's turn stays away.
            flooded = trouble.ids["hung"][0]
            games.database.execute(
                "UPDATE runtime_records SET next_generation_at = now() + interval '1 day'"
                " WHERE game_id = %s",
                [flooded],
            )
            trouble.crowd_the_feed(replica)
        games.settle()
        if time.time() > start:
            raise TimeoutError("the turns began before they were set up")
        time.sleep(start - time.time())
        orders = threads.submit(send_orders, replica, done)
        if trouble:
            trouble.flood_a_hung_engine(replica, flooded)
        time.sleep(max(start + spread - time.time(), 0))
        calls = games.neighbours.turn_calls(
            PLAYING if trouble else PLAYING + troubles.COUNT
        )
        late = [(calls[f"{game}:1"] - at) * 1000 for game, at in due.items()]
        if trouble:
            games.wait_for_failures("larger than 16 MiB", troubles.KINDS["endless"])
        done.set()
        waits, failed = orders.result()
        return {
            LATENESS: percentile(late, 99),
            "Orders": len(waits),
            "Orders that failed": failed,
            "Orders, p99, ms": percentile(waits, 99),
            "Most resident, MiB": memory_mib(replica, "VmHWM"),
        }


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench isolation", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SPREADS, default=list(SPREADS))
    parser.add_argument("--runs", type=int, choices=range(1, 21), default=3)
    parser.add_argument("--files", type=int, default=4096, help="the hard limit; 4096")
    args = parser.parse_args()

    rows, missed = [], []
    for part in args.only:
        print(part, file=sys.stderr)
        pairs = [
            [
                run(SPREADS[part], args.files, is_troubled)
                for is_troubled in (False, True)
            ]
            for _ in range(args.runs)
        ]
        for name in pairs[0][0]:
            sides = ([pair[side][name] for pair in pairs] for side in (0, 1))
            cells = [
                f"{shown(statistics.median(runs))} ({shown(min(runs))} to {shown(max(runs))})"
                for runs in sides
            ]
            rows.append([part, name, *cells])
        delay = statistics.median(bad[LATENESS] - good[LATENESS] for good, bad in pairs)
        rows.append([part, "Later than without, p99, ms", "", shown(delay)])
        if delay > MOST_DELAY_MS:
            missed.append(f"{part}: turns are {delay:.0f} ms later")
        if any(figures["Orders that failed"] for pair in pairs for figures in pair):
            missed.append(f"{part}: orders failed")
    print(f"{machine()}\n")
    print_table(["Part", "Measure", "Without troubles", "With them"], rows)
    if missed:
        sys.exit("Missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
