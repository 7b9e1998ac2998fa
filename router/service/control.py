"""The control socket: a line of JSON in, a line of JSON out, and the connection is closed."""

import asyncio
import json
import socket
from contextlib import closing, suppress
from typing import Any

from router.daemon.link import RefusalError
from router.service.commands import Commands

_MAX_REQUEST = 65536
_MAX_CLIENTS = 64
_CLIENT_TIME = 5.0


async def serve(listener: socket.socket, commands: Commands) -> None:
    clients: dict[asyncio.StreamWriter, None] = {}

    async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(clients) >= _MAX_CLIENTS:  # the newest may be a panic, so the oldest goes
            oldest = next(iter(clients))
            del clients[oldest]
            oldest.close()
        clients[writer] = None
        try:
            with suppress(TimeoutError, OSError, asyncio.CancelledError):
                answer = await _answer(reader, commands)
                if not writer.is_closing():
                    writer.write(json.dumps(answer).encode() + b"\n")
                    await asyncio.wait_for(writer.drain(), _CLIENT_TIME)
        finally:
            clients.pop(writer, None)
            writer.close()

    # As a unix server, the loop would remove the socket's file at the end. It is the daemon's.
    server = await asyncio.start_server(converse, sock=listener, limit=_MAX_REQUEST)
    with closing(server):  # uvloop keeps no reference: unheld, it would be collected
        await asyncio.Event().wait()


async def _answer(reader: asyncio.StreamReader, commands: Commands) -> dict[str, Any]:
    try:
        request = json.loads(await asyncio.wait_for(reader.readline(), _CLIENT_TIME))
        command = commands.by_name[request["command"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        names = ", ".join(commands.by_name)
        return {"error": f"A request is one short line of JSON, naming one of: {names}."}
    try:
        return {"result": await command(request.get("argument"))}
    except RefusalError as error:
        return {"error": str(error)}
