"""A peer that is shut out never hears the player's own releases, so it is sent these."""

from router.engine.outbound.output import Output
from router.midi.controllers import ALL_NOTES_OFF, MODULATION
from router.midi.gestures import PEDALS
from router.midi.kinds import CHANNEL_PRESSURE, CHANNELS, CONTROL_CHANGE, PITCH_BEND, STOP
from router.midi.notes import note_off


def farewell(output: Output) -> list[bytes]:
    voices = output.voices
    rests = [rest for channel in CHANNELS for rest in _rests(channel)]
    played = [channel for channel in CHANNELS if voices.struck[channel]]
    return [
        *map(note_off, voices.notes),
        *filter(voices.is_in_use, rests),
        *(bytes((CONTROL_CHANGE | channel, ALL_NOTES_OFF, 0)) for channel in played),
        *([bytes((STOP,))] if output.state.is_running else []),
    ]


def _rests(channel: int) -> list[bytes]:
    return [
        *(bytes((CONTROL_CHANGE | channel, number, 0)) for number in (*PEDALS, MODULATION)),
        bytes((PITCH_BEND | channel, 0, 64)),
        bytes((CHANNEL_PRESSURE | channel, 0)),
    ]
