"""Transparent panic: end what was sounding, and nothing that is played from now on.

The messages are made one at a time, at the moment that the output has a gap for one, so each is
judged against what the players hold then. A channel that is being played gets its note-offs but
no All Sound Off, and its All Notes Off is owed until it is silent: each would cut new notes.

After a crash or a lost port, notes may sound that nobody knows of, and they cannot wait for that.
So then the All Notes Off goes just ahead of any note that reaches its channel before the panic.
"""

from collections.abc import Iterator
from typing import Final

from router.engine.outbound.synth.voices import Voices
from router.engine.rig import DIN_RATE
from router.engine.units import LONG_AGO, MILLISECOND, SECOND
from router.midi.controllers import ALL_SOUND_OFF, MODULATION, SUSTAIN
from router.midi.kinds import CHANNEL_PRESSURE, CHANNELS, CONTROL_CHANGE, PITCH_BEND
from router.midi.notes import all_notes_off, note_off

TURN: Final = 10 * MILLISECOND
"""On a wire with no gaps, a panic still gets one message this often."""

_KEYS: Final = 16 * 128
_SWEEP_STEP: Final = 3 * SECOND // DIN_RATE  # old synths choke on anything faster


class Panic:
    """What one output still has to send in order to fall silent."""

    def __init__(self, voices: Voices, rests: dict[bytes, bytes]) -> None:
        """`rests` has the wheels that a sound has set. They return to that, and not to 0."""
        self._voices, self._rests = voices, rests
        self._ending: Iterator[bytes] | None = None
        self._resets_channels = False
        self._next_key = _KEYS
        self._swept = LONG_AGO
        self.pending = False
        self.owed: list[int] = []  # the channels that are owed All Notes Off
        self.due = LONG_AGO  # from then on it goes ahead of live messages, for one turn

    @property
    def ready_at(self) -> int:
        return LONG_AGO if self._ending else self._swept + _SWEEP_STEP

    @property
    def is_sweeping(self) -> bool:
        return self._next_key < _KEYS

    def release(self, now: int) -> None:
        """End just what is known to sound."""
        self._voices.disown()
        self._ending = self._end()
        self.pending = True
        self.due = now + TURN

    def begin(self, now: int, *, sweep: bool) -> None:
        """Also reset each channel, and with `sweep` send a note-off for every key."""
        self.release(now)
        self._resets_channels = True
        self.owed.clear()
        if sweep:
            self._next_key = 0

    def cancel_sweep(self) -> None:
        self._next_key = _KEYS

    def take_owed(self) -> bytes | None:
        """An All Notes Off that can go now."""
        for channel in self.owed:
            if not self._voices.is_sounding(channel):
                self.owed.remove(channel)
                return all_notes_off(channel)
        return None

    def take(self, now: int) -> bytes | None:
        """The next message, if there is one for now."""
        if self._ending:
            if message := next(self._ending, None):
                return message
            self._ending = None
            self._resets_channels = False
            self._swept = now
        while self._next_key < _KEYS:
            if now < self.ready_at:
                return None
            key = self._next_key
            self._next_key += 1
            if key not in self._voices.notes:
                self._swept = now
                return note_off(key)
        self.pending = False
        return None

    def _end(self) -> Iterator[bytes]:
        voices = self._voices
        yield from voices.end_disowned_notes()
        if self._resets_channels:
            for channel in CHANNELS:
                yield from self._reset(channel)
        yield from self._rest(*voices.disowned_controls())

    def _reset(self, channel: int) -> Iterator[bytes]:
        control = CONTROL_CHANGE | channel
        yield from self._rest(bytes((control, SUSTAIN, 0)))
        if self._voices.struck[channel]:
            self.owed.append(channel)
        else:
            self._voices.unsure.discard(channel)
            yield all_notes_off(channel)
        if not self._voices.struck[channel]:
            yield bytes((control, ALL_SOUND_OFF, 0))
        yield from self._rest(
            bytes((control, MODULATION, 0)),
            bytes((PITCH_BEND | channel, 0, 64)),
            bytes((CHANNEL_PRESSURE | channel, 0)),
        )

    def _rest(self, *messages: bytes) -> Iterator[bytes]:
        for rest in messages:
            if not (self._voices.is_in_use(rest) or self._voices.is_switch(rest)):
                self._voices.put_to_rest(rest)
                yield self._rests.get(rest, rest)
