"""The storm on Graphile Worker's Rust port, under several of its settings."""

import argparse
import json
import subprocess
import sys
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import baseline
from figures import print_runs
from nginx import PLAYERS
from seeded import seeded_games

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Settings:
    """The defaults are the fastest that `scripts/bench graphile` has found."""

    concurrency: int = 128
    local_queue: int = 500
    completion_ms: int = 50
    pool: int = 20


@cache
def program() -> Path:
    target = ROOT / "target" / "peer"
    manifest = ROOT / "bench" / "peer" / "Cargo.toml"
    build = ["cargo", "build", "--locked", "--release", "--quiet"]
    subprocess.run(
        [*build, "--manifest-path", manifest, "--target-dir", target], check=True
    )
    return target / "release" / "graphile-peer"


def storm_rate(count: int, settings: Settings) -> float:
    command = [program()]
    with seeded_games(count) as games:
        # The peer keeps no charts, and does not pay for ours.
        games.database.execute("DROP TRIGGER sum_activity ON operation_log")
        stores = games.stack.stores
        given = asdict(settings) | {
            "postgres_dsn": stores["postgres_dsn"],
            "redis_url": f"redis://:{stores['redis_password']}@{stores['redis_addr']}",
            "due": baseline.DUE,
            "mark": baseline.MARK,
            "finish": baseline.FINISH,
            "players": PLAYERS,
        }
        env, pipe = {"PEER_SETTINGS": json.dumps(given)}, subprocess.PIPE
        with subprocess.Popen(
            command, env=env, stdin=pipe, stdout=pipe, text=True
        ) as peer:
            try:
                if not (peer.stdin and peer.stdout and peer.stdout.readline()):
                    raise RuntimeError("the peer did not start")
                due = games.call_storm()
                print(due, file=peer.stdin, flush=True)
                return games.storm_rate(due)
            finally:
                peer.kill()


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench graphile", description=__doc__)
    parser.add_argument("--runs", type=int, choices=range(1, 10), default=3)
    args = parser.parse_args()
    usual = Settings()
    choices = [
        usual,
        replace(usual, concurrency=64),
        replace(usual, concurrency=256, local_queue=1000),
        replace(usual, completion_ms=5),
        replace(usual, pool=10),
        replace(usual, pool=40),
    ]
    runs = []
    for run in range(args.runs):
        print(f"run {run + 1} of {args.runs}", file=sys.stderr)
        runs.append({str(choice): storm_rate(10_000, choice) for choice in choices})
    print_runs(runs)


if __name__ == "__main__":
    main()
