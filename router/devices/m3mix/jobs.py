"""Reads and writes a real unit's registers. A write has no receipt, so it is read back."""

from router.devices.dialogue import DeviceError, Dialogue
from router.devices.m3mix import protocol
from router.devices.m3mix.protocol import CONSTANTS, DEVICE, HALVES, HEADER, REPLY

ADVICE = (
    "Check that the unit is on, and that its Out B comes back here. "
    "If its input is set to block SysEx, try the other input."
)

_STORING = 0.5  # the manual does not say how long a write takes


def read(talk: Dialogue) -> bytes:
    return b"".join(_read(talk, half) for half in HALVES)


def write(talk: Dialogue, memory: bytes) -> None:
    """Nothing is written unless a unit answers."""
    _read(talk, HALVES[0])
    try:
        for message in protocol.to_dump(memory):
            talk.send(message, _STORING)
        held = read(talk)
    except DeviceError as error:
        raise DeviceError(f"{error} The unit may be half written: restore it again.") from None
    if wrong := [at for at, byte in enumerate(memory) if held[at] != byte]:
        raise DeviceError(f"After writing, the unit differs at address {wrong[0]}. Try again.")


def _read(talk: Dialogue, span: range) -> bytes:
    def accept(sysex: bytes) -> bytes | None:
        if not sysex.startswith(HEADER + bytes((REPLY, DEVICE, CONSTANTS))):
            return None
        reply = protocol.parse(sysex)
        return reply.data if (reply.address, reply.count) == (span.start, len(span)) else None

    return talk.ask(protocol.request_for(span), accept, f"addresses {span[0]} to {span[-1]}")
