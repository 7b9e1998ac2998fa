"""What a rig's sounds ask of each channel of each output."""

from collections.abc import Iterable, Mapping

from router.engine.rig import OutputSpec, Sound
from router.midi.kinds import BYTES, SYSEX

Recall = tuple[bytes, ...]
"""The messages that give one channel its sound."""


NO_CHANNEL = 16
"""Where the cues go. They displace no patch, and wait for no chord."""


def recalls(
    played: Iterable[Sound], others: Iterable[Sound], outputs: Mapping[str, OutputSpec]
) -> dict[str, dict[int, Recall]]:
    """By output and channel. An output's channel map moves a sound, as it moves its notes."""
    found: dict[str, dict[int, Recall]] = {}
    is_cue = dict.fromkeys(played, False)
    is_cue |= {sound: sound.is_cue for sound in others if sound not in is_cue}
    for sound in is_cue:
        places = outputs[sound.output].filter.channels[sound.channel] or (sound.channel,)
        channels = found.setdefault(sound.output, {})
        for channel in (NO_CHANNEL,) if is_cue[sound] else places:
            moved = tuple(_moved(message, sound.channel, channel) for message in sound.messages)
            channels[channel] = channels.get(channel, ()) + moved
    return found


def _moved(message: bytes, source: int, to: int) -> bytes:
    is_on_it = message[0] < SYSEX and message[0] & 0x0F == source
    return BYTES[message[0] & 0xF0 | to] + message[1:] if is_on_it else message
