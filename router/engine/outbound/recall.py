"""One sound on its way to one channel. What is played after its song began outlasts it."""

from router.engine.outbound.synth.selection import selects
from router.engine.outbound.synth.synth_state import SynthState, sets_the_same
from router.engine.recalls import Recall
from router.midi.gestures import picks_patch, rest_of
from router.midi.kinds import CONTROL_CHANGE, PROGRAM_CHANGE


class PendingRecall:
    def __init__(self, sound: Recall, state: SynthState, was: Recall | None = None) -> None:
        """If a reload has changed only controllers of the sound that `was`, just those are sent."""
        self.sound = sound
        self.adjusts = was is not None and _but_controllers(was) == _but_controllers(sound)
        self.messages = _changed(was, sound) if was is not None and self.adjusts else list(sound)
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
        if not newer.adjusts:
            self.settle(is_sent=False)
            return newer
        adjusted = {message[:2] for message in newer.messages if not selects(message)}
        self.messages = [m for m in self.messages if m[:2] not in adjusted] + newer.messages
        self.sound, self._promises = newer.sound, self._promises + newer._promises
        return self

    def give_way(self, played: bytes, *, is_wiped: bool = False) -> None:
        """To a setting of its channel, which is newer but leaves first, perhaps before a reset."""
        messages = self.messages
        if played[0] & 0xF0 == PROGRAM_CHANGE:
            self.has_its_patch = False
            messages[:] = [
                m for m in messages if not (picks_patch(m) and m[0] & 0x0F == played[0] & 0x0F)
            ]
            messages[:0] = [played] if is_wiped else []
        elif not selects(played):
            kept = [m for m in messages if not sets_the_same(played, m)]
            # A program change may put a knob back to what the patch has stored.
            may_be_lost = is_wiped or any(message[0] & 0xF0 == PROGRAM_CHANGE for message in kept)
            is_sent_again = len(kept) < len(messages) and may_be_lost and rest_of(played) is None
            messages[:] = [*kept, played] if is_sent_again else kept


def _is_controller(message: bytes) -> bool:
    """And no half of a bank."""
    return message[0] & 0xF0 == CONTROL_CHANGE and not picks_patch(message)


def _but_controllers(sound: Recall) -> list[bytes]:
    return [message for message in sound if not _is_controller(message)]


def _changed(old: Recall, new: Recall) -> list[bytes]:
    """A parameter's data mean nothing alone, so if any parameter has changed, all of them go."""
    (old_values, old_parameters), (values, parameters) = _controllers(old), _controllers(new)
    changed = [value for value in values if value not in old_values]
    return changed if parameters == old_parameters else changed + parameters


def _controllers(sound: Recall) -> tuple[list[bytes], list[bytes]]:
    """The last value of each, and apart from those, all that sets an RPN or NRPN."""
    controllers = [message for message in sound if _is_controller(message)]
    values = {message[:2]: message for message in controllers if not selects(message)}
    return list(values.values()), [message for message in controllers if selects(message)]
