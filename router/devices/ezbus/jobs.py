"""What takes a request and a reply: finding the units, and reading and writing their mixes."""

from dataclasses import dataclass
from functools import partial

from router.devices.dialogue import DeviceError, Dialogue
from router.devices.ezbus import protocol
from router.devices.ezbus.protocol import ALL, MIXES, Message, Op

ADVICE = (
    "Check that the unit is on, and that MIDI goes both ways: over the first USB cable pair, or "
    "with USB MIDI off, into MIDI IN 2 and back from the last unit's MIDI OUT 2."
)

Mixes = dict[int | None, bytes]
"""By number, with None for the edit buffer."""


@dataclass(frozen=True)
class Unit:
    number: int
    unique_id: str
    version: str | None


def count_units(talk: Dialogue) -> int:
    """This also gives each its device ID, which it forgets at power-off."""
    talk.send(protocol.INQUIRY)
    numbering = Message(ALL, Op.SET_DEVICE_ID, b"\0")
    (count,) = _ask(talk, numbering, Op.SET_DEVICE_ID, "the units' count")
    if not count:
        raise DeviceError(f"Our own message came back, so no EZbus is in the ring. {ADVICE}")
    return count


def require_unit(talk: Dialogue, unit: int) -> None:
    if unit >= (count := count_units(talk)):
        raise DeviceError(f"There is no unit {unit}: those in the chain are 0 to {count - 1}.")


def identify(talk: Dialogue, unit: int) -> Unit:
    """A chain need not carry the inquiry. So it goes first, and nothing waits for its reply."""
    request, version = Message(unit, Op.UNIQUE_ID_REQUEST), None

    def accept(sysex: bytes) -> bytes | None:
        nonlocal version
        if (found := protocol.parse_identity(sysex)) and found[0] in (unit, ALL):
            version = found[1]
        return _reply(request, Op.UNIQUE_ID, b"", sysex)

    inquiry = protocol.INQUIRY.replace(bytes((ALL,)), bytes((unit,)))
    unique_id = talk.ask(inquiry + bytes(request), accept, "its unique ID")
    return Unit(unit, unique_id.decode(), version)


def read_mixes(talk: Dialogue, unit: int) -> Mixes:
    mixes: Mixes = {}
    for done, number in enumerate((None, *range(MIXES)), 1):
        mixes[number] = _read(talk, unit, number)
        talk.progress(done, MIXES + 1)
    return mixes


def write_mixes(talk: Dialogue, unit: int, mixes: Mixes, *, verify: bool) -> None:
    """The edit buffer goes last, since it is what is heard."""
    for done, number in enumerate(sorted(mixes, key=lambda n: MIXES if n is None else n), 1):
        op, place = (Op.EDIT_BUFFER, b"") if number is None else (Op.MIX, bytes((number,)))
        talk.send(bytes(Message(unit, op, place + mixes[number])))
        if verify and _read(talk, unit, number) != mixes[number]:
            raise DeviceError(f"The unit did not keep {_name(number)}. Try again.")
        talk.progress(done, len(mixes))


def load_soft_profile(talk: Dialogue, unit: int, table: bytes) -> None:
    """The manual asks for half a second before any other SysEx."""
    talk.send(bytes(Message(unit, Op.SOFT_PROFILE, table)), gap=0.5)


def _read(talk: Dialogue, unit: int, number: int | None) -> bytes:
    if number is None:
        return _ask(talk, Message(unit, Op.EDIT_BUFFER_REQUEST), Op.EDIT_BUFFER, _name(number))
    place = bytes((number,))
    return _ask(talk, Message(unit, Op.MIX_REQUEST, place), Op.MIX, _name(number), place)


def _name(number: int | None) -> str:
    return "the edit buffer" if number is None else f"mix {number}"


def _ask(talk: Dialogue, request: Message, op: Op, what: str, begins: bytes = b"") -> bytes:
    return talk.ask(bytes(request), partial(_reply, request, op, begins), what)


def _reply(request: Message, op: Op, begins: bytes, sysex: bytes) -> bytes | None:
    reply = protocol.parse(sysex)
    if reply and reply.op is op and request.unit in (ALL, reply.unit):
        return reply.data[len(begins) :] if reply.data.startswith(begins) else None
    return None
