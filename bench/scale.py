"""Times every list, count and dashboard page over a large database. Fails if any answer is too slow."""

import argparse
import itertools
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

from figures import machine, percentile, print_table
from psycopg import sql
from stack import API, Client, Server, Stack

LIMIT_MS = 200
# From a million games on.
LARGE_LIMIT_MS = 500
DATA = "/dashboard/data"

Requests = Sequence[str]
"""Paths that are asked for at the same moment. They count as answered when the last one is."""


def seed(stack: Stack, games: int, jobs: int) -> str:
    """Fills the database, and gives the id of a game whose turn has failed."""
    stack.replica().stop()
    database = stack.database()
    script = sql.SQL(Path(__file__).with_suffix(".sql").read_text())
    engine = stack.engine().url
    database.execute(script.format(games=games, rounds=jobs // games, engine=engine))
    # What autovacuum would have done over the day. The checkpoint keeps the load's writes out of the timings.
    database.execute("VACUUM ANALYZE")
    database.execute("CHECKPOINT")
    [(version, game_count, job_count, failed)] = database.execute(
        """SELECT current_setting('server_version'), count(*), (SELECT count(*) FROM jobs),
                  max(game_id) FILTER (WHERE status = 'generation_failed') FROM runtime_records"""
    )
    print(
        f"{game_count:,} games, {job_count:,} jobs, PostgreSQL {version}, {machine()}\n"
    )
    return str(failed)


def combinations(
    route: str, filters: Mapping[str, Sequence[str]]
) -> Iterator[Requests]:
    """The route under every combination of these values, with each filter also left out."""
    for values in itertools.product(*([None, *some] for some in filters.values())):
        given = {name: value for name, value in zip(filters, values) if value}
        yield [f"{API}{route}?{urlencode(given)}"]


def every_page(client: Client, route: str, most: int) -> Iterator[Requests]:
    path = first = f"{API}{route}page_size=1000"
    for _ in range(most):
        yield [path]
        if not (token := client.call("GET", path).get("next_page_token")):
            return
        path = f"{first}&page_token={token}"


def cases(client: Client, game: str, repeats: int) -> dict[str, list[Requests]]:
    job = client.call("GET", f"{API}/jobs?game_id={game}")["jobs"][0]["id"]
    # Each filter has a common value, a rare one, and one that nothing matches.
    job_filters = {
        "state": ["succeeded", "failed", "queued", "retrying"],
        "kind": ["turn_generation", "restart", "stop"],
        "queue": ["turns", "control"],
        "game_id": [game],
        "error_code": ["engine_unreachable", "internal_error"],
        "engine_version": ["1.4.2", "1.4.9"],
    }
    game_filters = {
        "status": ["running", "generation_failed", "starting"],
        "engine_version": ["1.4.2", "1.4.9"],
        "game_id_prefix": ["game-", "game-7f", "nothing"],
    }
    versions, runtime = f"{API}/engine-versions", f"{API}/runtimes/{game}"
    overview = [
        f"{DATA}/failures",
        f"{DATA}/games",
        f"{DATA}/recovery",
        f"{API}/queues",
    ]
    repeated = {
        "Queue counts": [f"{API}/queues"],
        "Page: overview": [*overview, f"{DATA}/activity?minutes=60"],
        "Page: jobs": [f"{API}/jobs?page_size=50", versions],
        "Page: a job": [f"{API}/jobs/{job}"],
        "Page: games": [f"{API}/runtimes?page_size=50", versions],
        "Page: a game": [
            runtime,
            f"{runtime}/players",
            f"{runtime}/operations",
            f"{API}/jobs?game_id={game}",
            f"{DATA}/clock?game_id={game}",
        ],
        "Page: versions": [versions, f"{DATA}/versions"],
    }
    return {
        "Jobs, every combination of filters": list(combinations("/jobs", job_filters)),
        "Jobs, pages of 1,000": list(every_page(client, "/jobs?", 100)),
        "Games, every combination of filters": list(
            combinations("/runtimes", game_filters)
        ),
        "Games, pages of 1,000": list(every_page(client, "/runtimes?", 100)),
    } | {name: [requests] * repeats for name, requests in repeated.items()}


def measure(replica: Server, samples: Sequence[Requests]) -> list[float]:
    clients = [replica.client() for _ in samples[0]]
    times = []
    with ThreadPoolExecutor(len(clients)) as pool:
        for paths in samples:
            started = time.perf_counter()
            list(pool.map(Client.fetch, clients, itertools.repeat("GET"), paths))
            times.append((time.perf_counter() - started) * 1000)
    return times


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench scale", description=__doc__)
    parser.add_argument("--games", type=int, default=100_000)
    parser.add_argument("--jobs", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=30, help="loads of each page")
    args = parser.parse_args()
    if not (1 <= args.games <= args.jobs and args.repeats >= 1):
        parser.error("expected 1 <= --games <= --jobs, and --repeats of at least 1")

    limit = LIMIT_MS if args.games < 1_000_000 else LARGE_LIMIT_MS
    rows, slow = [], []
    with Stack() as stack:
        game = seed(stack, args.games, args.jobs)
        replica = stack.replica()
        for name, samples in cases(replica.client(), game, args.repeats).items():
            times = measure(replica, samples)
            figures = (f"{percentile(times, rank):.0f}" for rank in (50, 100))
            rows.append([name, f"{len(times):,}", *figures])
            slow += [(ms, paths) for ms, paths in zip(times, samples) if ms > limit]
    print_table(["What", "Samples", "Median, ms", "Slowest, ms"], rows)
    for ms, paths in sorted(slow, reverse=True)[:10]:
        print(f"{ms:.0f} ms: {' '.join(paths)}", file=sys.stderr)
    if slow:
        sys.exit(f"{len(slow)} answers took over {limit} ms")


if __name__ == "__main__":
    main()
