"""A synth that is deaf for a moment after a program change or a SysEx."""

from router.midi.parser import Assembler
from tests.support.merge import MS


class DeafSynth:
    def __init__(self, *, program, sysex):
        """The pauses are in milliseconds."""
        self.program, self.sysex = program, sysex
        self._until, self._all_until = [0] * 16, 0

    def hears(self, message, at):
        status = message[0]
        if status >= 0xF8:
            return True
        if at < self._all_until or (status < 0xF0 and at < self._until[status & 0x0F]):
            return False
        if status == 0xF0:
            self._all_until = at + self.sysex * MS
        elif status & 0xF0 == 0xC0:
            self._until[status & 0x0F] = at + self.program * MS
        return True


def missed(writes, **pauses):
    """What it does not hear of these timed writes."""
    synth, assembler = DeafSynth(**pauses), Assembler(1 << 20)
    return [m for at, data in writes for m in assembler.feed(data) if not synth.hears(m, at)]
