"""What every benchmark runs on: private stores, sandbox neighbours and replicas, all on loopback.

with Stack() as stack:
    replica = stack.replica(TURN_CONCURRENCY="512")
    replica.client().call("GET", f"{API}/runtimes")
"""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

import psycopg
from psycopg.rows import TupleRow

API = "/api/v1/internal"
ANY_PORT = "127.0.0.1:0"


def wait_until(what: str, holds: Callable[[], object], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)


class Client:
    """One keep-alive connection. Any status but 2xx is an error."""

    def __init__(self, url: str, headers: Mapping[str, str] | None = None) -> None:
        self._headers = headers or {}
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)

    def fetch(self, method: str, path: str, body: object = None) -> bytes:
        self._connection.request(
            method, path, None if body is None else json.dumps(body), self._headers
        )
        reply = self._connection.getresponse()
        content = reply.read()
        if reply.status // 100 != 2:
            raise RuntimeError(f"{method} {path}: {reply.status} {content[:500]!r}")
        return content

    def call(self, method: str, path: str, body: object = None) -> Any:
        return json.loads(self.fetch(method, path, body) or "null")


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    log: Path
    url: str = ""

    def client(self, headers: Mapping[str, str] | None = None) -> Client:
        return Client(self.url, headers)

    def printed(self, pattern: str) -> str:
        """Waits for output that matches, and gives the pattern's group."""

        def found() -> list[str]:
            if self.process.poll() is not None:
                raise RuntimeError(f"{self.log.stem} exited:\n{self.log.read_text()}")
            return re.findall(pattern, self.log.read_text())

        wait_until(f"{self.log.stem} to start", found)
        return found()[0]

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(timeout=15)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Stack:
    """PostgreSQL and Redis, with default settings but for those given, and a Lobby."""

    def __init__(
        self, *postgres_settings: str, programs: Mapping[str, Path] | None = None
    ) -> None:
        """A program that `programs` does not name is taken from the folder `BENCH_PROGRAMS`."""
        self._programs = programs or {}
        self._options = [f"--postgres-setting={given}" for given in postgres_settings]

    def __enter__(self) -> Self:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
        with ExitStack() as self._cleanup:
            folder = tempfile.TemporaryDirectory(prefix="gamemaster-bench-")
            self._folder = Path(self._cleanup.enter_context(folder))
            stores = self.spawn("galaxy-sandbox", "stores", *self._options)
            self.stores: dict[str, str] = json.loads(stores.printed(r"(\{.*\})\n"))
            self.lobby = self.neighbour("lobby")
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def spawn(
        self,
        program: str,
        *args: str,
        env: Mapping[str, str] | None = None,
        shell: str | None = None,
    ) -> Server:
        """Runs one of the project's programs until the stack ends."""
        path = self._programs.get(program) or Path(
            os.environ["BENCH_PROGRAMS"], program
        )
        wrapper = ["/bin/bash", "-c", shell, "bash"] if shell else []
        return self.run(args[0], [*wrapper, path, *args], env)

    def scratch(self, name: str) -> Path:
        """A new folder that goes when the stack ends."""
        (self._folder / name).mkdir()
        return self._folder / name

    def public_scratch(self) -> Path:
        """Like `scratch`, and every user can read it."""
        folder = tempfile.TemporaryDirectory(prefix="gamemaster-bench-")
        path = Path(self._cleanup.enter_context(folder))
        path.chmod(0o755)
        return path

    def run(
        self,
        name: str,
        command: Sequence[str | Path],
        env: Mapping[str, str] | None = None,
    ) -> Server:
        """Runs any program until the stack ends."""
        log = self._folder / f"{name}-{len(list(self._folder.iterdir()))}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                command,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                # Keeps Ctrl-C away, so that the stack ends in order.
                start_new_session=True,
            )
        server = Server(process, log)
        self._cleanup.callback(server.stop)
        return server

    def neighbour(self, *args: str) -> Server:
        server = self.spawn("galaxy-sandbox", *args, "--addr", ANY_PORT)
        server.url = server.printed(r"listening on (\S+)\n")
        return server

    def engine(self) -> Server:
        """Serves any number of endless games, each at `{url}/games/{id}`."""
        return self.neighbour("engine", "--in-memory", "--endless")

    def replica(
        self,
        shell: str | None = None,
        variables: Mapping[str, str] | None = None,
        **settings: str,
    ) -> Server:
        """A `gamemaster serve`. Settings are named without `GAMEMASTER_`.

        `shell` is a line of bash that runs the replica as `"$@"`.
        """
        settings = {
            "INTERNAL_HTTP_ADDR": ANY_PORT,
            "POSTGRES_PRIMARY_DSN": self.stores["postgres_dsn"],
            "REDIS_MASTER_ADDR": self.stores["redis_addr"],
            "REDIS_PASSWORD": self.stores["redis_password"],
            "LOBBY_INTERNAL_BASE_URL": self.lobby.url,
            # It answers 404, so the comparison with its records is tried again every second.
            "RTM_INTERNAL_BASE_URL": self.lobby.url,
        } | settings
        env = {f"GAMEMASTER_{name}": value for name, value in settings.items()}
        server = self.spawn(
            "gamemaster", "serve", env={**env, **(variables or {})}, shell=shell
        )
        listening = server.printed(r'(\{.*"msg":"listening".*\})\n')
        server.url = f"http://{json.loads(listening)['addr']}"
        return server

    def register(
        self,
        replica: Client,
        engine: Server,
        game: str,
        members: Sequence[Mapping[str, str]],
        version: str,
        schedule: str,
    ) -> None:
        """Makes the game known to the Lobby, and then registers it."""
        in_lobby = {"game_name": game, "members": members}
        self.lobby.client().call("PUT", f"/sandbox/games/{game}", in_lobby)
        registration = {
            "engine_endpoint": f"{engine.url}/games/{game}",
            "members": members,
            "target_engine_version": version,
            "turn_schedule": schedule,
        }
        replica.call("POST", f"{API}/games/{game}/register-runtime", registration)

    def database(self) -> psycopg.Connection[TupleRow]:
        """An autocommit connection in the service's schema, which the first replica creates."""
        connection = psycopg.connect(
            self.stores["postgres_dsn"],
            autocommit=True,
            options="-c search_path=gamemaster",
        )
        self._cleanup.callback(connection.close)
        return connection
