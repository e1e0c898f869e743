"""What a replica costs while 100,000 games wait for their tick."""

import time
from pathlib import Path

from seeded import seeded_games, memory_mib
from figures import Figures

# As long as the rarest duty's rest, so that each is counted.
SECONDS = 60


def cpu_seconds(pid: int) -> float:
    """Of a process and all its children, living or ended."""
    process = Path(f"/proc/{pid}")
    # Ended children are counted in ticks of 10 ms, and living threads in nanoseconds.
    ticks = (process / "stat").read_text().rpartition(")")[2].split()[13:15]
    total = sum(map(int, ticks)) / 100
    for thread in (process / "task").iterdir():
        total += int((thread / "schedstat").read_text().split()[0]) / 1e9
        children = (thread / "children").read_text().split()
        total += sum(cpu_seconds(int(child)) for child in children)
    return total


def idle() -> Figures:
    with seeded_games(100_000) as games:
        games.settle()
        replica = games.replica()
        backend = Path(f"/proc/{games.database.info.backend_pid}/stat").read_text()
        server = games.redis.info("server")
        pids = {
            "the replica": replica.process.pid,
            "PostgreSQL": int(backend.rpartition(")")[2].split()[1]),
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
