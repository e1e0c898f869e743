"""Players' commands, beside nginx as a plain proxy to the same engine, and with tokens on and off."""

import hashlib
import secrets
import statistics
import subprocess
from pathlib import Path

import nginx
from figures import Figures
from seeded import seeded_games

WITH_TOKENS = "Commands with tokens, share of the rate without"
PAIRS = 20


def load(url: str, seconds: int, token: str = "") -> tuple[float, float]:
    """Requests a second, and their p99 in milliseconds."""
    script = str(Path(__file__).with_suffix(".lua"))
    command = ["wrk", "-t1", "-c64", f"-d{seconds}s", "-s", script, url]
    if token:
        command += ["-H", f"Authorization: Bearer {token}"]
    output = subprocess.check_output(command, text=True)
    rate, p99, failed = map(float, output.splitlines()[-1].split())
    if failed:
        raise AssertionError(f"some requests failed:\n{output}")
    return rate, p99


def commands() -> Figures:
    with seeded_games(1000) as games:
        games.settle()
        results = []
        for url in (games.replica().url, nginx.proxy(games.stack, games.neighbours)):
            load(url, seconds=1)
            results.append(load(url, seconds=10))
    (ours, our_p99), (theirs, their_p99) = results
    return {
        "Commands a second": ours,
        "Commands a second through nginx": theirs,
        "Commands, times nginx": ours / theirs,
        "Commands, p99, ms": our_p99,
        "Commands through nginx, p99, ms": their_p99,
    }


def tokens() -> Figures:
    """Two replicas take the load in turn, briefly and often, so that the machine's drift meets both alike."""
    token = "gm_" + secrets.token_hex(24)
    with seeded_games(1000) as games:
        games.settle()
        file = games.stack.scratch("tokens") / "tokens"
        digest = hashlib.sha256(token.encode()).hexdigest()
        file.write_text(f"gateway gateway {digest}\n")
        urls = {
            "": games.replica().url,
            token: games.replica(TOKENS_FILE=str(file)).url,
        }
        rates: dict[str, list[float]] = {"": [], token: []}
        for pair in range(PAIRS + 1):
            for given in sorted(urls, reverse=pair % 2 == 1):
                rates[given].append(load(urls[given], seconds=2, token=given)[0])
    # The first pair only fills the caches.
    without, guarded = rates[""][1:], rates[token][1:]
    shares = [on / off for on, off in zip(guarded, without, strict=True)]
    return {
        "Commands a second without tokens": statistics.median(without),
        "Commands a second with tokens": statistics.median(guarded),
        WITH_TOKENS: statistics.median(shares),
    }
