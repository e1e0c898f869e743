"""Measures how soon games play again after a kill or a reboot, at default settings. Fails if a limit is missed."""

import argparse
import json
import statistics
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import drivers
import redis
from drivers import VERSION, Driver
from figures import Figures, machine, percentile, print_table
from stack import ANY_PORT, API, Client, Server, Stack, wait_until

OpenDriver = Callable[[Path], AbstractContextManager[Driver]]

DRIVERS: dict[str, OpenDriver] = {
    "process": drivers.processes,
    "docker": drivers.containers,
}
MEMBERS = [{"user_id": name.lower(), "race_name": name} for name in ("Ada", "Bob")]
ORDER = {"commands": [{"cmd_id": "1", "@type": "set_motto", "text": "Onward"}]}

KILL = "Kill to an order taken, p95, s"
REBOOT = "Start of the services to the last owed turn, s"
LIMITS = {KILL: 5, REBOOT: 60}


class Platform:
    """Both services, with games whose engines the Runtime Manager runs."""

    def __init__(self, stack: Stack, driver: Driver) -> None:
        self.stack, self.driver = stack, driver
        self.games: list[str] = []

    def boot(self) -> None:
        stores = self.stack.stores
        settings = self.driver.settings | {
            "INTERNAL_HTTP_ADDR": ANY_PORT,
            "POSTGRES_PRIMARY_DSN": stores["postgres_dsn"],
            "REDIS_MASTER_ADDR": stores["redis_addr"],
            "REDIS_PASSWORD": stores["redis_password"],
        }
        env = {f"RTMANAGER_{name}": value for name, value in settings.items()}
        self.manager: Server = self.stack.spawn("rtmanager", "serve", env=env)
        listening = self.manager.printed(r'(\{.*"msg":"listening".*\})\n')
        self.manager.url = f"http://{json.loads(listening)['addr']}"
        self.replica = self.stack.replica(RTM_INTERNAL_BASE_URL=self.manager.url)

    def add_games(self, count: int) -> None:
        version = {"version": VERSION, "image_ref": self.driver.image_ref}
        self.replica.client().call("POST", f"{API}/engine-versions", version)
        # Containers' names belong to the whole host.
        run = uuid.uuid4().hex[:6]
        self.games = [f"bench-{run}-{number}" for number in range(count)]
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(self.add_game, self.games))

    def add_game(self, game: str) -> None:
        roster = {"game_name": game, "members": MEMBERS}
        self.stack.lobby.client().call("PUT", f"/sandbox/games/{game}", roster)
        image = {"image_ref": self.driver.image_ref}
        record = self.manager.client().call(
            "POST", f"{API}/runtimes/{game}/start", image
        )
        registration = {
            "engine_endpoint": record["engine_endpoint"],
            "members": MEMBERS,
            "target_engine_version": VERSION,
            "turn_schedule": "@every 24h",
        }
        path = f"{API}/games/{game}/register-runtime"
        self.replica.client().call("POST", path, registration)

    def record(self, game: str) -> Any:
        return self.manager.client().call("GET", f"{API}/runtimes/{game}")

    def takes_an_order(self, game: str) -> bool:
        player = self.replica.client({"X-User-ID": "ada"})
        try:
            player.call("POST", f"{API}/games/{game}/orders", ORDER)
        except RuntimeError:
            return False
        return True

    def seconds_without_orders(self, game: str) -> float:
        """Kills the game's engine, and waits until a new one has taken an order."""
        killed = self.record(game)["container_id"]
        kill = self.driver.killer([killed])
        began = time.monotonic()
        kill()
        # An order could still reach the engine before the signal does.
        wait_until("the engine to die", lambda: not self.takes_an_order(game))
        wait_until("an order to be taken", lambda: self.takes_an_order(game))
        seconds = time.monotonic() - began
        wait_until("a new record", lambda: self.record(game)["container_id"] != killed)
        return seconds


@contextmanager
def platform(open_driver: OpenDriver, games: int) -> Iterator[Platform]:
    with Stack() as stack, open_driver(stack.scratch("engines")) as driver:
        running = Platform(stack, driver)
        running.boot()
        try:
            running.add_games(games)
            yield running
        finally:
            # The services would bring back the engines that are about to be removed.
            running.replica.stop()
            running.manager.stop()


def kills(open_driver: OpenDriver, count: int) -> Figures:
    """Each game is killed once, since a game's second restart waits for its back-off."""
    with platform(open_driver, count) as running:
        seconds = [running.seconds_without_orders(game) for game in running.games]
    return {
        "Kill to an order taken, p50, s": percentile(seconds, 50),
        KILL: percentile(seconds, 95),
    }


def reboot(open_driver: OpenDriver, count: int) -> Figures:
    with platform(open_driver, count) as running:
        games, stores = running.games, running.stack.stores
        containers = [running.record(game)["container_id"] for game in games]
        kill_engines = running.driver.killer(containers)
        for service in (running.replica, running.manager):
            service.process.kill()
            service.process.wait()
        kill_engines()
        host, port = stores["redis_addr"].split(":")
        redis.Redis(host, int(port), password=stores["redis_password"]).flushall()
        # Every game's tick passes meanwhile, in an order that is not that of their ids.
        database = running.stack.database()
        due_order = sorted(games, key=lambda _: uuid.uuid4())
        database.execute(
            """UPDATE runtime_records
               SET next_generation_at = now() - (%s - array_position(%s::text[], game_id)) * interval '1 s'""",
            [count, due_order],
        )

        def all_have_played() -> bool:
            time.sleep(0.1)
            waiting = "SELECT 1 FROM runtime_records WHERE (status, current_turn) <> ('running', 1) LIMIT 1"
            return database.execute(waiting).fetchone() is None

        began = time.monotonic()
        running.boot()
        wait_until("every game to play its turn", all_have_played, seconds=600)
        seconds = time.monotonic() - began

        records = {game: running.record(game) for game in games}
        for game, record in records.items():
            engine = Client(record["engine_endpoint"])
            turn = engine.call("GET", "/api/v1/admin/status")["turn"]
            if turn != 1 or not running.takes_an_order(game):
                raise AssertionError(f"{game} is at turn {turn}, or takes no order")
    start_order = sorted(games, key=lambda game: records[game]["started_at"])
    ranks = [start_order.index(game) for game in due_order]
    return {
        REBOOT: seconds,
        "Rank correlation of deadlines and restarts": statistics.correlation(
            range(count), ranks
        ),
    }


def main() -> None:
    parts = [f"{case}-{driver}" for case in ("kill", "reboot") for driver in DRIVERS]
    parser = argparse.ArgumentParser("scripts/bench recovery", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=parts,
        default=[part for part in parts if part != "reboot-docker"],
        help="by default all but reboot-docker, which takes minutes",
    )
    parser.add_argument("--kills", type=int, default=20, help="20 by default")
    parser.add_argument("--games", type=int, default=200, help="in a reboot; 200")
    args = parser.parse_args()
    if min(args.kills, args.games) < 2:
        parser.error("--kills and --games must be at least 2")

    rows, missed = [], []
    for part in args.only:
        print(part, file=sys.stderr)
        case, driver = part.split("-")
        measure, count = (kills, args.kills) if case == "kill" else (reboot, args.games)
        for name, value in measure(DRIVERS[driver], count).items():
            limit = LIMITS.get(name)
            rows.append([part, str(count), name, f"{value:.3g}", str(limit or "")])
            if limit and value > limit:
                missed.append(f"{part}: {name}")
    print(f"{machine()}\n")
    print_table(["Part", "Games", "Measure", "Value", "Limit"], rows)
    if missed:
        sys.exit("Missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
