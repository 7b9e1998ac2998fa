"""One sound on its way to one channel. What is played after its song began outlasts it."""

from router.engine.outbound.selection import selects
from router.engine.outbound.synth_state import SynthState, is_setting, setting_of
from router.engine.recalls import Recall
from router.midi.controllers import BANK_LSB, BANK_MSB
from router.midi.gestures import rest_of
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE


class PendingRecall:
    def __init__(self, sound: Recall, state: SynthState) -> None:
        self.sound = sound
        self.messages = list(sound)
        self.order = 0  # that of its change
        self.has_its_patch = True
        self._state = state
        self._promises = [state.promise(self.messages)]

    def settle(self, *, is_sent: bool) -> None:
        for promise in self._promises:
            self._state.settle(promise, self.messages if is_sent else [])
        self._promises = []

    def followed_by(self, newer: "PendingRecall") -> "PendingRecall":
        """The one that is left of the two."""
        self.settle(is_sent=False)
        return newer

    def give_way(self, played: bytes) -> None:
        """To a setting of its channel, which is newer but leaves first."""
        messages = self.messages
        if played[0] & 0xF0 == PROGRAM_CHANGE:
            self.has_its_patch = False
            messages[:] = [m for m in messages if not _picks_patch(m, played[0] & 0x0F)]
        elif not selects(played):
            kept = [m for m in messages if not is_setting(m) or setting_of(m) != setting_of(played)]
            # A program change may put a knob back to what the patch has stored.
            may_be_lost = any(message[0] & 0xF0 == PROGRAM_CHANGE for message in kept)
            is_sent_again = len(kept) < len(messages) and may_be_lost and rest_of(played) is None
            messages[:] = [*kept, played] if is_sent_again else kept


def _picks_patch(message: bytes, channel: int) -> bool:
    is_bank = message[0] == CONTROL_CHANGE | channel and message[1] in (BANK_MSB, BANK_LSB)
    return is_bank or message[0] == PROGRAM_CHANGE | channel
