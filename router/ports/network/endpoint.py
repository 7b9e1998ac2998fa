"""Drives one session with real sockets and the real clock, for its input and its output."""

import asyncio
import socket
from functools import partial
from random import SystemRandom
from typing import Final

from router.config.syntax.hosts import needs_lookup
from router.engine.counters import Drop
from router.engine.outbound.writer import Writer
from router.engine.rig import Address
from router.engine.units import MILLISECOND, NEVER, SECOND
from router.midi.rtp.packet import LARGEST_HEARD
from router.midi.rtp.peer import LONGEST_STALL, Place, Terms
from router.midi.rtp.session import NetworkSession
from router.ports.alarm import Alarm
from router.ports.ends import Inlet, Outlet
from router.ports.network.farewell import farewell
from router.ports.network.identity import ssrc_of
from router.ports.network.origins import Origins
from router.ports.network.receiver import Receiver
from router.ports.network.sockets import allowance, open_pair, peer_of
from router.ports.system import monotonic_ns

_SYSEX_RATE: Final = 31_250.0  # bytes a second: ten times DIN
_UNDEFINED: Final = (0xF4, 0xF5, 0xF9, 0xFD)  # the standard keeps these off the network
_STALLED: Final = 100 * MILLISECOND

# After so many packets in such a span, reading rests until the span is over.
_MOST_PACKETS: Final = 64
_SPAN: Final = 8 * MILLISECOND


class Endpoint(Writer):
    def __init__(self, address: Address) -> None:
        """Raises `PortError`."""
        super().__init__(takes_messages=True)
        self.address = address
        peer = peer_of(address)
        self._control, self._data = open_pair(address)
        self._allows = allowance(address)
        random = partial(SystemRandom().getrandbits, 32)
        admits = self._allows if address.listen else None
        ssrc = ssrc_of(address, self._control.getsockname()[1])
        self.session = NetworkSession(address.target, random, admits, ssrc)
        self._origins = Origins(self._control, admits)
        self._receiver: Receiver | None = None
        self._outlet: Outlet | None = None
        self._loop = asyncio.get_running_loop()
        self._alarm = Alarm(self._ring)
        self._alarm.set(monotonic_ns())
        self._is_reading = self._is_up = self._is_heard = False
        self._span_ends = self._packets = 0
        self._catches_up_until = 0  # after a stall
        self._forbidden = ""  # where the peer was found, if that is not allowed
        self.needs_lookup = needs_lookup(address.connect)
        self._places: list[Place] = [] if peer is None else [peer]
        self.keep_to(address)

    @property
    def is_in_use(self) -> bool:
        return self._receiver is not None or self._outlet is not None

    def attach(self, port: Inlet | Outlet) -> None:
        if isinstance(port, Inlet):
            self._receiver = Receiver(port, monotonic_ns())
        else:
            self._outlet = port
            self._pace(port)
            self._tell_wire()
        self._tell_ports()

    def detach(self, port: Inlet | Outlet) -> None:
        if port is self._outlet:
            self._outlet = None
        elif self._receiver is not None and port is self._receiver.inlet:
            self._receiver = None
            self.session.heard.clear()

    def keep_to(self, address: Address) -> None:
        """The same place, perhaps with other keys."""
        self.address, self._allows, now = address, allowance(address), monotonic_ns()
        if address.listen:
            self._origins.allows = self._allows
        terms = Terms(
            round(address.peer_timeout * SECOND), address.journal, address.gaps == "ignore"
        )
        releases = [] if self._outlet is None else farewell(self._outlet.output)
        self.session.keep_to(terms, self._allows, releases, now)
        self._send(self._data, self.session.post.data)  # before the goodbye
        self._tell_wire()
        self.found(self._places)

    def found(self, places: list[Place]) -> None:
        """Where the peer that it invites may be."""
        allowed, now = [place for place in places if self._allows(place[0])], monotonic_ns()
        self._places, self._forbidden = places, places[0][0] if places and not allowed else ""
        self.session.seek(allowed, now)
        self._wake_by(now)

    def write(self, messages: list[bytes]) -> int:
        now, size = monotonic_ns(), 0
        for message in messages:
            size += len(message)
        defined = [message for message in messages if message[0] not in _UNDEFINED]
        self.session.send(defined, now)
        self._send_post()
        if len(defined) < len(messages) and self._outlet is not None:
            self._outlet.dropped(Drop.UNSUPPORTED, len(messages) - len(defined))
        self._wake_by(self.session.deadline)
        return size

    def close(self) -> None:
        self.session.close(monotonic_ns())
        self._send_post()
        self._set_reading(False)
        self._alarm.close()
        self._control.close()
        self._data.close()

    def _read_control(self) -> None:
        self._read(False)

    def _read_data(self) -> None:
        self._read(True)

    def _read(self, is_data: bool) -> None:
        try:
            if is_data:
                data, place = self._data.recvfrom(LARGEST_HEARD + 1)
            else:
                data, place = self._origins.read_control()
        except OSError:
            return
        now = monotonic_ns()
        if now >= self._span_ends:
            self._span_ends, self._packets = now + _SPAN, 0
        self._packets += 1
        self.session.receive(data, place, is_data, now)
        self._wake_by(self._follow(now))

    def _ring(self) -> None:
        now = monotonic_ns()
        if self._is_reading and now - self._alarm.at > _STALLED:
            # It was we who were silent. Read the peers before any of them is given up.
            self._catches_up_until = now + _SPAN
            self._alarm.set(self._catches_up_until)
            return
        self.session.advance(now)
        if self._receiver is not None:
            self._receiver.advance(now)
        self._alarm.set(now + SECOND)
        self._wake_by(self._follow(now))
        if not self._is_up:
            self._tell_ports()  # the reason may have changed

    def _follow(self, now: int) -> int:
        """Follows a call to the session. Returns when to ring."""
        session, deadline = self.session, NEVER
        self._send_post()
        if self._outlet is not None:
            self._pace(self._outlet)
        has_newcomer, session.has_newcomer = session.has_newcomer, False
        if has_newcomer and self._is_heard and not self._is_up:
            self._is_heard = False  # it was no stall, so the output owes a panic, and maybe a Stop
            self._tell_ports()
        was_heard = self._is_heard
        if session.present and not self._is_up:
            self._is_up = self._is_heard = True
            self._tell_ports()
        if has_newcomer and was_heard and self._outlet is not None:
            self._outlet.joined(is_alone=session.hearers == 1)
        if self._receiver is None:
            session.heard.clear()
        else:
            self._receiver.play(session.heard, now)
            deadline = self._receiver.deadline
        if self._is_up and not (session.present or session.heard):
            self._is_up = False
            self._tell_ports()
        if self._is_heard and not (self._is_up or session.hearers):
            self._is_heard = False
            self._tell_ports()
        is_flooded = self._packets >= _MOST_PACKETS and now < self._span_ends
        self._set_reading(not (is_flooded or session.heard))
        if not self._is_reading:
            deadline = min(deadline, now if session.heard else self._span_ends)
        return min(deadline, session.deadline)

    def _pace(self, outlet: Outlet) -> None:
        wire, rate = outlet.output.wire, min(self.session.limits.rate, _SYSEX_RATE)
        if rate != wire.usual_rate:
            wire.usual_rate = rate
            wire.connect(hardware=False)

    def _send_post(self) -> None:
        post = self.session.post
        if post.control:
            self._send(self._control, post.control)
        if post.data:
            self._send(self._data, post.data)

    def _send(self, port: socket.socket, packets: list[tuple[bytes, Place]]) -> None:
        origins = self._origins.unusual
        for data, place in packets:
            try:
                if origins and place in origins:
                    port.sendmsg([data], origins[place], 0, place)
                else:
                    port.sendto(data, place)
            except OSError:  # to the peer it is a loss like any other
                self.session.counts.unsent += 1
        packets.clear()

    def _wake_by(self, deadline: int) -> None:
        deadline = max(deadline, self._catches_up_until)  # an overdue one looks like a new stall
        if deadline < self._alarm.at:
            self._alarm.set(deadline)

    def _set_reading(self, is_reading: bool) -> None:
        if is_reading and not self._is_reading:
            self._loop.add_reader(self._control.fileno(), self._read_control)
            self._loop.add_reader(self._data.fileno(), self._read_data)
        elif self._is_reading and not is_reading:
            self._loop.remove_reader(self._control.fileno())
            self._loop.remove_reader(self._data.fileno())
        self._is_reading = is_reading

    def _tell_wire(self) -> None:
        if self._outlet is not None:
            silence = round(self.address.peer_timeout * SECOND) + LONGEST_STALL
            self._outlet.output.wire.unnoticed_for = silence + SECOND  # it is probed each second

    def _tell_ports(self) -> None:
        """The output stays up through a stall, or the first notes after it would be dropped."""
        outlet, receiver = self._outlet, self._receiver
        if outlet is not None and not self._is_heard:
            outlet.down(self._problem)
        elif outlet is not None and outlet.problem is not None:
            outlet.up(self)
        if receiver is not None and self._is_up:
            receiver.inlet.up()
        elif receiver is not None:
            receiver.inlet.down(self._problem)

    @property
    def _problem(self) -> str:
        inviter, peer = self.session.inviter, self.address.connect
        if self.session.peers:
            return "its peer has stopped answering"
        if inviter is None:
            refused = self.session.door.last_refused
            return "no peer has joined" + (f", and {refused} is not in `allow`" if refused else "")
        if self._forbidden:
            return f"{peer} is at {self._forbidden}, which is not in `allow`"
        if not inviter.places:
            return f"{peer} has not been found on the network"
        return f"{peer} {'refuses' if inviter.was_refused else 'does not answer'} the invitation"
