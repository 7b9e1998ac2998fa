"""One sound on its way to one channel."""

from router.engine.outbound.synth_state import SynthState
from router.engine.recalls import Recall


class PendingRecall:
    def __init__(self, sound: Recall, state: SynthState) -> None:
        self.sound = sound
        self.messages = list(sound)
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
