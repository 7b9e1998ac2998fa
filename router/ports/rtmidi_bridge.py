"""A process that carries one python-rtmidi port to the daemon.

Its standard input is a socket for the MIDI bytes, either way. On its standard output it reports
events, as lines of JSON. It waits for its port, and exits when that is lost or the daemon has gone.
"""

import json
import os
import select
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TypeVar

from router.midi.parser import Assembler
from router.ports.child import become_bridge
from router.ports.naming import bridge_name
from router.ports.port import PortError
from router.ports.rtmidi_client import Client

_RETRY_EVERY = 0.25
_CHECK_EVERY = 0.1
_CLOSE_TIME = 1

T = TypeVar("T")


def _report(event: str, detail: object = None) -> None:
    os.write(1, json.dumps([event, detail]).encode() + b"\n")


class Bridge:
    def __init__(self, direction: str, driver: str, key: str, target: str) -> None:
        self._daemon = socket.socket(fileno=0)
        self._is_virtual = key == "virtual"
        name = bridge_name(direction, target if self._is_virtual else str(os.getpid()))
        self._target = target
        self._is_output = direction == "output"
        self._client = self._retry(lambda: Client(direction, driver, name))

    def run(self) -> None:
        client = self._client
        if not self._is_output:
            client.midi.ignore_types(sysex=False, timing=False, active_sense=False)
            client.midi.set_callback(self._forward)
        if self._is_virtual:
            client.create(self._target)
        else:
            self._retry(lambda: client.connect(self._target))
        self._assembler = Assembler(client.sysex_limit)
        _report("up", bool(client.peer and client.peer.card is not None))
        check_at = time.monotonic()
        while self._serve(max(check_at - time.monotonic(), 0)):
            if time.monotonic() < check_at:
                continue
            check_at = time.monotonic() + _CHECK_EVERY
            if not client.is_connected():
                raise PortError("it went away")

    def close(self) -> None:
        signal.alarm(_CLOSE_TIME)  # python-rtmidi can deadlock on its input thread
        if self._is_output:
            time.sleep(0.25)  # else the port may go before its last note-offs
        else:
            self._client.midi.cancel_callback()
            time.sleep(0.02)  # let a callback that waits for the GIL finish
        self._client.close()

    def _serve(self, timeout: float) -> bool:
        """Send what the daemon has written. False once it has gone."""
        if not select.select([self._daemon], [], [], timeout)[0]:
            return True
        data = self._daemon.recv(4096)
        for message in self._assembler.feed(data):
            self._client.midi.send_message(message)
        if self._assembler.too_large:
            _report("too_large", self._assembler.too_large)
            self._assembler.too_large = 0
        return bool(data)

    def _forward(self, event: tuple[list[int], float], _: object) -> None:
        # Its idea of where a SysEx ends is unreliable, but its bytes are in order.
        with suppress(OSError):
            self._daemon.sendall(bytes(event[0]))

    def _retry(self, attempt: Callable[[], T]) -> T:
        told = None
        while True:
            try:
                return attempt()
            except PortError as error:
                if told != str(error):
                    _report("down", told := str(error))
            if select.select([self._daemon], [], [], _RETRY_EVERY)[0]:
                sys.exit()


def main() -> None:
    become_bridge()
    try:
        with closing(Bridge(*sys.argv[1:])) as bridge:
            bridge.run()
    except Exception as error:
        _report("down", str(error))
    finally:
        os._exit(0)  # python-rtmidi's own clean-up may block


if __name__ == "__main__":
    main()
