"""The same turn on BullMQ for Python, against the same tables, engine and streams."""

import asyncio
import json
import time
from collections.abc import Mapping
from multiprocessing.connection import Connection
from typing import Any

import aiohttp
import asyncpg
from bullmq import Queue, Worker  # type: ignore[import-untyped]
from nginx import PLAYERS
from redis.asyncio import Redis
from seeded import STREAMS

CONCURRENCY = 64
USERS = {race: user for user, race in PLAYERS}

DUE = "SELECT game_id FROM runtime_records WHERE status = 'running' AND next_generation_at <= now()"
MARK = """UPDATE runtime_records SET status = 'generation_in_progress', updated_at = now()
          WHERE game_id = $1 AND status = 'running' RETURNING engine_endpoint, current_turn"""
FINISH = """
WITH game AS (
    UPDATE runtime_records SET status = 'running', current_turn = $2, updated_at = now(),
                               next_generation_at = now() + interval '1 day'
    WHERE game_id = $1 RETURNING game_id)
INSERT INTO operation_log (game_id, op_kind, op_source, outcome, started_at, finished_at)
SELECT game_id, 'turn_generation', 'scheduler', 'success', now(), now() FROM game"""


def entries(game: str, state: Any) -> tuple[dict[Any, Any], dict[Any, Any]]:
    turn, now = state["turn"], int(time.time() * 1000)
    stats = [
        {
            "user_id": USERS[player["raceName"]],
            "planets": player["planets"],
            "population": round(player["population"]),
        }
        for player in state["player"]
    ]
    snapshot = {
        "event_type": "runtime_snapshot_update",
        "game_id": game,
        "current_turn": turn,
        "runtime_status": "running",
        "player_turn_stats": json.dumps(stats),
        "occurred_at_ms": now,
    }
    intent = {
        "notification_type": "game.turn.ready",
        "idempotency_key": f"{game}:{turn}",
        "recipient_user_ids_json": json.dumps(list(USERS.values())),
        "payload_json": json.dumps({"game_id": game, "turn_number": turn}),
        "occurred_at_ms": now,
    }
    return snapshot, intent


async def play(stores: Mapping[str, str], parent: Connection) -> None:
    url = f"redis://:{stores['redis_password']}@{stores['redis_addr']}"
    streams = Redis.from_url(url)
    settings = {"search_path": "gamemaster"}

    async def no_reset(_connection: object) -> None:
        """Spares each statement the round trip in which asyncpg would reset its connection."""

    pool = await asyncpg.create_pool(
        stores["postgres_dsn"], server_settings=settings, reset=no_reset
    )
    http = aiohttp.ClientSession()

    async def turn(job: Any, _token: str) -> None:
        game = job.data["game"]
        [(endpoint, current)] = await pool.fetch(MARK, game)
        key = {"Idempotency-Key": f"{game}:{current + 1}"}
        async with http.put(f"{endpoint}/api/v1/admin/turn", headers=key) as reply:
            state = await reply.json()
        await pool.execute(FINISH, game, state["turn"])
        both = streams.pipeline(transaction=False)
        for stream, entry in zip(STREAMS, entries(game, state), strict=True):
            both.xadd(stream, entry)
        await both.execute()

    queue = Queue("turns", {"connection": url})
    worker = Worker("turns", turn, {"connection": url, "concurrency": CONCURRENCY})
    parent.send("ready")
    due = await asyncio.to_thread(parent.recv)
    await asyncio.sleep(due - time.time() + 0.001)
    jobs = [
        {"name": "turn", "data": {"game": game}, "opts": {"removeOnComplete": True}}
        for (game,) in await pool.fetch(DUE)
    ]
    for first in range(0, len(jobs), 1000):
        await queue.addBulk(jobs[first : first + 1000])
    await asyncio.to_thread(parent.recv)
    await worker.close()


def serve(stores: Mapping[str, str], parent: Connection) -> None:
    """Says when it is ready, is told when the storm is due, and plays it. Its parent ends it."""
    asyncio.run(play(stores, parent))
