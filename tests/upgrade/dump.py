"""Prints the upgrade test's dump. Run it with scripts/freeze-release.

Every row is written by the services themselves. Each game is named after the state
that it is left in, and mod.rs says what must become of it.
"""

import json
import os
import re
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import redis
from stack import ANY_PORT, API, Server, Stack, wait_until

PROGRAMS = Path(os.environ["BENCH_PROGRAMS"])
IMAGE = "galaxy/game:1.4.2"
MEMBERS = [
    {"user_id": "alice", "race_name": "Aelinari"},
    {"user_id": "bob", "race_name": "Borgs"},
    {"user_id": "carol", "race_name": "Cetans"},
]
ASYNC = {"Prefer": "respond-async"}
STOP = {"reason": "admin_request"}


class Platform:
    def __init__(self, stack: Stack) -> None:
        self.stack = stack
        self.engine = stack.engine()
        self.state_root = stack.scratch("games").resolve()
        self.manager = self.start_manager()
        self.replica = stack.replica(
            RTM_INTERNAL_BASE_URL=self.manager.url,
            SCHEDULER_TICK_INTERVAL="100ms",
            JOB_RETRY_BACKOFF="1m",
        )
        self.database = stack.database()
        host, port = stack.stores["redis_addr"].split(":")
        password = stack.stores["redis_password"]
        self.redis = redis.Redis(host, int(port), password=password)

    def start_manager(self) -> Server:
        settings = {
            "INTERNAL_HTTP_ADDR": ANY_PORT,
            "POSTGRES_PRIMARY_DSN": self.stack.stores["postgres_dsn"],
            "REDIS_MASTER_ADDR": self.stack.stores["redis_addr"],
            "REDIS_PASSWORD": self.stack.stores["redis_password"],
            "GAME_STATE_ROOT": str(self.state_root),
            "DRIVER": "process",
            "PROCESS_COMMAND": "galaxy-sandbox engine",
        }
        env = {f"RTMANAGER_{name}": value for name, value in settings.items()}
        env["PATH"] = f"{PROGRAMS}:{os.defpath}"
        manager = self.stack.spawn("rtmanager", "serve", env=env)
        listening = manager.printed(r'(\{.*"msg":"listening".*\})\n')
        manager.url = f"http://{json.loads(listening)['addr']}"
        return manager

    def post(
        self, path: str, body: object = None, headers: dict[str, str] | None = None
    ) -> Any:
        return self.replica.client(headers).call("POST", API + path, body)

    def manage(self, game: str, operation: str, body: object) -> None:
        self.manager.client().call("POST", f"{API}/runtimes/{game}/{operation}", body)

    def register(
        self, game: str, schedule: str, headers: dict[str, str] | None = None
    ) -> None:
        client = self.replica.client(headers)
        self.stack.register(client, self.engine, game, MEMBERS, "1.4.2", schedule)

    def begin(self, game: str, schedule: str = "@every 240h") -> str:
        """Leaves the game at turn 1."""
        self.register(game, schedule)
        self.tick(game, "succeeded")
        return game

    def tick(self, game: str, state: str) -> str:
        """Makes the game due, and gives its turn job once that is in `state`."""
        due = {"next_generation_at": time.strftime("%FT%TZ", time.gmtime())}
        self.replica.client().call("PATCH", f"{API}/runtimes/{game}/schedule", due)
        if state == "succeeded":
            # Until the new job exists, the newest is an earlier one that has succeeded.
            is_due = "next_generation_at <= now()"
            self.gone(f"runtime_records WHERE game_id = '{game}' AND {is_due}")
        return self.job(game, state)

    def job(self, game: str, state: str) -> str:
        """Waits for the game's newest job to be in `state`."""

        def newest() -> Any:
            path = f"{API}/jobs?game_id={game}"
            return self.replica.client().call("GET", path)["jobs"][0]

        wait_until(f"a {state} job of {game}", lambda: newest()["state"] == state)
        return str(newest()["id"])

    def gone(self, rows: str) -> None:
        query = f"SELECT 1 FROM {rows}".encode()
        wait_until(f"no {rows}", lambda: not self.database.execute(query).rowcount)

    def sandbox(self, method: str, game: str, path: str, body: object = None) -> None:
        self.engine.client().call(method, f"/sandbox/games/{game}/{path}", body)

    def fault(self, game: str, operation: str, fault: str, **more: int) -> None:
        self.sandbox("PUT", game, f"faults/{operation}", {"fault": fault, **more})


def ended_work(platform: Platform) -> None:
    game = platform.begin("idle")
    key = {"Idempotency-Key": "before-the-upgrade"}
    platform.post(f"/runtimes/{game}/force-next-turn", {"expected_turn": 2}, key)
    platform.post(f"/games/{game}/race/Cetans/banish")

    platform.begin("ticks-missed", "@every 24h")

    game = platform.begin("finished")
    platform.sandbox("PUT", game, "rules", {"turn_limit": 2})
    platform.tick(game, "succeeded")

    game = platform.begin("turn-failed")
    platform.fault(game, "turn", "answer", status=400)
    platform.tick(game, "failed")

    game = platform.begin("turn-cancelled")
    platform.post("/queues/turns/pause")
    platform.post(f"/jobs/{platform.tick(game, 'queued')}/cancel")
    platform.post("/queues/turns/resume")
    platform.post(f"/runtimes/{game}/hold", {"reason": "Holidays"})

    for number in "1.5.0", "1.5.1":
        image = {"version": number, "image_ref": f"galaxy/game:{number}"}
        platform.post("/engine-versions", image)
    platform.post("/rollouts", {"from": "1.5.0", "to": "1.5.1", "canary": 0})
    platform.gone("rollouts WHERE finished_at IS NULL")

    game = platform.begin("unreachable")
    platform.fault(game, "status", "down")
    platform.redis.xadd(
        "runtime:health_events",
        {
            "game_id": game,
            "container_id": "unreachable",
            "event_type": "probe_failed",
            "occurred_at_ms": time.time_ns() // 1_000_000,
            "details": "{}",
        },
    )
    platform.gone(f"runtime_records WHERE game_id = '{game}' AND status = 'running'")


def work_with_the_manager(platform: Platform) -> None:
    """Ends with the Runtime Manager down."""
    with ExitStack() as engines:
        for game in "stopped", "restart-running":
            platform.manage(game, "start", {"image_ref": IMAGE})
            engines.callback(platform.manage, game, "stop", STOP)
        game = platform.begin("stopped", "CRON_TZ=Europe/Berlin 0 18 29 2 *")
        platform.post(f"/runtimes/{game}/stop", STOP)

        game = platform.begin("restart-running")
        platform.fault(game, "status", "down")
        platform.post(f"/runtimes/{game}/restart", None, ASYNC)
        early = "progress->>'replaced_at' IS NULL"
        platform.gone(f"jobs WHERE kind = 'restart' AND {early}")
    platform.manager.stop()

    for operation, body in ("patch", {"version": "1.4.3"}), ("stop", STOP):
        game = platform.begin(f"{operation}-retrying")
        platform.post(f"/runtimes/{game}/{operation}", body, ASYNC)
        platform.job(game, "retrying")


def turns_under_way(platform: Platform) -> None:
    """Ends with Redis silent, so that no job starts and no event leaves."""
    game = platform.begin("turn-retrying")
    platform.fault(game, "turn", "answer", status=500)
    platform.tick(game, "retrying")

    held = {"call-lost": "hold", "reply-lost": "hold_reply", "unpublished": "hold"}
    for game in *held, "turn-queued", "force-queued":
        platform.begin(game)
    for game, fault in held.items():
        platform.fault(game, "turn", fault)
        platform.tick(game, "running")

    platform.gone("game_events WHERE published_at IS NULL")
    platform.gone("notifications WHERE published_at IS NULL")
    platform.redis.client_pause(600_000)

    platform.sandbox("POST", "unpublished", "release")
    platform.job("unpublished", "succeeded")
    platform.tick("turn-queued", "queued")
    platform.post("/runtimes/force-queued/force-next-turn", None, ASYNC)
    platform.register("registering", "@every 240h", ASYNC)


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def dump(platform: Platform) -> str:
    """Plain SQL that any client can run, without this run's engine and folder."""
    dsn = platform.stack.stores["postgres_dsn"]
    options = "--column-inserts", "--rows-per-insert=1000", "--no-owner"
    text = output("pg_dump", *options, dsn)
    text = re.sub(r"^(--.*|\\.*)?\n", "", text, flags=re.MULTILINE)
    text = text.replace(platform.engine.url, "http://engine.invalid")
    return text.replace(str(platform.state_root), "/var/lib/galaxy/games")


def main() -> None:
    version = output(PROGRAMS / "gamemaster", "--version").split()[1]
    with Stack() as stack:
        platform = Platform(stack)
        for number in "1.4.2", "1.4.3":
            image = {"version": number, "image_ref": f"galaxy/game:{number}"}
            platform.post("/engine-versions", image)
        ended_work(platform)
        work_with_the_manager(platform)
        turns_under_way(platform)
        platform.replica.process.kill()
        platform.replica.process.wait()
        print(f"-- Release {version}, from scripts/freeze-release. Never edit it.")
        print(dump(platform), end="")


if __name__ == "__main__":
    main()
