"""An engine that hosts one of OpenSpiel's simultaneous-move games, by default Goofspiel.

To make it your own, rewrite `Game` and keep `Engine` and the server below it.
Usage: python3 engine.py [GAME], where GAME is as OpenSpiel's `load_game` takes it.
"""

import json
import os
import random
import sys
import threading
import uuid
from dataclasses import asdict, dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import pyspiel  # type: ignore[import-not-found]

Json = dict[str, Any]
GAME = sys.argv[1] if len(sys.argv) > 1 else "goofspiel(imp_info=True,returns_type=total_points)"


class Refusal(Exception):
    """A 4xx, as its status and its message."""


@dataclass
class Game:
    """The rules. Its fields are all that is saved."""

    name: str
    races: list[str]
    positions: list[str] = field(default_factory=list)  # OpenSpiel's state at each turn.
    orders: dict[str, int] = field(default_factory=dict)
    banished: list[str] = field(default_factory=list)

    @staticmethod
    def new(races: list[str]) -> "Game":
        name, rules = GAME, pyspiel.load_game(GAME)
        kind, least, most = rules.get_type(), rules.num_players(), rules.num_players()
        if kind.dynamics != pyspiel.GameType.Dynamics.SIMULTANEOUS:
            raise Refusal(400, f"{kind.short_name} is not a game of simultaneous moves")
        if "players" in kind.parameter_specification:
            least, most = kind.min_num_players, kind.max_num_players
        if not least <= len(races) <= most:
            raise Refusal(400, f"{kind.short_name} is for {least} to {most} players")
        if least < most:
            name = str(pyspiel.load_game(kind.short_name, rules.get_parameters() | {"players": len(races)}))
        game = Game(name, races)
        game.add_turn(pyspiel.load_game(name).new_initial_state())
        return game

    @property
    def turn(self) -> int:
        return len(self.positions) - 1

    def position(self, turn: int) -> Any:
        return pyspiel.load_game(self.name).deserialize_state(self.positions[turn])

    def add_turn(self, position: Any) -> None:
        while position.is_chance_node():
            outcomes, chances = zip(*position.chance_outcomes(), strict=True)
            position.apply_action(random.choices(outcomes, chances)[0])
        self.positions.append(position.serialize())
        self.orders = {}

    def seat(self, race: str) -> int:
        if race not in self.races:
            raise Refusal(404, f"no race is called {race!r}")
        return self.races.index(race)

    def state(self) -> Json:
        """The platform publishes two figures for each race, and neither may be negative. Goofspiel scores at its end."""
        position = self.position(self.turn)
        players = [
            {
                "id": str(uuid.uuid5(uuid.NAMESPACE_OID, race)),
                "raceName": race,
                "planets": 0 if race in self.banished else 1,
                "population": max(0, score - position.get_game().min_utility()),
            }
            for race, score in zip(self.races, position.returns(), strict=True)
        ]
        return {"turn": self.turn, "finished": position.is_terminal(), "player": players}

    def play_turn(self) -> None:
        """A race that has sent no order makes its first legal move."""
        position = self.position(self.turn)
        if position.is_terminal():
            raise Refusal(409, "the game is over")
        defaults = [(position.legal_actions(seat) or [0])[0] for seat in range(len(self.races))]
        position.apply_actions([self.orders.get(race, move) for race, move in zip(self.races, defaults, strict=True)])
        self.add_turn(position)

    def banish(self, race: str) -> None:
        """OpenSpiel cannot take a player out, so the race makes the default move from now on."""
        self.seat(race)
        self.orders.pop(race, None)
        self.banished = sorted({*self.banished, race})

    def order(self, race: str, order: Json) -> str | None:
        """Keeps the order in place of the race's earlier one, or says why not."""
        action = order.get("action")
        if order.get("@type") != "move" or type(action) is not int:
            return "invalid_order"
        if race in self.banished or action not in self.position(self.turn).legal_actions(self.seat(race)):
            return "illegal_move"
        self.orders[race] = action
        return None

    def command(self, race: str, command: Json) -> str | None:
        """In these games nothing happens between turns."""
        return "no_such_command"

    def report(self, race: str, turn: int) -> Json:
        """Only what this race may see: OpenSpiel's observation for its seat, and its own order."""
        seat = self.seat(race)
        if not 0 <= turn <= self.turn:
            raise Refusal(404, f"the game is at turn {self.turn}")
        position, is_current = self.position(turn), turn == self.turn
        actions = position.legal_actions(seat) if is_current and race not in self.banished else []
        return {
            "turn": turn,
            "seat": seat,
            "observation": position.observation_string(seat),
            "score": position.returns()[seat],
            "order": self.orders.get(race) if is_current else None,
            # The demo's players pick from this list.
            "possible_orders": [
                {"@type": "move", "action": action, "name": position.action_to_string(seat, action)}
                for action in actions
            ],
        }


class Engine:
    """The contract. Each call reads the save and writes it back, so a call that fails changes nothing."""

    def __init__(self, folder: Path) -> None:
        self.file, self.lock = folder / "game.json", threading.Lock()

    def save(self, game: Game) -> None:
        """A kill or a power cut at any moment leaves the old save or the new one."""
        json.dumps(game.state())  # A game whose state cannot be given must not be saved.
        draft = self.file.with_suffix(".draft")
        with draft.open("w") as file:
            json.dump(asdict(game), file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.file)
        folder = os.open(self.file.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)

    def answer(self, call: str, query: dict[str, list[str]], headers: Message, body: Any) -> tuple[int, Json | None]:
        if call == "POST /api/v1/admin/init":
            if self.file.exists():
                raise Refusal(409, "the game exists")
            game = Game.new([race["raceName"] for race in body["races"]])
            self.save(game)
            return 201, game.state()
        if not self.file.exists():
            raise Refusal(404, "there is no game")
        game = Game(**json.loads(self.file.read_text()))

        match call:
            case "GET /api/v1/admin/status":
                return 200, game.state()
            case "GET /api/v1/report":
                return 200, game.report(query["player"][0], int(query["turn"][0]))
            case "PUT /api/v1/admin/turn":
                # The key ends in the turn to generate. If that turn exists, this call is a repeat.
                wanted = headers.get("Idempotency-Key", "").rpartition(":")[2]
                if not wanted.isdecimal() or int(wanted) > game.turn:
                    game.play_turn()
                    self.save(game)
                return 200, game.state()
            case "POST /api/v1/admin/race/banish":
                game.banish(body["race_name"])
                self.save(game)
                return 204, None
            case "PUT /api/v1/command" | "PUT /api/v1/order":
                if headers.get("X-Galaxy-Turn") not in (None, str(game.turn + 1)):
                    raise Refusal(409, f"turn {game.turn + 1} is next")
                game.seat(body["actor"])
                apply, verdicts = game.order if call.endswith("order") else game.command, []
                for move in body["cmd"]:
                    # A player can send anything at all.
                    move = move if isinstance(move, dict) and isinstance(move.get("cmd_id"), str) else {}
                    error = apply(body["actor"], move)
                    verdicts.append({"cmd_id": move.get("cmd_id"), "cmd_applied": not error, "cmd_error_code": error})
                if not all(verdict["cmd_applied"] for verdict in verdicts):
                    return 400, {"cmd": [verdict | {"cmd_applied": False} for verdict in verdicts]}
                self.save(game)
                return 200, {"cmd": verdicts}
        raise Refusal(404, f"there is no route {call}")


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    engine: Engine

    def serve(self) -> None:
        url, text = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status: int
        answer: Json | None
        try:
            if url.path == "/healthz":
                status, answer = 200, {}
            else:
                with self.engine.lock:
                    call = f"{self.command} {url.path}"
                    status, answer = self.engine.answer(call, parse_qs(url.query), self.headers, read_json(text))
        except Refusal as refusal:
            status, answer = refusal.args[0], {"error": refusal.args[1]}
        except Exception as error:  # noqa: BLE001 (a 500 says that nothing was changed)
            self.server.handle_error(self.request, self.client_address)
            status, answer = 500, {"error": repr(error)}
        body = b"" if answer is None else json.dumps(answer).encode()
        self.send_response_only(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_POST = serve


def read_json(text: bytes) -> Any:
    try:
        return json.loads(text or "null")
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"the body cannot be read: {error}") from None


if __name__ == "__main__":
    folder = Path(os.environ.get("GAME_STATE_PATH", "save"))
    folder.mkdir(parents=True, exist_ok=True)
    Handler.engine = Engine(folder)
    host, _, port = os.environ.get("GAME_HTTP_ADDR", "127.0.0.1:8080").rpartition(":")
    server = ThreadingHTTPServer((host, int(port)), Handler)
    print(f"listening on {host}:{port}", flush=True)
    server.serve_forever()
