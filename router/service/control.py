"""The control socket: a line of JSON in, a line of JSON out, and the connection is closed."""

import asyncio
import json
import socket
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from typing import Any

from router.service.midi_process import MidiProcess, NoAnswerError
from router.service.status import status

_MAX_REQUEST = 4096
_MAX_CLIENTS = 64
_CLIENT_TIME = 5.0


async def _status(midi: MidiProcess) -> dict[str, Any]:
    return status(await midi.report())


async def _panic(midi: MidiProcess) -> dict[str, Any]:
    return status(await midi.ask("panic"))


async def _super_panic(midi: MidiProcess) -> dict[str, Any]:
    return status(await midi.ask("super_panic"))


_COMMANDS: dict[str, Callable[[MidiProcess], Awaitable[dict[str, Any]]]] = {
    "status": _status,
    "panic": _panic,
    "super_panic": _super_panic,
}


async def serve(listener: socket.socket, midi: MidiProcess) -> None:
    clients: dict[asyncio.StreamWriter, None] = {}

    async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(clients) >= _MAX_CLIENTS:  # the newest may be a panic, so the oldest goes
            oldest = next(iter(clients))
            del clients[oldest]
            oldest.close()
        clients[writer] = None
        try:
            with suppress(TimeoutError, OSError, asyncio.CancelledError):
                async with asyncio.timeout(_CLIENT_TIME):
                    answer = await _answer(reader, midi)
                    if not writer.is_closing():
                        writer.write(json.dumps(answer).encode() + b"\n")
                        await writer.drain()
        finally:
            clients.pop(writer, None)
            writer.close()

    # As a unix server, the loop would remove the socket's file at the end. It is the daemon's.
    server = await asyncio.start_server(converse, sock=listener, limit=_MAX_REQUEST)
    with closing(server):  # uvloop keeps no reference: unheld, it would be collected
        await asyncio.Event().wait()


async def _answer(reader: asyncio.StreamReader, midi: MidiProcess) -> dict[str, Any]:
    try:
        command = _COMMANDS[json.loads(await reader.readline())["command"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        return {"error": f"a request is one short line of JSON, naming one of {list(_COMMANDS)}"}
    try:
        return {"result": await command(midi)}
    except NoAnswerError as error:
        return {"error": str(error)}
