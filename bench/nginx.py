"""Neighbours that answer at once, and a plain proxy to compare with. Both are nginx."""

import json
import socket
from collections.abc import Sequence
from pathlib import Path

from stack import Stack, wait_until

PLAYERS = [(f"user-{number}", f"Race{number}") for number in range(1, 5)]

CONFIG = """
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
    config = CONFIG.format(folder=folder, workers=workers, files=files, site=site)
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


class Neighbours:
    """Every game's engine, the Lobby, and a Runtime Manager that says yes to every patch.

    An engine generates whichever turn it is asked for. Its status shows turn 0, or turn N if its
    endpoint ends in `/at/N`.
    """

    def __init__(self, stack: Stack, other_hosts: Sequence[str] = ()) -> None:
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
                location ~ /admin/(init|status)$ {{ return 200 '{state("$stands_at")}'; }}
                location ~ /admin/turn$ {{
                    access_log {self._calls} calls buffer=256k flush=200ms;
                    return 200 '{state("$turn")}';
                }}
                location = /api/v1/command {{ return 200 '{json.dumps({"cmd": applied})}'; }}
                location ~ /api/v1/order$ {{ return 200 '{json.dumps({"cmd": applied})}'; }}
                location ~ /memberships$ {{ return 200 '{json.dumps({"items": members})}'; }}
                location /api/v1/internal/games/ {{ return 200 '{{"game_name":"Andromeda"}}'; }}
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
