"""Engines, callers and rows that are in trouble, for the benchmark of isolation."""

import json
import multiprocessing
import socket
import socketserver
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

import nginx
from nginx import PLAYERS, Neighbours
from seeded import SeededGames
from stack import API, Server

# How many games have each trouble. They are the games with the lowest numbers.
KINDS = {
    "endless": 256,
    "hung": 250,
    "names": 300,
    "nonsense": 44,
    "record": 50,
    "event": 50,
    "schedule": 50,
}
COUNT = sum(KINDS.values())
FEEDS = 1100
COMMANDS = 200
LONGEST_HANG = 120

SPACES = b" " * (256 << 10)
NONSENSE = json.dumps({"turn": "x" * (8 << 20)}).encode()


class TroubledEngine(socketserver.StreamRequestHandler):
    """Answers status at turn 0, and anything else as the first part of the path says."""

    def handle(self) -> None:
        with suppress(OSError, ValueError):
            method, path, _ = self.rfile.readline().decode().split()
            while self.rfile.readline().strip():
                pass
            if method == "GET":
                self.answer(nginx.state("0").encode())
            elif path.startswith("/nonsense"):
                self.answer(NONSENSE)
            elif path.startswith("/hung"):
                time.sleep(LONGEST_HANG)
            else:
                # These engines share the replica's cores, and the kernel would take seconds of
                # those to give each of them megabytes of buffer.
                self.connection.setsockopt(
                    socket.SOL_SOCKET, socket.SO_SNDBUF, len(SPACES) // 2
                )
                self.connection.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
                while True:
                    self.connection.sendall(SPACES)

    def answer(self, body: bytes) -> None:
        head = f"HTTP/1.1 200 OK\r\ncontent-length: {len(body)}\r\nconnection: close\r\n\r\n"
        self.connection.sendall(head.encode())
        self.connection.sendall(body)


class EngineServer(socketserver.ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 2048


class Troubles:
    """Puts the troubles on the first games of a stack, until `cleanup` ends."""

    def __init__(self, games: SeededGames, cleanup: ExitStack) -> None:
        self._games, self._cleanup = games, cleanup
        server = cleanup.enter_context(EngineServer(("127.0.0.1", 0), TroubledEngine))
        engines = multiprocessing.get_context("fork").Process(
            target=server.serve_forever, daemon=True
        )
        engines.start()
        cleanup.callback(engines.kill)
        troubled = f"'http://127.0.0.1:{server.server_address[1]}"
        # These games' engines are well, and their calls stay out of the others' log.
        well = f"engine_endpoint = '{Neighbours(games.stack).url}/' || game_id"
        changes = {
            kind: f"engine_endpoint = {troubled}/{kind}/' || game_id"
            for kind in ("endless", "hung", "nonsense")
        } | {
            "names": "engine_endpoint = 'http://' || game_id || '.flaky.test:1'",
            "record": "call_state = 'newer'",
            "event": f"{well}, event_position = 1",
            "schedule": f"{well}, turn_schedule = 'CRON_TZ=Gone/Zone 0 18 * * *'",
        }
        self.ids: dict[str, list[str]] = {}
        first = 1
        for kind, count in KINDS.items():
            self.ids[kind] = [f"game-{n}" for n in range(first, first + count)]
            first += count
            games.database.execute(
                f"UPDATE runtime_records SET {changes[kind]} WHERE game_id = ANY(%s)",
                [self.ids[kind]],
            )
        games.database.execute(
            """INSERT INTO game_events (game_id, position, created_at, body)
               SELECT unnest(%s::text[]), 1, now(), '{"newer": {}}'""",
            [self.ids["event"]],
        )

    def hanging_names(self) -> dict[str, str]:
        """The variables under which a replica's look-ups of the games' names hang."""
        folder = self._games.stack.scratch("names")
        source = Path(__file__).parent.parent / "tests/support/names.c"
        build = ["cc", "-shared", "-fPIC", source, "-ldl", "-o", folder / "names.so"]
        subprocess.run(list(map(str, build)), check=True)
        return {"LD_PRELOAD": str(folder / "names.so"), "NAMES_HANG_WHILE": str(folder)}

    def crowd_the_feed(self, replica: Server) -> None:
        for _ in range(FEEDS):
            path = f"{API}/games/{self.ids['hung'][0]}/events"
            self._send(replica, f"GET {path} HTTP/1.1\r\nHost: gm\r\n\r\n".encode())

    def flood_a_hung_engine(self, replica: Server, game: str) -> None:
        body = b'{"commands": [{"cmd_id": "1", "@type": "x"' + SPACES * 3 + b"}]}"
        head = (
            f"POST {API}/games/{game}/commands HTTP/1.1\r\nHost: gm\r\n"
            f"X-User-ID: {PLAYERS[0][0]}\r\nContent-Length: {(1 << 20) - 1}\r\n\r\n"
        )
        request = head.encode() + body[:-3].ljust((1 << 20) - 4) + body[-3:]
        for _ in range(COMMANDS):
            self._send(replica, request).close()

    def _send(self, replica: Server, request: bytes) -> socket.socket:
        address = ("127.0.0.1", urlsplit(replica.url).port or 0)
        caller = self._cleanup.enter_context(socket.create_connection(address, 10))
        with suppress(ConnectionError):
            caller.sendall(request)
        return caller
