"""Reads `sounds`."""

from collections.abc import Collection, Iterator, Sequence

from router.config import keys
from router.config.keys import SoundKeys
from router.config.keys.readers import VALUE
from router.config.sections.names import Names, named_pairs
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.hex import read_bytes
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Node
from router.engine.rig import Sound
from router.midi.controllers import BANK_LSB, BANK_MSB, VOLUME
from router.midi.gestures import PEDALS, keeps_a_note
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE, SYSEX
from router.midi.parser import whole_messages

MAX_SOUNDS = 4096

_A_SOUND = "rhodes: {to: synth, channel: 1, program: 4}"


def read_sounds(problems: Problems, node: Node, names: Names) -> dict[str, Sound]:
    pairs = named_pairs(problems, node, _A_SOUND, "sounds", MAX_SOUNDS)
    return {
        name: _sound(name, Section(problems, v, keys.SOUND, "a sound", _A_SOUND), names)
        for name, v in pairs
    }


def _sound(name: str, sound: Section, names: Names) -> Sound:
    output = sound.need("to", names.output, "Name the output that its synth is on.") or ""
    channel = sound.read(SoundKeys.channel) - 1
    program = sound.get("program", names.sending_to((output,)).program, None)
    volume = sound.read(SoundKeys.volume)
    others = sound.get("send", read_bytes, b"")

    def controllers(settings: list[tuple[int, int]]) -> Iterator[bytes]:
        return (bytes((CONTROL_CHANGE | channel, *setting)) for setting in settings)

    messages = (
        *controllers(sound.get("bank", _bank, [])),
        *([] if program is None else [bytes((PROGRAM_CHANGE | channel, program))]),
        *controllers([] if volume is None else [(VOLUME, volume)]),
        *controllers(sound.get("set", _settings, [])),
        *whole_messages(others),
    )
    with sound.problems.noted():
        _check_pedals(messages, names.pedals.get(output, PEDALS), sound.line)
    is_cue = "channel" not in sound.nodes and all(message[0] >= SYSEX for message in messages)
    return Sound(name, output, channel, messages, is_cue, sound.get("before", _before, ()))


def _before(node: Node) -> tuple[bytes, ...]:
    messages = tuple(whole_messages(read_bytes(node)))
    if any(message[0] < SYSEX and keeps_a_note(message) for message in messages):
        refuse(
            node.line,
            "this strikes a key or presses a pedal, and nothing would end it",
            "Remove that message.",
        )
    return messages


def _bank(node: Node) -> list[tuple[int, int]]:
    halves = values.comma_items(node)
    if len(halves) not in (1, 2):
        refuse(node.line, "a bank is one number or two", "Write its MSB, or [MSB, LSB].")
    return list(zip((BANK_MSB, BANK_LSB), map(VALUE.read, halves), strict=False))


def _settings(node: Node) -> list[tuple[int, int]]:
    pairs = values.pairs(node, "set: {74: 40}")
    return [
        (values.whole_number(key, 0, 127, "a controller"), VALUE.read(value))
        for key, value in pairs
    ]


def _check_pedals(messages: Sequence[bytes], pedals: Collection[int], line: int) -> None:
    last = {message[:2]: message for message in messages if message[0] & 0xF0 == CONTROL_CHANGE}
    for pedal in filter(keeps_a_note, last.values()):
        if pedal[1] in pedals:
            cause = f"controller {pedal[1]} is a pedal, and would stay down"
            mend = "Remove it, or set it to 0. If it is a plain switch, give the output `pedals`."
            refuse(line, cause, mend)
