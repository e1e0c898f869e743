"""What a replica costs while 100,000 games wait for their tick."""

import time

from figures import Figures
from seeded import seeded_games
from usage import cpu_seconds, memory_mib

# As long as the rarest duty's rest, so that each is counted.
SECONDS = 60


def idle() -> Figures:
    with seeded_games(100_000) as games:
        games.settle()
        replica = games.replica()
        server = games.redis.info("server")
        pids = {
            "the replica": replica.process.pid,
            "PostgreSQL": games.postgres_pid(),
            "Redis": server["process_id"],
        }
        time.sleep(3)
        before = {name: cpu_seconds(pid) for name, pid in pids.items()}
        time.sleep(SECONDS)
        used = {
            name: (cpu_seconds(pid) - before[name]) / SECONDS * 100
            for name, pid in pids.items()
        }
        return {
            "Idle, replica and PostgreSQL, % of a core": sum(used.values())
            - used["Redis"],
            **{f"Idle, {name}, % of a core": share for name, share in used.items()},
            "Idle, resident, MiB": memory_mib(replica),
        }
