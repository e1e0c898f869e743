"""Twenty storms in a row, on PostgreSQL's default settings and on settings that rule out causes of a slowdown."""

import statistics
import time

from figures import Figures
from seeded import seeded_games
from stack import wait_until
from storms import GAMES
from usage import cpu_seconds, memory_mib

LARGE_BUFFERS = "shared_buffers=2GB"
NO_MAINTENANCE = ("autovacuum=off", "max_wal_size=20GB", "checkpoint_timeout=1h")
UNPUBLISHED = """SELECT FROM game_events WHERE published_at IS NULL
                 UNION ALL SELECT FROM notifications WHERE published_at IS NULL"""


def last_to_first(values: list[float]) -> float:
    return statistics.median(values[-5:]) / statistics.median(values[:5])


def twenty(
    name: str = "Twenty storms", *postgres_settings: str, prunes: bool = False
) -> Figures:
    with seeded_games(GAMES, postgres_settings=postgres_settings) as games:
        replica = games.replica()
        pids = (games.postgres_pid(), replica.process.pid)
        rates, costs, keys, memory = [], [], [], []
        for number in range(1, 21):
            due = games.call_storm(settle=number == 1)
            postgres, own = map(cpu_seconds, pids)
            rates.append(games.storm_rate(due))
            # The replica does the same work in each storm, so its time cancels the machine's drift.
            costs.append(
                (cpu_seconds(pids[0]) - postgres) / (cpu_seconds(pids[1]) - own)
            )
            if prunes:
                wait_until(
                    "the marks",
                    lambda: not games.database.execute(UNPUBLISHED).rowcount,
                )
                games.database.execute(
                    "TRUNCATE jobs, game_events, notifications CASCADE"
                )
            if number in (5, 20):
                # The dispatcher clears delivered tasks away at its next pass.
                time.sleep(1.5)
                tasks = games.redis.hlen("gamemaster:turns:data")
                keys.append(games.redis.dbsize() + tasks)
                memory.append(memory_mib(replica))
    figures = {
        "turns a second in the first five": statistics.median(rates[:5]),
        "last five as a share of the first": last_to_first(rates),
        "PostgreSQL's CPU beside the replica's, the same": last_to_first(costs),
        "growth in Redis from storm 5": keys[1] - keys[0],
        "resident after storm 20, MiB": memory[1],
        "memory as a share of that at storm 5": memory[1] / memory[0],
    }
    return {f"{name}, {measure}": value for measure, value in figures.items()}


def controls() -> Figures:
    quiet = (LARGE_BUFFERS, *NO_MAINTENANCE)
    return (
        twenty("With large buffers", LARGE_BUFFERS)
        | twenty("With no maintenance too", *quiet)
        | twenty("With no history too", *quiet, prunes=True)
    )
