"""Debugs the demo's first game through `gamemaster mcp`, as an agent's MCP client would."""

import asyncio
import os
import sys
from typing import Any

from mcp import Client, StdioServerParameters
from mcp.types import TextResourceContents

GAME = "demo-1"
VERBS = {
    "get_snapshot",
    "set_selected_entity",
    "set_paused",
    "step",
    "set_time_scale",
    "inject_input",
    "get_metrics_trace",
}


async def call(client: Client, tool: str, **arguments: object) -> Any:
    result = await client.call_tool(tool, arguments)
    assert not result.is_error, result
    return result.structured_content


async def refusal(client: Client, tool: str, **arguments: object) -> Any:
    result = await client.call_tool(tool, arguments)
    assert result.is_error and result.structured_content, result
    return result.structured_content["code"]


async def debug(client: Client) -> None:
    tools = (await client.list_tools()).tools
    assert {tool.name for tool in tools} == VERBS | {"list_contexts", "attach_context"}
    assert await refusal(client, "get_snapshot") == "not_attached"

    routes: dict[str | None, Any] = {}
    while GAME not in routes:
        contexts = (await call(client, "list_contexts"))["contexts"]
        routes = {context["label"]: context["route_id"] for context in contexts}
    assert routes[None]["surface_kind"] == "tool_context"
    await call(client, "attach_context", route_id=routes[GAME])

    assert (await call(client, "set_paused", paused=True))["paused"]
    # This waits for a scheduled turn that may have begun, so the count below is exact.
    start = (await call(client, "step"))["turn"]
    assert (await call(client, "set_time_scale", time_scale=1000))["time_scale"] == 1000
    assert (await call(client, "step", frames=3))["turn"] == start + 3
    assert await refusal(client, "step", frames=0) == "invalid_request"

    snapshot = await call(client, "get_snapshot")
    assert snapshot["frame"]["index"] == start + 3
    assert snapshot["debugger"] == {
        "paused": True,
        "time_scale": 1000,
        "attached_clients": 1,
    }
    selected = await call(client, "set_selected_entity", entity_id=1)
    assert selected["entity"]["components"]["engine"]["turn"] == start + 3
    assert (await call(client, "get_metrics_trace"))["turns"][0]["turn"] == start + 3

    user_id = snapshot["entities"][-1]["components"]["player"]["user_id"]
    motto = {"cmd_id": "c1", "@type": "set_motto", "text": "Onward"}
    reply = await call(client, "inject_input", user_id=user_id, commands=[motto])
    assert reply["cmd"][0]["cmd_applied"]

    (guide,) = (await client.list_resources()).resources
    (text,) = (await client.read_resource(guide.uri)).contents
    assert isinstance(text, TextResourceContents) and "generation_failed" in text.text


async def main(gamemaster: str) -> None:
    bridge = StdioServerParameters(
        command=gamemaster,
        args=["mcp"],
        env={"XDG_RUNTIME_DIR": os.environ["XDG_RUNTIME_DIR"]},
    )
    async with asyncio.timeout(120):
        async with Client(bridge) as client:
            await debug(client)
        # Clients of earlier MCP versions begin with another handshake.
        async with Client(bridge, mode="legacy") as client:
            await call(client, "attach_context", label=GAME)
            assert (await call(client, "get_snapshot"))["debugger"]["paused"]


asyncio.run(main(sys.argv[1]))
