"""Started by the MIDI process: standard input is the link, standard output the control socket."""

import asyncio
import os
import signal
import socket

import uvloop

from router.daemon.link import Greeting, Link
from router.service import control, log
from router.service.midi_process import MidiProcess


async def serve(link_socket: socket.socket, listener: socket.socket) -> None:
    link = Link(*await asyncio.open_connection(sock=link_socket))
    greeting = await link.receive()
    if not isinstance(greeting, Greeting):
        return
    midi = MidiProcess(link)
    async with asyncio.TaskGroup() as group:
        servers = [group.create_task(control.serve(listener, midi))]
        if greeting.http:
            from router.service.web import serve_http  # aiohttp is slow to load

            servers.append(group.create_task(serve_http(greeting.http, midi)))
        await midi.listen()
        for server in servers:
            server.cancel()


def main() -> None:
    for number in (signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2):
        signal.signal(number, signal.SIG_IGN)  # sent to all our processes, they mean the daemon
    sockets = socket.socket(fileno=os.dup(0)), socket.socket(fileno=os.dup(1))
    with log.to_stderr():
        uvloop.run(serve(*sockets))


if __name__ == "__main__":
    main()
