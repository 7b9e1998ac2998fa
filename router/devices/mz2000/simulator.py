"""An MZ-2000 that keeps its protocol. What its sets hold is made up, since no layout is known.

It has the named sets. So that any rehearsal's backup restores, it also has the sets 0 to 15 of
every category and type in Mdev 0 and section 0. Word N of a set serves as parameter N in every
block, and an array lies at the set's end. A change that is malformed, or of the wrong size, is
ignored.
"""

import random
from collections import deque

from router.devices.dialogue import MalformedError
from router.devices.mz2000 import protocol, sets
from router.devices.mz2000.protocol import MOST_WORDS, Message, Packet, Parameter, SetAddress, Type
from router.devices.mz2000.values import Values, elements
from router.devices.simulator import Simulator

_SPARE_SETS, _SPARE_WORDS = 16, 150
_NAMED_WORDS = 200

# Some of the sizes that the manual lists. Any other parameter has the size that it was last given.
_BITS = {
    **{("patch", number): 8 for number in range(6)},
    **{("drawbar", n): bits for n, bits in {0: 8, 8: 8, 9: 7, 10: 1, 11: 7, 14: 1}.items()},
    ("mixer", 13): 7,
}


class SimulatedMz2000(Simulator):
    gap = protocol.GAP

    def __init__(self, device: int = protocol.DEFAULT_DEVICE) -> None:
        self.sets: dict[SetAddress, list[int]] = {}
        self._device = device
        self._bits: dict[Parameter, int] = {}
        self._unacknowledged: deque[Packet] = deque()
        self._latest = "Nothing has been written."

    def receive(self, message: bytes) -> list[bytes]:
        if not message.startswith(protocol.HEADER) or message[5] not in (
            self._device,
            protocol.ALL,
        ):
            return []
        is_handshake = message[6:7] and message[6] in (
            Type.HANDSHAKE_PACKET,
            Type.HANDSHAKE_REQUEST,
        )
        try:
            answers = self._obey(protocol.parse(message))
        except MalformedError:
            answers = [(Type.ERROR, b"")] if is_handshake else []
        except LookupError:
            answers = [(Type.REJECT, b"")] if is_handshake else []
        return [bytes(Message(self._device, *answer)) for answer in answers]

    def screen(self) -> str:
        return f"Device ID {self._device}. {self._latest}"

    def _obey(self, message: Message) -> list[tuple[Type, bytes]]:
        match message.type:
            case Type.PARAMETER_CHANGE | Type.PARAMETER_REQUEST:
                return self._parameter(message)
            case Type.ONE_WAY_PACKET | Type.HANDSHAKE_PACKET:
                self._store(Packet(message.body))
                return [(Type.ACKNOWLEDGE, b"")] if message.type is Type.HANDSHAKE_PACKET else []
            case Type.ONE_WAY_REQUEST:
                return [(Type.ONE_WAY_PACKET, packet.body) for packet in self._dump(message.body)]
            case Type.HANDSHAKE_REQUEST:
                self._unacknowledged = deque(self._dump(message.body))
            case Type.ACKNOWLEDGE if self._unacknowledged:
                self._unacknowledged.popleft()
            case Type.REJECT:
                self._unacknowledged.clear()
            case other if other is not Type.ERROR:
                return []
        waiting = self._unacknowledged
        return [(Type.HANDSHAKE_PACKET, waiting[0].body)] if waiting else []

    def _parameter(self, message: Message) -> list[tuple[Type, bytes]]:
        parameter, rest = Parameter.parse(message.body)
        words = self._words(parameter.address)
        if sets.levels(parameter.address) not in (None, len(parameter.blocks)):
            raise LookupError
        bounds, data = parameter.split(rest)
        places = [-1 - n for n in elements(bounds)] if bounds else [parameter.number]
        held = [words[at] for at in places]
        listed = _BITS.get((sets.name_of(parameter.address) or "", parameter.number))
        if message.type is Type.PARAMETER_REQUEST:
            bits = listed or self._bits.get(parameter, 16)
            answer = Values(bits, tuple(number % (1 << bits) for number in held))
            return [(Type.PARAMETER_CHANGE, bytes(parameter) + bounds + bytes(answer))]
        given = Values.parse(data, len(places))
        if listed not in (None, given.bits):
            return []
        for at, number in zip(places, given.numbers, strict=True):
            words[at] = number
        self._bits[parameter] = given.bits
        self._latest = f"Last written: {parameter}."
        return []

    def _store(self, packet: Packet) -> None:
        if packet.end > len(words := self._words(packet.address)):
            raise LookupError
        words[packet.offset : packet.end] = packet.words
        self._latest = f"Last written: set {packet.address}."

    def _dump(self, request: bytes) -> list[Packet]:
        first, count = protocol.requested(request)
        addresses = (first._replace(number=first.number + step) for step in range(count))
        return [
            Packet.of(address, at, [word & 0xFFFF for word in words[at : at + MOST_WORDS]])
            for address, words in ((address, self._words(address)) for address in addresses)
            for at in range(0, len(words), MOST_WORDS)
        ]

    def _words(self, address: SetAddress) -> list[int]:
        is_spare = not (address.mdev or address.section) and address.number < _SPARE_SETS
        if not (is_spare or sets.name_of(address)):
            raise LookupError
        if address not in self.sets:
            size = _SPARE_WORDS if is_spare else _NAMED_WORDS
            self.sets[address] = random.Random(str(address)).choices(range(0x10000), k=size)
        return self.sets[address]
