"""How soon turns start and callers are answered."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor

from figures import Figures, percentile
from nginx import PLAYERS
from seeded import VERSION, SeededGames, seeded_games
from stack import API, Client
from storms import GAMES


def timed_ms(client: Client, path: str, body: object = None) -> float:
    started = time.perf_counter()
    client.fetch("POST", API + path, body)
    return (time.perf_counter() - started) * 1000


def register(games: SeededGames, client: Client, game: str) -> float:
    body = {
        "engine_endpoint": f"{games.neighbours.url}/{game}",
        "members": [{"user_id": user, "race_name": race} for user, race in PLAYERS],
        "target_engine_version": VERSION,
        "turn_schedule": "@every 24h",
    }
    return timed_ms(client, f"/games/{game}/register-runtime", body)


def quiet() -> Figures:
    """300 games fall due 25 ms apart. Then 300 are registered, one after another."""
    count = 300
    with seeded_games(count) as games:
        games.settle()
        client = games.replica().client()
        # Whole milliseconds, which is what the engine's log has.
        due = games.database.execute(
            """UPDATE runtime_records SET next_generation_at = date_trunc('milliseconds', now())
                   + interval '1.5 s' + interval '25 ms' * substr(game_id, 6)::int
               RETURNING game_id, extract(epoch FROM next_generation_at)::float8"""
        ).fetchall()
        time.sleep(max(at for _, at in due) - time.time())
        calls = games.neighbours.turn_calls(count)
        late = [round((calls[f"{game}:1"] - at) * 1000) for game, at in due]
        waits = [register(games, client, f"new-{number}") for number in range(count)]
    return {
        "Due time to engine call, earliest, ms": min(late),
        "Due time to engine call, p50, ms": percentile(late, 50),
        "Due time to engine call, p99, ms": percentile(late, 99),
        "Register, quiet system, p50, ms": percentile(waits, 50),
    }


def busy() -> Figures:
    """Four callers each register a game and force its turn, again and again, while a storm lasts."""
    with seeded_games(GAMES) as games:
        replica = games.replica()
        due = games.call_storm()

        def call(caller: int) -> list[float]:
            client, waits = replica.client(), []
            time.sleep(max(due - time.time(), 0))
            for number in itertools.count():
                game = f"new-{caller}-{number}"
                waits.append(register(games, client, game))
                waits.append(timed_ms(client, f"/runtimes/{game}/force-next-turn"))
                [(is_under_way,)] = games.database.execute(
                    "SELECT EXISTS (SELECT FROM jobs WHERE queue = 'turns' AND finished_at IS NULL)"
                )
                if not is_under_way and time.time() > due + 0.5:
                    break
            return waits

        with ThreadPoolExecutor(4) as callers:
            waits = [wait for some in callers.map(call, range(4)) for wait in some]
        [(played,)] = games.database.execute(
            "SELECT sum(current_turn) FROM runtime_records WHERE game_id LIKE 'game-%'"
        )
        if played != GAMES:
            raise AssertionError(f"the calls ended with {played} turns of the storm")
    return {
        "Register or force during a storm, calls": len(waits),
        "Register or force during a storm, p50, ms": percentile(waits, 50),
        "Register or force during a storm, p99, ms": percentile(waits, 99),
    }
