"""A stack with many running games of four players, whose engines and Lobby answer at once."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import redis
from nginx import PLAYERS, Delays, Neighbours
from stack import API, Server, Stack, wait_until

VERSION = "1.4.2"
STREAMS = ("gm:lobby_events", "notification:intents")

SEED = """
WITH roster AS (SELECT unnest(%(users)s::text[]) AS user_id, unnest(%(races)s::text[]) AS race_name,
                       1 AS planets, 100 AS population),
games AS (
    INSERT INTO runtime_records (game_id, status, engine_endpoint, current_image_ref, current_engine_version,
        turn_schedule, next_generation_at, created_at, updated_at, standings)
    SELECT 'game-' || n, 'running', endpoint, 'galaxy/game:' || %(version)s, %(version)s,
           '0 18 * * *', now() + interval '1 day', now(), now(), (SELECT json_agg(roster)::text FROM roster)
    FROM unnest(%(endpoints)s::text[]) WITH ORDINALITY AS given (endpoint, n) ORDER BY md5(n::text)
    RETURNING game_id)
INSERT INTO player_mappings SELECT game_id, user_id, race_name, gen_random_uuid(), now() FROM games, roster
"""

# Registered games have an address each, and keep it: `call_storm` changes endpoints only to talk to nginx.
ADDRESSES = """
DO $$ BEGIN
    IF to_regclass('engine_addresses') IS NOT NULL THEN
        UPDATE engine_addresses SET address = game_id || ':8080';
        ALTER TABLE runtime_records DISABLE TRIGGER engine_moved;
    END IF;
END $$
"""


class SeededGames:
    def __init__(
        self, stack: Stack, games: int, own_hosts: bool, delays: Delays | None = None
    ) -> None:
        self.stack, self.games, self.storms = stack, games, 0
        numbers = range(games if own_hosts else 0)
        hosts = [f"127.1.{number // 250}.{number % 250 + 1}" for number in numbers]
        self.neighbours = Neighbours(stack, hosts, delays)
        first = self.replica()
        version = {"version": VERSION, "image_ref": f"galaxy/game:{VERSION}"}
        first.client().call("POST", f"{API}/engine-versions", version)
        first.stop()

        self.database = stack.database()
        hosts = hosts or ["127.0.0.1"] * games
        values = {
            "users": [user for user, _ in PLAYERS],
            "races": [race for _, race in PLAYERS],
            "endpoints": [f"http://{host}:{self.neighbours.port}" for host in hosts],
            "version": VERSION,
        }
        self.database.execute(SEED, values)
        self.database.execute(ADDRESSES)
        host, port = stack.stores["redis_addr"].split(":")
        self.redis = redis.Redis(
            host, int(port), password=stack.stores["redis_password"]
        )

    def replica(self, **settings: str) -> Server:
        """At default settings, but for those given."""
        lobby = self.neighbours.url
        return self.stack.replica(None, None, LOBBY_INTERNAL_BASE_URL=lobby, **settings)

    def postgres_pid(self) -> int:
        """The server's first process, whose children are all the others."""
        backend = Path(f"/proc/{self.database.info.backend_pid}/stat").read_text()
        return int(backend.rpartition(")")[2].split()[1])

    def settle(self) -> None:
        """Does what autovacuum and the checkpointer would have done by evening."""
        self.database.execute("VACUUM ANALYZE runtime_records, player_mappings")
        self.database.execute("CHECKPOINT")

    def fall_due(
        self, first: int, last: int, start: float, seconds: float
    ) -> list[tuple[str, float]]:
        """Spreads the deadlines of the games with these numbers, and gives each with its own."""
        rows = self.database.execute(
            """UPDATE runtime_records SET next_generation_at = to_timestamp(%s + %s * random())
               FROM generate_series(%s::int, %s::int) AS n WHERE game_id = 'game-' || n
               RETURNING game_id, extract(epoch FROM next_generation_at)::float8""",
            [start, seconds, first, last],
        )
        return [(game, at) for game, at in rows]

    def call_storm(self, settle: bool = True) -> float:
        """Makes every seeded game due at one instant shortly ahead, and gives that instant."""
        due = time.time() + 1 + self.games / (15_000 if settle else 25_000)
        # nginx keeps no state, so the endpoint tells it at which turn the engine stands.
        self.database.execute(
            """UPDATE runtime_records SET next_generation_at = to_timestamp(%s),
                   engine_endpoint = split_part(engine_endpoint, '/at/', 1) || '/at/' || current_turn
               WHERE game_id LIKE 'game-%%'""",
            [due],
        )
        if settle:
            self.settle()
        if time.time() > due:
            raise TimeoutError("the storm began before it was set up")
        self.storms += 1
        return due

    def wait_for_failures(self, cause: str, count: int) -> None:
        query = "SELECT count(*) FROM jobs WHERE state = 'failed' AND strpos(error_message, %s) > 0"
        wait_until(
            f"{count} jobs to fail with {cause!r}",
            lambda: self.database.execute(query, [cause]).fetchone() == (count,),
        )

    def storm_rate(self, due: float) -> float:
        """Turns a second, from `due` until the last entry was in Redis. Checks that each was played once."""
        turns = self.games * self.storms
        wait_until(
            "the storm to end",
            lambda: all(self.redis.xlen(name) == turns for name in STREAMS),
            seconds=900,
        )
        last_ids = (self.redis.xinfo_stream(name) for name in STREAMS)
        end = max(int(info["last-generated-id"].split(b"-")[0]) for info in last_ids)
        self.neighbours.turn_calls(turns)
        [counts] = self.database.execute(
            """SELECT sum(current_turn), (SELECT count(*) FROM operation_log
                                          WHERE op_kind = 'turn_generation' AND outcome = 'success')
               FROM runtime_records WHERE status = 'running'"""
        )
        if counts != (turns, turns):
            raise AssertionError(f"turns and audit rows are {counts}, not {turns}")
        return self.games / (end / 1000 - due)


@contextmanager
def seeded_games(
    games: int, own_hosts: bool = False, postgres_settings: Sequence[str] = ()
) -> Iterator[SeededGames]:
    with Stack(*postgres_settings) as stack:
        yield SeededGames(stack, games, own_hosts)
