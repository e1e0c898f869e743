"""Whether more replicas help, where waiting and not the processor limits one."""

from urllib.parse import urlsplit

from delay import delayed
from figures import Figures
from nginx import Delays
from seeded import SeededGames
from stack import Stack
from storms import GAMES

THREE = "With slow neighbours, three replicas, times one"
DELAYS = Delays(engine=0.2, lobby=0.02)
TO_THE_STORES = 0.001


def rate(replicas: int) -> float:
    with Stack() as stack:
        games = SeededGames(stack, GAMES, own_hosts=False, delays=DELAYS)
        dsn, addr = stack.stores["postgres_dsn"], stack.stores["redis_addr"]
        port = urlsplit(dsn).port or 5432
        with (
            delayed(port, TO_THE_STORES) as postgres,
            delayed(int(addr.split(":")[1]), TO_THE_STORES) as redis,
        ):
            servers = [
                games.replica(
                    POSTGRES_PRIMARY_DSN=dsn.replace(f":{port}/", f":{postgres}/"),
                    REDIS_MASTER_ADDR=f"127.0.0.1:{redis}",
                )
                for _ in range(replicas)
            ]
            measured = games.storm_rate(games.call_storm())
            for server in servers:
                server.stop()
            return measured


def replicas() -> Figures:
    one, three = rate(1), rate(3)
    return {
        "With slow neighbours, one replica, turns a second": one,
        "With slow neighbours, three replicas, turns a second": three,
        THREE: three / one,
    }
