"""Storms while a snapshot stays open, as during a long `pg_dump`.

PostgreSQL can then remove no old row version, so every turn has more of them to pass over.
"""

import statistics

from figures import Figures
from seeded import SeededGames, seeded_games
from stack import wait_until
from storms import GAMES

SHARE = "Open snapshot, share of the rate without"


def pages_touched(games: SeededGames) -> int:
    """No replica may run, since a session that lives on reports its counts late."""
    sessions = "SELECT FROM pg_stat_activity WHERE application_name = 'gamemaster'"
    wait_until("sessions to end", lambda: not games.database.execute(sessions).rowcount)
    games.database.execute("SELECT pg_stat_force_next_flush()")
    [(pages,)] = games.database.execute(
        "SELECT blks_hit + blks_read FROM pg_stat_database WHERE datname = current_database()"
    )
    return int(pages)


def play(games: SeededGames, storms: int) -> tuple[float, float]:
    """The median rate of the last three storms, and the pages for each turn of all of them."""
    before, replica = pages_touched(games), games.replica()
    rates = [games.storm_rate(games.call_storm(settle=False)) for _ in range(storms)]
    replica.stop()
    pages = pages_touched(games) - before
    return statistics.median(rates[-3:]), pages / (storms * GAMES)


def open_snapshot() -> Figures:
    with seeded_games(GAMES) as games:
        games.settle()
        usual_rate, usual_pages = play(games, 3)
        dump = games.stack.database()
        dump.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        turns = "SELECT sum(current_turn) FROM runtime_records"
        seen = dump.execute(turns).fetchone()
        rate, pages = play(games, 5)
        if dump.execute(turns).fetchone() != seen:
            raise AssertionError("the snapshot did not stay open")
    return {
        "Open snapshot, turns a second without": usual_rate,
        "Open snapshot, turns a second": rate,
        SHARE: rate / usual_rate,
        "Open snapshot, pages a turn without": usual_pages,
        "Open snapshot, pages a turn": pages,
    }
