"""A peer that is shut out never hears the player's own releases, so it is sent these."""

from router.engine.outbound.output import Output
from router.midi.controllers import ALL_NOTES_OFF
from router.midi.gestures import PEDALS
from router.midi.kinds import CHANNELS, CONTROL_CHANGE, STOP
from router.midi.notes import note_off


def farewell(output: Output) -> list[bytes]:
    voices = output.voices
    lifts = [bytes((CONTROL_CHANGE | channel, n, 0)) for channel in CHANNELS for n in PEDALS]
    played = [channel for channel in CHANNELS if voices.struck[channel]]
    return [
        *map(note_off, voices.notes),
        *filter(voices.is_in_use, lifts),
        *(bytes((CONTROL_CHANGE | channel, ALL_NOTES_OFF, 0)) for channel in played),
        *([bytes((STOP,))] if output.state.is_running else []),
    ]
