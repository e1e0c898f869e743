"""Holds thousands of feed subscribers on one replica while their games play real turns.

Latency runs from the commit, as PostgreSQL stamps it before it waits for the disk, to the moment
that this process has the event's bytes.
"""

import argparse
import json
import re
import resource
import select
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from figures import machine, percentile, print_table
from stack import API, Server, Stack

MAX_P99_MS = 100
MAX_KIB_EACH = 50
PLAYERS = 4
EVENT = re.compile(rb"event: runtime_snapshot_update\nid: \S+\ndata: (.*)\n\n")
# A turn's audit row is written with its event, and never changed.
COMMITS = """SELECT game_id, extract(epoch FROM max(pg_xact_commit_timestamp(xmin)))::float8
             FROM operation_log GROUP BY game_id"""

Delivery = tuple[str, float]
"""A game, and when its event arrived."""


@dataclass
class Subscriber:
    connection: socket.socket
    position: int = 1
    unread: bytes = b""
    arrivals: list[tuple[float, bytes]] = field(default_factory=list)

    def deliveries(self) -> list[Delivery]:
        """The events that arrived since the last call, which must follow without a gap."""
        deliveries = []
        for arrived, chunk in self.arrivals:
            self.unread += chunk
            while found := EVENT.search(self.unread):
                self.unread = self.unread[found.end() :]
                event = json.loads(found[1])
                self.position += 1
                if event["position"] != self.position:
                    raise RuntimeError(f"expected event {self.position}: {event}")
                deliveries.append((event["game_id"], arrived))
        self.arrivals.clear()
        return deliveries


class Audience:
    """While it is timed it only receives, so that it is never the bottleneck."""

    def __init__(self, url: str, paths: list[str]) -> None:
        address = urlsplit(url)
        self._poll = select.epoll()
        self._subscribers: dict[int, Subscriber] = {}
        for path in paths:
            connection = socket.create_connection(
                (address.hostname, address.port or 80)
            )
            connection.sendall(
                f"GET {API}{path} HTTP/1.1\r\nHost: bench\r\n\r\n".encode()
            )
            self._poll.register(connection, select.EPOLLIN)
            self._subscribers[connection.fileno()] = Subscriber(connection)
        self._receive(b"retry: ", len(paths))

    def _receive(self, marker: bytes, count: int) -> None:
        deadline = time.monotonic() + 120
        while count > 0:
            if time.monotonic() > deadline:
                raise TimeoutError(f"{count} messages did not arrive")
            for descriptor, _ in self._poll.poll(1):
                subscriber = self._subscribers[descriptor]
                chunk = subscriber.connection.recv(65536)
                if not chunk:
                    raise ConnectionError("a subscriber was dropped")
                subscriber.arrivals.append((time.time(), chunk))
                count -= chunk.count(marker)

    def one_event_each(self) -> list[Delivery]:
        self._receive(b"occurred_at_ms", len(self._subscribers))
        each = [subscriber.deliveries() for subscriber in self._subscribers.values()]
        return [delivery for (delivery,) in each]


def register(stack: Stack, games: list[str]) -> None:
    """Through a replica of its own, so that the measured one has no freed memory to reuse."""
    replica, engine = stack.replica(), stack.engine()
    version = {"version": "1.0.0", "image_ref": "galaxy/game:1.0.0"}
    replica.client().call("POST", f"{API}/engine-versions", version)

    def one(game: str) -> None:
        members = [
            {"user_id": f"{game}-{n}", "race_name": f"Race{n}"} for n in range(PLAYERS)
        ]
        stack.register(replica.client(), engine, game, members, "1.0.0", "@every 24h")

    with ThreadPoolExecutor(16) as pool:
        list(pool.map(one, games))
    replica.stop()


def feeds(games: list[str], count: int) -> list[str]:
    """Of every five subscribers of a game, three follow the game and two a player."""

    def feed(number: int) -> str:
        seat, game = divmod(number, len(games))
        if seat % 2:
            return f"/users/{games[game]}-{seat % PLAYERS}/events"
        return f"/games/{games[game]}/events"

    return [feed(number) for number in range(count)]


def resident_kib(server: Server) -> int:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+)", status)[0])


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench feed", description=__doc__)
    parser.add_argument("--games", type=int, default=1000)
    parser.add_argument("--subscribers", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=3, help="turns per game and load")
    args = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    games = [f"game-{number}" for number in range(args.games)]

    with Stack("track_commit_timestamp=on") as stack:
        register(stack, games)
        replica, database = stack.replica(), stack.database()
        database.execute("ANALYZE")

        before, began = resident_kib(replica), time.monotonic()
        audience = Audience(replica.url, feeds(games, args.subscribers))
        opening = time.monotonic() - began
        quiet = (resident_kib(replica) - before) / args.subscribers

        rows, worst = [], 0.0
        for load, seconds in [("over 5 s", 5), ("over 1 s", 1), ("on one tick", 0)]:
            latencies = []
            for _ in range(args.rounds):
                database.execute(
                    "UPDATE runtime_records SET next_generation_at ="
                    " now() + make_interval(secs => 1.5 + random() * %s)",
                    [seconds],
                )
                deliveries = audience.one_event_each()
                committed = {game: at for game, at in database.execute(COMMITS)}
                latencies += [(at - committed[game]) * 1000 for game, at in deliveries]
            figures = [percentile(latencies, percent) for percent in (50, 99, 100)]
            worst = max(worst, figures[1])
            rows.append(
                [load, f"{len(latencies):,}", *(f"{ms:.0f} ms" for ms in figures)]
            )
        busy = (resident_kib(replica) - before) / args.subscribers
        listening = "SELECT FROM pg_stat_activity WHERE query LIKE 'LISTEN %'"
        listeners = database.execute(listening).rowcount

    print(
        f"{args.subscribers:,} subscribers over {args.games:,} games, on {machine()}\n"
    )
    print_table(["Turns due", "Deliveries", "p50", "p99", "Slowest"], rows)
    print(
        f"\nAll subscribed within {opening:.1f} s. Listening connections: {listeners}."
    )
    print(
        f"Memory for each: {quiet:.0f} KiB once subscribed, {busy:.0f} KiB after all turns."
    )
    met = worst < MAX_P99_MS and max(quiet, busy) < MAX_KIB_EACH and listeners == 1
    print(
        f"Targets (p99 under {MAX_P99_MS} ms, under {MAX_KIB_EACH} KiB): {'met' if met else 'MISSED'}"
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
