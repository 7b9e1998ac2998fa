"""The control socket: a line of JSON in, and one out. Only a monitor gets more."""

import asyncio
import json
import socket
from contextlib import closing, suppress
from typing import Any

from router.box.refusal import RefusalError
from router.service.commands import Commands
from router.service.recorder.monitor import Watcher
from router.service.recorder.queries import wish_of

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
                try:
                    name, argument = await _request(reader, commands)
                    if name == "monitor":
                        clients.pop(writer, None)  # it has a limit of its own
                        await _stream(reader, writer, commands, argument)
                    else:
                        await _send(writer, {"result": await commands.by_name[name](argument)})
                except RefusalError as error:
                    await _send(writer, {"error": str(error)})
        finally:
            clients.pop(writer, None)
            writer.close()

    if not listener.getsockname():  # the disk was too full for it
        return
    # As a unix server, the loop would remove the socket's file at the end. It is the daemon's.
    server = await asyncio.start_server(converse, sock=listener, limit=_MAX_REQUEST)
    with closing(server):  # uvloop keeps no reference: unheld, it would be collected
        await asyncio.Event().wait()


async def _request(reader: asyncio.StreamReader, commands: Commands) -> tuple[str, Any]:
    names = [*commands.by_name, "monitor"]
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        request = json.loads(await asyncio.wait_for(reader.readline(), _CLIENT_TIME))
        if request["command"] in names:
            return request["command"], request.get("argument")
    raise RefusalError(f"A request is one short line of JSON, naming one of: {', '.join(names)}.")


async def _send(writer: asyncio.StreamWriter, answer: dict[str, Any]) -> None:
    if not writer.is_closing():
        writer.write(json.dumps(answer).encode() + b"\n")
        await asyncio.wait_for(writer.drain(), _CLIENT_TIME)


async def _stream(
    reader: asyncio.StreamReader, writer: asyncio.StreamWriter, commands: Commands, argument: Any
) -> None:
    async def pour(watcher: Watcher) -> None:
        with suppress(OSError):
            while (lines := await watcher.take()) and not writer.is_closing():
                writer.write("".join(json.dumps(line) + "\n" for line in lines).encode())
                await writer.drain()

    async with commands.monitor.watch(wish_of(argument)) as watcher:
        await _send(writer, {"result": None})
        pouring = asyncio.create_task(pour(watcher))
        try:
            await reader.read(1)  # until it hangs up
        finally:
            pouring.cancel()
