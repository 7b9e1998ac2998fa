"""Single parameters, and whole parameter sets, one-way or by handshake.

Nothing is known to mark a set's last packet, so silence ends it. A set that ends on a full packet
may have lost the next, and counts only once it has been read twice alike.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress

from router.devices.dialogue import DeviceError, Dialogue, MalformedError
from router.devices.mz2000 import protocol
from router.devices.mz2000.protocol import ALL, Message, Packet, Parameter, SetAddress, Type
from router.devices.mz2000.values import Values, elements

Sets = dict[SetAddress, list[Packet]]

MOST_SETS, MOST_PACKETS = 4096, 30_000  # so that the backup's reader can take any backup

_TRIES = 3
_QUIET = 0.3  # after a packet that looks like the last
_LEAST_WAIT = 0.1  # for an acknowledgement, by the manual
_HANDSHAKES = (Type.ACKNOWLEDGE, Type.REJECT, Type.ERROR)


def advice(device: int) -> str:
    return (
        f"Check that MIDI goes both ways, that the device ID is {device} (see --id), "
        "and that the unit has this set."
    )


class Mz2000:
    def __init__(self, talk: Dialogue, device: int, *, one_way: bool = False) -> None:
        self._talk, self._device, self._one_way = talk, device, one_way

    def get(self, parameter: Parameter, bounds: bytes = b"") -> bytes:
        def accept(sysex: bytes) -> bytes | None:
            reply = self._reply(sysex, [Type.PARAMETER_CHANGE])
            return reply.body[len(head) :] if reply and reply.body.startswith(head) else None

        head = bytes(parameter) + bounds
        return self._talk.ask(self._message(Type.PARAMETER_REQUEST, head), accept, str(parameter))

    def values(self, parameter: Parameter, bounds: bytes = b"") -> Values:
        data = self.get(parameter, bounds)
        try:
            return Values.parse(data, len(elements(bounds)))
        except MalformedError as error:
            mend = "Leave out --decimal to work with its bytes."
            raise DeviceError(f"The reply with {parameter} is no number: {error}. {mend}") from None

    def change(self, parameter: Parameter, bounds: bytes, data: bytes, *, verify: bool) -> None:
        message = self._message(Type.PARAMETER_CHANGE, bytes(parameter) + bounds + data)
        if len(message) > protocol.LONGEST:
            raise DeviceError(f"That is more than fits a message of {protocol.LONGEST} bytes.")
        self._talk.send(message, protocol.GAP)
        if verify and (held := self.get(parameter, bounds)) != data:
            told = held.hex(" ").upper()
            with suppress(MalformedError):
                count = len(elements(bounds))
                kept = Values.parse(held, count)
                told += f", which is {kept}"
                if kept.numbers == Values.parse(data, count).numbers:  # at the unit's own size
                    return
            raise DeviceError(f"After writing, {parameter} holds {told}.")

    def read(self, addresses: Sequence[SetAddress]) -> Sets:
        sets: Sets = {}
        for address in addresses:
            sets[address] = self._read(address)
            if sum(map(len, sets.values())) > MOST_PACKETS:
                raise DeviceError(f"A backup holds {MOST_PACKETS:,} packets. Name fewer sets.")
            self._talk.progress(len(sets), len(addresses))
        return sets

    def write(self, sets: Sets, *, verify: bool) -> None:
        done, total = 0, sum(map(len, sets.values()))
        for address, packets in sets.items():
            for packet in packets:
                if self._one_way:
                    self._talk.send(self._message(Type.ONE_WAY_PACKET, packet.body), protocol.GAP)
                else:
                    self._hand_over(packet)
                self._talk.progress(done := done + 1, total)
            if verify and _words(self._read(address, _words(packets))) != _words(packets):
                raise DeviceError(f"The unit did not keep set {address}. Try again.")

    def _read(self, address: SetAddress, expected: list[int] | None = None) -> list[Packet]:
        trouble = "it is different each time"
        for _ in range(_TRIES):
            try:
                packets = self._read_once(address)
            except MalformedError as error:
                trouble = str(error)
                self._fall_silent()
                continue
            if not _may_go_on(packets) or _words(packets) == expected:
                return packets
            expected = _words(packets)
        raise DeviceError(f"Set {address} is damaged: {trouble}. Check the cables, and try again.")

    def _read_once(self, address: SetAddress) -> list[Packet]:
        self._talk.forget()
        request = Type.ONE_WAY_REQUEST if self._one_way else Type.HANDSHAKE_REQUEST
        self._tell(request, protocol.bulk_request(address))
        packets: list[Packet] = []
        for _ in range(MOST_PACKETS):
            patience = _QUIET if packets and not _may_go_on(packets) else self._talk.timeout
            if not (packet := self._next_packet(address, patience)):
                if not packets:
                    raise self._talk.silence(f"set {address}")
                return packets
            if packet not in packets[-1:]:  # else our acknowledgement was lost
                if packet.offset != (packets[-1].end if packets else 0):
                    raise MalformedError(f"a packet is missing before word {packet.offset}")
                packets.append(packet)
            if not self._one_way:
                self._tell(Type.ACKNOWLEDGE)
        raise DeviceError(f"Set {address} does not end.")

    def _next_packet(self, address: SetAddress, patience: float) -> Packet | None:
        def accept(sysex: bytes) -> Packet | None:
            reply = self._reply(sysex, (Type.ONE_WAY_PACKET, Type.HANDSHAKE_PACKET, Type.REJECT))
            if reply and reply.type is Type.REJECT:
                raise DeviceError(f"The unit refused to send set {address}. Check that it has it.")
            packet = Packet(reply.body) if reply else None
            return packet if packet and packet.address == address else None

        damage = None
        for _ in range(1 if self._one_way else _TRIES):
            if damage:
                self._tell(Type.ERROR)
            try:
                packet = self._talk.listen(accept, self._talk.timeout if damage else patience)
            except MalformedError as error:
                damage = error
                continue
            if packet or not damage:
                return packet
        raise MalformedError(damage)

    def _fall_silent(self) -> None:
        """End a dump that has failed, so that the rest of it is not taken for the next."""
        if not self._one_way:
            self._tell(Type.REJECT)
        for _ in range(MOST_PACKETS):
            with suppress(MalformedError):
                if not self._talk.listen(bool, _QUIET):
                    return

    def _hand_over(self, packet: Packet) -> None:
        what, answer = f"word {packet.offset} of set {packet.address}", None
        for _ in range(_TRIES):
            self._talk.forget()
            self._tell(Type.HANDSHAKE_PACKET, packet.body)
            try:
                patience = max(self._talk.timeout, _LEAST_WAIT)
                reply = self._talk.listen(lambda sysex: self._reply(sysex, _HANDSHAKES), patience)
                answer = reply.type if reply else None
            except MalformedError:
                answer = Type.ERROR
            if answer is Type.ACKNOWLEDGE:
                return
            if answer is Type.REJECT:
                raise DeviceError(f"The unit rejected {what}. Check that this set can be written.")
        self._tell(Type.REJECT)
        if answer is None:
            raise self._talk.silence(f"an acknowledgement of {what}")
        raise DeviceError(f"The packet at {what} was damaged {_TRIES} times. Check the cables.")

    def _reply(self, sysex: bytes, types: Collection[Type]) -> Message | None:
        if self._device != ALL and sysex[5] not in (self._device, ALL):
            return None
        return reply if (reply := protocol.parse(sysex)).type in types else None

    def _message(self, kind: Type, body: bytes) -> bytes:
        return bytes(Message(self._device, kind, body))

    def _tell(self, kind: Type, body: bytes = b"") -> None:
        self._talk.send(self._message(kind, body))


def _words(packets: list[Packet]) -> list[int]:
    return [word for packet in packets for word in packet.words]


def _may_go_on(packets: list[Packet]) -> bool:
    full = packets[0].end if packets[1:] else protocol.MOST_WORDS
    return packets[-1].end - packets[-1].offset >= full
