"""A proxy on loopback that delays all bytes in both directions, as a network would."""

import asyncio
import multiprocessing
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import cast


class Side(asyncio.Protocol):
    """Hands what it reads to the other side after `seconds`."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.loop = seconds, asyncio.get_running_loop()
        self.other: Side = self
        self.transport: asyncio.Transport

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        # It has nowhere to send yet.
        self.transport.pause_reading()

    def data_received(self, data: bytes) -> None:
        self.loop.call_later(self.seconds, self.other.transport.write, data)

    def connection_lost(self, exc: Exception | None) -> None:
        self.loop.call_later(self.seconds, self.other.transport.close)


def serve(port: int, seconds: float, parent: Connection) -> None:
    async def join(client: Side) -> None:
        _, server = await client.loop.create_connection(
            lambda: Side(seconds), "127.0.0.1", port
        )
        client.other, server.other = server, client
        for side in (client, server):
            side.transport.resume_reading()

    def accept() -> Side:
        client = Side(seconds)
        client.loop.create_task(join(client))
        return client

    async def run() -> None:
        server = await asyncio.get_running_loop().create_server(accept, "127.0.0.1", 0)
        parent.send(server.sockets[0].getsockname()[1])
        await server.serve_forever()

    asyncio.run(run())


@contextmanager
def delayed(port: int, seconds: float) -> Iterator[int]:
    """Gives a port that leads to `port`, with `seconds` added each way."""
    processes = multiprocessing.get_context("spawn")
    ours, theirs = processes.Pipe()
    proxy = processes.Process(target=serve, args=(port, seconds, theirs), daemon=True)
    proxy.start()
    theirs.close()
    try:
        yield ours.recv()
    finally:
        proxy.kill()
