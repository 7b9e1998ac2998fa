"""The 64-byte buffer. In each test, a's SysEx holds the output while b plays."""

from contextlib import contextmanager

from router.engine.outbound.backlog import QUEUE_LIMIT, RESERVE
from tests.support.merge import Merge


@contextmanager
def dump(merge):
    merge.a("F0")
    yield
    merge.a("F7")


def strikes(count, first=0):
    return b"".join(bytes([0x90, first + n, 100]) for n in range(count))


def releases(count, first=0):
    return b"".join(bytes([0x80, first + n, 64]) for n in range(count))


def sweep(number, count=100):
    return b"".join(bytes([0xB0, number, n % 128]) for n in range(count))


def test_what_fits_follows_the_f7_unchanged(merge):
    with dump(merge):
        merge.b(sweep(7, 20) + b"\xc0\x01\xc0\x02")
    assert merge.data == b"\xf0\xf7" + sweep(7, 20) + b"\xc0\x01\xc0\x02"


def test_controllers_collapse_before_a_note_is_lost(merge):
    with dump(merge):
        merge.b(sweep(7, 21) + strikes(20))
    assert merge.data == b"\xf0\xf7\xb0\x07\x14" + strikes(20)
    assert merge.drops == {"thinned": 20}


def test_new_notes_are_dropped_with_their_releases(merge):
    with dump(merge):
        merge.b(strikes(30) + releases(25))
    merge.b(releases(5, first=25))
    assert merge.data == b"\xf0\xf7" + strikes(21) + releases(21)
    assert merge.drops == {"overflow": 18}


def test_a_dropped_key_plays_again_afterwards(merge):
    with dump(merge):
        merge.b(strikes(22))
    merge.take()
    merge.b("90 15 64 80 15 40")
    assert merge.sent == "90 15 64 80 15 40"


def test_a_dropped_second_strike_does_not_take_the_first_ones_release(merge):
    merge.b("90 7F 64")
    with dump(merge):
        merge.b(strikes(21) + bytes.fromhex("90 7F 64 80 7F 40"))
    assert (0, 0x7F) not in merge.synth.sounding


def test_every_sounding_note_is_released(merge):
    for channel in range(16):
        merge.b(b"".join(bytes([0x90 | channel, key, 1]) for key in range(128)))
    with dump(merge):
        for channel in range(16):
            merge.b(b"".join(bytes([0x90 | channel, key, 0]) for key in range(128)))
    assert merge.synth.is_silent


def test_each_input_has_its_own_buffer(merge):
    with dump(merge):
        merge.b(strikes(30))
        merge.c(strikes(21, first=50))
    assert len(merge.synth.sounding) == 42


def test_the_buffer_size_is_a_setting():
    merge = Merge(settings={"buffer": 90})
    with dump(merge):
        merge.b(strikes(40))
    assert merge.data == b"\xf0\xf7" + strikes(30)


def test_every_controllers_final_value_arrives(merge):
    with dump(merge):
        for number in range(120):
            merge.b(sweep(number, 30))
    assert merge.synth.controllers == {(0, number): 29 for number in range(120)}


def test_pedals_are_not_thinned_like_controllers(merge):
    with dump(merge):
        merge.b(sweep(7) + bytes.fromhex("B0 40 7F B0 40 00") * 20)
    assert merge.synth.count("B0 40 00") == merge.synth.count("B0 40 7F") == 20


def test_a_whole_lift_survives_any_amount_of_pedalling(merge):
    with dump(merge):
        merge.b("B0 40 00" + "B0 40 20 B0 40 7F" * 5000)
    assert merge.synth.count("B0 40 00") == 1
    assert merge.sent.endswith("B0 40 7F")
    assert len(merge.data) <= 2 + QUEUE_LIMIT + RESERVE + 3


def test_the_last_program_keeps_its_own_bank(merge):
    with dump(merge):
        merge.b("B0 00 01 B0 20 02 C0 03" + "B0 00 09 B0 20 09" * 500)
    assert merge.synth.programs == {0: (1, 2, 3)}
    assert merge.synth.controllers[0, 0] == 9


def test_the_last_write_to_each_parameter_arrives_whole(merge):
    with dump(merge):
        for value in range(100):
            for number in range(5):
                merge.b([0xB0, 99, 1, 98, number, 6, value, 38, number])
            merge.b([0xB0, 101, 0, 100, 0, 6, value])
    assert merge.synth.parameters == {
        **{(0, "NRPN", 1, number, 6): 99 for number in range(5)},
        **{(0, "NRPN", 1, number, 38): number for number in range(5)},
        (0, "RPN", 0, 0, 6): 99,
    }
    assert merge.drops["thinned"] > 2000


def test_time_code_keeps_its_newest_frame(merge):
    with dump(merge):
        for frame in range(16):
            merge.b(b"".join(bytes([0xF1, piece << 4 | frame]) for piece in range(8)))
    assert merge.sent.endswith("F1 0F F1 1F F1 2F F1 3F F1 4F F1 5F F1 6F F1 7F")
    assert len(merge.data) <= 2 + 64


def test_a_raw_input_is_never_thinned_but_is_bounded():
    merge = Merge(raw_inputs="b")
    with dump(merge):
        merge.b(sweep(7, 6000))
    assert merge.data == b"\xf0\xf7" + sweep(7, QUEUE_LIMIT // 3 + 1)
    assert merge.drops == {"overflow": 6000 - QUEUE_LIMIT // 3 - 1}
