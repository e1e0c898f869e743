"""Schemathesis hooks for `scripts/fuzz-api`.

The service calls whatever `engine_endpoint` it is given, so every request is rewritten
just before it is sent: a generated address never reaches the service.
"""

import itertools
import json
import os
import urllib.request
import uuid
from functools import cache
from typing import Any

import schemathesis
from schemathesis import Case, CheckContext, HookContext, Response

FIELD = "engine_endpoint"
ENGINE_URL = os.environ["SANDBOX_ENGINE_URL"]
API_URL = os.environ["GAMEMASTER_URL"] + "/api/v1/internal"

aim_at_real_data = itertools.cycle([True, False])


@schemathesis.check
def no_internal_error(
    _context: CheckContext, response: Response, _case: Case[Any]
) -> None:
    """Unlike the built-in check, this lets the documented 502 and 503 pass."""
    if response.status_code == 500:
        raise AssertionError("the service answered 500")


@schemathesis.hook
def before_call(
    _context: HookContext, case: Case[Any], _kwargs: dict[str, Any]
) -> None:
    if next(aim_at_real_data):
        use_real_names(case)
    case.body = confined(case.body)


def confined(body: Any) -> Any:
    """The body with no other endpoint than a new game's on the sandbox engine."""
    if isinstance(body, dict) and FIELD in body:
        return body | {FIELD: f"{ENGINE_URL}/games/{uuid.uuid4()}"}
    # Bytes are sent as they are, so they could spell an object.
    if isinstance(body, bytes):
        return body.replace(b"{", b"[")
    return body


def use_real_names(case: Case[Any]) -> None:
    """Generated names are nearly all unknown, and would get no further than a 404."""
    names = real_names()
    if case.path.endswith("/register-runtime"):
        names = names | {"game_id": str(uuid.uuid4())}
    parts: list[Any] = [case.path_parameters, case.headers, case.body]
    for part in parts:
        if hasattr(part, "keys"):
            part.update({name: names[name] for name in names if name in part})


@cache
def real_names() -> dict[str, str]:
    game = read("/runtimes?status=running")["runtimes"][0]
    first, *_, last = read(f"/runtimes/{game['game_id']}/players")["players"]
    return {
        "game_id": game["game_id"],
        "target_engine_version": game["current_engine_version"],
        "X-User-ID": first["user_id"],
        "race_name": last["race_name"],
    }


def read(path: str) -> Any:
    with urllib.request.urlopen(API_URL + path, timeout=30) as reply:
        return json.load(reply)
