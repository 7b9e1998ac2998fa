"""The recorder beside a night. What it makes of the tape must be what the engine knows."""

from router.service.recorder.ledger import Ledger
from tests.support.recording import Recording


class Recorded:
    def __init__(self, engine, now):
        self._engine, self._ledger = engine, Ledger()
        self._recording = Recording(engine.tape, now=now)
        self._knows_all = True

    def keep(self, is_on):
        self._engine.tape.is_on = is_on
        self._knows_all &= is_on

    def check(self):
        """Each key that a player holds is in the ledger, under that player's input."""
        for event in self._recording.take():
            self._ledger.follow(event)
        for name, output in self._engine.outputs.items() if self._knows_all else ():
            if not (output.is_busy or output.spec.raw):
                for key, players in output.voices.notes.items():
                    voice = self._ledger.channels[name, key >> 7].keys[key & 0x7F]
                    assert not voice.is_released, (name, key)
                    assert {player.name for player in players} <= voice.holds.keys(), (name, key)

    def keys_down(self):
        """By output, channel and pitch."""
        self.check()
        return {
            (*place, key)
            for place, channel in self._ledger.channels.items()
            for key, voice in channel.keys.items()
            if self._knows_all and not voice.is_released
        }
