"""A synth that is deaf for a moment after a program change or a SysEx."""

from router.midi.parser import Parser
from tests.support.merge import MS


def missed(writes, *, program, sysex):
    """What it does not hear of these timed writes. The pauses are in milliseconds."""
    parser, lost, until, all_until = Parser(), [], [0] * 16, 0
    for at, data in writes:
        for message in filter(None, parser.feed(data)):
            status = message[0]
            if status >= 0xF8:
                continue
            is_on_a_channel = 0x80 <= status < 0xF0
            if at < all_until or (is_on_a_channel and at < until[status & 0x0F]):
                lost.append(message)
            elif message[-1] == 0xF7:
                all_until = at + sysex * MS
            elif status & 0xF0 == 0xC0:
                until[status & 0x0F] = at + program * MS
    return lost
