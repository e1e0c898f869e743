"""An engine that keeps the contract, but for the flaw that its argument names."""

import json
import os
import sys
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

FLAW = sys.argv[1]
FOLDER = Path(os.environ["GAME_STATE_PATH"])
SAVE = (FOLDER.parent if FLAW == "save_is_in_folder" else FOLDER) / "game.json"
STARTED = time.monotonic()
game: dict[str, Any] = json.loads(SAVE.read_text()) if SAVE.exists() else {}
if game and FLAW == "moves_survive_kill:unread":
    game["moves"] = []


def save() -> None:
    SAVE.write_text(json.dumps(game))


def state(**changes: Any) -> dict[str, Any]:
    figures = {
        "planets": 1,
        "population": -1 if FLAW == "state_shape" and game["turn"] else 1,
    }
    players = [
        {"id": str(uuid.UUID(int=n)), "raceName": r, **figures}
        for n, r in enumerate(game["races"])
    ]
    return {"turn": game["turn"], "finished": False, "player": players} | changes


def answer(
    route: str, query: dict[str, list[str]], headers: Any, body: Any
) -> tuple[int, Any]:
    if route == "healthz":
        return (404 if FLAW == "healthz" else 200), {}
    if route == "init":
        if game and FLAW != "second_init":
            return 409, {}
        races = [race["raceName"] for race in body["races"]]
        game.update(
            turn=0, races=races + ["Pirates"] * (FLAW == "init"), moves=[], banished=[]
        )
        save()
        return 200, state()
    if not game:
        return (500 if FLAW == "status_before_init" else 404), {}
    if route == "status":
        if (
            FLAW == "healthz_waits_for_save"
            and game["turn"]
            and time.monotonic() < STARTED + 2
        ):
            return 404, {}
        return 200, state(finished=FLAW == "status_agrees")
    if route == "turn":
        if FLAW == "turn_counts_one:hangs":
            time.sleep(60)
        if (
            FLAW == "idempotency_key"
            or int(headers["Idempotency-Key"].split(":")[1]) > game["turn"]
        ):
            game["turn"] += 2 if FLAW == "turn_counts_one" else 1
            if FLAW != "game_survives_kill":
                save()
        return 200, state()
    race = (
        query["player"][0]
        if route == "report"
        else body.get("actor", body.get("race_name"))
    )
    if race not in game["races"] and FLAW != "unknown_race":
        return 404, {}
    if route == "report":
        if FLAW == "reports":
            return 200, b"<h1>\x1b[2JA report</h1>"
        return (
            (200, game["moves"]) if int(query["turn"][0]) <= game["turn"] else (404, {})
        )
    if route == "banish":
        game["banished"].append(race)
        return (
            409 if FLAW == "banishment" and game["banished"].count(race) > 1 else 204
        ), b""
    if FLAW != "turn_header" and int(headers["X-Galaxy-Turn"]) != game["turn"] + 1:
        return 409, {}
    if FLAW != "malformed_batch" and not all(
        isinstance(move, dict) for move in body["cmd"]
    ):
        return 400, {}
    verdicts = [
        {"cmd_id": move["cmd_id"], "cmd_applied": move["@type"] == "go"}
        for move in body["cmd"]
    ]
    game["moves"] += [move for move in body["cmd"] if move["@type"] == "go"]
    if FLAW != "moves_survive_kill":
        save()
    return 200, {"results" if FLAW == f"{route}s" else "cmd": verdicts}


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.0" if FLAW == "none:announces_its_closes" else "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 0.5 if FLAW == "idle_connections" else None

    def serve(self) -> None:
        url, text = (
            urlsplit(self.path),
            self.rfile.read(int(self.headers.get("Content-Length", 0))),
        )
        status, body = answer(
            url.path.split("/")[-1],
            parse_qs(url.query),
            self.headers,
            json.loads(text or "0"),
        )
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response_only(status)
        self.send_header("Content-Length", str(len(body)))
        # With one thread, only the checker's bare request is left open, so that the test is quick.
        if FLAW == "several_connections" and len(self.headers) > 1:
            self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_POST = serve


def keep_writing() -> None:
    while True:
        (FOLDER / "engine.log").write_text(str(time.time()))
        time.sleep(0.3)


if FLAW == "folder_rests":
    threading.Thread(target=keep_writing, daemon=True).start()
host, port = os.environ["GAME_HTTP_ADDR"].split(":")
server = HTTPServer if FLAW == "several_connections" else ThreadingHTTPServer
server((host, int(port)), Handler).serve_forever()
