"""Reads and writes the EEPROM, a block at a time."""

from router.devices.dialogue import DeviceError, Dialogue
from router.devices.midx20 import protocol
from router.devices.midx20.eeprom import BLOCK, SIZE
from router.devices.midx20.protocol import Command, Direction, Message

ADVICE = "Check that the unit is on, and that MIDI goes both ways."


def version(talk: Dialogue) -> str:
    return protocol.version(_ask(talk, Command.VERSION, b"", "the firmware version"))


def read(talk: Dialogue) -> bytes:
    return b"".join(
        _ask(talk, Command.READ, bytes((at,)), f"the block at {at}")[1:]
        for at in range(0, SIZE, BLOCK)
    )


def write(talk: Dialogue, image: bytes) -> None:
    try:
        for at in range(0, SIZE, BLOCK):
            block = bytes((at,)) + image[at : at + BLOCK]
            _ask(talk, Command.WRITE, block, f"the receipt for the block at {at}")
    except DeviceError as error:
        raise DeviceError(f"{error} The EEPROM may be half written: restore it again.") from None
    held = read(talk)
    if wrong := [at for at in range(SIZE) if held[at] != image[at]]:
        raise DeviceError(f"After writing, the EEPROM differs at byte {wrong[0]}. Try again.")


def _ask(talk: Dialogue, command: Command, data: bytes, what: str) -> bytes:
    def accept(sysex: bytes) -> bytes | None:
        reply = protocol.parse(sysex)
        is_ours = (reply.way, reply.command) == (Direction.ANSWER, command)
        return reply.data if is_ours and reply.data.startswith(data[:1]) else None

    return talk.ask(bytes(Message(Direction.REQUEST, command, data)), accept, what)
