"""Many turns that fall due at one instant."""

import multiprocessing
import resource
import statistics

import baseline
import graphile
import idle
from figures import Figures
from seeded import seeded_games
from usage import memory_mib

GAMES = 10_000
RATE = "Storm of 10,000, turns a second"


def on_bullmq() -> float:
    with seeded_games(GAMES) as games:
        # The baseline keeps no charts, and does not pay for ours.
        games.database.execute("DROP TRIGGER sum_activity ON operation_log")
        processes = multiprocessing.get_context("spawn")
        ours, theirs = processes.Pipe()
        worker = processes.Process(
            target=baseline.serve, args=(games.stack.stores, theirs)
        )
        worker.start()
        theirs.close()
        try:
            ours.recv()
            due = games.call_storm()
            ours.send(due)
            return games.storm_rate(due)
        finally:
            worker.kill()


def on_gamemaster(count: int, own_hosts: bool = False) -> tuple[float, float]:
    """The rate, and the most memory that was resident."""
    with seeded_games(count, own_hosts) as games:
        replica = games.replica()
        return games.storm_rate(games.call_storm()), memory_mib(replica, "VmHWM")


def storm() -> Figures:
    ours, memory = on_gamemaster(GAMES)
    theirs = graphile.storm_rate(GAMES, graphile.Settings())
    return {
        RATE: ours,
        "Storm of 10,000 on Graphile Worker, turns a second": theirs,
        "Storm of 10,000, times Graphile Worker": ours / theirs,
        "Storm of 10,000, most resident, MiB": memory,
    }


def bullmq() -> Figures:
    (ours, _), theirs = on_gamemaster(GAMES), on_bullmq()
    return {
        "Storm of 10,000 on BullMQ, turns a second": theirs,
        "Storm of 10,000, times BullMQ": ours / theirs,
    }


def large() -> Figures:
    (small, _), (rate, memory) = on_gamemaster(GAMES), on_gamemaster(10 * GAMES)
    return {
        "Storm of 100,000, turns a second": rate,
        "Storm of 100,000, share of the rate at 10,000": rate / small,
        "Storm of 100,000, most resident, MiB": memory,
    }


def million() -> Figures:
    """Seeding takes minutes, so the same games first rest and then play."""
    small = statistics.median(on_gamemaster(GAMES)[0] for _ in range(3))
    with seeded_games(100 * GAMES) as games:
        resting = idle.measure(games, "Idle with 1,000,000")
        replica = games.replica()
        rate = games.storm_rate(games.call_storm())
        return resting | {
            "Storm of 1,000,000, turns a second": rate,
            "Storm of 1,000,000, share of the rate at 10,000": rate / small,
            "Storm of 1,000,000, most resident, MiB": memory_mib(replica, "VmHWM"),
        }


def hosts() -> Figures:
    """Each game has its own engine host, and the service starts with the usual limit of open files."""
    with seeded_games(GAMES, own_hosts=True) as games:
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, limits[1]))
        try:
            replica = games.replica()
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)
        rate = games.storm_rate(games.call_storm())
        [(repeats,)] = games.database.execute("SELECT sum(fence - 1) FROM jobs")
        raised, _ = resource.prlimit(replica.process.pid, resource.RLIMIT_NOFILE)
        return {
            "10,000 hosts, turns a second": rate,
            "10,000 hosts, repeated attempts": float(repeats),
            "10,000 hosts, file limit raised from 1,024 to": raised,
            "10,000 hosts, most resident, MiB": memory_mib(replica, "VmHWM"),
        }
