"""What a replica costs while many games wait for their tick."""

import time

import nginx
from figures import Figures
from seeded import SeededGames, seeded_games
from usage import cpu_seconds, memory_mib

# As long as the rarest duty's rest, so that each is counted.
SECONDS = 60


def measure(games: SeededGames, name: str) -> Figures:
    """Recovery compares the games with the records of a Runtime Manager meanwhile."""
    games.settle()
    replica = games.replica(
        RTM_INTERNAL_BASE_URL=nginx.manager(games.stack, games.games)
    )
    pids = {
        "the replica": replica.process.pid,
        "PostgreSQL": games.postgres_pid(),
        "Redis": games.redis.info("server")["process_id"],
    }
    time.sleep(3)
    before = {part: cpu_seconds(pid) for part, pid in pids.items()}
    time.sleep(SECONDS)
    used = {
        part: (cpu_seconds(pid) - before[part]) / SECONDS * 100
        for part, pid in pids.items()
    }
    figures = {
        f"{name}, replica and PostgreSQL, % of a core": sum(used.values())
        - used["Redis"],
        **{f"{name}, {part}, % of a core": share for part, share in used.items()},
        f"{name}, resident, MiB": memory_mib(replica),
    }
    replica.stop()
    if "a background duty failed" in (log := replica.log.read_text()):
        raise AssertionError(
            f"the replica left some of its work undone:\n{log[-2000:]}"
        )
    return figures


def idle() -> Figures:
    with seeded_games(100_000) as games:
        return measure(games, "Idle")
