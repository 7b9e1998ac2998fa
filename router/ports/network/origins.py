"""A peer hears only the address that it invited, so that is where its packets must come from.

A box with Wi-Fi and a cable has two, and left alone the kernel sends from the one that it prefers.
"""

import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from router.midi.rtp.exchange import INVITE
from router.midi.rtp.packet import LARGEST_HEARD, is_exchange
from router.midi.rtp.peer import Place, data_port

Origin = list[tuple[int, int, bytes]]
"""As `sendmsg` takes it."""

_IP_PKTINFO = 8  # Linux's. Python names it only from 3.12
_ROOM = 64  # for the ancillary data
_MOST_KEPT = 256


class Origins:
    def __init__(self, control: socket.socket, allows: Callable[[str], bool] | None) -> None:
        """With no `allows`, the session accepts no invitation."""
        self.unusual: dict[Place, Origin] = {}  # for the others, the kernel's choice is right
        self.allows = allows
        self._control = control
        if allows and sys.platform == "linux":
            if control.family == socket.AF_INET:
                control.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
            else:
                control.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_RECVPKTINFO, 1)

    def read_control(self) -> tuple[bytes, Place]:
        """Raises `OSError`."""
        data, told, _, place = self._control.recvmsg(LARGEST_HEARD + 1, _ROOM)
        if told and is_exchange(data) and data[2:4] == INVITE:
            with suppress(OSError):  # there is no way back
                self._note(place, *told[0])
        return data, place

    def _note(self, control: Place, level: int, kind: int, info: bytes) -> None:
        if not (self.allows and self.allows(control[0])):
            return
        family = self._control.family
        if family == socket.AF_INET:  # with no interface, so that the routes still choose that
            invited, origin = info[4:8], bytes(4) + info[4:8] + bytes(4)
        else:
            invited, origin = info[:16], info[:16] + bytes(4)
        with socket.socket(family, socket.SOCK_DGRAM) as trial:
            trial.connect(control)  # this sends nothing
            usual = socket.inet_pton(family, trial.getsockname()[0])
        for place in (control, data_port(control)):
            self.unusual.pop(place, None)
            if invited != usual:
                self.unusual[place] = [(level, kind, origin)]
        while len(self.unusual) > _MOST_KEPT:
            del self.unusual[next(iter(self.unusual))]
