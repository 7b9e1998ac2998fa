"""The event codec, held to libasound's own, which needs no sequencer."""

import random

import pytest

from router.midi.kinds import LENGTH
from router.ports.alsa import events
from tests.support.needs import missing


@pytest.fixture(scope="module")
def libasound():
    try:
        from alsa_midi import alsa, ffi
    except (ImportError, OSError):
        missing("libasound is not installed (Debian: alsa-utils)")
    parser = ffi.new("snd_midi_event_t **")
    alsa.snd_midi_event_new(256, parser)

    def encode(message):
        event = ffi.new("snd_seq_event_t *")
        assert alsa.snd_midi_event_encode(parser[0], message, len(message), event) == len(message)
        event.queue, event.source.port, event.dest.client, event.dest.port = 253, 7, 20, 1
        return bytes(ffi.buffer(event))

    return encode


@pytest.mark.parametrize("seed", range(5))
def test_each_short_message_is_laid_out_as_libasound_does(libasound, seed):
    rng = random.Random(seed)
    for status in filter(events.has_event, range(0x80, 256)):
        message = bytes([status, *rng.choices([0, 127, rng.randrange(128)], k=LENGTH[status] - 1)])
        event = events.encode(message, 7, (20, 1))
        assert event == libasound(message)
        ((kind, _, port, body),) = events.split(event)
        assert (port, events.decode(kind, body)) == (1, message)


def test_a_sysex_is_read_past_its_padding():
    first = events.encode_sysex(b"\xf0\x01\xf7", 0, (1, 2)).ljust(2 * events.SIZE, b"\xee")
    found = list(events.split(first + events.encode(b"\xf8", 0, (1, 2))))
    assert [kind for kind, *_ in found] == [events.SYSEX, 36]
    assert found[0][3] == b"\xf0\x01\xf7"


@pytest.mark.parametrize("kind", range(256))
def test_whatever_a_program_sends_becomes_whole_messages_or_nothing(kind):
    data = events.decode(kind, random.Random(kind).randbytes(12))
    while data:
        message, data = data[: LENGTH[data[0]]], data[LENGTH[data[0]] :]
        assert len(message) == LENGTH[message[0]]
        assert all(byte < 128 for byte in message[1:])
