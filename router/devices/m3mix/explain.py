"""Its messages in words. A write may cover half a mask, so each byte speaks for itself."""

from collections import defaultdict
from collections.abc import Iterator

from router.devices.dialogue import MalformedError
from router.devices.m3mix import protocol
from router.devices.m3mix.registers import FREE, MAPPER, PLACES, SYSTEM_KINDS, XTRA
from router.midi.kinds import CHANNEL_KINDS
from router.midi.names import spans

_TITLES = {"in1": "In 1", "in2": "In 2", "xtra": "Out A"}
_VERBS = {protocol.WRITE: "write", protocol.REQUEST: "request for", protocol.REPLY: "reply with"}


def explain(sysex: bytes) -> str:
    if sysex[3] not in _VERBS:
        raise MalformedError(f"command {sysex[3]:02X} is unknown")
    message = protocol.parse(sysex)
    verb = _VERBS[message.command]
    if message.area == protocol.ROM_INFO:
        return f"{verb} ROM info" + (f": {message.data.decode().strip()!r}" if message.data else "")
    span = spans(range(message.address, message.address + message.count))
    told = "; ".join(settings(dict(enumerate(message.data, message.address))))
    return f"{verb} address {span}" + (f": {told}" if told else "")


def settings(values: dict[int, int]) -> Iterator[str]:
    if 0 in values:
        switches = {"Xtra": values[0] & XTRA, "channel maps": values[0] & MAPPER}
        yield ", ".join(f"{name} {'on' if bit else 'off'}" for name, bit in switches.items())
    if free := bytes(values[at] for at in range(FREE.start, FREE.stop) if at in values):
        yield f"free bytes {free.hex(' ').upper() if any(free) else 'all 00'}"
    for place, base in PLACES.items():
        own = {at - base: value for at, value in values.items() if 0 <= at - base < 64}
        if own.keys() & range(1, 14):
            yield f"{_TITLES[place]} blocks {', '.join(_blocks(own)) or 'nothing here'}"
        if own.keys() & range(16, 48):
            yield f"{_TITLES[place]} maps {', '.join(_moves(own)) or 'no channel away'}"


def _blocks(own: dict[int, int]) -> Iterator[str]:
    yield from (kind for bit, kind in enumerate(SYSTEM_KINDS) if own.get(1, 0) >> bit & 1)
    for number, channels in _words(own, range(2, 14)).items():
        if channels:
            yield f"{CHANNEL_KINDS[number]} on channel {spans(channels)}"


def _moves(own: dict[int, int]) -> Iterator[str]:
    for number, channels in _words(own, range(16, 48)).items():
        has_its_own_bit = 16 + 2 * number + number // 8 in own
        if channels != [number + 1] * has_its_own_bit:
            yield f"channel {number + 1} to {spans(channels) or 'none'}"


def _words(own: dict[int, int], addresses: range) -> dict[int, list[int]]:
    """The channels that are set in each pair of bytes."""
    words: dict[int, list[int]] = defaultdict(list)
    for at in filter(own.__contains__, addresses):
        number, half = divmod(at - addresses.start, 2)
        words[number] += [8 * half + bit + 1 for bit in range(8) if own[at] >> bit & 1]
    return words
