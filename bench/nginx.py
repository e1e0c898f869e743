"""Neighbours that answer at once, and a plain proxy to compare with. Both are nginx."""

import json
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stack import Stack, wait_until

PLAYERS = [(f"user-{number}", f"Race{number}") for number in range(1, 5)]

ECHO_MODULE = Path("/usr/lib/nginx/modules/ngx_http_echo_module.so")
RECORDS_PER_PAGE = 1000

CONFIG = """
{modules}
daemon off; pid {folder}/pid; error_log stderr warn;
worker_processes {workers}; worker_rlimit_nofile {files};
events {{ worker_connections {files}; }}
http {{
    access_log off; default_type application/json; keepalive_requests 1000000;
    client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
    uwsgi_temp_path {folder}; scgi_temp_path {folder};
    {site}
}}
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def start(stack: Stack, port: int, site: str, workers: str, files: int) -> None:
    folder = stack.scratch(f"nginx-{port}")
    modules = f"load_module {ECHO_MODULE};" if "echo_sleep" in site else ""
    config = CONFIG.format(
        modules=modules, folder=folder, workers=workers, files=files, site=site
    )
    (folder / "nginx.conf").write_text(config)
    server = stack.run("nginx", ["nginx", "-p", folder, "-c", folder / "nginx.conf"])

    def is_listening() -> bool:
        server.printed("")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_until("nginx to listen", is_listening)


def state(turn: str) -> str:
    players = [
        {
            "id": f"00000000-0000-4000-8000-{number:012}",
            "raceName": race,
            "planets": 3,
            "population": 1250.5,
        }
        for number, (_, race) in enumerate(PLAYERS)
    ]
    return f'{{"turn":{turn},"finished":false,"player":{json.dumps(players)}}}'


@dataclass(frozen=True)
class Delays:
    """The seconds that each call of a job takes. They need nginx's echo module, which Debian's build has."""

    engine: float = 0
    lobby: float = 0


def reply(body: str, seconds: float) -> str:
    return (
        f"echo_sleep {seconds}; echo '{body}';" if seconds else f"return 200 '{body}';"
    )


class Neighbours:
    """Every game's engine, the Lobby, and a Runtime Manager that says yes to every patch.

    An engine generates whichever turn it is asked for. Its status shows turn 0, or turn N if its
    endpoint ends in `/at/N`.
    """

    def __init__(
        self,
        stack: Stack,
        other_hosts: Sequence[str] = (),
        delays: Delays | None = None,
    ) -> None:
        delays = delays or Delays()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._calls: Path = stack.scratch(f"calls-{self.port}") / "turns.log"
        members = [
            {"user_id": user, "race_name": race, "status": "active"}
            for user, race in PLAYERS
        ]
        applied = [{"cmd_id": "c1", "cmd_applied": True, "cmd_error_code": None}]
        record = {"status": "running", "desired_status": "running", "container_id": "c"}
        hosts = ["127.0.0.1", *other_hosts]
        site = f"""
            map $http_idempotency_key $turn {{ ~:([0-9]+)$ $1; }}
            map $uri $stands_at {{ ~/at/([0-9]+)/ $1; default 0; }}
            log_format calls '$msec $http_idempotency_key';
            server {{
                {"".join(f"listen {host}:{self.port} backlog=4096;" for host in hosts)}
                location ~ /admin/(init|status)$ {{ {reply(state("$stands_at"), delays.engine)} }}
                location ~ /admin/turn$ {{
                    access_log {self._calls} calls buffer=256k flush=200ms;
                    {reply(state("$turn"), delays.engine)}
                }}
                location = /api/v1/command {{ return 200 '{json.dumps({"cmd": applied})}'; }}
                location ~ /api/v1/order$ {{ return 200 '{json.dumps({"cmd": applied})}'; }}
                location ~ /memberships$ {{ {reply(json.dumps({"items": members}), delays.lobby)} }}
                location /api/v1/internal/games/ {{ {reply(json.dumps({"game_name": "Andromeda"}), delays.lobby)} }}
                location ~ /runtimes/[^/]+(/patch)?$ {{ return 200 '{json.dumps(record)}'; }}
                location = /api/v1/internal/runtimes {{ return 200 '{{"runtimes":[]}}'; }}
            }}"""
        start(stack, self.port, site, workers="1", files=len(hosts) + 8000)

    def turn_calls(self, expected: int) -> dict[str, float]:
        """When each `game:turn` was asked for. Fails unless there were so many calls, all different."""
        wait_until(
            "the engine's log", lambda: self._calls.read_text().count("\n") >= expected
        )
        lines = [line.split() for line in self._calls.read_text().splitlines()]
        calls = {key: float(at) for at, key in lines}
        if not len(lines) == len(calls) == expected:
            raise AssertionError(f"{len(lines)} calls for {expected} turns")
        return calls


def manager(stack: Stack, games: int) -> str:
    """A Runtime Manager that lists a running engine for each game, page by page. Gives its URL."""
    port, since = free_port(), "2030-01-01T00:00:00Z"
    record = {
        "status": "running",
        "desired_status": "running",
        "container_id": "c" * 64,
        "image_ref": "galaxy/game:1.4.2",
        "engine_endpoint": "http://galaxy-game-1000000:8080",
        "state_path": "/var/lib/galaxy/games/game-1000000",
        "created_at": since,
        "started_at": since,
        "last_op_at": since,
    }
    # It is not in the stack's folder, which the workers of an nginx that root starts cannot enter.
    folder = stack.public_scratch()
    for first in range(0, games, RECORDS_PER_PAGE):
        end = min(first + RECORDS_PER_PAGE, games)
        page = {
            "runtimes": [
                record | {"game_id": f"game-{n + 1}"} for n in range(first, end)
            ],
            "next_page_token": str(end) if end < games else None,
        }
        (folder / f"page{first or ''}").write_text(json.dumps(page))
    site = f"""
        server {{
            listen 127.0.0.1:{port}; root {folder};
            location = /api/v1/internal/runtimes {{ try_files /page$arg_page_token =404; }}
        }}"""
    start(stack, port, site, workers="1", files=1000)
    return f"http://127.0.0.1:{port}"


def proxy(stack: Stack, engine: Neighbours) -> str:
    """Hands every request to the engine's command route over kept connections, and gives its URL."""
    port = free_port()
    site = f"""
        upstream engine {{ server 127.0.0.1:{engine.port}; keepalive 128; keepalive_requests 1000000; }}
        server {{
            listen 127.0.0.1:{port} backlog=4096;
            location / {{
                rewrite ^ /api/v1/command break;
                proxy_pass http://engine; proxy_http_version 1.1; proxy_set_header Connection "";
            }}
        }}"""
    start(stack, port, site, workers="auto", files=1000)
    return f"http://127.0.0.1:{port}"
