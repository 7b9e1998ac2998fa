"""The event codec, held to libasound's own, which needs no sequencer."""

import random

import pytest

from router.midi.kinds import LENGTH
from router.ports.alsa import events
from tests.support.needs import missing

pytestmark = pytest.mark.also_compiled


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
    statuses = list(filter(events.has_event, range(0x80, 256)))
    assert statuses == [*range(0x80, 0xF0), *bytes.fromhex("F1 F2 F3 F6 F8 FA FB FC FE FF")]
    for status in statuses:
        message = bytes([status, *rng.choices([0, 127, rng.randrange(128)], k=LENGTH[status] - 1)])
        event = events.Encoder(7, (20, 1)).short(message)
        assert event == libasound(message)
        assert (events.event_at(event, 0), events.room_of(event)) == (event, len(event))
        assert (events.port_of(event), events.message_of(event)) == (1, message)


def test_a_sysex_is_read_past_its_padding():
    encoder = events.Encoder(0, (1, 2))
    first = encoder.sysex(b"\xf0\x01\xf7").ljust(2 * events.SIZE, b"\xee")
    read = first + encoder.short(b"\xf8")
    dump = events.event_at(read, 0)
    tick = events.event_at(read, events.room_of(dump))
    assert (dump[0], events.sysex_of(dump)) == (events.SYSEX, b"\xf0\x01\xf7")
    assert events.message_of(tick) == b"\xf8"


@pytest.mark.parametrize("seed", range(20))
def test_whatever_a_program_sends_becomes_whole_messages_or_nothing(seed):
    rng = random.Random(seed)
    sent = (bytes([kind, 0]) + rng.randbytes(events.SIZE - 2) for kind in range(256))
    messages = [m for e in sent for m in (events.message_of(e), *events.controllers_of(e)) if m]
    assert len(messages) > 20
    for message in messages:
        assert len(message) == LENGTH[message[0]]
        assert all(byte < 128 for byte in message[1:])


@pytest.mark.parametrize("is_registered", [True, False])
def test_a_parameter_is_laid_out_as_libasound_does(libasound, is_registered):
    import alsa_midi

    kinds = (alsa_midi.NonRegisteredParameterChangeEvent, alsa_midi.RegisteredParameterChangeEvent)
    theirs = alsa_midi.ffi.new("snd_seq_event_t *")
    kinds[is_registered](channel=3, param=0x0102, value=0x1234)._to_alsa(theirs)
    theirs.queue, theirs.source.port, theirs.dest.client, theirs.dest.port = 253, 7, 20, 1
    ours = events.Encoder(7, (20, 1)).parameter(events.Parameter(3, is_registered, 0x0102, 0x1234))
    assert ours == bytes(alsa_midi.ffi.buffer(theirs))
