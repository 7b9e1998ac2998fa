"""The process that holds our JACK client.

Its standard input is a socket for lines of JSON: the daemon says which ports it wants, and hears
why one is down. Its standard output is the socket for `records`. It waits for a server, and exits
when that stops or the daemon has gone.
"""

import gc
import json
import os
import resource
import select
import signal
import socket
import sys
import time
from contextlib import suppress
from typing import Any

from router.engine.rig import Address
from router.ports.child import BRIDGE_PRIORITY, become_bridge, raise_thread
from router.ports.jack import server
from router.ports.jack.cycle import Cycle
from router.ports.jack.patchbay import Patchbay, Wanted
from router.ports.naming import client_name
from router.ports.port import PortError

_LOOK_EVERY = 0.1
_CLOSING_LOOK_EVERY = 0.005
_RETRY_EVERY = 0.25
_LIBRARY_RETRY_EVERY = 5.0
_CLOSE_TIME = 2  # seconds
_SWITCH_INTERVAL = 0.0001  # how long another thread may keep the GIL from the cycle
_CYCLE_PRIORITY = 39  # just below the MIDI process
_MUCH_GARBAGE = 2000


class Bridge:
    def __init__(self, control: socket.socket, midi: socket.socket) -> None:
        self._control = control
        self._midi = midi
        self._unread = b""
        self._wanted: Wanted = {}
        self._told: dict[int, str] = {}
        self._failure: str | None = None
        self._has_cycled = False

    def run(self) -> None:
        if not (client := self._await_server()):
            return
        self._client, self._cycle = client, Cycle(client, self._midi)
        patchbay = self._patchbay = Patchbay(client, self._cycle, self._down)
        client.set_process_callback(self._process)
        client.set_port_connect_callback(self._cable_changed, only_available=False)
        self._hook = server.on_shutdown(client, self._shut_down)
        gc.collect()
        gc.freeze()
        gc.disable()  # it would run in whichever thread allocates, and that is the cycle's
        client.activate()
        timeout = 0.0
        while self._hear(timeout):
            self._follow(patchbay)
            timeout = _CLOSING_LOOK_EVERY if patchbay.is_closing else _LOOK_EVERY
        self._close(patchbay)

    def report(self, number: int | None, reason: str) -> None:
        """With no number, it is why the bridge ends."""
        with suppress(OSError):
            self._control.sendall(json.dumps([number, reason]).encode() + b"\n")

    def _await_server(self) -> Any:
        timeout = _RETRY_EVERY
        while self._hear(timeout):
            try:
                return server.open_client(client_name())
            except PortError as error:
                for number in self._wanted:
                    self._down(number, str(error))
                is_slow = isinstance(error, server.NoLibraryError)
                timeout = _LIBRARY_RETRY_EVERY if is_slow else _RETRY_EVERY
        return None

    def _follow(self, patchbay: Patchbay) -> None:
        if self._failure:
            raise PortError(self._failure)
        patchbay.follow(self._wanted)
        if gc.get_count()[0] > _MUCH_GARBAGE:
            gc.collect()

    def _close(self, patchbay: Patchbay) -> None:
        """The last note-offs leave first. A client that just vanishes stalls a server."""
        signal.alarm(_CLOSE_TIME)
        self._wanted = {}
        self._follow(patchbay)
        while patchbay.is_closing:
            time.sleep(_CLOSING_LOOK_EVERY)
            self._follow(patchbay)
        self._client.deactivate()
        self._client.close()

    def _hear(self, timeout: float) -> bool:
        """Take the daemon's latest list of ports. False once it has gone."""
        if not select.select([self._control], [], [], timeout)[0]:
            return True
        data = b""
        with suppress(ConnectionError):
            data = self._control.recv(1 << 16)
        *lines, self._unread = (self._unread + data).split(b"\n")
        if lines:
            self._wanted = {
                number: (direction, Address(key, target, "jack"))
                for number, direction, key, target in json.loads(lines[-1])
            }
            self._told = {n: reason for n, reason in self._told.items() if n in self._wanted}
        return bool(data)

    def _down(self, number: int, reason: str) -> None:
        if self._told.get(number) != reason:
            self._told[number] = reason
            self.report(number, reason)

    def _process(self, frames: int) -> None:
        if self._failure:
            return
        try:
            if not self._has_cycled:
                self._has_cycled = True
                self._claim_priority()
            self._cycle.run(frames)
        except Exception as error:
            self._failure = f"its bridge to JACK failed ({error!r})"

    def _claim_priority(self) -> None:
        """JACK asks for a priority near its server's. Over our limit, it gets none at all."""
        if sys.platform != "linux" or not self._client.realtime:
            return
        if os.sched_getparam(0).sched_priority <= BRIDGE_PRIORITY:
            raise_thread(min(resource.getrlimit(resource.RLIMIT_RTPRIO)[0], _CYCLE_PRIORITY))

    def _cable_changed(self, source: Any, destination: Any, is_plugged: bool) -> None:
        raise_thread()  # else any program could hold this thread up while it has the GIL
        if not is_plugged and destination is not None:
            self._patchbay.pulled(destination)

    def _shut_down(self, *_: object) -> None:
        self._failure = "the JACK server stopped"


def main() -> None:
    become_bridge()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    midi = socket.socket(fileno=os.dup(1))
    midi.setblocking(False)
    os.dup2(2, 1)  # libjack prints there
    bridge = Bridge(socket.socket(fileno=0), midi)
    try:
        bridge.run()
    except Exception as error:
        bridge.report(None, str(error))
    finally:
        os._exit(0)  # closing a client takes long if its server has died


if __name__ == "__main__":
    main()
